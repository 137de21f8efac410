"""Small matrix operations that the equations share."""

from collections.abc import Sequence

import numpy as np
from casadi import DM, MX, exp, fmin, horzcat, log, sum1, sumsqr

from assess.modelling.special import HALF_LOG_TWO_PI

LARGEST_EXPONENT = 200  # Beyond this, second derivatives overflow.


def logistic(logit: MX) -> MX:
    """1 / (1 + exp(-logit)), exact in its lower tail too, where a logarithm may be taken."""
    return 1 / (1 + exp(fmin(-logit, LARGEST_EXPONENT)))


def times_row(matrix: MX | DM, row: MX | DM) -> MX:
    """Multiply each column by its own number."""
    # Not `matrix @ diag(row)`, whose derivative takes a time that grows with the years squared.
    return matrix * down_rows(row if row.is_row() else row.T, matrix.shape[0])


def down_rows(row: MX | DM, count: int) -> MX:
    """Repeat a row `count` times."""
    return DM.ones(count, 1) @ row


def proportions(matrix: MX) -> MX:
    """Scale each column to sum to 1."""
    return times_row(matrix, 1 / sum1(matrix))


def in_order(pieces: Sequence[tuple[np.ndarray, MX]]) -> MX:
    """Join groups of columns, each given with the places where its columns belong."""
    joined = horzcat(*(columns for _, columns in pieces))
    order = np.argsort(np.concatenate([places for places, _ in pieces]))
    return joined if len(pieces) == 1 else joined[:, order.tolist()]


def normal_terms(departures: MX, sd: MX | float) -> MX:
    """The negative log density of independent normal departures with one SD."""
    return departures.numel() * (HALF_LOG_TWO_PI + log(sd)) + sumsqr(departures) / (2 * sd**2)


def differences(matrix: MX) -> MX:
    """Between neighboring rows."""
    return matrix[1:, :] - matrix[:-1, :]


def accumulate(step: MX, entry: MX, years: int) -> MX:
    """The numbers after `years` of x ← step x + entry from an empty sea, by repeated doubling."""
    numbers, power, span = MX(entry.numel(), 1), step, entry
    while years:
        if years % 2:
            numbers = span + power @ numbers
        span, power, years = span + power @ span, power @ power, years // 2
    return numbers
