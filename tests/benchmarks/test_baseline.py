"""The NumPy baselines were written from the equations, so each checks the product's objective."""

import numpy as np
import pytest

import assess
from assess.fitting.objective import Objective
from benchmarks.baseline import BASELINES
from benchmarks.baseline.model import Baseline, Block
from benchmarks.cases import what_ifs

each_model = pytest.mark.parametrize("source", BASELINES)


def product_objective(source, changes, values):
    """At the baseline's free parameters; the one that it leaves out of a zero sum follows."""
    scenario = assess.make_scenario(source, changes)
    whole = Objective(scenario.model, scenario.problem, scenario.settings)
    point = np.array([values.get(n, v) for n, v in zip(whole.names, whole.default, strict=True)])
    for block in scenario.problem.parameters:
        if block.sums_to_zero and len(places := whole.blocks[block.name]):
            point[places[-1]] = -point[places[:-1]].sum()
    return whole.evaluator.objective(point)[0]


def fitted(source):
    run, baseline = assess.fit(source), BASELINES[source]()
    return run, baseline, run.parameters.set_index("name").loc[baseline.names]


@each_model
def test_the_objectives_agree_far_from_the_optimum_and_in_each_what_if(source):
    random = np.random.default_rng(1)
    singly = [{setting: value} for setting, value in what_ifs(source).items()]
    for changes in [{}, *singly, {"trawl_catchability": 0.8}]:
        baseline = BASELINES[source](changes)
        for spread in (0, 0.05, 0.2):
            x = baseline.start + random.normal(0, spread, len(baseline.start))
            ours = product_objective(source, changes, dict(zip(baseline.names, x, strict=True)))
            assert ours == pytest.approx(baseline(x), rel=1e-9), changes


@each_model
def test_the_products_optimum_is_the_baselines(source):
    run, baseline, parameters = fitted(source)
    x = parameters["estimate"].to_numpy()
    assert len(x) == run.convergence.estimated_parameters
    assert baseline(x) == pytest.approx(run.convergence.objective, abs=1e-7)
    slopes = np.array([baseline(x + h) - baseline(x - h) for h in 1e-5 * np.eye(len(x))]) / 2e-5
    on_bound = (parameters["status"] == "on bound").to_numpy()
    assert np.abs(slopes[~on_bound]).max() < 1e-4
    assert (x[on_bound] == baseline.upper[on_bound]).all()
    assert (slopes[on_bound] < 0).all()


@each_model
def test_one_standard_error_raises_the_baseline_by_a_half(source):
    """To second order, with the other parameters following as the correlations say."""
    run, baseline, parameters = fitted(source)
    x, errors = parameters["estimate"].to_numpy(), parameters["se"].fillna(0).to_numpy()
    correlation = run.correlation.reindex(index=baseline.names, columns=baseline.names).fillna(0)
    share = 0.01
    for move in share * (correlation.to_numpy() * errors)[errors > 0]:
        rise = (baseline(x + move) + baseline(x - move)) / 2 - baseline(x)
        assert rise / share**2 == pytest.approx(0.5, rel=1e-3)


def test_the_baselines_search_on_a_hand_calculation():
    class Bowl(Baseline):
        def negative_log_likelihood(self, p):
            return 0.5 * (((p["pair"] - [3, 1]) / 2) ** 2).sum() + (p["capped"][0] - 5) ** 2

    blocks = [Block("pair", 0, elements="ab", sums_to_zero=True), Block("capped", 0, -1, 2)]
    estimate = Bowl(blocks).fit()
    assert estimate.x == pytest.approx([1, 2], abs=1e-3)
    assert estimate.standard_errors == pytest.approx([2**0.5, 0], abs=1e-4)
