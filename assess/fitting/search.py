"""The search for a scenario's optimum."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from assess.fitting.newton import (
    LARGE_RESTART_EFFORT,
    USUAL_EFFORT,
    Effort,
    held_at_bound,
    largest_gradient,
    minimize,
)
from assess.fitting.objective import FreeObjective, Objective
from assess.fitting.optimum import FLAT, Optimum
from assess.results.convergence import meets_gradient_limit

__all__ = ["Curvature", "Optimum", "Search", "descend"]

JUST_INSIDE = 0.01
NUDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Curvature:
    """What a nearby fit knows of the objective's shape: its covariance is `spread @ spread.T`."""

    names: list[str]
    parameters: np.ndarray
    spread: np.ndarray

    def hessian_for(self, function: FreeObjective) -> np.ndarray | None:
        """Match parameters by name. One that the nearby fit held or lacked is taken to be stiff."""
        place = {name: place for place, name in enumerate(self.names)}
        rows = np.zeros((len(function.free), self.spread.shape[1]))
        for row, free in zip(rows, function.free, strict=True):
            known = place.get(function.whole.names[free])
            if known is not None:
                row[:] = self.spread[known]
                if function.whole.logarithmic[free]:
                    row /= self.parameters[known]
        unknown = ~rows.any(axis=1)
        try:
            return np.linalg.inv(rows @ rows.T + np.diag(unknown * (function.scale / 10) ** 2))
        except np.linalg.LinAlgError:
            return None


class Search:
    """Descents on one objective. A model's own `search` chains them."""

    def __init__(
        self,
        objective: Objective,
        start: Mapping[str, float] | None = None,
        curvature: Curvature | None = None,
    ) -> None:
        self.objective = objective
        self.settings = objective.settings
        self.start = start  # A nearby fit's estimates or the user's own values, if there are any.
        self.curvature = curvature
        self.without_data = objective.without_data()

    def descend(
        self, start: Mapping[str, float] | None = None, hold: Mapping[str, float] | None = None
    ) -> Optimum:
        """One descent from `start`, or from the defaults, with some parameters held at values."""
        function, parameters = self._begin(start, hold)
        guess = None
        if self.curvature and (start is self.start or self.objective.problem.is_large):
            guess = self.curvature.hessian_for(function)
        return descend(function, parameters, guess)

    def _begin(
        self, start: Mapping[str, float] | None, hold: Mapping[str, float] | None = None
    ) -> tuple[FreeObjective, np.ndarray]:
        objective = self.objective
        parameters = objective.starting_from(start or {})
        held = objective.fixed | self.without_data
        for name, value in (hold or {}).items():
            if name in objective.place and not held[objective.place[name]]:
                parameters[objective.place[name]], held[objective.place[name]] = value, True
        return objective.holding(parameters, held), parameters

    def stay(self) -> Optimum:
        """The starting point itself."""
        function, parameters = self._begin(self.start)
        return Optimum(function, function.point_of(parameters))

    def usual(self) -> Optimum:
        """From the given start; from the defaults if there is none, or if that fails."""
        optimum = self.descend(self.start)
        if self.start and not optimum.stationary:
            afresh = self.descend()
            return afresh if afresh.stationary else optimum
        return optimum

    def jittered(
        self,
        sd: float,
        seed: int,
        about: Mapping[str, float] | None = None,
        hold: Mapping[str, float] | None = None,
    ) -> Optimum:
        """From the default start or `about`, perturbed on the logit scale where it has both bounds.

        No other fit guides it, so a seed leads to the same minimum in a batch and on its own.
        """
        objective = self.objective
        noise = sd * np.random.default_rng(seed).standard_normal(len(objective.names))
        unperturbed = objective.starting_from(about) if about else objective.default
        center, lower, upper = map(
            objective.on_search_scale, (unperturbed, objective.lower, objective.upper)
        )
        with np.errstate(all="ignore"):
            span = upper - lower
            share = (center - lower) / span
            share = np.where(share <= 0, JUST_INSIDE, np.where(share >= 1, 1 - JUST_INSIDE, share))
            bounded = lower + span * expit(logit(share) + noise)
        start = objective.from_search_scale(np.where(np.isfinite(span), bounded, center + noise))
        function, parameters = self._begin(dict(zip(objective.names, start, strict=True)), hold)
        effort = LARGE_RESTART_EFFORT if function.is_large else USUAL_EFFORT
        return descend(function, parameters, effort=effort)


def descend(
    function: FreeObjective,
    parameters: np.ndarray,
    guess: np.ndarray | None = None,
    effort: Effort = USUAL_EFFORT,
) -> Optimum:
    # The objective need not be finite on a bound, such as a catchability of 0.
    with np.errstate(all="ignore"):
        x = minimize(function, function.point_of(parameters), guess, effort)
        return Optimum(function, _settle(function, x))


def _settle(function: FreeObjective, x: np.ndarray) -> np.ndarray:
    """Put on its bound any parameter that stopped on a plateau which falls all the way there."""
    value, gradient = function(x)
    if not meets_gradient_limit(largest_gradient(function, x, gradient)):
        return x
    settled, on_plateau = x, _may_be_on_plateau(function, x, gradient)
    reach = np.inf if function.is_large else 4
    for bounds in (function.lower, function.upper):
        near = on_plateau & (x != bounds) & (np.abs(x - bounds) < reach * function.scale)
        for place in np.flatnonzero(near):
            trial = settled.copy()
            trial[place] = bounds[place]
            trial_value, slope = function(trial)
            if trial_value <= value + 1e-11 and held_at_bound(function, trial, slope)[place]:
                settled = trial
    return x if settled is x else minimize(function, settled)


def _may_be_on_plateau(function: FreeObjective, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    """Find the parameters whose gradient a nudge of them all leaves as it was.

    Trying each on its bounds would cost a large model more than its search.
    """
    if not function.is_large:
        return np.ones(len(x), bool)
    nudge = NUDGE * function.scale * np.random.default_rng(0).uniform(0.5, 1, len(x))
    nudge = np.where(x + nudge < function.upper, nudge, -nudge)
    return np.abs(function(x + nudge)[1] - gradient) * function.scale < FLAT * NUDGE
