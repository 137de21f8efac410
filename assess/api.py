"""From a name or a path to a Run: what a notebook and the command line call first."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from assess.data.dataset import Dataset
from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.data.export import export_dataset
from assess.data.files import read_file, write_atomically
from assess.fitting.cache import NO_CACHE, shared_cache
from assess.fitting.tasks import Fit
from assess.gmacs.collect import collect_paths
from assess.gmacs.files import RunFiles
from assess.gmacs.live import live_scenario
from assess.gmacs.live.approval import check_agreement
from assess.gmacs.outputs.reader import read_run
from assess.gmacs.outputs.units import confirm_unit
from assess.modelling.scenario import Scenario
from assess.models.catalog import bundled_scenario, scenario_ids
from assess.results.records import Note
from assess.results.run import Run
from assess.scenarios.library import Library
from assess.scenarios.own_data import with_data_at
from assess.settings import flatten
from assess.workspace import parse_what_if, what_if_bytes

PathLike = str | os.PathLike[str]


def make_scenario(
    source: PathLike | Scenario,
    settings: Mapping[str, Any] | None = None,
    *,
    data: PathLike | Dataset | None = None,
    **named: Any,
) -> Scenario:
    """A scenario by its id, from a what-if file or from a Gmacs run folder, with any changes.

    Settings with a dot in their key go in `settings`; the others may also be given by name.
    """
    return _changed(_source(source, data)[0], data, {**(settings or {}), **named})


def fit(
    source: PathLike | Scenario,
    settings: Mapping[str, Any] | None = None,
    *,
    data: PathLike | Dataset | None = None,
    cache: bool = True,
    **named: Any,
) -> Run:
    """Fit what `make_scenario` makes of the same arguments. A fit that fails has `failed` set.

    A Gmacs run folder is refused if it holds output that the refit does not reproduce.
    """

    def fitted(chosen: Scenario) -> Run:
        task = Fit(chosen)
        return task.decode(task.content(shared_cache() if cache else NO_CACHE))

    base, files = _source(source, data)
    chosen = _changed(base, data, {**(settings or {}), **named})
    if files is None or files.output is None:
        return fitted(chosen)
    as_given = fitted(base)
    agreed = Note(text=check_agreement(as_given, read_run(files)))
    run = as_given if chosen == base else fitted(chosen)
    return replace(run, notes=(*run.notes, agreed))


def _changed(base: Scenario, data: PathLike | Dataset | None, changes: dict[str, Any]) -> Scenario:
    if data is not None:
        base = base.with_data(data) if isinstance(data, Dataset) else with_data_at(base, data)
    changed = base.with_settings(changes)
    changed.check_keys(flatten(changes).keys() - base.settings.flat().keys())
    return changed


def _source(source: PathLike | Scenario, data: object) -> tuple[Scenario, RunFiles | None]:
    if isinstance(source, Scenario):
        return source, None
    name = os.fspath(source)
    if name in scenario_ids():
        return bundled_scenario(name), None
    if name.lower().endswith(".toml"):
        return _what_if(Path(name), data), None
    if _is_gmacs_path(name):
        files = _one_run(name)
        return live_scenario(files, files.name), files
    library = Library()
    if name in library.entries():
        return library.scenario(name), None
    raise unknown_choice("scenario", name, scenario_ids())


def _is_gmacs_path(name: str) -> bool:
    # Path.exists raises on an impossible name.
    return not name.lower().endswith(".toml") and os.path.exists(name)  # noqa: PTH110


def _what_if(path: Path, data: object) -> Scenario:
    what_if, library = parse_what_if(read_file(path), path.name), Library()
    try:
        if data is None:
            scenario = library.scenario_of(what_if)
            scenario.check_keys(what_if.settings.keys() - scenario.origin.settings.flat().keys())
            return scenario
        # Data that are given replace those that the file names, which need not be here.
        base = library.scenario(what_if.base)
        return _changed(base, data, what_if.settings)  # type: ignore[arg-type]
    except InputError as error:
        lacks_data = data is None and what_if.data and what_if.data in str(error)
        hint = " Give its tables with --data." if lacks_data else ""
        raise InputError(f"{path.name}: {error}{hint}") from None


def _one_run(path: PathLike) -> RunFiles:
    found = collect_paths([Path(path)])
    if not found.runs:
        raise InputError("\n".join(found.problems) or f"{path} holds no Gmacs run.")
    if len(found.runs) > 1:
        names = ", ".join(files.name for files in found.runs[:8]) + ", ..." * (len(found.runs) > 8)
        raise InputError(f"{path} holds {len(found.runs)} runs ({names}). Name one of them.")
    return found.runs[0]


def open_gmacs(path: PathLike, unit: str | None = None) -> Run:
    """The run in a Gmacsall.out or its folder, with the file's own numbers.

    `unit` says what those numbers are in, since the file's label may be false.
    """
    run = read_run(_one_run(path))
    return confirm_unit(run, unit) if unit else run


def load(
    source: PathLike | Scenario,
    settings: Mapping[str, Any] | None = None,
    *,
    data: PathLike | Dataset | None = None,
    cache: bool = True,
) -> Run:
    """What `fit` gives; but a published or an imported run, or Gmacs output, as it stands.

    Gmacs output means an .out file, or a folder without a .ctl. Settings or data ask for a fit.
    """
    if not (isinstance(source, Scenario) or settings or data is not None):
        name, library = os.fspath(source), Library()
        if (entry := library.entries().get(name)) and not entry.is_fitted:
            return library.stored_run(name)
        if not entry and _is_gmacs_path(name):
            files = _one_run(name)
            if files.output and (name.lower().endswith(".out") or not files.input(".ctl")):
                return read_run(files)
    return fit(source, settings, data=data, cache=cache)


def save_what_if(
    source: Run | Scenario,
    path: PathLike,
    name: str = "",
    note: str = "",
    *,
    overwrite: bool = False,
) -> Path:
    """Write a scenario's changes as a what-if file, which `fit` and the dashboard both read."""
    scenario = source if isinstance(source, Scenario) else source.scenario
    path, library = Path(path), Library()
    if scenario is None or scenario.origin.id not in library.entries():
        raise Unavailable(
            "A what-if file needs a base that `crabreview list` shows. For a Gmacs run, import it "
            "in the dashboard and make it live."
        )
    if path.suffix.lower() != ".toml":
        raise InputError(f"Cannot save a what-if as {path}: its name must end in .toml.")
    if not overwrite and os.path.exists(path):  # noqa: PTH110
        raise InputError(f"{path} is already there. Choose another name, or move it.")
    write_atomically(path, what_if_bytes(library.as_what_if(scenario, name or path.stem, note)))
    return path


def export_data(
    assessment: PathLike | Scenario, path: PathLike, *, overwrite: bool = False
) -> list[Path]:
    """Write an assessment's or a scenario's tables as a folder of CSV files, or as .xlsx."""
    firsts = {key.partition("/")[0]: key for key in reversed(scenario_ids())}
    if isinstance(assessment, str) and assessment in firsts:
        assessment = firsts[assessment]
    elif isinstance(assessment, str) and "/" not in assessment and not os.path.exists(assessment):  # noqa: PTH110
        raise unknown_choice("assessment", assessment, reversed(firsts))
    return export_dataset(make_scenario(assessment).dataset, path, overwrite=overwrite)
