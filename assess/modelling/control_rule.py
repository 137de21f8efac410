"""The sloped control rule of Tiers 3 and 4, and the ABC."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from assess.data.record import Record

ALPHA = 0.1
BETA = 0.25
MOST_ROOT_STEPS = 60
ROOT_TOLERANCE = 1e-10

ArrayFunction = Callable[[np.ndarray], np.ndarray]


def rule_share(status: float) -> float:
    """F_OFL / F_MSY at a status of B / B_MSY."""
    return 0.0 if status <= BETA else _sloped(status)


def _sloped(status: float) -> float:
    return min(1.0, max(0.0, (status - ALPHA) / (1 - ALPHA)))


@dataclass(frozen=True)
class RuleSolution:
    f_ofl: float
    level: str
    note: str = ""


def solve_rule(f_msy: float, status_at: Callable[[float], float]) -> RuleSolution:
    """The F that the rule gives for the biomass that is left after fishing at that F."""
    if status_at(f_msy) > 1:
        return RuleSolution(f_msy, "a")
    if status_at(0.0) <= BETA:
        return RuleSolution(0.0, "c")
    f_ofl = float(brentq(lambda f: f - f_msy * _sloped(status_at(f)), 0.0, f_msy, xtol=1e-13))
    if status_at(f_ofl) <= BETA:
        return RuleSolution(
            0.0,
            "c",
            "The directed fishery is closed: the least F that the rule gives would itself take "
            f"the stock below {BETA} of B_MSY.",
        )
    return RuleSolution(f_ofl, "b")


class ControlRule(Record):
    """The same rule for many stocks at once, as in the paths of a projection."""

    alpha: float = ALPHA
    beta: float = BETA
    # Gmacs closes a fishery by the MMB without fishing; `solve_rule`, by that which its F leaves.
    closes_before_fishing: bool = False

    def sloped_share(self, status: np.ndarray) -> np.ndarray:
        """F_OFL / F_MSY on the slope, before it is held within 0 and 1."""
        return (status - self.alpha) / (1 - self.alpha)

    def share(self, status_at: ArrayFunction, stocks: int) -> np.ndarray:
        """F_OFL / F_MSY, given each stock's B / B_MSY after fishing at any such share."""
        share = where_zero(lambda each: each - self.sloped_share(status_at(each)), np.ones(stocks))
        judged_at = np.zeros(stocks) if self.closes_before_fishing else share
        return np.where(status_at(judged_at) <= self.beta, 0.0, share)


def where_zero(rising: ArrayFunction, highest: np.ndarray) -> np.ndarray:
    """The root of each of many rising functions, or else the nearer of 0 and `highest`.

    By the Illinois method. SciPy's solver for arrays needs a later SciPy than the rest does.
    """
    other, latest = np.zeros_like(highest), highest
    at_other, at_latest = rising(other), rising(latest)
    is_inside = (at_other < 0) & (at_latest > 0)
    latest = np.where(at_other < 0, highest, 0.0)
    for _ in range(MOST_ROOT_STEPS):
        share = np.divide(at_latest, at_latest - at_other, np.zeros_like(latest), where=is_inside)
        move = share * (other - latest)
        if (abs(move) <= ROOT_TOLERANCE * latest).all():
            break
        at_guess = rising(latest + move)
        has_crossed = at_guess * at_latest < 0
        other = np.where(has_crossed, latest, other)
        at_other = np.where(has_crossed, at_latest, at_other / 2)
        latest, at_latest = latest + move, at_guess
    return latest


def maximum_abc(ofl: float, ofl_se: float, p_star: float) -> float:
    """The P* quantile of a lognormal OFL."""
    return float(ofl * np.exp(ofl_se / ofl * ndtri(p_star))) if ofl > 0 else 0.0
