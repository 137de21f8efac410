"""From a Solution to a Run."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from assess.fitting.cautions import idle_setting_notes, scale_warnings
from assess.fitting.fit_tables import Details, fit_tables, unusable_notes
from assess.modelling.projection import Projection
from assess.fitting.solution import Solution
from assess.modelling import Report
from assess.modelling.equations import QUANTITIES
from assess.modelling.scenario import Scenario
from assess.results.records import Biology, Convergence, Note
from assess.results.run import Run
from assess.results.tables import lognormal_interval, make_table
from assess.version import VERSION


def bare_run(scenario: Scenario, convergence: Convergence) -> Run:
    """A run without results: all that a failed fit is."""
    notes = [*scenario.data_notes, *scenario.origin.notes, *scenario.problem.notes]
    if convergence.converged and convergence.message:
        notes.insert(0, Note(text=convergence.message, level="warning"))
    if scenario.settings.simulation_seed is not None:
        notes.append(Note(text="Fitted to simulated data, not to observations.", level="warning"))
    return Run(
        name=scenario.name,
        kind="fit",
        stock=scenario.origin.stock,
        last_year=scenario.problem.last_year,
        conventions=scenario.problem.conventions,
        convergence=convergence,
        notes=tuple(notes),
        provenance={"version": VERSION, "data_fingerprint": scenario.dataset.fingerprint},
        scenario=scenario,
    )


def failed_run(scenario: Scenario, message: str) -> Run:
    return bare_run(scenario, Convergence(converged=False, message=message))


def make_run(scenario: Scenario, solution: Solution) -> Run:
    """Standard errors, and what needs them, are left out if the solution has none."""
    run = bare_run(scenario, solution.convergence)
    if run.failed:
        return replace(run, notes=run.notes + solution.notes)
    surface, report = solution.surface, solution.surface.graph.report
    projection = Projection(surface, solution.parameters)
    if not (projection.b_msy > 0 and np.isfinite(list(projection.ahead(0.0).values())).all()):
        return failed_run(scenario, "The fit ended at a biomass that is not a positive number.")
    sensitivity = None if solution.spread is None else projection.sensitivity(solution.spread)
    details = undetermined = surface.graph.details(solution.parameters, surface.given)
    if solution.without_data.any():
        blanked = np.where(solution.without_data, np.nan, solution.parameters)
        undetermined = surface.graph.details(blanked, surface.given)
    points = projection.reference_points(sensitivity)
    cautions = idle_setting_notes(scenario, points)
    if sensitivity is not None:
        cautions += scale_warnings(solution, projection, points, sensitivity)
    run = replace(
        run,
        reference_points=points,
        parameters=_parameters(solution),
        notes=(*run.notes, *solution.notes, *unusable_notes(solution), *cautions),
        **_outcomes(solution, projection, sensitivity),
        **fit_tables(solution, details, undetermined),
    )
    if solution.spread is not None:
        run = replace(
            run,
            correlation=_correlation(surface.names, solution.spread),
            catch_options=projection.catch_options(),
            **_biology(report, details, undetermined),
        )
    return scenario.model.finish(run) if scenario.model.finish else run


def _outcomes(
    solution: Solution, projection: Projection, sensitivity: np.ndarray | None
) -> dict[str, Any]:
    surface, report = solution.surface, solution.surface.graph.report
    places = surface.graph.outcome.places
    values = projection.outcome(projection.rule.f_ofl)
    errors = np.full(len(values), np.nan)
    if sensitivity is not None:
        errors = np.linalg.norm(sensitivity[:, :-1], axis=1)
    lower, upper = lognormal_interval(values, errors)
    columns = {"value": values, "se": errors, "lower": lower, "upper": upper}
    no_fishing = np.append(0.0, surface.given[1:])
    unfished = surface.graph.outcome.flat(np.append(solution.parameters, 0.0), no_fishing)

    blocks = []
    quantities = {"dynamic_b0": QUANTITIES["dynamic_b0"]}
    for number, series in enumerate(report.series):
        quantities[series.quantity] = series.about or QUANTITIES[series.quantity]
        place = places["series", number]
        known = np.isfinite(values[place])
        years = np.asarray(series.years, dtype=int)[known]
        block = {
            "quantity": series.quantity,
            "group": series.group,
            "year": years,
            "projected": years >= (series.projected_from or np.inf),
        }
        blocks.append(block | {name: column[place][known] for name, column in columns.items()})
        if series.quantity == "mmb":
            blocks.append(block | {"quantity": "dynamic_b0", "value": unfished[place][known]})
            if series.about:
                label = f"{series.about.label} had there been no fishing"
                quantities["dynamic_b0"] = series.about.model_copy(update={"label": label})
    derived = [
        {"name": item.name, "value": values[place], "se": errors[place]}
        for item in report.derived
        for place in [places["derived", item.name]]
    ]
    return {
        "series": make_table("series", blocks),
        "derived": make_table("derived", derived),
        "quantities": quantities | {item.name: item.about for item in report.derived},
    }


def _parameters(solution: Solution) -> pd.DataFrame:
    surface, blocks = solution.surface, solution.surface.problem.parameters
    status = np.full(len(surface.names), "estimated", dtype=object)
    status[[surface.place[name] for name in solution.convergence.on_bounds]] = "on bound"
    status[solution.without_data] = "no data"
    status[surface.fixed] = "fixed"
    errors = np.nan if solution.spread is None else np.linalg.norm(solution.spread, axis=1)
    columns = {
        "name": surface.names,
        "label": [f"{b.label} {suffix[1:-1]}".strip() for b in blocks for suffix in b.suffixes],
        "estimate": np.where(solution.without_data, np.nan, solution.parameters),
        "se": np.where(status == "estimated", errors, np.nan),
        "lower": surface.lower,
        "upper": surface.upper,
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


def _biology(report: Report, details: Details, undetermined: Details) -> dict[str, Any]:
    bins = list(report.bins)
    curves = [
        {"kind": c.kind, "group": c.group, "bin": bins, "size": report.sizes, "value": values}
        for place, c in enumerate(report.curves)
        if np.isfinite(values := undetermined["curve", place].ravel()).all()
    ]
    growth = [
        {
            "group": group,
            "from_bin": np.repeat(bins, len(bins)).tolist(),
            "to_bin": bins * len(bins),
            "probability": details["growth", group].ravel(order="F"),
        }
        for group in report.growth
    ]
    fields = {
        name: details["biology", name].squeeze().tolist() for name in report.outlook.biology or ()
    }
    return {
        "curves": make_table("curves", curves),
        "growth": make_table("growth", growth),
        "biology": Biology(year=report.outlook.year, **fields) if fields else None,
    }
