"""From a source, which is an id, a what-if file or a Gmacs run, to a Scenario or a Run."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from assess.data.dataset import Dataset
from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.data.files import read_file
from assess.data.units import TONNES_PER_UNIT
from assess.fitting.cache import NO_CACHE, shared_cache
from assess.fitting.tasks import Fit
from assess.gmacs.files import RunFiles
from assess.gmacs.outputs.units import confirm_unit
from assess.modelling.scenario import Scenario
from assess.results.records import Note
from assess.results.run import Run
from assess.scenarios.bundled import bundled_scenario, scenario_ids
from assess.scenarios.covariate_files import with_covariates_read
from assess.scenarios.gmacs_runs import (
    PathLike,
    Start,
    gmacs_output,
    gmacs_scenario,
    run_files_at,
    starting_values,
)
from assess.scenarios.library import Library, find_entry
from assess.scenarios.own_data import with_data_at
from assess.scenarios.own_series import SeriesSource, replace_series, uploads_of
from assess.scenarios.own_survey import is_series_file, survey_scenario
from assess.settings.controls import apply_changes
from assess.workspace import WhatIf, parse_what_if

Source = PathLike | Scenario


@dataclass(frozen=True)
class Request:
    """A source, and how it is to be changed and fitted."""

    source: Source
    settings: Mapping[str, object] = field(default_factory=dict)
    data: PathLike | Dataset | None = None
    unit: str | None = None  # Of the biomass in Gmacs files. Other sources know their own.
    cache: bool = True
    start: Start | None = None
    evaluate: bool = False  # Report at the start, without a fit.
    series: Mapping[str, SeriesSource] = field(default_factory=dict)  # In place of these sources.

    def __post_init__(self) -> None:
        if self.unit is not None and self.unit not in TONNES_PER_UNIT:
            raise unknown_choice("unit", self.unit, TONNES_PER_UNIT)

    @property
    def has_changes(self) -> bool:
        return bool(self.settings or self.series) or self.data is not None or self.start is not None

    @property
    def gmacs_path(self) -> str | None:
        """The source, if it is a path to Gmacs files. An id comes before a folder of its name."""
        if isinstance(self.source, Scenario):
            return None
        name = os.fspath(self.source)
        # Path.exists would raise on an impossible name.
        if _is_what_if_file(name) or is_series_file(name) or not os.path.exists(name):  # noqa: PTH110
            return None
        return None if name in Library().entries() else name


def scenario_for(request: Request) -> Scenario:
    """The scenario that a request describes, checked but not fitted."""
    scenario, _ = _changed(_model(_find(request), request), request)
    return scenario


def fit_for(request: Request) -> Run:
    """Fit the request's scenario. Raises InputError if its source has no model to fit."""
    return _fit(_find(request), request)


def run_for(request: Request, *, needs_model: bool = False) -> Run:
    """A fit; or, when nothing is changed, results that cannot be refitted, as they stand.

    With `needs_model`, a Gmacs folder whose inputs cannot be refitted is refused with the reason.
    """
    found = _find(request)
    if request.has_changes or isinstance(found, Scenario):
        return _fit(found, request)
    if isinstance(found, Run):
        return found
    if found.output is None:
        return _fit(found, request)
    names_output = str(request.source).lower().endswith(".out")
    if names_output or not found.input(".ctl"):
        return gmacs_output(found, request.unit)
    try:
        scenario = _model(found, request)
        if not (needs_model or scenario.origin.agrees_with_output):
            raise Unavailable(scenario.origin.notes[0].text)
        return _fit(scenario, request)
    except InputError as refusal:
        if needs_model:
            raise
        output = gmacs_output(found, request.unit)
        note = Note(text=f"These are the analyst's results, not a refit. {refusal}")
        return replace(output, notes=(*output.notes, note))


def _find(request: Request) -> Scenario | Run | RunFiles:
    """What the source names: a model, stored results, or the files of a Gmacs run."""
    if isinstance(request.source, Scenario):
        return request.source
    name = os.fspath(request.source)
    if name in scenario_ids():
        return bundled_scenario(name)
    if _is_what_if_file(name):
        return _what_if(Path(name), request)
    if is_series_file(name):
        return survey_scenario(name, unit=request.unit)
    if request.gmacs_path:
        return run_files_at(name)
    library = Library()
    entry = find_entry(name, library.entries())
    if entry is None:
        library.check_readable(name)
        raise unknown_choice("scenario", name, scenario_ids())
    if entry.is_fitted:
        return library.scenario(name)
    run = library.stored_run(name)
    return confirm_unit(run, request.unit) if request.unit and run.kind == "imported" else run


def _is_what_if_file(name: str) -> bool:
    return name.lower().endswith(".toml")


def _what_if(path: Path, request: Request) -> Scenario:
    what_if, library = parse_what_if(read_file(path), path.name), Library()
    has_data = request.data is not None or bool(request.series and not _is_stored(what_if, library))
    try:
        if not has_data:
            scenario = library.scenario_of(what_if)
            scenario.check_keys(what_if.settings.keys() - scenario.origin.settings.flat().keys())
            return scenario
        # Data that are given replace those that the file names, which need not be here.
        base = library.base_of(what_if)
        scenario, _ = _changed(
            base, Request(base, what_if.settings, request.data, series=request.series)
        )
        return scenario
    except InputError as error:
        lacks_data = not has_data and what_if.data and what_if.data in str(error)
        hint = " Give its tables with --data." if lacks_data else ""
        raise InputError(f"{path.name}: {error}{hint}") from None


def _is_stored(what_if: WhatIf, library: Library) -> bool:
    """Whether the workspace has the data that a what-if names, if it names any."""
    return what_if.data in (None, *(saved.id for saved in library.workspace.datasets.list()))


def _model(found: Scenario | Run | RunFiles, request: Request) -> Scenario:
    if isinstance(found, Run) and found.kind == "imported":
        return Library().scenario(found.provenance["key"])
    if isinstance(found, Run):
        raise Unavailable(f"{request.source} is only results: it has no model to fit or to change.")
    if isinstance(found, RunFiles):
        scenario = gmacs_scenario(found, found.name, request.unit)
        folder = str(Path(request.gmacs_path or "").resolve())
        origin = replace(scenario.origin, folder=folder, given_unit=request.unit)
        return replace(scenario, origin=origin)
    return found


def _changed(base: Scenario, request: Request) -> tuple[Scenario, list[str]]:
    """The scenario, and remarks on how its series were read."""
    if isinstance(request.data, Dataset):
        base = base.with_data(request.data)
    elif request.data is not None:
        base = with_data_at(base, request.data)
    settings = with_covariates_read(request.settings)
    remarks: list[str] = []
    if request.series:
        # Checked together: an added survey's setting needs its series, and the series the setting.
        unchecked = replace(base, settings=apply_changes(base.settings, settings))
        replaced = replace_series(unchecked, uploads_of(request.series))
        changed, remarks = unchecked.with_data(replaced.dataset), replaced.remarks
    else:
        changed = base.with_settings(settings)
    changed.check_keys(settings.keys() - base.settings.flat().keys())
    if request.start is not None:
        changed = changed.starting_from(starting_values(changed, request.start))
    if request.evaluate:
        changed = replace(changed, evaluate_only=True)
    return changed, remarks


def _fit(found: Scenario | Run | RunFiles, request: Request) -> Run:
    scenario, remarks = _changed(_model(found, request), request)
    task = Fit(scenario)
    run = task.decode(task.content(shared_cache() if request.cache else NO_CACHE))
    notes = (Note(text=text, level="warning") for text in remarks)
    return replace(run, notes=(*run.notes, *notes))
