"""From a Solution to a Run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable
from assess.fitting.cautions import (
    idle_setting_notes,
    missing_data_warnings,
    scale_warnings,
    with_doubtful_new_parameters,
)
from assess.fitting.fit_tables import fit_tables, unusable_notes
from assess.fitting.solution import Solution
from assess.modelling.scenario import Scenario
from assess.results.records import Convergence, Note
from assess.results.run import Run
from assess.results.tables import make_table
from assess.version import VERSION


def bare_run(scenario: Scenario, convergence: Convergence, own_notes: Sequence[Note] = ()) -> Run:
    """A run without results: all that a failed fit is.

    What concerns this very fit is said first, and the caveats that its model always has come last.
    """
    notes = list(scenario.data_notes)
    if scenario.settings.simulation_seed is not None:
        notes.append(Note(text="Fitted to simulated data, not to observations.", level="warning"))
    if convergence.converged is not False and convergence.message:
        notes.append(Note(text=convergence.message, level="warning"))
    return Run(
        name=scenario.name,
        kind="fit",
        stock=scenario.origin.stock,
        last_year=scenario.problem.last_year,
        conventions=scenario.problem.conventions,
        convergence=convergence,
        notes=(*notes, *own_notes, *scenario.problem.notes, *scenario.origin.notes),
        provenance={"version": VERSION, "data_fingerprint": scenario.dataset.fingerprint},
        scenario=scenario,
    )


def failed_run(scenario: Scenario, message: str) -> Run:
    return bare_run(scenario, Convergence(converged=False, message=message))


def make_run(scenario: Scenario, solution: Solution) -> Run:
    """Standard errors, and what needs them, are left out if the solution has none."""
    objective, spread = solution.objective, solution.spread
    notes = missing_data_warnings(objective)
    if solution.convergence.converged is False:
        return bare_run(scenario, solution.convergence, [*notes, *solution.notes])
    try:
        reported = objective.evaluator.report(solution.parameters, spread, solution.without_data)
    except Unavailable as error:
        return failed_run(scenario, str(error))
    if spread is not None:
        notes += scale_warnings(solution, reported)
    notes += idle_setting_notes(scenario, reported.reference_points)
    notes += [*solution.notes, *unusable_notes(objective), *reported.notes]
    tables, sources = fit_tables(solution)
    run = replace(
        bare_run(scenario, solution.convergence, notes),
        reference_points=reported.reference_points,
        sources=sources,
        quantities=reported.quantities,
        parameters=_parameters(solution),
        correlation=None if spread is None else _correlation(objective.names, spread),
        biology=reported.biology,
        **reported.tables,
        **tables,
    )
    run = with_doubtful_new_parameters(run, solution)
    return scenario.model.finish(run) if scenario.model.finish else run


def _parameters(solution: Solution) -> pd.DataFrame:
    objective, blocks = solution.objective, solution.objective.problem.parameters
    status = np.full(len(objective.names), "estimated", dtype=object)
    status[[objective.place[name] for name in solution.convergence.on_bounds]] = "on bound"
    status[[objective.place[name] for name in solution.convergence.undetermined]] = "undetermined"
    status[solution.without_data] = "no data"
    status[objective.fixed] = "fixed"
    errors = np.nan if solution.spread is None else np.linalg.norm(solution.spread, axis=1)
    columns = {
        "name": objective.names,
        "label": [label for block in blocks for label in block.labels],
        "estimate": np.where(solution.without_data, np.nan, solution.parameters),
        "se": np.where(status == "estimated", errors, np.nan),
        "lower": objective.lower,
        "upper": objective.upper,
        "status": status,
        "role": [block.role for block in blocks for _ in block.suffixes],
        "year": np.concatenate(
            [np.full(len(b.suffixes), np.nan) if b.years is None else b.years for b in blocks]
        ),
    }
    return make_table("parameters", [columns])


def _correlation(names: list[str], spread: np.ndarray) -> pd.DataFrame:
    errors = np.linalg.norm(spread, axis=1)
    unit = spread[errors > 0] / errors[errors > 0, None]
    labels = pd.Index(np.array(names)[errors > 0], dtype=object)
    return pd.DataFrame(np.clip(unit @ unit.T, -1, 1).astype(np.float32), labels, labels)
