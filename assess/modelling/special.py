"""Special functions that CasADi lacks, with derivatives in every argument."""

import numpy as np
from casadi import DM, MX, exp, fabs, log, sign, vertcat
from scipy.special import expit

from assess.modelling.compiled import Expression

HALF_LOG_TWO_PI = 0.5 * float(np.log(2 * np.pi))

# Tanh-sinh quadrature from 0 to 1, whose points crowd toward 0, where a gamma density may be
# infinite. Its weights are divided by the points.
_STEP = 0.1
_PLACES = np.arange(-5.8, 3.05, _STEP)
_SHARES = expit(np.pi * np.sinh(_PLACES))
_WEIGHTS = _STEP * np.pi * np.cosh(_PLACES) * expit(-np.pi * np.sinh(_PLACES))


def log_gamma(x: Expression) -> Expression:
    """ln Γ(x) for x > 0: Stirling's series at x + 8, where it is good to 1e-11, shifted back."""
    shifted = x + 8
    pairs = x * (x + 7)  # The product of x, x + 1, ... x + 7, taken from both ends.
    product = pairs * (pairs + 6) * (pairs + 10) * (pairs + 12)
    inverse_square = 1 / shifted**2
    series = 1 / 12 - inverse_square * (
        1 / 360 - inverse_square * (1 / 1260 - inverse_square / 1680)
    )
    stirling = (shifted - 0.5) * log(shifted) - shifted + HALF_LOG_TWO_PI + series / shifted
    return stirling - log(product)


def gamma_cdf(shape: MX, limit: MX) -> MX:
    """The gamma distribution of scale 1 up to `limit`. Both are rows.

    It is good to 1e-8 for a shape above 0.05 and a limit below 50.
    """
    at_limit = shape * log(limit) - log_gamma(shape)
    exponents = DM(np.column_stack([np.ones(len(_SHARES)), np.log(_SHARES), -_SHARES]))
    return DM(_WEIGHTS).T @ exp(exponents @ vertcat(at_limit, shape, limit))


def approximate_normal_cdf(z: Expression) -> Expression:
    """Formula 26.2.17 of Abramowitz and Stegun (1964), which is within 1e-7."""
    t = 1 / (1 + 0.2316419 * fabs(z))
    series = t * (
        0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429)))
    )
    upper_tail = exp(-(z**2) / 2 - HALF_LOG_TWO_PI) * series
    return 0.5 + sign(z) * (0.5 - upper_tail)
