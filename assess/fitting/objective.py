"""A scenario's objective as a function of its free parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assess.modelling.graph import graph_for, graph_inputs, input_vector
from assess.modelling import Model, Problem
from assess.settings import Settings

DIFFERENCE_STEP = 1e-7


class Surface:
    """The objective over all parameters, fixed ones included: a graph with its inputs."""

    def __init__(self, model: Model, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.inputs = graph_inputs(problem, settings)
        self.given = input_vector(self.inputs)
        self.graph = graph_for(model, problem, self.inputs)
        self.names = problem.names
        self.place = {name: place for place, name in enumerate(self.names)}
        self.lower, self.upper = problem.column("lower"), problem.column("upper")
        self.fixed = problem.column("fixed") > 0
        self.default = problem.column("start")
        for name in settings.fix.keys() & self.place.keys():
            self.default[self.place[name]] = settings.fix[name]
            self.fixed[self.place[name]] = True
        # A large move in each parameter, by which the search measures its steps.
        self.scale = np.minimum(
            (self.upper - self.lower) / 8, np.maximum(1, abs(self.default) / 10)
        )
        self.blocks = {
            block.name: np.array([self.place[name] for name in block.names], dtype=int)
            for block in problem.parameters
        }

    def starting_from(self, values: Mapping[str, float]) -> np.ndarray:
        """The default start, with `values` for those of its parameters that are not fixed."""
        given = np.array([values.get(name, np.nan) for name in self.names])
        return self.centred(np.where(self.fixed | np.isnan(given), self.default, given))

    def centred(self, parameters: np.ndarray) -> np.ndarray:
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
        room = np.where(self.default + self.scale < self.upper, 0.05, -0.05) * self.scale
        # Unevenly, or a penalty on the differences within a vector would look flat at both points.
        room *= np.linspace(0.5, 1, len(room))
        flat = ~self.fixed
        for point in (self.default, self.default + room * ~self.fixed):
            flat &= self.graph.objective.flat(point, self.given)[1:] == 0
        return flat

    def holding(
        self, parameters: np.ndarray, held: np.ndarray, *, zero_sums: bool = True
    ) -> "Objective":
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
        return Objective(self, np.flatnonzero(free), origin, directions[:, free])


@dataclass(frozen=True, eq=False)
class Objective:
    """All parameters are `origin + directions @ x`, of the free ones x."""

    surface: Surface
    free: np.ndarray
    origin: np.ndarray
    directions: np.ndarray

    @cached_property
    def lower(self) -> np.ndarray:
        return self.surface.lower[self.free]

    @cached_property
    def upper(self) -> np.ndarray:
        return self.surface.upper[self.free]

    @cached_property
    def scale(self) -> np.ndarray:
        return self.surface.scale[self.free]

    def parameters(self, x: np.ndarray) -> np.ndarray:
        return self.origin + self.directions @ x

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        """The value and the exact gradient."""
        result = self.surface.graph.objective.flat(self.parameters(x), self.surface.given)
        return float(result[0]), result[1:] @ self.directions

    def hessian(self, x: np.ndarray) -> np.ndarray:
        """The exact Hessian."""
        product = self.surface.graph.hessian_product(self.surface.problem.column("fixed") > 0)
        columns = product.along(self.directions, self.parameters(x), self.surface.given)
        return self._symmetric(columns)

    def rough_hessian(self, x: np.ndarray) -> np.ndarray:
        """From differences of the exact gradient: a third of the cost, and enough for a step."""
        compiled, parameters = self.surface.graph.objective, self.parameters(x)
        steps = DIFFERENCE_STEP * self.scale * np.where(x >= self.upper, -1, 1)
        here = compiled.flat(parameters, self.surface.given)
        differences = compiled.at_each(parameters + (self.directions * steps).T) - here
        return self._symmetric(differences[:, 1:].T / steps)

    def _symmetric(self, columns: np.ndarray) -> np.ndarray:
        hessian = self.directions.T @ columns
        return (hessian + hessian.T) / 2
