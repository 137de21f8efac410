"""The forms of likelihood. Constants are kept as each report has them, so that totals compare."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from casadi import SX, exp, log
from scipy.special import gammaln, xlogy

HALF_LOG_TWO_PI = 0.5 * float(np.log(2 * np.pi))
OUTLIER_DENSITY = 0.01


def log_sd(cv: np.ndarray | float) -> np.ndarray:
    """The SD on the log scale of a lognormal variable."""
    return np.sqrt(np.log1p(np.square(cv)))


@dataclass(frozen=True)
class Lognormal:
    """0.5 z², with z = [ln(observed + offset) - ln(predicted + offset)] / sigma."""

    name: ClassVar[str] = "lognormal"

    offset: float = 0.0
    constant: Literal["none", "sigma", "full"] = "none"  # Adds ln sigma; and 0.5 ln 2 pi too.
    bias_corrected: bool = False  # Adds sigma / 2 to z.
    # A weight divides the variance, divides sigma, or multiplies the whole term.
    weight_acts_on: Literal["variance", "sigma", "term"] = "variance"

    def residual(self, log_observed: SX, predicted: SX, sigma: SX) -> SX:
        z = (log_observed - log(predicted + self.offset)) / sigma
        return z + sigma / 2 if self.bias_corrected else z

    def terms(self, residual: SX, sigma: SX) -> SX:
        terms = 0.5 * residual**2
        if self.constant != "none":
            terms += log(sigma)
        return terms + HALF_LOG_TWO_PI if self.constant == "full" else terms


@dataclass(frozen=True)
class Multinomial:
    """-n observed ln(predicted + offset), cell by cell."""

    name: ClassVar[str] = "multinomial"

    offset: float = 0.0
    # "perfect_fit" makes the term 0 at a perfect fit; "gamma" is Gmacs's coefficient of 2016.
    constant: Literal["none", "perfect_fit", "gamma"] = "none"

    def terms(self, observed: SX, predicted: SX, size: SX) -> SX:
        return -size * observed * log(predicted + self.offset)

    def constants(self, observed: np.ndarray, size: np.ndarray) -> np.ndarray:
        counts = size * observed
        if self.constant == "perfect_fit":
            return xlogy(counts, observed + self.offset)
        if self.constant == "gamma":
            return gammaln(np.where(counts > 0, counts, 1)) - observed * gammaln(size)
        return np.zeros_like(observed)


@dataclass(frozen=True)
class RobustNormal:
    """0.5 ln(scale v / n) - ln(exp(-n (predicted - observed)² / 2v) + 0.01), cell by cell.

    v = p (1 - p) + floor / cells, with p the observed or the predicted proportion.
    """

    name: ClassVar[str] = "robust normal"

    variance_from: Literal["observed", "predicted"] = "observed"
    floor: float = 0.1
    scale: float = 1.0
    size_in_constant: bool = True  # False leaves n out of the first logarithm.

    def terms(self, observed: SX, predicted: SX, size: SX) -> SX:
        share = observed if self.variance_from == "observed" else predicted
        variance = share * (1 - share) + self.floor / observed.shape[0]
        density = exp(-size / (2 * variance) * (predicted - observed) ** 2)
        return 0.5 * log(variance) - log(density + OUTLIER_DENSITY)

    def constants(self, observed: np.ndarray, size: np.ndarray) -> np.ndarray:
        divisor = size if self.size_in_constant else 1.0
        return np.zeros_like(observed) + 0.5 * np.log(self.scale / divisor)
