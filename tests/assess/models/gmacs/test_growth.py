import numpy as np
from casadi import DM, MX, evalf
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from assess.models.gmacs.growth import gamma_masses


@given(mean=st.floats(2, 40), scale=st.floats(0.1, 6), width=st.sampled_from([5, 10]))
def test_gamma_masses_between_class_edges(mean, scale, width):
    edges = width * (np.arange(9) + 0.5)
    shapes, which = np.array([mean, mean / 2]) / scale, np.arange(8) % 2
    masses = gamma_masses(MX(DM(shapes)), MX(scale), which, edges[:-1], edges[1:])
    gamma = stats.gamma(shapes[which], scale=scale)
    assert np.ravel(evalf(masses)) == approx(gamma.cdf(edges[1:]) - gamma.cdf(edges[:-1]), abs=1e-6)
