"""An analyst's Gmacs run: its files, its output as a Run, and its inputs as a Scenario."""

import os

from assess.data.errors import InputError, Unavailable, shortened_list
from assess.gmacs.collect import collect_own
from assess.gmacs.files import RunFiles
from assess.gmacs.live import live_scenario
from assess.gmacs.outputs.reader import read_run
from assess.gmacs.outputs.units import confirm_unit
from assess.modelling.scenario import Scenario
from assess.results.run import Run

PathLike = str | os.PathLike[str]


def run_files_at(path: PathLike) -> RunFiles:
    """The one run that a file, folder or zip stands for: its own, if others lie below it."""
    found = collect_own(os.fspath(path))
    if not found.runs:
        raise InputError("\n".join(found.problems) or f"{path} holds no Gmacs run.")
    if len(found.runs) > 1:
        names = shortened_list([files.name for files in found.runs], limit=8)
        raise InputError(f"{path} holds {len(found.runs)} runs ({names}). Name one of them.")
    return found.runs[0]


def gmacs_output(files: RunFiles, unit: str | None = None) -> Run:
    """The analyst's results. `unit` says what their biomass is in."""
    run = read_run(files)
    return confirm_unit(run, unit) if unit else run


def gmacs_scenario(files: RunFiles, origin_id: str, unit: str | None = None) -> Scenario:
    """The analyst's model, to refit. Raises InputError, with the reason, if it cannot be."""
    scenario = live_scenario(files, origin_id)
    if unit not in (None, "t"):
        raise Unavailable(f"{files.name} cannot be refitted: a refit needs files in t, not {unit}.")
    return scenario
