"""A scenario's objective: over all its parameters, and over those that a search may move."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assess.modelling import Model, Problem
from assess.settings import Settings

DIFFERENCE_STEP = 1e-7


class Objective:
    """A model's evaluator, with the names, bounds and starting values of its parameters."""

    def __init__(self, model: Model, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.data = {source.id: source.graph_inputs(settings) for source in problem.sources}
        self.evaluator = model.evaluator(model.equations, problem, settings, self.data)
        self.names = problem.names
        self.place = {name: place for place, name in enumerate(self.names)}
        self.lower, self.upper = problem.column("lower"), problem.column("upper")
        self.fixed = problem.column("fixed") > 0
        self.logarithmic = problem.column("logarithmic") > 0
        self.default = problem.column("start")
        for name in settings.fix.keys() & self.place.keys():
            self.default[self.place[name]] = settings.fix[name]
            self.fixed[self.place[name]] = True
        # A large move in each parameter, by which the search measures its steps.
        span = self.on_search_scale(self.upper) - self.on_search_scale(self.lower)
        size = np.where(self.logarithmic, 1, np.maximum(1, abs(self.default) / 10))
        self.scale = np.fmin(span / 8, size)
        self.blocks = {
            block.name: np.array([self.place[name] for name in block.names], dtype=int)
            for block in problem.parameters
        }

    def on_search_scale(self, parameters: np.ndarray) -> np.ndarray:
        """Take the logarithm of those that are searched as logarithms."""
        with np.errstate(all="ignore"):
            return np.where(self.logarithmic, np.log(np.maximum(parameters, 0)), parameters)

    def from_search_scale(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.where(self.logarithmic, np.exp(values), values)

    def is_used(self, source: str) -> bool:
        return bool(self.data[source]["multiplier"].any())

    def starting_from(self, values: Mapping[str, float]) -> np.ndarray:
        """The default start, with `values` for those of its parameters that are not fixed."""
        given = np.array([values.get(name, np.nan) for name in self.names])
        return self.centered(np.where(self.fixed | np.isnan(given), self.default, given))

    def centered(self, parameters: np.ndarray) -> np.ndarray:
        """Deviations made to sum to zero, their mean moved to the parameter that they are about."""
        parameters = parameters.copy()
        for block in self.problem.parameters:
            places = self.blocks[block.name]
            movable = places[~self.fixed[places]]
            if block.sums_to_zero and len(movable):
                shift = parameters[places].sum() / len(movable)
                parameters[movable] -= shift
                if block.about and not self.fixed[self.place[block.about]]:
                    parameters[self.place[block.about]] += shift
        return np.where(self.fixed, parameters, np.clip(parameters, self.lower, self.upper))

    def without_data(self) -> np.ndarray:
        """Free parameters that the objective does not depend on, like an unused survey's q."""
        start, upper = self.on_search_scale(self.default), self.on_search_scale(self.upper)
        room = np.where(start + self.scale < upper, 0.05, -0.05) * self.scale
        # Unevenly, or a penalty on the differences within a vector would look flat at both points.
        room *= np.linspace(0.5, 1, len(room))
        nearby = np.where(self.fixed, self.default, self.from_search_scale(start + room))
        gradients = self.evaluator.gradients(np.array([self.default, nearby]))
        return ~self.fixed & (gradients == 0).all(axis=0)

    def holding(
        self, parameters: np.ndarray, held: np.ndarray, *, zero_sums: bool = True
    ) -> "FreeObjective":
        """The objective over the parameters that are not `held` at their values in `parameters`."""
        directions = np.eye(len(parameters))
        free, origin = ~held, np.where(held, parameters, 0.0)
        for block in self.problem.parameters:
            places = self.blocks[block.name]
            movable = places[free[places]]
            if zero_sums and block.sums_to_zero and len(movable):
                # The middle one follows from the rest: at the ends the data say least.
                dependent = movable[len(movable) // 2]
                directions[dependent, movable] = -1
                origin[dependent] = -origin[places].sum()
                free[dependent] = False
        return FreeObjective(self, np.flatnonzero(free), origin, directions[:, free])


@dataclass(frozen=True, eq=False)
class FreeObjective:
    """The objective as a function of x: the free parameters, some of them as logarithms.

    All parameters are `origin + directions @ the free ones`.
    """

    whole: Objective
    free: np.ndarray
    origin: np.ndarray
    directions: np.ndarray

    @cached_property
    def lower(self) -> np.ndarray:
        return self.point_of(self.whole.lower)

    @cached_property
    def upper(self) -> np.ndarray:
        return self.point_of(self.whole.upper)

    @cached_property
    def scale(self) -> np.ndarray:
        return self.whole.scale[self.free]

    @property
    def is_large(self) -> bool:
        return self.whole.problem.is_large

    @cached_property
    def _logarithms(self) -> np.ndarray:
        return np.flatnonzero(self.whole.logarithmic[self.free])

    @cached_property
    def _only_selects(self) -> bool:
        """Whether no parameter follows from others, so that indexing can stand for `directions`."""
        return np.count_nonzero(self.directions) == len(self.free)

    def point_of(self, parameters: np.ndarray) -> np.ndarray:
        return self.whole.on_search_scale(parameters)[self.free]

    def parameters(self, x: np.ndarray) -> np.ndarray:
        if len(logs := self._logarithms):
            places, x = self.free[logs], x.copy()
            x[logs] = np.clip(np.exp(x[logs]), self.whole.lower[places], self.whole.upper[places])
        if not self._only_selects:
            return self.origin + self.directions @ x
        parameters = self.origin.copy()
        parameters[self.free] = x
        return parameters

    def slopes(self, x: np.ndarray) -> np.ndarray:
        """The derivative of each free parameter in its own entry of x."""
        slopes = np.ones(len(x))
        slopes[self._logarithms] = np.exp(x[self._logarithms])
        return slopes

    def among_free(self, gradients: np.ndarray) -> np.ndarray:
        return gradients[..., self.free] if self._only_selects else gradients @ self.directions

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        """The value and the exact gradient."""
        value, gradient = self.whole.evaluator.objective(self.parameters(x))
        gradient = self.among_free(gradient)
        return value, gradient * self.slopes(x) if len(self._logarithms) else gradient

    def hessian(self, x: np.ndarray) -> np.ndarray:
        """The exact Hessian."""
        tangents = self.directions * self.slopes(x)
        return self._hessian_of(self.whole.evaluator.hessian_times(self.parameters(x), tangents), x)

    def rough_hessian(self, x: np.ndarray) -> np.ndarray:
        """From differences of the exact gradient: a third of the cost, and enough for a step."""
        parameters = self.parameters(x)
        steps = DIFFERENCE_STEP * self.scale * np.where(x >= self.upper, -1, 1)
        moved = parameters + (self.directions * (steps * self.slopes(x))).T
        gradients = self.whole.evaluator.gradients(np.vstack([parameters, moved]))
        return self._hessian_of((gradients[1:] - gradients[0]).T / steps, x)

    def _hessian_of(self, products: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Finish the chain rule, from the whole Hessian times each tangent."""
        hessian = self.among_free(products.T) * self.slopes(x)
        if len(logs := self._logarithms):
            hessian[logs, logs] += self(x)[1][logs]
        return (hessian + hessian.T) / 2
