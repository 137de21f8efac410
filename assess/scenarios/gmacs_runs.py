"""An analyst's Gmacs run: its files, its output as a Run, and its inputs as a Scenario."""

import os
from collections.abc import Mapping
from pathlib import Path

from assess.data.errors import InputError, shortened_list
from assess.data.files import read_file
from assess.fitting.tasks import estimates
from assess.gmacs.analysts_fit import control_values
from assess.gmacs.collect import collect_own
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs.par import read_par
from assess.gmacs.live import live_scenario
from assess.gmacs.outputs.reader import read_run
from assess.gmacs.outputs.units import confirm_unit
from assess.modelling.scenario import Scenario
from assess.models.gmacs.structure import Structure
from assess.results.run import Run

PathLike = str | os.PathLike[str]
Start = PathLike | Run | Mapping[str, float]
SAME_MMB = 0.01  # A refit within this of the analyst's MMB in every year is the same fit.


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
    return live_scenario(files, origin_id, unit)


def refit_disagreement(scenario: Scenario, refit: Run | None, output: Run) -> str:
    """Why a run's refit cannot stand for its output, or "" if it can, as far as is known yet."""
    if scenario.origin.agrees_with_output is False:
        return scenario.origin.notes[0].text
    if refit is None:
        return ""
    if refit.failed:
        return f"The refit did not converge. {refit.convergence.message}"
    tonnes = output.conventions.tonnes_per_unit or 1.0
    ours, theirs = refit.mmb, output.by_year("mmb", projected=False)
    gaps = [abs(ours[year] / (tonnes * mmb) - 1) for year, mmb in theirs.items() if mmb > 0]
    if max(gaps, default=0) <= SAME_MMB:
        return ""
    return (
        f"The model is the analyst's, but the refit ends elsewhere: its MMB differs by up to "
        f"{max(gaps):.1%}, with an objective of {refit.convergence.objective:,.2f} against "
        f"{output.convergence.objective:,.2f}."
    )


def starting_values(scenario: Scenario, start: Start) -> Mapping[str, float]:
    """Values by parameter name, from a fit, from "par" or "control", or from a par or pin file."""
    if isinstance(start, Run):
        return dict(estimates(start))
    if isinstance(start, Mapping):
        return start
    structure = scenario.problem.structure
    if not isinstance(structure, Structure):
        raise InputError(f"{scenario.name} is no Gmacs run, so it has no par or control file.")
    if start == "control":
        return control_values(structure.parameters)
    if start != "par":
        return read_par(read_file(Path(start)), Path(start).name, structure.parameters)
    if not structure.inputs.values:
        raise InputError(f"{scenario.name} has no par, pin or output with this model's parameters.")
    return {}
