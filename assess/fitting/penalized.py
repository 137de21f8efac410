"""The best fit that has a given OFL, MMB, B_MSY or status, found by a penalty on the distance.

Whatever the penalty's weight, its minimum is the best fit among all that have the value reached.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from assess.fitting.cache import Cache, cache_key
from assess.fitting.derived import DERIVED, Derived
from assess.fitting.newton import Effort, minimize
from assess.fitting.objective import FreeObjective, Objective
from assess.fitting.optimum import Optimum
from assess.fitting.results import make_run
from assess.fitting.search import Curvature
from assess.fitting.solution import Solution, solution_of
from assess.fitting.tasks import Refit, encode_timed, scenario_key
from assess.modelling.control_rule import BETA
from assess.modelling.scenario import Scenario

# The penalty's curvature over the profile's. A stiffer one makes a narrow, bent valley.
STIFFNESS = 100
LARGEST_LOG_SE = 0.3  # A profile that is flatter at its minimum may be steep further out.
NEAR_ENOUGH = 0.02  # To the target, in standard errors.
MOST_AIMS = 3
# Gmacs solves its control rule in ten steps, so a finer gradient would be noise.
EFFORT = Effort(target_gradient=1e-4, hessians=8)
# The control rule has a corner at a status of 1, and a jump at BETA. These are in ln(status).
AT_A_BREAK = 0.01
BESIDE_THE_CORNER = 2e-4
CORNER_WEIGHT = 1e6
AT_THE_JUMP = f"The search stopped where the rule closes the fishery, at {BETA} of B_MSY."


@dataclass(frozen=True)
class Penalty:
    """weight / 2 × (ln quantity - aim)²."""

    quantity: Derived
    aim: float
    weight: float


@dataclass(frozen=True, eq=False)
class Penalized(FreeObjective):
    penalties: tuple[Penalty, ...] = ()

    def logarithm(self, quantity: Derived, x: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = quantity.logarithm(self.whole.evaluator, self.parameters(x))
        return value, self.among_free(gradient) * self.slopes(x)

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = super().__call__(x)
        if not np.isfinite(value):
            return value, gradient
        for penalty in self.penalties:
            reached, slopes = self.logarithm(penalty.quantity, x)
            miss = reached - penalty.aim
            value += penalty.weight * miss**2 / 2
            gradient = gradient + penalty.weight * miss * slopes
        return value, gradient

    def rough_hessian(self, x: np.ndarray) -> np.ndarray:
        return super().rough_hessian(x) + self.penalty_curvature(x)

    def penalty_curvature(self, x: np.ndarray) -> np.ndarray:
        """Without the quantities' own curvature, which the search learns as it goes."""
        curvature = np.zeros((len(x), len(x)))
        for penalty in self.penalties:
            slopes = self.logarithm(penalty.quantity, x)[1]
            curvature += penalty.weight * np.outer(slopes, slopes)
        return curvature


class _Approach:
    """Descents from a fit toward a value of one quantity."""

    def __init__(self, fitted: Solution, quantity: Derived) -> None:
        assert fitted.spread is not None
        self.quantity = quantity
        self.plain = plain = fitted.minimized
        self.function = Penalized(plain.whole, plain.free, plain.origin, plain.directions)
        self.estimate, gradient = quantity.logarithm(plain.whole.evaluator, fitted.parameters)
        log_se = float(np.linalg.norm(gradient @ fitted.spread))
        self.log_se = min(log_se, LARGEST_LOG_SE)
        self.pull = (self.log_se / log_se) ** 2 / STIFFNESS  # Toward the estimate, as a share.
        scale = fitted.convergence.likelihood_scale
        self.weight = STIFFNESS / self.log_se**2 / scale
        guess = Curvature(plain.whole.names, fitted.parameters, fitted.spread).hessian_for(plain)
        self.guess = None if guess is None else guess / scale

    def reach(self, target: float, x: np.ndarray) -> Optimum:
        """`target` is a logarithm. The data pull back, so the penalty aims a little beyond it."""
        aim = target + self.pull * (target - self.estimate)
        for _ in range(MOST_AIMS):
            optimum = self._minimum(Penalty(self.quantity, aim, self.weight), x)
            miss = target - self.function.logarithm(self.quantity, optimum.x)[0]
            if not (optimum.stationary and abs(miss) > NEAR_ENOUGH * self.log_se):
                break
            x, aim = optimum.x, aim + miss
        return optimum

    def _minimum(self, penalty: Penalty, x: np.ndarray) -> Optimum:
        """A minimum on the rule's corner has no gradient of 0, so it is found just beside it."""
        optimum = self._descend(x, penalty)
        if optimum.stationary or not self.is_at_status(1.0, optimum.x):
            return optimum
        corner = Penalty(DERIVED["status"], BESIDE_THE_CORNER, CORNER_WEIGHT)
        beside = self._descend(optimum.x, penalty, corner)
        released = self._descend(beside.x, penalty)
        return released if released.stationary else beside

    def _descend(self, x: np.ndarray, *penalties: Penalty) -> Optimum:
        function = replace(self.function, penalties=penalties)
        guess = None if self.guess is None else self.guess + function.penalty_curvature(x)
        return Optimum(function, minimize(function, x, guess, EFFORT))

    def is_at_status(self, status: float, x: np.ndarray) -> bool:
        return abs(self.function.logarithm(DERIVED["status"], x)[0] - np.log(status)) < AT_A_BREAK


def solution_at(
    fitted: Solution, quantity: Derived, target: float, start: Mapping[str, float]
) -> Solution:
    """Refit so that `quantity` is near `target`. The objective given is without the penalty."""
    approach, objective = _Approach(fitted, quantity), fitted.objective
    with np.errstate(all="ignore"):
        optimum = approach.reach(
            np.log(target), approach.plain.point_of(objective.starting_from(start))
        )
        record = optimum.record(with_hessian=False)
    if record.converged:
        plain = Optimum(approach.plain, optimum.x)
        facts = {"objective": plain.objective, "likelihood_scale": plain.likelihood_scale}
        record = record.model_copy(update=facts)
    elif approach.is_at_status(BETA, optimum.x):
        record = record.model_copy(update={"message": AT_THE_JUMP})
    return Solution(objective, optimum.parameters, fitted.without_data, record)


def _with_states(scenario: Scenario, fitted: Solution) -> Solution:
    """The same fit, with any states that its model integrates out as parameters."""
    if (model := scenario.model.with_states) is None:
        return fitted
    problem = model.prepare(scenario.dataset, scenario.settings)
    problem = replace(problem, sources=fitted.objective.problem.sources)  # They may be simulated.
    count = len(problem.names) - len(fitted.parameters)
    return replace(
        fitted,
        objective=Objective(model, problem, scenario.settings),
        parameters=np.append(fitted.parameters, np.zeros(count)),
        without_data=np.append(fitted.without_data, np.zeros(count, bool)),
        spread=block_diag(fitted.spread, np.eye(count)),
    )


@dataclass(frozen=True, eq=False)
class RefitToTarget(Refit):
    """A refit in which one of DERIVED is near `target`."""

    quantity: str = "ofl"
    target: float = 1.0

    @cached_property
    def key(self) -> str:
        about = self.start, self.quantity, self.target
        return cache_key("refit to a target", scenario_key(self.scenario), about)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        fitted = _with_states(self.scenario, solution_of(self.scenario, cache))
        began = time.perf_counter()
        solution = solution_at(fitted, DERIVED[self.quantity], self.target, dict(self.start))
        return encode_timed(make_run(self.scenario, solution), began)
