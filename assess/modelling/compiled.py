"""CasADi expressions as fast functions of NumPy arrays."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import casadi
import numpy as np
from casadi import DM, MX, SX

# SX is a graph of single numbers, the quicker for a few size classes; MX one of whole matrices.
Expression: TypeAlias = SX | MX

# Derivatives taken together share the function's own values, but each adds to the time and the
# memory that building takes, so a larger function takes fewer.
MOST_DIRECTIONS = 3
MOST_INSTRUCTIONS = 60_000


@dataclass(frozen=True, eq=False)
class Followed:
    """The entries of a function's first argument in which derivatives are taken."""

    symbols: Expression
    places: list[int]


class Compiled:
    """Named results of some vectors. It computes in its own buffers, so one thread at a time."""

    def __init__(
        self,
        arguments: Sequence[Expression],
        results: Mapping[Hashable, Expression | DM | np.ndarray | float],
        followed: Followed | None = None,
    ) -> None:
        self._symbols = list(arguments)
        self._followed = followed or Followed(arguments[0], list(range(arguments[0].numel())))
        kind = type(arguments[0])
        matrices = {name: casadi.densify(kind(value)) for name, value in results.items()}
        self._vector = casadi.vertcat(kind(0, 1), *map(casadi.vec, matrices.values()))
        self._shapes = {name: matrix.shape for name, matrix in matrices.items()}
        self.places: dict[Hashable, slice] = {}
        end = 0
        for name, (rows, columns) in self._shapes.items():
            self.places[name] = slice(end, end + rows * columns)
            end += rows * columns

        function = casadi.Function("compiled", self._symbols, [self._vector])
        self.size = int(function.n_instructions())
        # Through buffers a call costs a microsecond; through casadi.DM it costs a hundred.
        self._buffer, self._evaluate = function.buffer()
        self._arguments = [np.zeros(symbol.numel()) for symbol in self._symbols]
        self._result = np.zeros(end)
        for place, argument in enumerate(self._arguments):
            self._buffer.set_arg(place, argument.data)
        self._buffer.set_res(0, self._result.data)

    def flat(self, *values: np.ndarray | float) -> np.ndarray:
        """All results in one vector. Arguments left off keep their last values."""
        for argument, value in zip(self._arguments, values, strict=False):
            argument[:] = value
        self._evaluate()
        return self._result.copy()

    def at_each(self, firsts: np.ndarray, *others: np.ndarray) -> np.ndarray:
        """A row of `flat` for each row of `firsts` as the first argument."""
        for argument, value in zip(self._arguments[1:], others, strict=False):
            argument[:] = value
        results = np.empty((len(firsts), len(self._result)))
        for result, first in zip(results, firsts, strict=True):
            self._arguments[0][:] = first
            self._evaluate()
            result[:] = self._result
        return results

    def __call__(self, *values: np.ndarray | float) -> dict[Hashable, np.ndarray]:
        """The results by name, each as a matrix."""
        flat = self.flat(*values)
        return {
            name: flat[place].reshape(self._shapes[name], order="F")
            for name, place in self.places.items()
        }

    def jacobian(self, directions: np.ndarray, *values: np.ndarray) -> np.ndarray:
        """Exact derivatives of `flat` along each column of `directions` in the first argument."""
        return self._forward.along(directions, *values)

    def gradients_of(self, weights: np.ndarray, *values: np.ndarray) -> np.ndarray:
        """For each row of `weights`, the exact gradient of `weights @ flat` in the first argument.

        This costs one pass a row, so it suits a few results of many arguments.
        """
        gradients = np.zeros((len(weights), self._symbols[0].numel()))
        gradients[:, self._followed.places] = self._backward.at_each(weights, *values)
        return gradients

    @cached_property
    def _forward(self) -> "Derivative":
        return Derivative(self._vector, self._symbols, self.size, self._followed)

    @cached_property
    def _backward(self) -> "Compiled":
        weights = type(self._vector).sym("weights", self._vector.numel())
        gradient = casadi.gradient(casadi.dot(weights, self._vector), self._followed.symbols)
        return Compiled([weights, *self._symbols], {"gradient": gradient})


class Derivative:
    """Exact derivatives of a vector, of `size` instructions, in the first of its arguments."""

    def __init__(
        self, vector: Expression, arguments: Sequence[Expression], size: int, followed: Followed
    ) -> None:
        self._at_once = max(1, min(MOST_DIRECTIONS, MOST_INSTRUCTIONS // size))
        self._places = followed.places
        directions = type(vector).sym("directions", len(followed.places), self._at_once)
        products = casadi.jtimes(vector, followed.symbols, directions)
        self._products = Compiled([casadi.vec(directions), *arguments], {"products": products})
        self._rows = vector.numel()

    def along(self, directions: np.ndarray, *values: np.ndarray) -> np.ndarray:
        """A column for each column of `directions`."""
        count = directions.shape[1]
        padded = np.pad(directions[self._places].T, ((0, -count % self._at_once), (0, 0)))
        bundles = padded.reshape(-1, self._at_once * len(self._places))
        return self._products.at_each(bundles, *values).reshape(-1, self._rows)[:count].T
