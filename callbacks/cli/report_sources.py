"""From the arguments of `report` to their runs. All are checked before any is fitted."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import assess
from assess.data.errors import InputError, unknown_choice
from assess.data.files import read_file
from assess.fitting.batch import Batch, Cancelled
from assess.fitting.job_state import JobState, Work
from assess.fitting.tasks import Result, Task
from assess.gmacs.collect import collect_paths
from assess.gmacs.files import RunFiles
from assess.gmacs.live import live_scenario
from assess.gmacs.live.approval import check_agreement
from assess.gmacs.outputs.reader import read_run
from assess.gmacs.outputs.sets import RunSets, find_sets
from assess.gmacs.outputs.units import confirm_unit
from assess.modelling.scenario import Scenario
from assess.models.catalog import scenario_ids
from assess.results.records import Note
from assess.results.run import Run
from assess.scenarios.library import MOST_RUNS_IN_A_SET, Entry, Library
from assess.workspace import NotFound, WhatIf, parse_what_if
from callbacks.cli.common import exit_if_failed, read_settings
from layouts.components.display import WHAT_IF_STYLE, Shown, Style, grouped
from layouts.components.view import Pairs
from layouts.reports.recipe import FINGERPRINT, PAGE_OPTIONS, Recipe
from layouts.reports.review import Review


@dataclass(frozen=True)
class Requests:
    """`own` holds each source with its numbered options, and `shared` the options without one."""

    own: list[Recipe]
    shared: Recipe


@dataclass
class _Wanted:
    key: str
    label: str
    run: Run | None = None
    scenario: Scenario | None = None
    check: tuple[Scenario, Run] | None = None  # A folder's own settings, and the output to match.


def read_requests(
    sources: list[str], sets: list[str], data: list[str], units: list[str]
) -> Requests:
    def by_source(option: str, texts: list[str]) -> list[list[str]]:
        found: list[list[str]] = [[] for _ in range(len(sources) + 1)]
        for text in texts:
            numbered = re.fullmatch(r"([0-9]{1,4}):(.*)", text, re.DOTALL)
            place, value = (int(numbered[1]), numbered[2]) if numbered else (0, text)
            if numbered and not 1 <= place <= len(sources):
                raise InputError(f"{option} {text}: the sources are numbered 1 to {len(sources)}.")
            if not value or (option != "--set" and found[place]):
                raise InputError(f"{option} '{text}': give it one value for each source.")
            found[place].append(value)
        return found

    given = by_source("--set", sets), by_source("--data", data), by_source("--unit", units)
    recipes = [
        Recipe(_portable(source), read_settings(sets), _portable("".join(data)), "".join(unit))
        for source, sets, data, unit in zip(["", *sources], *given, strict=True)
    ]
    return Requests(recipes[1:], recipes[0])


def _portable(path: str) -> str:
    return path.replace(os.sep, "/")


def read_options(assignments: list[str]) -> Pairs:
    pairs = tuple((key, value) for key, _, value in (a.partition("=") for a in assignments))
    for key, value in pairs:
        if key.partition(".")[0] not in PAGE_OPTIONS:
            raise unknown_choice("page option", key, PAGE_OPTIONS)
        if not value:
            raise InputError(f"--option {key}: write KEY=VALUE, as in peels=5.")
    return pairs


def gather(requests: Requests, *, refit: bool, unit: str, options: Pairs) -> Review:
    """Exits with 1 if a fit does not converge."""
    finder = _Finder(requests.shared, refit)
    recipes = [finder.add(recipe) for recipe in requests.own]
    finder.check_all_was_used()
    for problem in finder.problems:
        print(f"Left out: {problem}", file=sys.stderr)
    items = [
        Shown(each.run or _fitted(each), each.label, Style.numbered(0), each.key, str(place))
        for place, each in enumerate(finder.wanted)
    ]
    stocks = grouped(items, lambda item: [item.run.stock]).values()
    shown = [replace(i, style=Style.numbered(n)) for own in stocks for n, i in enumerate(own)]
    what_if = None
    if len(shown) > 1 and _is_what_if(shown[-1].run, shown[0].run):
        what_if = shown[-1] = replace(shown[-1], style=WHAT_IF_STYLE)
    return Review(
        shown, recipes, what_if, unit, options, refit, finder.problems, _Given(shown), _recall
    )


def _is_what_if(run: Run, reference: Run) -> bool:
    own, other = run.scenario, reference.scenario
    if not (own and other and own != other and own.origin == other.origin):
        return False
    return bool(own.changes) or own.has_own_data


def _fitted(wanted: _Wanted) -> Run:
    assert wanted.scenario
    notes: tuple[Note, ...] = ()
    if wanted.check:
        as_given, output = wanted.check
        notes = (Note(text=check_agreement(exit_if_failed(assess.fit(as_given)), output)),)
    run = exit_if_failed(assess.fit(wanted.scenario))
    return replace(run, notes=(*run.notes, *notes))


class _Finder:
    def __init__(self, shared: Recipe, refit: bool) -> None:
        self.shared, self.refit, self.library = shared, refit, Library()
        self.entries = self.library.entries()
        self.wanted: list[_Wanted] = []
        self.problems: list[str] = []
        self.refitted = False

    def add(self, own: Recipe) -> Recipe:
        """Gives the recipe that repeats it, with only the options that had an effect."""
        base, name = self._opened(own)
        recipe = Recipe(
            base.source,
            {**base.settings, **self.shared.settings, **own.settings},
            own.data or self.shared.data or base.data,
            own.unit or self.shared.unit,
        )
        try:
            found = list(self._runs(recipe, name))
        except InputError as error:
            if base is own:
                raise
            raise InputError(f"{own.source}: {error}") from None
        _check_used(own, found, own.source)
        self.wanted += found
        if len(self.wanted) > MOST_RUNS_IN_A_SET:
            raise InputError(
                f"{own.source} passes the limit of {MOST_RUNS_IN_A_SET} runs a report."
            )
        if not any(each.scenario for each in found):
            recipe = replace(recipe, settings={}, data="")
        return recipe if any(map(_is_imported, found)) else replace(recipe, unit="")

    def check_all_was_used(self) -> None:
        _check_used(self.shared, self.wanted, "what is named")
        if self.refit and not self.refitted:
            raise InputError("--refit needs a Gmacs run folder with its .dat, .ctl and .prj files.")

    def _opened(self, recipe: Recipe) -> tuple[Recipe, str]:
        """A what-if is spelled out, so that the command that repeats it does not need its file."""
        what_if: WhatIf
        self._check_readable(recipe.source)
        if recipe.source.startswith("saved/") and recipe.source in self.entries:
            what_if = self.library.workspace.what_ifs.get(self.entries[recipe.source].id).what_if
        elif recipe.source.lower().endswith(".toml"):
            path = Path(recipe.source)
            what_if = parse_what_if(read_file(path), path.name)
            base = self.entries.get(what_if.base)
            if not (base and base.kind in ("bundled", "live")):
                refusal = unknown_choice("base scenario", what_if.base, scenario_ids())
                raise InputError(f"{path.name}: {refusal}")
        else:
            return recipe, ""
        return Recipe(what_if.base, what_if.settings, what_if.data or ""), what_if.name

    def _check_readable(self, source: str) -> None:
        """Raise the true cause if a source names saved work whose file is damaged."""
        kind, _, id = source.partition("/")
        with suppress(NotFound):
            if kind == "saved":
                self.library.workspace.what_ifs.get(id)
            elif kind in ("import", "live"):
                self.library.workspace.imports.get(id)

    def _runs(self, recipe: Recipe, name: str) -> Iterator[_Wanted]:
        entry = self.entries.get(recipe.source)
        if entry and entry.is_fitted:
            scenario = self._changed(self.library.scenario(entry.key), recipe)
            yield _Wanted(entry.key, name or _label(entry.label, scenario), scenario=scenario)
        elif entry:
            yield _stored(entry.key, entry.label, self.library.stored_run(entry.key), recipe.unit)
        elif recipe.source and os.path.exists(recipe.source):  # noqa: PTH110  (Never raises.)
            yield from self._on_disk(recipe)
        else:
            raise unknown_choice("scenario or path", recipe.source, self.entries)

    def _on_disk(self, recipe: Recipe) -> list[_Wanted]:
        """A tree can spare a run that cannot be read; a single run cannot be spared."""
        collection = collect_paths([recipe.source])
        found: list[_Wanted] = []
        problems = list(collection.problems)
        for files in collection.runs:
            id = f"given-{len(self.wanted) + len(found)}"
            output = base = None
            try:
                output = read_run(files) if files.output else None
                base = live_scenario(files, files.name) if self._refits(files, recipe) else None
            except InputError as error:
                if len(collection.runs) == 1:
                    raise
                problems.append(str(error))
            if base:
                scenario, self.refitted = self._changed(base, recipe), True
                label = _label(f"{files.name} live", scenario)
                check = (base, output) if output else None
                found.append(_Wanted(f"live/{id}", label, scenario=scenario, check=check))
            if output:
                found.append(_stored(f"import/{id}", files.name, output, recipe.unit))
        if not found:
            raise InputError("\n".join(problems) or f"{recipe.source} holds no Gmacs run.")
        self.problems += problems
        return found

    def _refits(self, files: RunFiles, recipe: Recipe) -> bool:
        asked = self.refit or recipe.settings or recipe.data
        return files.output is None or bool(asked and files.input(".ctl"))

    def _changed(self, scenario: Scenario, recipe: Recipe) -> Scenario:
        data = recipe.data or None
        if FINGERPRINT.fullmatch(recipe.data) and not Path(recipe.data).exists():
            scenario, data = self.library.changed(scenario, recipe.settings, data), None
        return assess.make_scenario(scenario, recipe.settings, data=data)


def _label(name: str, scenario: Scenario) -> str:
    return name + " what-if" * bool(scenario.changes or scenario.has_own_data)


def _stored(key: str, label: str, run: Run, unit: str) -> _Wanted:
    if run.kind == "imported":
        run = replace(run, provenance=run.provenance | {"key": key})
        run = confirm_unit(run, unit) if unit else run
    return _Wanted(key, label, run)


def _is_imported(wanted: _Wanted) -> bool:
    return wanted.run is not None and wanted.run.kind == "imported"


def _check_used(recipe: Recipe, found: Sequence[_Wanted], name: str) -> None:
    if (recipe.settings or recipe.data) and not any(each.scenario for each in found):
        raise InputError(f"--set and --data need a model to refit, and {name} is only results.")
    if recipe.unit and not any(map(_is_imported, found)):
        raise InputError(
            f"--unit says what Gmacs output is in, and {name} is not Gmacs output. For a report in "
            "million lb, use --pounds."
        )


class _Given(Library):
    """The runs of the command line, where the pages look for those of the workspace."""

    def __init__(self, shown: Sequence[Shown]) -> None:
        super().__init__()
        self._runs = {item.key: item.run for item in shown if item.run.kind == "imported"}

    def entries(self) -> dict[str, Entry]:
        return {
            key: Entry(key, run.name, run.name, "", run.stock, "Imported", "import")
            for key, run in self._runs.items()
        }

    def stored_run(self, key: str) -> Run:
        return self._runs[key]

    def sets_beside(self, key: str) -> RunSets:
        if not key.startswith("import/given-"):
            return super().sets_beside(key)
        stock = self._runs[key].stock
        runs = [run for run in self._runs.values() if run.stock == stock]
        return self._sets.get_or_make(stock, lambda: find_sets(runs))


class _AlreadyRun(Batch):
    def _as_completed(self, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Result]]:
        if not all(self.cache.get(task.key) for task in tasks):
            raise Cancelled
        return super()._as_completed(tasks)


def _recall(key: str, work: Work) -> JobState:
    """A diagnostic's result, if every one of its refits is in the cache."""
    try:
        return JobState("done", work(_AlreadyRun()))
    except (Cancelled, InputError):
        return JobState()
