import numpy as np
from casadi import DM, MX, Function, jacobian
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

from assess.modelling.special import approximate_normal_cdf, gamma_cdf, log_gamma


def with_slopes(function, arguments):
    """As a numeric function that gives the value and then its derivative in each argument."""
    symbols = [MX.sym("x") for _ in range(arguments)]
    value = function(*symbols)
    compiled = Function("f", symbols, [value, *(jacobian(value, each) for each in symbols)])
    return lambda *point: [float(result) for result in compiled(*point)]


@given(st.floats(-8, 7).map(lambda power: 10**power))
def test_log_gamma_and_its_slope(x):
    value, slope = with_slopes(log_gamma, 1)(x)
    assert value == approx(special.gammaln(x), rel=1e-12, abs=1e-10)
    assert slope == approx(special.digamma(x), rel=1e-9, abs=1e-9)


@given(shape=st.floats(0.05, 150), limit=st.floats(0.01, 50))
def test_the_gamma_distribution_and_its_slopes(shape, limit):
    value, in_shape, in_limit = with_slopes(gamma_cdf, 2)(shape, limit)
    assert value == approx(special.gammainc(shape, limit), abs=1e-8)
    assert in_limit == approx(stats.gamma(shape).pdf(limit), abs=1e-6)
    below, above = special.gammainc([shape - 1e-5, shape + 1e-5], limit)
    assert in_shape == approx((above - below) / 2e-5, abs=1e-6)


def test_the_normal_approximation_is_within_its_stated_error():
    z = np.linspace(-9, 9, 3601)
    approximate = np.ravel(approximate_normal_cdf(DM(z)))
    assert approximate == approx(stats.norm.cdf(z), abs=7.5e-8)
    assert with_slopes(approximate_normal_cdf, 1)(0.7)[1] == approx(stats.norm.pdf(0.7), rel=1e-4)
