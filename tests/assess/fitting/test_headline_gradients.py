"""The gradients of the OFL and its kin, against differences of the harvest rule itself."""

import numpy as np
import pytest
from pytest import approx

import assess
from assess.fitting.cache import shared_cache
from assess.fitting.solution import solution_of

NAMES = ("b_msy", "ofl", "ofl_retained", "projected_mmb", "completed_mmb")


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        ("smbkc-2012/base", {}),
        ("smbkc-2012/base", {"tier": 3}),
        ("smbkc-2016/base", {}),
        ("smbkc-2000/M99x3", {}),
        ("simulated-gmacs/base", {}),
    ],
)
def test_they_agree_with_differences(source, settings):
    solution = solution_of(assess.make_scenario(source, settings), shared_cache())
    evaluator, estimates = solution.objective.evaluator, solution.parameters
    step = 1e-4 * solution.spread @ np.random.default_rng(1).normal(size=solution.spread.shape[1])
    at, above, below = (evaluator.headline(estimates + side * step) for side in (0, 1, -1))
    found = evaluator.headline_gradients(estimates, NAMES)
    for name, (value, gradient) in zip(NAMES, found, strict=True):
        assert value == approx(getattr(at, name)), name
        rise = (getattr(above, name) - getattr(below, name)) / 2
        assert gradient @ step == approx(rise, rel=1e-4, abs=1e-12), name
