"""Special functions that CasADi lacks, with derivatives in every argument."""

import numpy as np
from casadi import DM, MX, cumsum, exp, fabs, log, repmat, sign, sum1

from assess.modelling.compiled import Expression

HALF_LOG_TWO_PI = 0.5 * float(np.log(2 * np.pi))
GAMMA_SERIES_TERMS = 100  # Enough for a limit up to 50 times the scale.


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
    """The gamma distribution of scale 1 up to `limit`, by its series. Both are rows."""
    steps = DM(np.arange(1, GAMMA_SERIES_TERMS + 1))
    rising = repmat(shape, GAMMA_SERIES_TERMS, 1) + steps
    log_ratios = repmat(log(limit), GAMMA_SERIES_TERMS, 1) - log(rising)
    log_first = shape * log(limit) - limit - log_gamma(shape + 1)
    later = exp(repmat(log_first, GAMMA_SERIES_TERMS, 1) + cumsum(log_ratios, 0))
    return exp(log_first) + sum1(later)


def approximate_normal_cdf(z: Expression) -> Expression:
    """Formula 26.2.17 of Abramowitz and Stegun (1964), which is within 1e-7."""
    t = 1 / (1 + 0.2316419 * fabs(z))
    series = t * (
        0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429)))
    )
    upper_tail = exp(-(z**2) / 2 - HALF_LOG_TWO_PI) * series
    return 0.5 + sign(z) * (0.5 - upper_tail)
