"""Likelihood profiles: how each part of the objective changes as one quantity is moved."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.diagnostics.comparison import data_differences, model_text
from assess.diagnostics.options import number
from assess.diagnostics.profile_curves import NOTICEABLE, THRESHOLD, Profile
from assess.diagnostics.profile_derived import derived_profile
from assess.diagnostics.profile_grid import MOST_POINTS, STANDARD_ERRORS, USUAL_POINTS, Grid
from assess.diagnostics.profile_priors import PriorAlong, PriorValues
from assess.diagnostics.refits import is_sound, refit_tasks, run_keyed
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.derived import DERIVED
from assess.fitting.tasks import Fit, estimates
from assess.results.run import Run

__all__ = [
    "MOST_POINTS",
    "THRESHOLD",
    "USUAL_POINTS",
    "PriorAlong",
    "PriorValues",
    "Profile",
    "profile",
    "profile_of_runs",
    "profile_parameters",
]

BEATEN = "A point fits better than the run itself, which is therefore not the optimum."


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
    """Hold a parameter at each value of a grid and refit, stepping outward from its estimate.

    `parameter` may also be "ofl", "ofl_retained", "mmb", "completed_mmb", "b_msy" or "status".
    An end of the grid that is not given is carried further out while the interval is open there.
    """
    choices, batch = profile_parameters(run).set_index("name"), batch or Batch()
    if parameter in choices.index:
        about = choices.loc[parameter]
        result = _parameter_profile(run, parameter, about, (lower, upper), points, batch)
        if about["status"] == "fixed":
            return result
    elif parameter in DERIVED:
        result = derived_profile(run, parameter, (lower, upper), points, batch)
    else:
        raise unknown_choice("parameter to profile", parameter, [*DERIVED, *choices.index])
    return replace(result, notes=[*result.notes, BEATEN]) if _beats(result, run) else result


def _parameter_profile(
    run: Run,
    parameter: str,
    about: pd.Series,
    ends: tuple[float | None, float | None],
    points: int,
    batch: Batch,
) -> Profile:
    estimate = float(about["estimate"])
    suggested = float(about["grid_lower"]), float(about["grid_upper"])
    bounds = float(about["lower"]), float(about["upper"])
    grid = Grid.spanning(estimate, suggested, bounds, ends, points)
    has_priors = bool((run.likelihood["kind"] == "prior").any())
    batch.expect(batch.done + len(grid.values) + int(has_priors))
    priors_move = has_priors and scenario_to_refit(run).problem.is_large

    def extend(result: Profile, starts: Mapping[float, Run]) -> Profile:
        tasks: dict[float, Fit | Run] = {}
        for value, start in starts.items():
            tasks |= refit_tasks(start, {value: {f"fix.{parameter}": value}})
        result = batch.partial = replace(result, runs={**result.runs, **run_keyed(tasks, batch)})
        if priors_move:  # Where the grid goes next depends on the prior that the refits drop.
            result = batch.partial = _with_own_prior(result, run, batch)
        return result

    result = grid.walk(run, Profile(about["label"], {}, run, parameter, estimate), extend)
    result = grid.refine(run, result, extend)
    return _with_own_prior(result, run, batch) if has_priors else result


def _with_own_prior(result: Profile, run: Run, batch: Batch) -> Profile:
    task = PriorAlong(scenario_to_refit(run), estimates(run), result.parameter, tuple(result.runs))
    if (priors := batch.results([task])[0]) is None:
        return result
    return replace(result, own_prior=priors.totals, dropped_prior=priors.dropped)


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
