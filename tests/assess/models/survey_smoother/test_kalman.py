"""The filter against the same model written as one multivariate normal, with dense matrices."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.stats import multivariate_normal

import assess


def random_survey(seed):
    """Short or long, flat or wild, precise or not, with gaps."""
    random = np.random.default_rng(seed)
    span = random.integers(3, 50)
    states = random.uniform(0, 12) + np.cumsum(random.normal(0, random.choice([0, 0.1, 0.6]), span))
    rows = np.sort(random.choice(span, random.integers(2, span + 1), replace=False))
    cv = random.uniform(0.05, random.choice([0.2, 1.2]), len(rows))
    value = np.exp(states[rows] + random.normal(0, np.sqrt(np.log1p(cv**2))))
    return pd.DataFrame({"year": 1975 + rows, "value": value, "cv": cv})


def differenced(survey, log_sigma):
    """Differences between surveys are free of the first state: these, and their two variances."""
    differences = np.diff(np.eye(len(survey)), axis=0)
    noise = differences @ np.diag(np.log1p(survey["cv"] ** 2)) @ differences.T
    walk = np.exp(2 * log_sigma) * np.diag(np.diff(survey["year"]))
    return differences @ np.log(survey["value"]), noise, walk


def dense_nll(survey, log_sigma):
    steps, noise, walk = differenced(survey, log_sigma)
    return -multivariate_normal.logpdf(steps, cov=noise + walk)


def dense_curvature(survey, log_sigma):
    steps, noise, walk = differenced(survey, log_sigma)
    weighted, change = np.linalg.solve(noise + walk, steps), np.linalg.solve(noise + walk, 2 * walk)
    twice_the_slope = np.trace(change) - steps @ change @ weighted
    return twice_the_slope - np.trace(change @ change) / 2 + steps @ change @ change @ weighted


def dense_states(survey, years, log_sigma):
    """Universal kriging of a Brownian motion about an unknown level."""
    times, rows = years - years[0], survey["year"].to_numpy() - years[0]
    walk = np.exp(2 * log_sigma) * np.minimum.outer(times, times)
    precision = np.linalg.inv(walk[np.ix_(rows, rows)] + np.diag(np.log1p(survey["cv"] ** 2)))
    gain, level_weights = walk[:, rows] @ precision, precision.sum(axis=0) / precision.sum()
    unexplained = 1 - gain.sum(axis=1)
    mean = (gain + np.outer(unexplained, level_weights)) @ np.log(survey["value"])
    return mean, walk - gain @ walk[rows] + np.outer(unexplained, unexplained) / precision.sum()


@pytest.mark.parametrize("seed", [*range(12), 32, 479])  # In the last two, sigma is barely above 0.
def test_any_series_gives_the_dense_answer(seed):
    survey = random_survey(seed)
    # A zero in front and years beyond the end put states outside the surveys.
    zero = {"year": survey["year"].min() - 2, "value": 0}
    scenario = assess.survey_scenario(pd.DataFrame([zero, *survey.to_dict("records")]))
    run = assess.fit(scenario, last_year=int(survey["year"].max()) + 3, cache=False)
    log_sigma, objective = run.parameters["estimate"][0], run.convergence.objective

    assert objective == approx(dense_nll(survey, log_sigma), abs=1e-9)
    for limits in [(-10, -3), (-3, -1), (-1, 3)]:
        best = minimize_scalar(lambda each: dense_nll(survey, each), bounds=limits)
        assert objective < best.fun + 1e-8

    series, step = run.time_series("mmb"), 1e-3
    years = series["year"].to_numpy()
    mean, covariance = dense_states(survey, years, log_sigma)
    if not run.convergence.on_bounds:
        ends = (log_sigma + step, log_sigma - step)
        above, below = (dense_states(survey, years, end)[0] for end in ends)
        slope = (above - below) / (2 * step)
        covariance += np.outer(slope, slope) / dense_curvature(survey, log_sigma)
    assert np.log(series["value"].to_numpy()) == approx(mean, abs=1e-9)
    log_se = (series["se"] / series["value"]).to_numpy()
    assert log_se == approx(np.sqrt(np.diag(covariance)), rel=1e-4)

    averaged = np.exp(mean) * (years <= survey["year"].max())
    shares = averaged / np.count_nonzero(averaged)
    points = run.reference_points
    assert points.b_msy == approx(shares.sum())
    assert points.b_msy_se == approx(np.sqrt(shares @ covariance @ shares), rel=1e-4)
