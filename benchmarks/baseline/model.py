"""What the baseline models share: tables, a vector of free parameters, and its fit by SciPy."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, minimize

DATA = Path(__file__).resolve().parents[2] / "data"
HESSIAN_STEP = 1e-4
STAGES = ("stage1", "stage2", "stage3")

Columns = dict[str, np.ndarray]


def read_table(assessment: str, name: str) -> Columns:
    table = pd.read_csv(DATA / assessment / f"{name}.csv")
    return {column: table[column].to_numpy() for column in table}


def stage_matrix(table: Columns, suffix: str = "") -> np.ndarray:
    return np.column_stack([table[stage + suffix] for stage in STAGES])


def shares(numbers: np.ndarray) -> np.ndarray:
    return numbers / numbers.sum(axis=1, keepdims=True)


def project(
    initial: np.ndarray, survival: np.ndarray, growth: np.ndarray, recruits: np.ndarray
) -> np.ndarray:
    """Project the numbers on 1 July, a row a year. `growth` is [to, from]."""
    numbers = np.zeros((len(recruits) + 1, 3))
    numbers[0], numbers[1:, 0] = initial, recruits
    transitions = growth * survival[:, None, :]
    for year in range(len(recruits)):
        numbers[year + 1] += transitions[year].dot(numbers[year])
    return numbers


@dataclass(frozen=True)
class Block:
    """A parameter, or a vector of them. In one that sums to zero the last follows from the rest."""

    name: str
    start: ArrayLike
    lower: ArrayLike = -np.inf
    upper: ArrayLike = np.inf
    elements: Sequence[str | int] | np.ndarray = ("",)
    sums_to_zero: bool = False

    @property
    def free_names(self) -> list[str]:
        names = [f"{self.name}[{item}]".removesuffix("[]") for item in self.elements]
        return names[:-1] if self.sums_to_zero else names


@dataclass(frozen=True)
class Estimate:
    x: np.ndarray
    objective: float
    max_gradient: float  # By the search's own forward differences, off the bounds.
    standard_errors: np.ndarray  # 0 on a bound.


class Baseline(ABC):
    def __init__(self, blocks: Sequence[Block]) -> None:
        self.names = [name for block in blocks for name in block.free_names]
        self.start, self.lower, self.upper = (
            np.concatenate([np.zeros(len(b.free_names)) + getattr(b, column) for b in blocks])
            for column in ("start", "lower", "upper")
        )
        ends = np.cumsum([len(block.free_names) for block in blocks])
        self._places = [
            (block, slice(end - len(block.free_names), end))
            for block, end in zip(blocks, ends.tolist(), strict=True)
        ]

    @abstractmethod
    def negative_log_likelihood(self, parameters: Columns) -> float: ...

    def __call__(self, x: np.ndarray) -> float:
        return self.negative_log_likelihood(
            {
                block.name: np.append(x[place], -x[place].sum()) if block.sums_to_zero else x[place]
                for block, place in self._places
            }
        )

    def vector(self, values: Mapping[str, float]) -> np.ndarray:
        return np.array([values[name] for name in self.names])

    def fit(self, start: np.ndarray | None = None) -> Estimate:
        """Fit by L-BFGS-B at SciPy's tolerances, but with no cap on evaluations."""
        found = minimize(
            self,
            self.start if start is None else start,
            method="L-BFGS-B",
            bounds=Bounds(self.lower, self.upper),
            options={"maxfun": 10**8},
        )
        inside = (self.lower < found.x) & (found.x < self.upper)
        gradient = float(np.abs(found.jac[inside]).max())
        return Estimate(found.x, found.fun, gradient, self.standard_errors(found.x))

    def standard_errors(self, x: np.ndarray) -> np.ndarray:
        """Compute them from central second differences, which take n (n + 1) evaluations."""
        inside = (self.lower < x) & (x < self.upper)
        steps, center = HESSIAN_STEP * np.eye(len(x))[inside], self(x)

        def bend(step: np.ndarray) -> float:
            return (self(x + step) - 2 * center + self(x - step)) / HESSIAN_STEP**2

        hessian = np.diag([bend(step) for step in steps])
        for i, j in zip(*np.triu_indices(len(steps), 1), strict=True):
            both = bend(steps[i] + steps[j])
            hessian[i, j] = hessian[j, i] = (both - hessian[i, i] - hessian[j, j]) / 2
        errors = np.zeros(len(x))
        errors[inside] = np.sqrt(np.diag(np.linalg.inv(hessian)))
        return errors
