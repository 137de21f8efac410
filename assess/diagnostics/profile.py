"""Likelihood profiles: how each part of the objective changes as one parameter is moved."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pandas as pd

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.diagnostics.comparison import data_differences, model_text
from assess.diagnostics.options import number, whole_number
from assess.diagnostics.profile_curves import THRESHOLD, Profile
from assess.diagnostics.profile_priors import PriorAlong, PriorValues
from assess.diagnostics.refits import (
    is_sound,
    refit_tasks,
    run_keyed,
)
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.tasks import Fit, estimates
from assess.results.run import Run

__all__ = [
    "THRESHOLD",
    "PriorAlong",
    "PriorValues",
    "Profile",
    "profile",
    "profile_of_runs",
    "profile_parameters",
]

USUAL_POINTS = 11
MOST_POINTS = 101
MOST_EXTRA_STEPS = 6
MOST_REFINEMENTS = 4
STANDARD_ERRORS = 3  # Either side of the estimate.
NOTICEABLE = 0.01


def profile_parameters(run: Run) -> pd.DataFrame:
    """The rows of `run.parameters` that can be profiled, M first, with a suggested grid's ends."""
    scenario_to_refit(run)
    table = run.parameters[run.parameters["status"] != "no data"]
    table = table.sort_values("name", key=lambda name: name != "natural_mortality", kind="stable")
    value, se = table["estimate"], table["se"]
    # Without an SE: from half to twice a positive quantity, and one either side of any other.
    positive = (table["lower"] >= 0) & (value > 0)
    below = (STANDARD_ERRORS * se).fillna((value / 2).where(positive, 1.0))
    above = (STANDARD_ERRORS * se).fillna(value.where(positive, 1.0))
    return table.assign(
        grid_lower=np.maximum(value - below, np.minimum(value, table["lower"])),
        grid_upper=np.minimum(value + above, np.maximum(value, table["upper"])),
    )


def profile(
    run: Run,
    parameter: str = "natural_mortality",
    lower: float | None = None,
    upper: float | None = None,
    points: int = USUAL_POINTS,
    batch: Batch | None = None,
) -> Profile:
    """Fix `parameter` at each value of a grid and refit, stepping outward from its estimate.

    An end of the grid that is not given is carried further out while the interval is open there.
    """
    choices = {row["name"]: row for row in profile_parameters(run).to_dict("records")}
    if parameter not in choices:
        raise unknown_choice("parameter to profile", parameter, choices)
    about, batch = choices[parameter], batch or Batch()
    grid, estimate = _grid(about, lower, upper, points), about["estimate"]
    has_priors = bool((run.likelihood["kind"] == "prior").any())
    batch.expect(batch.done + len(grid) + int(has_priors))
    priors_move = has_priors and scenario_to_refit(run).problem.is_large
    result = Profile(about["label"], {}, run, parameter, estimate)

    def extend(starts: Mapping[float, Run]) -> None:
        nonlocal result
        tasks: dict[float, Fit | Run] = {}
        for value, start in starts.items():
            tasks |= refit_tasks(start, {value: {f"fix.{parameter}": value}})
        result = batch.partial = replace(result, runs={**result.runs, **run_keyed(tasks, batch)})
        if priors_move:  # Where the grid goes next depends on the prior that the refits drop.
            result = batch.partial = _with_own_prior(result, run, batch)

    def nearest_fit(value: float) -> Run:
        fits = {estimate: run} | {v: fit for v, fit in result.runs.items() if not fit.failed}
        return fits[min(fits, key=lambda fitted: abs(fitted - value))]

    below, above = [v for v in grid[::-1] if v < estimate], [v for v in grid if v >= estimate]
    for pair in zip_longest(below, above):
        extend({value: nearest_fit(value) for value in pair if value is not None})
    step = (grid[-1] - grid[0]) / (len(grid) - 1)
    limits = (about["lower"] if lower is None else None, about["upper"] if upper is None else None)
    for _ in range(MOST_EXTRA_STEPS):
        if beyond := _beyond_open_ends(result, step, *limits):
            extend({value: nearest_fit(value) for value in beyond})
    for _ in range(MOST_REFINEMENTS):
        if (vertex := _vertex(result)) is not None and vertex not in result.runs:
            extend({vertex: nearest_fit(vertex)})
    if has_priors:
        result = _with_own_prior(result, run, batch)
    if about["status"] != "fixed" and _beats(result, run):
        note = "A point fits better than the run itself, which is therefore not the optimum."
        result = replace(result, notes=[note])
    return result


def _with_own_prior(result: Profile, run: Run, batch: Batch) -> Profile:
    task = PriorAlong(scenario_to_refit(run), estimates(run), result.parameter, tuple(result.runs))
    if (priors := batch.results([task])[0]) is None:
        return result
    return replace(result, own_prior=priors.totals, dropped_prior=priors.dropped)


def _grid(
    about: Mapping[Hashable, float], lower: float | None, upper: float | None, points: int
) -> list[float]:
    """Even steps, with the estimate in place of the nearest inner point or beside the ends."""
    points = whole_number("The number of points", points, 3, MOST_POINTS)
    limits = about["lower"], about["upper"]
    lower = about["grid_lower"] if lower is None else number("The grid's start", lower, *limits)
    upper = about["grid_upper"] if upper is None else number("The grid's end", upper, *limits)
    if not lower < upper:
        raise InputError(f"The grid's start, {lower:g}, must be below its end, {upper:g}.")
    grid, estimate = np.linspace(lower, upper, points), about["estimate"]
    grid[1:-1] = [float(f"{value:.12g}") for value in grid[1:-1]]
    if lower < estimate < upper:
        grid[1 + np.abs(grid[1:-1] - estimate).argmin()] = estimate
    return sorted({*grid.tolist(), estimate})


def _beyond_open_ends(
    result: Profile, step: float, least: float | None, most: float | None
) -> list[float]:
    """The next value on each open side that has a limit to go to, and whose last fit converged."""
    first, last = min(result.runs), max(result.runs)
    values = []
    if least is not None and result.interval[0] is None and not result.runs[first].failed:
        values.append(max(float(f"{first - 2 * step:.12g}"), least))
    if most is not None and result.interval[1] is None and not result.runs[last].failed:
        values.append(min(float(f"{last + 2 * step:.12g}"), most))
    return [value for value in values if not first <= value <= last]


def _vertex(result: Profile) -> float | None:
    """The bottom of the parabola through the three points about the minimum, if it is lower."""
    table = result.table.dropna(subset="total")
    values, totals = table["value"].to_numpy(float), table["total"].to_numpy(float)
    if result.used < 3 or result.minimum_at_end:
        return None
    around = slice(totals.argmin() - 1, totals.argmin() + 2)
    center = values[totals.argmin()]
    curvature, slope, _ = np.polyfit(values[around] - center, totals[around], 2)
    if not (curvature > 0 and slope**2 / (4 * curvature) > NOTICEABLE):
        return None
    return float(f"{center - slope / (2 * curvature):.6g}")


def _beats(result: Profile, run: Run) -> bool:
    if result.minimum is None:
        return False
    gain = (run.convergence.objective or 0) - result.objective_at(result.minimum)
    return gain * run.convergence.likelihood_scale > NOTICEABLE


def profile_of_runs(label: str, values: Sequence[float], runs: Sequence[Run]) -> Profile:
    """A profile of runs made elsewhere, each with the quantity `label` held at its value."""
    if len(values) != len(runs):
        raise InputError(f"There are {len(values)} values of {label} for {len(runs)} runs.")
    held = [number(f"A value of {label}", value, -np.inf, np.inf) for value in values]
    if len(set(held)) != len(held):
        raise InputError(f"Two runs have the same value of {label}.")
    if len(runs) < 2:
        raise Unavailable("A profile needs at least two runs.")
    sound = [run for run in runs if is_sound(run)]
    notes = [
        f"{run.name} differs from {sound[0].name} in its model, data or weights, so their "
        "objectives may not compare."
        for run in sound[1:]
        if model_text(run) != model_text(sound[0]) or data_differences(sound[0], run)
    ]
    return Profile(label, dict(zip(held, runs, strict=True)), notes=notes)
