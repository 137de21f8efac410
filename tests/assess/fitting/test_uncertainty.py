"""The exact derivatives and the delta method, against finite differences."""

import numpy as np
import pytest
from pytest import approx

import assess
from assess.fitting.cache import shared_cache
from assess.fitting.solution import solution_of
from assess.modelling.projection import Projection

# On the rule's plateau, on its slope, and on its slope with F_MSY itself uncertain.
CASES = {
    "3a": {"tier": 3},
    "4a": {},
    "4b": {"last_year": 2005},
    "4b, M estimated": {
        "estimate_natural_mortality": True,
        "trawl_selectivity": "flat",
        "b_msy_years": (1980, 1981),
    },
}


def solved(changes):
    run = assess.fit("smbkc-2012/base", changes)
    solution = solution_of(run.scenario, shared_cache())
    objective = solution.minimized
    return run, objective, solution.parameters[objective.free]


def slopes(function, x, step=1e-5):
    """Central differences, a row for each element of `x`."""
    return np.array([function(x + d) - function(x - d) for d in step * np.eye(len(x))]) / (2 * step)


def test_the_gradient_and_hessian_of_the_free_parameters_away_from_the_optimum():
    _, objective, x = solved({})
    x = x + 0.03 * np.random.default_rng(1).standard_normal(len(x))
    assert objective(x)[1] == approx(slopes(lambda y: objective(y)[0], x), rel=1e-5, abs=1e-5)
    assert objective.hessian(x) == approx(slopes(lambda y: objective(y)[1], x), rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_standard_errors_are_those_of_solving_the_rule_again_at_nearby_parameters(case):
    run, objective, x = solved(CASES[case])
    points = run.reference_points
    assert (points.tier, run.convergence.on_bounds) == (case[:2], ())
    covariance = np.linalg.inv(slopes(lambda y: objective(y)[1], x))
    names = ("b_msy", "projected_mmb", "f_ofl", "ofl", "ofl_retained")

    def outcomes(y):
        projection = Projection(objective.whole.evaluator, objective.parameters(y))
        there = projection.reference_points()
        completed = projection.outcome(0.0)[projection.completed_row]
        logs = np.log([there.status, completed / there.b_msy])
        return np.array([*(getattr(there, name) for name in names), *logs, completed])

    gradients = slopes(outcomes, x)
    expected = np.sqrt(np.diag(gradients.T @ covariance @ gradients))
    ours = [getattr(points, f"{name}_se") for name in names]
    ours += [points.projected_status_log_se, points.current_status_log_se]
    ours += [run.time_series("mmb")["se"].iloc[-2]]
    assert ours == approx(expected, rel=1e-4, abs=1e-9)


def test_the_errors_and_correlations_of_parameters_and_of_recruitment():
    run, objective, x = solved({})
    free = np.linalg.inv(slopes(lambda y: objective(y)[1], x))
    covariance = objective.directions @ free @ objective.directions.T
    errors, table = np.sqrt(np.diag(covariance)), run.parameters
    kept = (table["status"] == "estimated").to_numpy()
    assert table["se"][kept].to_numpy() == approx(errors[kept], rel=1e-4)
    assert table["se"][~kept].isna().all()
    expected = covariance[np.ix_(kept, kept)] / np.outer(errors[kept], errors[kept])
    assert run.correlation.to_numpy() == approx(expected, abs=1e-4)

    both = table["name"].isin(["mean_log_recruitment", "log_recruitment_deviation[2012]"])
    log_se = np.sqrt(covariance[np.ix_(both, both)].sum())
    last = run.time_series("recruitment").iloc[-1]
    interval = last["value"] * np.exp([-1.96 * log_se, 1.96 * log_se])
    assert [last["lower"], last["upper"]] == approx(interval, rel=1e-4)
