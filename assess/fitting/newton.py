"""A damped Newton search within bounds.

SciPy's L-BFGS-B stops near a gradient of 1e-4 on these models, and can stop at the start if its
first step gives NaN. Its trust-region methods either take no bounds or never reach them.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf

TARGET_GRADIENT = 1e-8
TARGET_GRADIENT_IF_LARGE = 2e-6  # Rounding alone leaves a large model near 1e-7.
STEPS_ON_A_GUESS = 50
MAX_STEP = 2.0  # In units of each parameter's scale.
MAX_DAMPING = 1e14


@dataclass(frozen=True)
class Effort:
    """How far a search goes, and how long it keeps each Hessian."""

    target_gradient: float | None = None  # If not the usual one for the model's size.
    hessians: int = 150
    parameters_per_step: int = 10  # A Hessian serves 8 steps, and one more for so many parameters.
    refusals_per_hessian: int = 25


USUAL_EFFORT = Effort()
# Far from the minimum a large model's Hessian is soon out of date, and costs a hundred steps.
LARGE_RESTART_EFFORT = Effort(parameters_per_step=2, refusals_per_hessian=200)


class Function(Protocol):
    @property
    def lower(self) -> np.ndarray: ...
    @property
    def upper(self) -> np.ndarray: ...
    @property
    def scale(self) -> np.ndarray: ...
    @property
    def is_large(self) -> bool: ...
    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]: ...
    def rough_hessian(self, x: np.ndarray) -> np.ndarray: ...


def held_at_bound(function: Function, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    """The parameters that only a bound keeps from moving on."""
    return ((x <= function.lower) & (gradient >= 0)) | ((x >= function.upper) & (gradient <= 0))


def largest_gradient(function: Function, x: np.ndarray, gradient: np.ndarray) -> float:
    return float(np.abs(gradient[~held_at_bound(function, x, gradient)]).max(initial=0))


def minimize(
    function: Function,
    start: np.ndarray,
    guess: np.ndarray | None = None,
    effort: Effort = USUAL_EFFORT,
) -> np.ndarray:
    """The point at which the search ends. The caller judges whether it is a minimum.

    A `guess` at the Hessian, such as a nearby fit's, often spares computing any.
    """
    with np.errstate(all="ignore"):
        descent = _Descent(function, start, effort)
        if guess is not None and not descent.finished:
            damping = descent.damping
            # A new Hessian would cost a gradient for each parameter.
            further_steps = len(start) // 2 if function.is_large else 0
            descent.advance(guess, STEPS_ON_A_GUESS + further_steps)
            descent.damping = min(descent.damping, damping)
        for _ in range(effort.hessians):
            if descent.finished or not descent.advance():
                break
    return descent.x


class _Descent:
    """A Hessian costs as much as dozens of steps, so each serves several, updated by BFGS."""

    def __init__(self, function: Function, start: np.ndarray, effort: Effort) -> None:
        self.function = function
        self.lower, self.upper, self.scale = function.lower, function.upper, function.scale
        x = np.clip(start, self.lower, self.upper)
        self._move(x, *function(x))
        self.damping = 1e-2
        usual_target = TARGET_GRADIENT_IF_LARGE if function.is_large else TARGET_GRADIENT
        self.target = effort.target_gradient or usual_target
        self.steps_per_hessian = 8 + len(start) // effort.parameters_per_step
        self.refusals_per_hessian = effort.refusals_per_hessian

    def _move(self, x: np.ndarray, value: float, gradient: np.ndarray) -> None:
        self.x, self.value, self.gradient = x, value, gradient
        self.held = held_at_bound(self.function, x, gradient)
        self.slope = float(np.abs(gradient[~self.held]).max(initial=0))

    @property
    def finished(self) -> bool:
        return not np.isfinite(self.value) or self.slope < self.target

    def advance(self, hessian: np.ndarray | None = None, steps: int | None = None) -> bool:
        """Take steps with one Hessian, by default a new one. False if none was any use."""
        if hessian is None:
            hessian = self.function.rough_hessian(self.x)
        hessian = hessian * np.outer(self.scale, self.scale)
        if not np.isfinite(hessian).all():
            return False
        curvature = _convex(hessian, self.held)
        taken = refused = 0
        while taken < (steps or self.steps_per_hessian) and not self.finished:
            if self._step(curvature):
                taken += 1
            elif taken and (refused := refused + 1) > self.refusals_per_hessian:
                break
            elif self.damping > MAX_DAMPING:
                return False
        return True

    def _step(self, curvature: np.ndarray) -> bool:
        gradient = self.gradient * self.scale
        low, high = (self.lower - self.x) / self.scale, (self.upper - self.x) / self.scale
        step = _bounded_step(curvature, self.damping, gradient, low, high, self.held)
        longest = np.abs(step).max()
        promised = -step @ (gradient + 0.5 * (curvature @ step))
        if not (longest <= MAX_STEP and promised > 0):
            self.damping = max(4 * self.damping, 1e-6)
            return False
        # Exactly on the bound, whatever the rounding.
        x = np.where(step <= low, self.lower, self.x + step * self.scale)
        x = np.where(step >= high, self.upper, x)
        value, new_gradient = self.function(x)
        rounding = 1e-13 * max(1.0, abs(self.value))
        if promised > 100 * rounding:
            success = (self.value - value) / promised
        else:  # The value can no longer tell, but the gradient can.
            flatter = largest_gradient(self.function, x, new_gradient) < self.slope
            # A damped step can lead down and yet steepen one slope; more damping would not help.
            fall = -step @ (gradient + new_gradient * self.scale) / 2
            downhill = self.slope > 100 * TARGET_GRADIENT and fall > promised / 2
            success = float((flatter or downhill) and value < self.value + 100 * rounding)
        if not (success > 1e-3 and np.isfinite(value) and np.isfinite(new_gradient).all()):
            self.damping = max(4 * self.damping, 0.5 * promised / (step @ step))
            return False
        if success > 0.6:
            self.damping /= 5
        elif success < 0.25:
            self.damping *= 2
        _update(curvature, step, new_gradient * self.scale - gradient)
        self._move(x, value, new_gradient)
        return True


def _convex(hessian: np.ndarray, held: np.ndarray) -> np.ndarray:
    """Negative curvature reversed, so that steps lead down. Held parameters stand apart."""
    diagonal = np.abs(np.diag(hessian))
    hessian[held, :] = hessian[:, held] = 0
    hessian[held, held] = diagonal[held] + 1e-8
    if dpotrf(hessian)[1] == 0:
        return hessian
    values, vectors = np.linalg.eigh(hessian)
    return (vectors * np.maximum(np.abs(values), 1e-10)) @ vectors.T


def _bounded_step(
    curvature: np.ndarray,
    damping: float,
    gradient: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    held: np.ndarray,
) -> np.ndarray:
    """The damped Newton step. A parameter that meets a bound stops there, and the rest adjust."""
    step, free = np.zeros(len(gradient)), ~held
    while free.any():
        matrix, stopped = curvature.copy(), np.flatnonzero(~free)
        slope = gradient + matrix[:, stopped] @ step[stopped]
        matrix.flat[:: len(matrix) + 1] += damping
        # Setting them apart is several times quicker than copying the others out.
        matrix[stopped, :] = matrix[:, stopped] = 0
        matrix[stopped, stopped] = 1
        _, solved, failed = dposv(matrix.T, -slope, lower=True, overwrite_a=True)
        step[free] = np.nan if failed else solved[free]
        beyond = free & ((step < low) | (step > high))
        if not beyond.any():
            break
        step = np.clip(step, low, high)
        free &= ~beyond
    return step


def _update(curvature: np.ndarray, step: np.ndarray, change: np.ndarray) -> None:
    """BFGS in place, with Powell's damping to keep the curvature positive."""
    expected = curvature @ step
    along, seen = step @ expected, step @ change
    if not along > 1e-300:
        return
    if seen < 0.2 * along:
        share = 0.8 * along / (along - seen)
        change, seen = share * change + (1 - share) * expected, 0.2 * along
    pair = np.array([change, expected])
    curvature += (pair.T * [1 / seen, -1 / along]) @ pair
