import numpy as np
import pytest
from casadi import DM, SX, evalf
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from assess.modelling.curves import gamma_growth, logistic, normal_growth, with_moulting


def value(expression):
    return np.array(evalf(expression))


def test_the_logistic_curve():
    curve = value(logistic(SX(DM([90, 100, 1e6])), SX(0.1), SX(100)))
    assert curve.ravel() == pytest.approx([1 / (1 + np.e), 0.5, 1])


@given(st.floats(0.1, 5), st.floats(10, 20))
def test_gamma_growth_matches_the_distribution(scale, increment):
    growth = value(gamma_growth(17, 5, SX(increment), SX(scale)))
    mass = np.diff(stats.gamma(increment / scale, scale=scale).cdf(5 * np.arange(18) - 2.5))
    assert growth[:, 0] == pytest.approx(mass / mass.sum(), abs=1e-5)
    assert growth.sum(axis=0) == pytest.approx(1)
    assert not np.triu(growth, 1).any()


@given(st.floats(2, 30), st.floats(0, 20))
def test_normal_growth_matches_the_distribution(sd, increment):
    midpoints = np.array([70.0, 80, 90, 100])
    growth = value(normal_growth(SX(midpoints), SX(10), SX(midpoints + increment), SX(sd)))
    mass = np.diff(stats.norm(80 + increment, sd).cdf([75, 85, 95, 105]))
    assert growth[:, 1] == pytest.approx([0, *mass / mass.sum()])
    assert growth[:, -1].tolist() == [0, 0, 0, 1]


def test_crab_that_do_not_moult_stay():
    transition = with_moulting(SX(DM([[0.2, 0], [0.8, 1]])), SX(DM([0.5, 0.1])))
    assert value(transition) == pytest.approx(np.array([[0.6, 0], [0.4, 1]]))
