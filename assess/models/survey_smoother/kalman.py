"""The random walk of ln biomass, filtered and smoothed exactly.

    state[t] = state[t - 1] + Normal(0, sigma²)      ln survey[t] = state[t] + Normal(0, r[t])

The first state has a flat prior. Derivatives are by the complex step: if ln sigma has a tiny
imaginary part, a result's imaginary part is its derivative, exact to rounding.
"""

import cmath
from dataclasses import dataclass

import numpy as np

IMAGINARY_STEP = 1e-30


@dataclass(frozen=True, eq=False)
class Survey:
    """Arrays with a value for every year of the span. Only the `used` years are read."""

    log_biomass: np.ndarray
    variance: np.ndarray
    used: np.ndarray

    @property
    def first(self) -> int:
        return int(np.argmax(self.used))


@dataclass(frozen=True, eq=False)
class Filtered:
    """Each year's state, given the surveys up to it. All is 0 before the first survey."""

    mean: np.ndarray
    variance: np.ndarray
    residual: np.ndarray  # Of the survey from the prediction a year ahead, standardized.
    nll: np.ndarray


def filtered(survey: Survey, log_sigma: complex) -> Filtered:
    # In Python's own numbers, which are several times quicker than NumPy's one at a time.
    process_variance = cmath.exp(2 * log_sigma)
    log_biomass, survey_variance = survey.log_biomass.tolist(), survey.variance.tolist()
    first, used = survey.first, survey.used.tolist()
    means, variances, errors = np.zeros((3, len(used)), dtype=complex)
    error_variances = np.ones(len(used), dtype=complex)
    mean = means[first] = log_biomass[first]
    variance = variances[first] = survey_variance[first]
    for year in range(first + 1, len(used)):
        variance += process_variance
        if used[year]:
            error = errors[year] = log_biomass[year] - mean
            error_variance = error_variances[year] = variance + survey_variance[year]
            gain = variance / error_variance
            mean += gain * error
            variance = gain * survey_variance[year]
        means[year], variances[year] = mean, variance
    residual = errors / np.sqrt(error_variances)
    nll = np.where(survey.used, 0.5 * (np.log(2 * np.pi * error_variances) + residual**2), 0)
    nll[first] = 0  # With a flat prior, the first survey only places the state.
    return Filtered(means, variances, residual, nll)


def nll_and_slope(survey: Survey, log_sigma: float) -> tuple[float, float]:
    """The negative log of the marginal likelihood, and its derivative in ln sigma."""
    nll = filtered(survey, complex(log_sigma, IMAGINARY_STEP)).nll.sum()
    return float(nll.real), float(nll.imag / IMAGINARY_STEP)


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Each year's state, given all the surveys and sigma."""

    mean: np.ndarray
    covariance: np.ndarray
    slope: np.ndarray  # Of the mean, in ln sigma.


def smoothed(survey: Survey, log_sigma: float) -> Smoothed:
    stepped = complex(log_sigma, IMAGINARY_STEP)
    forward, process_variance = filtered(survey, stepped), np.exp(2 * stepped)
    mean, covariance = forward.mean.copy(), np.diag(forward.variance)
    first = survey.first
    for year in reversed(range(len(mean) - 1)):
        # How far the state follows the next year's. Before any survey it has nothing else.
        share = 1.0
        if year >= first:
            share = forward.variance[year] / (forward.variance[year] + process_variance)
        mean[year] += share * (mean[year + 1] - mean[year])
        later = slice(year + 1, None)
        covariance[year, later] = covariance[later, year] = share * covariance[year + 1, later]
        covariance[year, year] = share * (process_variance + covariance[year, year + 1])
    return Smoothed(mean.real, covariance.real, mean.imag / IMAGINARY_STEP)
