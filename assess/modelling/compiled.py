"""CasADi expressions as fast functions of NumPy arrays."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import casadi
import numpy as np
from casadi import SX

# Derivatives taken together share the function's own values, but each adds to the time and the
# memory that building takes, so a larger function takes fewer.
MOST_DIRECTIONS = 3
MOST_INSTRUCTIONS = 60_000


class Compiled:
    """Named results of some vectors. It computes in its own buffers, so one thread at a time."""

    def __init__(self, arguments: Sequence[SX], results: Mapping[Any, Any]) -> None:
        self._symbols = list(arguments)
        matrices = {name: casadi.densify(SX(value)) for name, value in results.items()}
        self._vector = casadi.vertcat(*(casadi.vec(matrix) for matrix in matrices.values()))
        self._shapes = {name: matrix.shape for name, matrix in matrices.items()}
        self.places: dict[Any, slice] = {}
        end = 0
        for name, (rows, columns) in self._shapes.items():
            self.places[name] = slice(end, end := end + rows * columns)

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

    def __call__(self, *values: np.ndarray | float) -> dict[Any, np.ndarray]:
        """The results by name, each as a matrix."""
        flat = self.flat(*values)
        return {
            name: flat[place].reshape(self._shapes[name], order="F")
            for name, place in self.places.items()
        }

    def jacobian(self, directions: np.ndarray, *values: np.ndarray) -> np.ndarray:
        """Exact derivatives of `flat` along each column of `directions` in the first argument."""
        return self._derivative.along(directions, *values)

    @cached_property
    def _derivative(self) -> "Derivative":
        return Derivative(self._vector, self._symbols, self.size)


class Derivative:
    """Exact derivatives of a vector in the first of its arguments.

    `size` is the vector's count of instructions. Only the `varying` entries of the argument are
    followed, which by default are all.
    """

    def __init__(
        self, vector: SX, arguments: Sequence[SX], size: int, varying: Any = slice(None)
    ) -> None:
        self._at_once = max(1, min(MOST_DIRECTIONS, MOST_INSTRUCTIONS // size))
        directions = SX.sym("directions", arguments[0].numel(), self._at_once)
        products = casadi.jtimes(vector, arguments[0][varying], directions[varying, :])
        self._products = Compiled([casadi.vec(directions), *arguments], {"products": products})
        self._rows = vector.numel()

    def along(self, directions: np.ndarray, *values: np.ndarray) -> np.ndarray:
        """A column for each column of `directions`."""
        length, count = directions.shape
        padded = np.pad(directions.T, ((0, -count % self._at_once), (0, 0)))
        products = self._products.at_each(padded.reshape(-1, self._at_once * length), *values)
        return products.reshape(-1, self._rows)[:count].T
