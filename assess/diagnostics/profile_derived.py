"""Profiles of the OFL, MMB, B_MSY and status, which no setting can fix."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from assess.data.errors import Unavailable
from assess.diagnostics.profile_curves import Profile
from assess.diagnostics.profile_grid import STANDARD_ERRORS, Grid
from assess.diagnostics.refits import run_keyed
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.derived import DERIVED
from assess.fitting.penalized import AT_THE_JUMP, RefitToTarget
from assess.fitting.tasks import Fit, estimates
from assess.harvest.risk import completed_status
from assess.modelling.evaluator import HasHeadlineGradients
from assess.results.records import ReferencePoints
from assess.results.run import Run

LEAST_LOG_SE = 1e-9
WIDEST_GRID = 10.0  # At first it reaches this many times the estimate at most, and as far below.
FURTHEST = 1000.0  # The same for any grid.
IN_THE_JUMP = (
    "Some values have no fit, because the rule jumps where it closes the directed fishery. The "
    "profile of the status shows whether a closure is within the interval."
)
CLOSED = (
    "The rule closes the directed fishery in this fit, so this is only the bycatch. It would jump "
    "where the fishery opens, which the profile of the status shows."
)


@dataclass(frozen=True)
class Estimate:
    """One of DERIVED in a run, with the standard error of its logarithm."""

    value: float
    log_se: float

    @property
    def grid_ends(self) -> tuple[float, float]:
        factor = float(np.exp(min(STANDARD_ERRORS * self.log_se, np.log(WIDEST_GRID))))
        return self.value / factor, self.value * factor


def derived_estimates(run: Run) -> dict[str, Estimate]:
    """Those of DERIVED that can be profiled in this run: they are above 0, and uncertain."""
    return {
        name: Estimate(value, se / value)
        for name, (value, se) in _values_and_errors(run).items()
        if value and se and se / value > LEAST_LOG_SE
    }


def derived_estimate(run: Run, name: str) -> Estimate:
    """One of them, or Unavailable with the reason why the run has none."""
    model = scenario_to_refit(run).model
    make_evaluator = (model.with_states or model).evaluator
    if isinstance(make_evaluator, type) and not issubclass(make_evaluator, HasHeadlineGradients):
        raise Unavailable(f"The model of {run.name} gives no derivatives of its OFL.")
    if estimate := derived_estimates(run).get(name):
        return estimate
    value, label = _values_and_errors(run).get(name, (None, None))[0], DERIVED[name].label
    if value is None:
        raise Unavailable(f"{run.name} has no reference points of Tier 3 or 4, which this needs.")
    reason = "has no standard error" if value else "is 0"
    raise Unavailable(f"{label} {reason} in {run.name}, so its uncertainty cannot be traced.")


def _values_and_errors(run: Run) -> dict[str, tuple[float | None, float | None]]:
    points = run.reference_points
    if points is None or points.status is None:
        return {}
    status_se = points.status * (points.projected_status_log_se or 0.0)
    found = {
        "ofl": (points.ofl, points.ofl_se),
        "ofl_retained": (points.ofl_retained, points.ofl_retained_se),
        "mmb": (points.projected_mmb, points.projected_mmb_se),
        "b_msy": (points.b_msy, points.b_msy_se),
        "status": (points.status, status_se),
    }
    if (year := completed_status(run)[0]) is not None:
        row = run.time_series("mmb").set_index("year").loc[year]
        found["completed_mmb"] = (float(row["value"]), float(row["se"]))
    return {name: found[name] for name in DERIVED if name in found}


def derived_profile(
    run: Run, name: str, ends: tuple[float | None, float | None], points: int, batch: Batch
) -> Profile:
    """Refit toward each value of a grid. A point stands at the value that its refit reached."""
    estimate, quantity = derived_estimate(run, name), DERIVED[name]
    scenario, bounds = (
        scenario_to_refit(run),
        (estimate.value / FURTHEST, estimate.value * FURTHEST),
    )
    grid = Grid.spanning(estimate.value, estimate.grid_ends, bounds, ends, points, logarithmic=True)
    batch.expect(batch.done + len(grid.values) - 1)

    def extend(result: Profile, starts: Mapping[float, Run]) -> Profile:
        tasks: dict[float, Fit | Run] = {
            target: RefitToTarget(scenario, estimates(start), quantity=name, target=target)
            for target, start in starts.items()
        }
        reached = {
            _values_and_errors(refit).get(name, (None, None))[0] or target: refit
            for target, refit in run_keyed(tasks, batch).items()
        }
        result = batch.partial = replace(result, runs={**reached, **result.runs})
        return result

    result = Profile(
        quantity.label,
        {estimate.value: run},
        run,
        name,
        estimate.value,
        own_prior={},
        notes=[CLOSED] if name == "ofl" and _is_closed(run.reference_points) else [],
        is_derived=True,
        unit=run.conventions.unit if quantity.is_biomass else "",
    )
    result = grid.walk(run, result, extend)
    if any(refit.convergence.message == AT_THE_JUMP for refit in result.runs.values()):
        return replace(result, notes=[*result.notes, IN_THE_JUMP])
    return result


def _is_closed(points: ReferencePoints | None) -> bool:
    return points is not None and points.f_ofl == 0
