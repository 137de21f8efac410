"""What a what-if changes: in words, and as the lines of a Gmacs run's files before and after."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache

from assess.data.comparison import changes as changed_values
from assess.data.errors import InputError, shortened_list
from assess.diagnostics.comparison import setting_label, setting_text
from assess.gmacs.export import is_exportable, what_if_inputs
from assess.gmacs.export.layouts import in_newer_layout, needs_newer_layout
from assess.gmacs.inputs.writing.control_file import control_text
from assess.gmacs.inputs.writing.datafile import data_text
from assess.gmacs.inputs.writing.short_files import projection_text
from assess.modelling.scenario import Scenario
from assess.models.gmacs.inputs.run import RunInputs
from assess.settings import differences

DATA = "data"  # The key of a change of the observations.
HEADING_MARK = "# ===="
SETTING_WORDS = {"true": "on", "false": "off", "none": "blank"}


@dataclass(frozen=True)
class ChangedLines:
    """The lines of one table or section of a file that differ. Either side may have none."""

    file: str  # "control", "data" or "projection".
    section: str
    columns: str  # The comment that names their columns, if there is one.
    before: tuple[str, ...]
    after: tuple[str, ...]

    @property
    def changed_columns(self) -> list[str]:
        """The names of those that differ, if the lines pair off and the comment names them all."""
        names = self.columns.split(", ")
        old, new = (
            [line.partition("#")[0].split() for line in side] for side in (self.before, self.after)
        )
        if len(old) != len(new) or any(len(values) != len(names) for values in old + new):
            return []
        pairs = list(zip(old, new, strict=True))
        return [name for at, name in enumerate(names) if any(a[at] != b[at] for a, b in pairs)]


@dataclass(frozen=True)
class WhatChanged:
    sentences: dict[str, str]  # By the setting's key, or DATA.
    lines: tuple[ChangedLines, ...]  # Only a Gmacs run has any.
    remark: str = ""  # On the lines, or on why a Gmacs run has none.

    @property
    def text(self) -> str:
        return " ".join(self.sentences.values())


def base_of(scenario: Scenario) -> Scenario:
    """The scenario as its authors left it."""
    origin = scenario.origin
    return Scenario(origin, origin.dataset or scenario.dataset, origin.settings)


@lru_cache(maxsize=32)
def what_changed(scenario: Scenario, base: Scenario | None = None) -> WhatChanged:
    """How a what-if differs from `base`, or else from the scenario that it departs from."""
    base = base or base_of(scenario)
    sentences = change_sentences(scenario, base)
    if not (sentences and is_exportable(base) and is_exportable(scenario)):
        return WhatChanged(sentences, ())
    try:
        before, after = _inputs_of_base(base), what_if_inputs(scenario)
        remark = ""
        if needs_newer_layout(before) or needs_newer_layout(after):
            before, after = in_newer_layout(before), in_newer_layout(after)
            remark = "This needs a later Gmacs than the run's, so both are in its layout."
        lines = tuple(_changed_lines(before, after))
    except InputError as error:
        return WhatChanged(sentences, (), str(error))
    return WhatChanged(sentences, lines, remark if lines else "No line of Gmacs's files changes.")


_inputs_of_base = lru_cache(maxsize=8)(what_if_inputs)


def change_sentences(scenario: Scenario, base: Scenario) -> dict[str, str]:
    """A sentence for each setting that differs, and one for the observations."""
    of_edits = {change.key: change.sentence for change in scenario.problem.changes}
    sentences = {
        key: of_edits.get(key) or _setting_sentence(scenario, base, key)
        for key in differences(base.settings, scenario.settings)
    }
    if scenario.dataset != base.dataset:
        sentences[DATA] = _data_sentence(scenario, base)
    return sentences


def _setting_sentence(scenario: Scenario, base: Scenario, key: str) -> str:
    name, _, entry = key.partition(".")
    old, new = (setting_text(each, key) for each in (base, scenario))
    label = setting_label(scenario, key)
    subject = label.partition(": ")[2]
    if name == "fix" and entry in scenario.settings.fix:
        return f"{subject} is fixed at {new}."
    if name == "weight":
        if new == "0":
            return f"{subject} is not fitted."
        return f"{subject} has a weight of {new}, where it had {old}."
    old, new = (SETTING_WORDS.get(text, text) for text in (old, new))
    return f"{label} is set to {new}, where it was {old}."


def _data_sentence(scenario: Scenario, base: Scenario) -> str:
    found = changed_values(base.dataset, scenario.dataset).drop_duplicates(["table", "row"])
    counts = found["change"].value_counts()
    rows = ", ".join(f"{count:,} {how}" for how, count in counts.items())
    labels = {source.id: source.label for source in base.problem.sources}
    series = [
        labels.get(each.source, each.source)
        for each in base.series
        if not each.read(base.dataset).frame().equals(each.read(scenario.dataset).frame())
    ]
    tables = [name.replace("_", " ") for name in dict.fromkeys(found["table"])]
    is_only_series = series and len(tables) == 1
    where = shortened_list(series if is_only_series else tables, limit=4)
    return f"Rows of the data differ, in {where}: {rows}."


def _changed_lines(before: RunInputs, after: RunInputs) -> Iterator[ChangedLines]:
    yield from _differences("control", control_text(before), control_text(after))
    # Writing the data out takes longer than many a refit, and most what-ifs leave them alone.
    if pickle.dumps(before.data) != pickle.dumps(after.data):
        yield from _differences("data", data_text(before.data), data_text(after.data))
    old, new = (projection_text(inputs.reference, inputs.data) for inputs in (before, after))
    yield from _differences("projection", old, new)


@dataclass(frozen=True)
class _Lines:
    """A file's lines of values, without their alignment, and where each stands."""

    texts: list[str]
    places: list[tuple[str, str]]  # The section, and the comment on the columns.

    @classmethod
    def of(cls, text: str) -> "_Lines":
        texts, places, section, columns, width = [], [], "", "", 0
        for line in text.splitlines():
            if line.startswith(HEADING_MARK):
                section, columns = line.strip("#= "), ""
            elif line.startswith("#"):
                columns, width = line.strip("# ") if ", " in line else "", 0
            elif values := line.partition("#")[0].split():
                width = width or len(values)
                if len(values) != width or width == 1:  # The comment's table has ended.
                    columns = ""
                texts.append(" ".join(line.split()))
                places.append((section, columns))
        return cls(texts, places)

    def keys(self) -> list[tuple[str, str]]:
        """What makes two lines the same: a bare 0 of one section is not that of another."""
        return [(place[0], text) for place, text in zip(self.places, self.texts, strict=True)]


def _differences(file: str, old_text: str, new_text: str) -> list[ChangedLines]:
    """Tables come first, since the lines that only count their rows say less."""
    old, new = _Lines.of(old_text), _Lines.of(new_text)
    found: dict[tuple[str, str], tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    matcher = SequenceMatcher(None, old.keys(), new.keys(), autojunk=False)
    for kind, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if kind != "equal":
            for line in range(old_start, old_end):
                found[old.places[line]][0].append(old.texts[line])
            for line in range(new_start, new_end):
                found[new.places[line]][1].append(new.texts[line])
    groups = [
        ChangedLines(file, *place, tuple(before), tuple(after))
        for place, (before, after) in found.items()
    ]
    return sorted(groups, key=lambda group: not group.columns)
