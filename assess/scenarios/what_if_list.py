"""A list of what-ifs in one file, with the scenario or the Gmacs run from which they all depart."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import Field

from assess.data.errors import InputError, unknown_choice
from assess.data.files import read_file
from assess.data.record import Record
from assess.diagnostics.refits import run_keyed
from assess.diagnostics.what_if_comparison import ListedRun, WhatIfComparison
from assess.fitting.batch import Batch
from assess.fitting.tasks import Fit
from assess.modelling.scenario import Scenario
from assess.scenarios.gmacs_runs import PathLike
from assess.scenarios.sources import Request, scenario_for
from assess.workspace.documents import Name, Settings, Text, checking, parse_document
from assess.workspace.setting_values import flat_settings, read_nulls

MOST_WHAT_IFS = 60
NAMES = ("name", "base_name", "builds_on")


class _Entry(Record):
    name: Name
    note: Text = ""
    builds_on: str = ""  # The name of an earlier one, whose changes it also has.
    settings: Settings = Field(default_factory=dict)
    series: dict[str, str] = Field(default_factory=dict)
    data: str = ""


class _ListFile(Record):
    base: Name
    base_name: Name = "Base"
    title: Text = ""
    unit: str | None = None
    what_if: list[_Entry] = Field(min_length=1, max_length=MOST_WHAT_IFS)


@dataclass(frozen=True)
class WhatIfList:
    """Every scenario is checked, and none is fitted."""

    title: str
    scenarios: Mapping[str, Scenario]  # By name. The first is the base.
    notes: Mapping[str, str]

    def fitted(self, batch: Batch | None = None) -> WhatIfComparison:
        """Each fit is the one that `fit` gives. One that fails is a failed Run in its place."""
        batch = batch or Batch()
        tasks = {name: Fit(replace(scenario)) for name, scenario in self.scenarios.items()}
        first, *others = tasks
        batch.expect(len(tasks))
        # The base comes first, or each worker would fit it for its what-if to start from.
        runs = run_keyed({first: tasks[first]}, batch)
        runs |= run_keyed({name: tasks[name] for name in others}, batch)
        base, *what_ifs = (ListedRun(name, self.notes.get(name, ""), runs[name]) for name in runs)
        return WhatIfComparison(self.title, base, what_ifs)


def read_what_if_list(path: PathLike, unit: str | None = None) -> WhatIfList:
    """Paths in the file are taken from its own folder. `unit` replaces the file's."""
    path = Path(path)
    fields = parse_document(read_file(path), path.name, needs_format=False)
    _check_entries(fields, _ListFile, path.name)
    if not (entries := fields.get("what_if")) or not isinstance(entries, list):
        raise InputError(f"{path.name} lists no what-if. Begin each with the line [[what_if]].")
    for place, entry in enumerate(entries, start=1):
        if isinstance(entry, dict):
            _check_entries(entry, _Entry, f"{path.name}, what-if {place}")
    with checking(path.name):
        listed = _ListFile.model_validate(fields)
    scenarios = {listed.base_name: _base(listed, path, unit)}
    for entry in listed.what_if:
        try:
            scenarios[entry.name] = _what_if(entry, scenarios, path.parent)
        except InputError as error:
            raise InputError(f"{path.name}, what-if '{entry.name}': {error}") from None
    notes = {entry.name: entry.note for entry in listed.what_if}
    return WhatIfList(listed.title or path.stem, scenarios, notes)


def _check_entries(given: Mapping[str, object], kind: type[Record], place: str) -> None:
    for key, value in given.items():
        if key in NAMES and isinstance(value, int | float):  # As a number, 25.10 would be 25.1.
            raise InputError(f'{place}: put the {key} in quotes, as in {key} = "25.1".')
        if key not in kind.model_fields:
            refusal = unknown_choice("entry", key, kind.model_fields)
            raise InputError(f"{place}: {refusal} A setting is written as settings.KEY = VALUE.")


def _base(listed: _ListFile, path: Path, unit: str | None) -> Scenario:
    beside = _beside(path.parent, listed.base)
    source = beside if os.path.exists(beside) else listed.base  # noqa: PTH110  (Never raises.)
    try:
        return scenario_for(Request(source, unit=unit or listed.unit))
    except InputError as error:
        raise InputError(f"{path.name}, base: {error}") from None


def _beside(folder: Path, written: str) -> Path:
    """A path as the file has it, which may have been written on Windows."""
    return folder / written.replace("\\", "/")


def _what_if(entry: _Entry, earlier: Mapping[str, Scenario], folder: Path) -> Scenario:
    if entry.name in earlier:
        raise InputError("That name is taken. Give each its own.")
    parent = entry.builds_on or next(iter(earlier))
    if parent not in earlier:
        raise unknown_choice("earlier what-if to build on", parent, earlier)
    request = Request(
        earlier[parent],
        {key: read_nulls(value) for key, value in flat_settings(entry.settings).items()},
        _beside(folder, entry.data) if entry.data else None,
        series={source: _beside(folder, file) for source, file in entry.series.items()},
    )
    if not request.has_changes:
        raise InputError("It changes nothing. Give it settings, series or data.")
    return scenario_for(request)


def what_ifs(
    path: PathLike, batch: Batch | None = None, *, unit: str | None = None
) -> WhatIfComparison:
    """Fit the base and every what-if that a file lists, and compare them."""
    return read_what_if_list(path, unit).fitted(batch)
