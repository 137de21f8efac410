"""Profiles of the OFL and its kin, against a constrained search that shares no code with them."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import assess
from assess.diagnostics.profile import THRESHOLD, profile
from assess.fitting.cache import shared_cache
from assess.fitting.solution import solution_of

READ = {
    "ofl": lambda headline: headline.ofl,
    "mmb": lambda headline: headline.projected_mmb,
    "completed_mmb": lambda headline: headline.completed_mmb,
    "b_msy": lambda headline: headline.b_msy,
    "status": lambda headline: headline.projected_mmb / headline.b_msy,
}


def rise_at(run, name, value):
    """By SLSQP under an exact constraint, with the quantity's gradient from differences."""
    solution = solution_of(run.scenario, shared_cache())
    evaluator, spread = solution.objective.evaluator, solution.spread
    scale = run.convergence.likelihood_scale

    def rise(z):
        objective, gradient = evaluator.objective(solution.parameters + spread @ z)
        return scale * (objective - run.convergence.objective), scale * gradient @ spread

    def miss(z):
        return np.log(READ[name](evaluator.headline(solution.parameters + spread @ z)) / value)

    start, constraint = np.zeros(spread.shape[1]), {"type": "eq", "fun": miss}
    return minimize(rise, start, jac=True, method="SLSQP", constraints=constraint).fun


@pytest.mark.parametrize("name", READ)
def test_the_interval_ends_where_the_best_fit_is_worse_by_the_threshold(small, name):
    result = profile(small, name, points=7)
    lower, upper = result.interval
    assert lower < result.estimate == result.minimum < upper
    assert rise_at(small, name, upper) == approx(THRESHOLD, abs=0.05)


def test_a_gmacs_runs_points_are_without_the_penalty_and_at_the_value_reached():
    run = assess.fit("simulated-gmacs/base")
    result = profile(run, "ofl", lower=1400, upper=2200, points=3)
    table = result.table
    assert list(table["value"]) == list(table["ofl"])
    assert list(table["value"]) == approx([1400, run.reference_points.ofl, 2200], rel=3e-3)
    summed = result.components.groupby("value")["objective"].sum()
    assert list(summed) == approx(list(table["objective"]), abs=1e-6)
    assert list(table["changes"]) == [None] * 3 and not result.has_prior
    point = result.runs[table["value"][0]]
    evaluated = assess.fit(run.scenario, start=point, evaluate=True)
    assert evaluated.convergence.objective == approx(table["objective"][0], abs=1e-6)


@pytest.mark.every_refit
def test_a_best_fit_on_the_corner_of_the_rule_is_found():
    """For these OFLs the best status is exactly 1, where the OFL has no gradient."""
    run = assess.fit("aigkc-2009-east/catch")
    table = profile(run, "ofl", lower=1300, upper=1700, points=3).table
    assert list(table["message"]) == [""] * 3
    assert list(table.iloc[-1][["ofl", "status"]]) == approx([1700, 1], rel=1e-3)


def test_values_inside_the_rules_jump_have_no_fit_and_leave_the_interval_open(small):
    result = profile(small, "ofl", lower=30, points=3)
    assert result.runs[30].failed and result.interval[0] is None
    assert "closes the directed fishery" in result.summary


def test_a_smoothed_surveys_profile_moves_its_states():
    """With sigma held, ln B is normal, so the profile's interval is the fit's own."""
    run = assess.fit("pigkc-survey/base", {"fix.log_sigma": -2.0})
    points = run.reference_points
    expected = (points.projected_mmb_lower, points.projected_mmb_upper)
    assert profile(run, "mmb", points=21).interval == approx(expected, rel=1e-3)


def test_what_cannot_be_profiled_is_refused(small):
    with pytest.raises(assess.InputError, match="ofl"):
        profile(small, "olf")
    with pytest.raises(assess.InputError, match="The grid's start cannot be '0'"):
        profile(small, "ofl", lower=0)
    closed = assess.fit(small.scenario, b_msy_years=(1981, 1982))
    assert closed.reference_points.ofl == 0
    with pytest.raises(assess.Unavailable, match="OFL is 0"):
        profile(closed, "ofl")
