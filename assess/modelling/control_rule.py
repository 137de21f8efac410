"""The sloped control rule of Tiers 3 and 4, and the ABC."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

ALPHA = 0.1
BETA = 0.25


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


def maximum_abc(ofl: float, ofl_se: float, p_star: float) -> float:
    """The P* quantile of a lognormal OFL."""
    return float(ofl * np.exp(ofl_se / ofl * ndtri(p_star))) if ofl > 0 else 0.0
