"""The forms of likelihood. Constants are kept as each report has them, so that totals compare."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from casadi import SX, exp, log, repmat
from scipy.special import gammaln, xlogy

from assess.modelling.special import HALF_LOG_TWO_PI, log_gamma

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

    def terms_with_factor(self, observed: SX, predicted: SX, size: SX, factor: SX) -> SX:
        """The terms when `factor` multiplies n, with what it changes of the "gamma" constant."""

        def coefficient(n: SX) -> SX:
            counts = n * observed + (observed <= 0)  # An empty cell adds ln Γ(1), which is 0.
            return log_gamma(counts) - observed * log_gamma(n)

        change = coefficient(factor * size) - coefficient(size)
        return self.terms(observed, predicted, factor * size) + change

    def effective_size(self, size: SX, factor: SX) -> SX:
        return factor * size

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
    offset: float = 0.0  # Is added to every proportion, and they are rescaled to sum to 1.

    def terms(self, observed: SX, predicted: SX, size: SX) -> SX:
        if self.offset:
            total = 1 + self.offset * observed.shape[0]
            observed, predicted = (
                (observed + self.offset) / total,
                (predicted + self.offset) / total,
            )
        share = observed if self.variance_from == "observed" else predicted
        variance = share * (1 - share) + self.floor / observed.shape[0]
        density = exp(-size / (2 * variance) * (predicted - observed) ** 2)
        return 0.5 * log(variance) - log(density + OUTLIER_DENSITY)

    def terms_with_factor(self, observed: SX, predicted: SX, size: SX, factor: SX) -> SX:
        return self.terms(observed, predicted, factor * size) - 0.5 * log(factor)

    def effective_size(self, size: SX, factor: SX) -> SX:
        return factor * size

    def constants(self, observed: np.ndarray, size: np.ndarray) -> np.ndarray:
        divisor = size if self.size_in_constant else 1.0
        return np.zeros_like(observed) + 0.5 * np.log(self.scale / divisor)


EMPTY_CELL = 1e-30  # Keeps the terms of a size class that no crab can reach finite.


@dataclass(frozen=True)
class DirichletMultinomial:
    """The linear form of Thorson and others (2017), whose concentration is `factor` times n."""

    name: ClassVar[str] = "Dirichlet-multinomial"

    def terms(self, observed: SX, predicted: SX, size: SX) -> SX:
        return self.terms_with_factor(observed, predicted, size, 1.0)

    def terms_with_factor(self, observed: SX, predicted: SX, size: SX, factor: SX) -> SX:
        concentration = factor * size
        expected = concentration * (predicted + EMPTY_CELL)
        by_cell = log_gamma(expected) - log_gamma(size * observed + expected)
        # A sample's own terms are shared among its cells.
        by_sample = log_gamma((size + concentration)[0, :]) - log_gamma(concentration[0, :])
        return by_cell + observed * repmat(by_sample, observed.shape[0], 1)

    def effective_size(self, size: SX, factor: SX) -> SX:
        return (1 + factor * size) / (1 + factor)

    def constants(self, observed: np.ndarray, size: np.ndarray) -> np.ndarray:
        return gammaln(size * observed + 1) - observed * gammaln(size + 1)


CompositionForm = Multinomial | RobustNormal | DirichletMultinomial
