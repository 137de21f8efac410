"""Curves by length, and growth matrices. A matrix is [to, from], and its columns sum to 1."""

import numpy as np
from casadi import DM, SX, diag, erf, exp, log, repmat, sum1, tanh, vertcat

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def expit(logit: SX) -> SX:
    """1 / (1 + exp(-logit)), in a form whose derivatives never overflow."""
    return 0.5 + 0.5 * tanh(logit / 2)


def logistic(lengths: SX | DM, slope: SX, midpoint: SX) -> SX:
    return expit(slope * (lengths - midpoint))


def shares(log_odds: SX) -> SX:
    """Shares that sum to 1, from the log odds of each but the last against the last."""
    odds = vertcat(exp(log_odds), 1)
    return odds / sum1(odds)


def normal_growth(midpoints: SX, width: SX, mean_after: SX, sd: SX) -> SX:
    """Normal lengths after a molt. No crab shrinks, and mass above the last class is dropped."""
    classes = midpoints.numel()
    edges = vertcat(midpoints - width / 2, midpoints[-1] + width / 2)
    mass = SX(classes, classes)
    for start in range(classes - 1):
        below = erf((edges[start:] - mean_after[start]) / (sd * np.sqrt(2)))
        mass[start:, start] = below[1:] - below[:-1]
    return _closed(mass)


def gamma_growth(classes: int, width: float, mean_increment: SX, scale: SX) -> SX:
    """Gamma increments, the same at every length. Mass above the last class is dropped."""
    # By quadrature, as the incomplete gamma function has no derivative in its shape here.
    upper = width * (np.arange(classes) + 0.5)
    lower = np.maximum(upper - width, 0)
    points = DM(lower + np.outer((_NODES + 1) / 2, upper - lower))
    log_density = (mean_increment / scale - 1) * (log(points) - log(mean_increment))
    density = exp(log_density - (points - mean_increment) / scale)
    by_step = (density.T @ DM(_WEIGHTS)) * DM(upper - lower)
    mass = SX(classes, classes)
    for start in range(classes - 1):
        mass[start:, start] = by_step[: classes - start]
    return _closed(mass)


def _closed(mass: SX) -> SX:
    """Columns rescaled to 1, with the last class keeping its crab."""
    mass[-1, -1] = 1
    return mass * repmat(1 / sum1(mass), mass.shape[0], 1)


def with_moulting(growth: SX, moult: SX) -> SX:
    """A year's transitions, in which the crab that do not molt stay in their class."""
    return growth @ diag(moult) + diag(1 - moult)
