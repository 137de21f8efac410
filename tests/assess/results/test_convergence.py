import math

import pytest

from assess.results.convergence import judge_convergence


@pytest.mark.parametrize(
    ("gradient", "hessian", "converged", "is_labeled"),
    [
        (9e-4, True, True, False),
        (9e-4, None, True, False),
        (9e-4, False, False, True),
        (0.02, True, True, True),
        (0.35, True, False, True),
        (math.nan, None, False, True),
    ],
)
def test_the_one_rule(gradient, hessian, converged, is_labeled):
    verdict = judge_convergence(gradient, hessian)
    assert (verdict.converged, bool(verdict.message)) == (converged, is_labeled)
