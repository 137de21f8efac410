"""Units of work that are cached, and that a worker process can be given."""

import threading
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

from assess.fitting.cache import Cache, cache_key
from assess.fitting.objective import Objective
from assess.fitting.results import failed_run, make_run
from assess.fitting.solution import (
    first_look,
    forecast,
    objective_of,
    origin_curvature,
    solution_of,
    solve,
)
from assess.modelling.scenario import Scenario
from assess.results.codec import decode_run, encode_run
from assess.results.run import Run

Result = TypeVar("Result")
Estimates = tuple[tuple[str, float], ...]

SHORTEST_TIME_LIMIT = 120.0
# Some fifty times what a first fit takes, for each parameter and observed number.
SECONDS_PER_PARAMETER_AND_NUMBER = 1e-4
LEAST_WORK_FOR_A_FIRST_LOOK = 200_000  # A Hessian of about a tenth of a second.

# Graphs compute in their own buffers, and CasADi's symbols are not thread-safe.
one_at_a_time = threading.RLock()


class Task(ABC, Generic[Result]):
    """A deterministic computation. It must pickle, and its result travels as `codec.pack` bytes."""

    @property
    def time_limit(self) -> float:
        """Seconds, after which a worker is stopped."""
        return SHORTEST_TIME_LIMIT

    @property
    @abstractmethod
    def key(self) -> str: ...

    @abstractmethod
    def compute(self, cache: Cache, *, afresh: bool) -> bytes: ...

    @abstractmethod
    def decode(self, content: bytes) -> Result: ...

    @abstractmethod
    def failure(self, message: str) -> Result:
        """What stands in for the result if the computation breaks down."""

    def content(self, cache: Cache, *, afresh: bool = False) -> bytes:
        """The packed result, from the cache unless `afresh`."""
        content = None if afresh else cache.get(self.key)
        if content is None:
            with one_at_a_time:
                began = time.perf_counter()
                content = self.compute(cache, afresh=afresh)
            cache.put(self.key, content, time.perf_counter() - began)
        return content


def time_limit_of(scenario: Scenario) -> float:
    """The seconds that one fit may take, which grow with the size of the model."""
    return max(SHORTEST_TIME_LIMIT, SECONDS_PER_PARAMETER_AND_NUMBER * _work_of(scenario))


def _work_of(scenario: Scenario) -> int:
    """Its parameters times its observed numbers, with which the cost of a Hessian grows."""
    problem = scenario.problem
    return len(problem.names) * sum(source.observed.size for source in problem.sources)


def scenario_key(scenario: Scenario) -> tuple[object, ...]:
    how = scenario.settings.model_dump_json(), scenario.start, scenario.evaluate_only
    return scenario.origin, scenario.dataset.fingerprint, *how


@dataclass(frozen=True, eq=False)
class Fit(Task[Run]):
    """A whole fit, with standard errors."""

    scenario: Scenario

    @cached_property
    def key(self) -> str:
        return cache_key("fit", scenario_key(self.scenario))

    @property
    def time_limit(self) -> float:
        return time_limit_of(self.scenario)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        solution = solution_of(self.scenario, cache, afresh=afresh)
        began = time.perf_counter() - (solution.convergence.seconds or 0.0)
        return encode_timed(make_run(self.scenario, solution), began)

    def decode(self, content: bytes) -> Run:
        return replace(decode_run(content), scenario=self.scenario)

    def failure(self, message: str) -> Run:
        return failed_run(self.scenario, message)

    @cached_property
    def first_look(self) -> "FirstLook | None":
        """What to show meanwhile, for a what-if whose standard errors would keep a room waiting."""
        scenario = self.scenario
        is_what_if = scenario.settings.fit_json() != scenario.origin.settings.fit_json()
        is_slow = scenario.problem.is_large and _work_of(scenario) > LEAST_WORK_FOR_A_FIRST_LOOK
        return FirstLook(scenario) if is_what_if and is_slow else None


class FirstLook(Fit):
    """A fit's estimates and OFL, before its standard errors."""

    @cached_property
    def key(self) -> str:
        return cache_key("first look at a fit", scenario_key(self.scenario))

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        began = time.perf_counter()
        return encode_timed(make_run(self.scenario, first_look(self.scenario, cache)), began)


@dataclass(frozen=True, eq=False)
class Refit(Fit):
    """One fit of a batch: from given estimates, and without standard errors or the ABC."""

    start: Estimates = ()
    jitter_is_done: bool = False  # `start` is where its jitter ended, and is not perturbed again.

    @cached_property
    def key(self) -> str:
        about = self.start, self.jitter_is_done
        return cache_key(type(self).__name__, scenario_key(self.scenario), about)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        began = time.perf_counter()
        scenario = self.scenario
        if scenario.problem.is_large and scenario.settings.jitter_sd and not self.jitter_is_done:
            solution = first_look(scenario, cache)  # So opening this restart repeats no search.
        else:
            solution = solve(
                scenario,
                objective_of(scenario, cache),
                dict(self.start),
                with_errors=False,
                curvature=origin_curvature(scenario, cache) if scenario.problem.is_large else None,
                jitter_is_done=self.jitter_is_done,
            )
        return encode_timed(make_run(scenario, solution), began)


class Forecast(Refit):
    """The fit that gave `start`, carried on to the scenario's last year without seeing its surveys.

    That year's rows of `index_fits` hold the forecasts.
    """

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        began = time.perf_counter()
        problem, settings = self.scenario.problem, self.scenario.settings
        new_data = [
            f"{source.id}:{problem.last_year}"
            for source in problem.sources
            if source.kind == "index"
        ]
        unweighted = {s.id: 0.0 for s in problem.sources if s.kind in ("composition", "tags")}
        blind = settings.model_copy(
            update={"omit": (*settings.omit, *new_data), "weight": settings.weight | unweighted}
        )
        objective = Objective(self.scenario.model, problem, blind)
        return encode_timed(make_run(self.scenario, forecast(objective, dict(self.start))), began)


def estimates(run: Run) -> Estimates:
    known = run.parameters.dropna(subset="estimate")
    return tuple(zip(known["name"], known["estimate"].tolist(), strict=True))


def encode_timed(run: Run, began: float) -> bytes:
    convergence = run.convergence.model_copy(update={"seconds": time.perf_counter() - began})
    return encode_run(replace(run, convergence=convergence))
