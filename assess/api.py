"""From a name or a path to a Run: what a notebook calls first."""

import os
from collections.abc import Mapping
from pathlib import Path

from assess.data.dataset import Dataset
from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.data.export import export_dataset
from assess.data.files import write_atomically
from assess.gmacs.export import GmacsExport
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.scenarios.bundled import scenario_ids
from assess.scenarios.exports import write_gmacs_folder
from assess.scenarios.gmacs_runs import PathLike, Start, gmacs_output, run_files_at
from assess.scenarios.library import Library
from assess.scenarios.own_series import SeriesSource
from assess.scenarios.saved_folders import with_listed_base
from assess.scenarios.sources import Request, Source, fit_for, run_for, scenario_for
from assess.workspace import what_if_bytes


def make_scenario(
    source: Source,
    settings: Mapping[str, object] | None = None,
    *,
    data: PathLike | Dataset | None = None,
    series: Mapping[str, SeriesSource] | None = None,
    unit: str | None = None,
    **named: object,
) -> Scenario:
    """A scenario by its id, from a what-if file or from a Gmacs run folder, with any changes.

    Settings with a dot in their key go in `settings`; the others may also be given by name.
    `series` replaces sources, each by a file or a DataFrame of year, value and cv. `unit` says
    what the biomass in Gmacs files is in.
    """
    return scenario_for(
        Request(source, {**(settings or {}), **named}, data, unit, series=series or {})
    )


def fit(
    source: Source,
    settings: Mapping[str, object] | None = None,
    *,
    data: PathLike | Dataset | None = None,
    series: Mapping[str, SeriesSource] | None = None,
    unit: str | None = None,
    cache: bool = True,
    start: Start | None = None,
    evaluate: bool = False,
    **named: object,
) -> Run:
    """Fit what `make_scenario` makes of the same arguments. A fit that fails has `failed` set.

    `start` is another run, values by parameter name, or for a Gmacs run "par", "control" or a pin
    file. `evaluate` reports at the start, without fitting.
    """
    return fit_for(
        Request(
            source, {**(settings or {}), **named}, data, unit, cache, start, evaluate, series or {}
        )
    )


def open_gmacs(path: PathLike, unit: str | None = None) -> Run:
    """The run in a Gmacsall.out or its folder, with the file's own numbers.

    `unit` says what those numbers are in, since the file's label may be false.
    """
    return gmacs_output(run_files_at(path), unit)


def load(
    source: Source,
    settings: Mapping[str, object] | None = None,
    *,
    data: PathLike | Dataset | None = None,
    series: Mapping[str, SeriesSource] | None = None,
    unit: str | None = None,
    cache: bool = True,
) -> Run:
    """What `fit` gives; but a published or an imported run, or Gmacs output, as it stands.

    Gmacs output means an .out file, or a folder that cannot be refitted. Settings or data ask
    for a fit.
    """
    return run_for(Request(source, settings or {}, data, unit, cache, series=series or {}))


def save_what_if(
    source: Run | Scenario,
    path: PathLike,
    name: str = "",
    note: str = "",
    *,
    overwrite: bool = False,
) -> Path:
    """Write a scenario's changes as a what-if file, which `fit` and the dashboard both read.

    A Gmacs run folder from which it departs is imported into the workspace.
    """
    scenario = source if isinstance(source, Scenario) else source.scenario
    path, library = Path(path), Library()
    if scenario is None:
        raise Unavailable("A what-if file needs a fit or a scenario, and this is only results.")
    if path.suffix.lower() != ".toml":
        raise InputError(f"Cannot save a what-if as {path}: its name must end in .toml.")
    if not overwrite and os.path.exists(path):  # noqa: PTH110
        raise InputError(f"{path} is already there. Choose another name, or move it.")
    scenario = with_listed_base(scenario, library)
    if scenario.has_own_data:  # The file only names them.
        library.workspace.datasets.save(scenario.dataset, name or path.stem)
    write_atomically(path, what_if_bytes(library.as_what_if(scenario, name or path.stem, note)))
    return path


def export_data(
    assessment: Source, path: PathLike, *, overwrite: bool = False, unit: str | None = None
) -> list[Path]:
    """Write an assessment's or a scenario's tables as a folder of CSV files, or as .xlsx."""
    firsts = {key.partition("/")[0]: key for key in reversed(scenario_ids())}
    if isinstance(assessment, str) and assessment in firsts:
        assessment = firsts[assessment]
    elif isinstance(assessment, str) and "/" not in assessment and not os.path.exists(assessment):  # noqa: PTH110
        raise unknown_choice("assessment", assessment, reversed(firsts))
    return export_dataset(make_scenario(assessment, unit=unit).dataset, path, overwrite=overwrite)


def export_gmacs(
    source: Source | Run,
    path: PathLike,
    settings: Mapping[str, object] | None = None,
    *,
    data: PathLike | Dataset | None = None,
    series: Mapping[str, SeriesSource] | None = None,
    unit: str | None = None,
    cache: bool = True,
    overwrite: bool = False,
    **named: object,
) -> GmacsExport:
    """Fit a what-if of a Gmacs run, and write it as Gmacs's input files with a pin.

    `path` is a folder, or a .zip. The result's `warnings` say what Gmacs cannot express.
    """
    if isinstance(source, Run):
        if source.scenario is None:
            raise Unavailable(f"{source.name} is only results: it has no model to export.")
        source = source.scenario
    request = Request(source, {**(settings or {}), **named}, data, unit, cache, series=series or {})
    return write_gmacs_folder(request, path, overwrite=overwrite)
