"""The search for a scenario's optimum, and the judgement of where it ended."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit, logit

from assess.fitting.newton import largest_gradient, minimise, pressing
from assess.fitting.objective import Objective, Surface
from assess.results.convergence import judge_convergence, meets_gradient_limit
from assess.results.records import Convergence, Note

# The least eigenvalue, at a unit diagonal, that is surely positive in each kind of Hessian.
SURE_IF_EXACT = 1e-11
SURE_IF_ROUGH = 1e-5
JUST_INSIDE = 0.01
SAME_POINT = 1e-6  # In units of each parameter's scale.


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where one descent ended."""

    function: Objective
    x: np.ndarray
    notes: tuple[Note, ...] = ()  # A model's search adds these with `dataclasses.replace`.

    @cached_property
    def parameters(self) -> np.ndarray:
        return self.function.parameters(self.x)

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.function.surface.names, self.parameters.tolist(), strict=True))

    @cached_property
    def _evaluated(self) -> tuple[float, np.ndarray]:
        return self.function(self.x)

    @property
    def objective(self) -> float:
        return self._evaluated[0]

    @property
    def on_bound(self) -> np.ndarray:
        return pressing(self.function, self.x, self._evaluated[1])

    @property
    def max_gradient(self) -> float:
        return float(np.abs(self._evaluated[1][~self.on_bound]).max(initial=0))

    @property
    def stationary(self) -> bool:
        return bool(np.isfinite(self.objective) and meets_gradient_limit(self.max_gradient))

    @cached_property
    def hessian(self) -> np.ndarray:
        """Exact, over the parameters that are not on a bound."""
        return self._inside(self.function.hessian(self.x))

    def _inside(self, hessian: np.ndarray) -> np.ndarray:
        return hessian[np.ix_(~self.on_bound, ~self.on_bound)]

    @cached_property
    def positive_definite(self) -> bool:
        if "hessian" not in self.__dict__ and self._surely_convex():
            return True
        return _exceeds(self.hessian, SURE_IF_EXACT)

    def _surely_convex(self) -> bool:
        """By a rough Hessian. Most jitters end at one point, and share the first one's answer."""
        surface = self.function.surface
        of_what = surface.given.tobytes() + self.function.free.tobytes() + self.on_bound.tobytes()
        last_of, last = surface.graph.last_minimum
        if of_what == last_of and (abs(self.parameters - last) < SAME_POINT * surface.scale).all():
            return True
        sure = _exceeds(self._inside(self.function.rough_hessian(self.x)), SURE_IF_ROUGH)
        if sure:
            surface.graph.last_minimum = of_what, self.parameters
        return sure

    @property
    def converged(self) -> bool:
        if not (
            np.isfinite(self.objective) and judge_convergence(self.max_gradient, None).converged
        ):
            return False
        return judge_convergence(self.max_gradient, self.positive_definite).converged

    @property
    def likelihood_scale(self) -> float:
        """1, but for least squares: there the squared standardized residuals sum to n - k."""
        surface = self.function.surface
        if not (surface.problem.least_squares and 0 < self.objective < np.inf):
            return 1.0
        used = sum((surface.inputs[s.id, "multiplier"] > 0).sum() for s in surface.problem.sources)
        return float(max(used - len(self.x), 1) / (2 * self.objective))

    def record(self) -> Convergence:
        names = np.array(self.function.surface.names)[self.function.free]
        finite = bool(np.isfinite(self.objective) and np.isfinite(self.max_gradient))
        return Convergence(
            converged=self.converged,
            objective=self.objective if finite else None,
            likelihood_scale=self.likelihood_scale,
            max_gradient=self.max_gradient if finite else None,
            hessian_positive_definite=self.positive_definite if finite else None,
            on_bounds=tuple(names[self.on_bound]),
            estimated_parameters=len(self.x),
            message=self._complaint(names[~self.on_bound]) if finite else _NOT_FINITE,
        )

    def _complaint(self, names: np.ndarray) -> str:
        verdict = judge_convergence(self.max_gradient, None)
        if verdict.message and (not verdict.converged or self.positive_definite):
            worst = names[np.argmax(np.abs(self._evaluated[1][~self.on_bound]))]
            return f"{verdict.message} It is that of {worst}."
        if self.positive_definite:
            return ""
        loading = np.abs(np.linalg.eigh(np.nan_to_num(_unit_diagonal(self.hessian)))[1][:, 0])
        culprits = ", ".join(names[np.argsort(-loading)[: min(3, (loading > 0.1).sum() or 1)]])
        return f"The Hessian is not positive definite: the data do not determine {culprits}."


_NOT_FINITE = "The objective cannot be computed at these settings."


def _unit_diagonal(hessian: np.ndarray) -> np.ndarray:
    root = np.sqrt(np.maximum(np.abs(np.diag(hessian)), 1e-150))
    return hessian / np.outer(root, root)


def _exceeds(hessian: np.ndarray, least_eigenvalue: float) -> bool:
    try:
        shifted = _unit_diagonal(hessian) - least_eigenvalue * np.eye(len(hessian))
        return bool(np.isfinite(np.linalg.cholesky(shifted)).all())
    except np.linalg.LinAlgError:
        return False


class Search:
    """Descents on one surface. A model's own `search` chains them."""

    def __init__(
        self,
        surface: Surface,
        start: Mapping[str, float] | None = None,
        spread: np.ndarray | None = None,
    ) -> None:
        self.surface = surface
        self.settings: Any = surface.settings
        self.start = start  # A nearby fit's estimates, if there is one.
        self._spread = spread  # That fit's, if it has the same parameters.
        self.without_data = surface.without_data()

    def descend(
        self, start: Mapping[str, float] | None = None, hold: Mapping[str, float] | None = None
    ) -> Optimum:
        """One descent from `start`, or from the defaults, with some parameters held at values."""
        surface = self.surface
        parameters = surface.starting_from(start or {})
        held = surface.fixed | self.without_data
        for name, value in (hold or {}).items():
            if name in surface.place and not held[surface.place[name]]:
                parameters[surface.place[name]], held[surface.place[name]] = value, True
        function = surface.holding(parameters, held)
        nearby = self._spread is not None and start is self.start
        return descend(
            function, parameters, _hessian_of(self._spread, function) if nearby else None
        )

    def usual(self) -> Optimum:
        """From the nearby fit; from the defaults if there is none, or if that fails."""
        optimum = self.descend(self.start)
        if self.start and not optimum.stationary:
            afresh = self.descend()
            return afresh if afresh.stationary else optimum
        return optimum

    def jittered(self, sd: float, seed: int) -> Optimum:
        """From the default start, perturbed on the logit scale where it has both bounds."""
        surface = self.surface
        noise = sd * np.random.default_rng(seed).standard_normal(len(surface.names))
        span = surface.upper - surface.lower
        with np.errstate(all="ignore"):
            share = (surface.default - surface.lower) / span
            share = np.where(share <= 0, JUST_INSIDE, np.where(share >= 1, 1 - JUST_INSIDE, share))
            bounded = surface.lower + span * expit(logit(share) + noise)
        start = np.where(np.isfinite(span), bounded, surface.default + noise)
        return self.descend(dict(zip(surface.names, start, strict=True)))


def _hessian_of(spread: Any, function: Objective) -> np.ndarray | None:
    """What a nearby fit's covariance implies. A parameter that it held is taken to be stiff."""
    rows = spread[function.free]
    held = ~rows.any(axis=1)
    try:
        return np.linalg.inv(rows @ rows.T + np.diag(held * (function.scale / 10) ** 2))
    except np.linalg.LinAlgError:
        return None


def descend(
    function: Objective, parameters: np.ndarray, guess: np.ndarray | None = None
) -> Optimum:
    # The objective need not be finite on a bound, such as a catchability of 0.
    with np.errstate(all="ignore"):
        x = minimise(function, parameters[function.free], guess)
        return Optimum(function, _settle(function, x))


def _settle(function: Objective, x: np.ndarray) -> np.ndarray:
    """Put on its bound any parameter that stopped on a plateau which falls all the way there."""
    value, gradient = function(x)
    if not meets_gradient_limit(largest_gradient(function, x, gradient)):
        return x
    settled = x
    for bounds in (function.lower, function.upper):
        near = (x != bounds) & (np.abs(x - bounds) < 4 * function.scale)
        for place in np.flatnonzero(near):
            trial = settled.copy()
            trial[place] = bounds[place]
            trial_value, slope = function(trial)
            if trial_value <= value + 1e-11 and pressing(function, trial, slope)[place]:
                settled = trial
    return x if settled is x else minimise(function, settled)
