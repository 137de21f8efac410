"""Units of work that are cached, and that a worker process can be given."""

import threading
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

from assess.fitting.cache import Cache, cache_key
from assess.fitting.objective import Surface
from assess.fitting.results import failed_run, make_run
from assess.fitting.solution import forecast, solution_of, solve, surface_of
from assess.modelling.scenario import Scenario
from assess.results.codec import decode_run, encode_run
from assess.results.run import Run

Result = TypeVar("Result")
Estimates = tuple[tuple[str, float], ...]

# Graphs compute in their own buffers, and CasADi's symbols are not thread-safe.
_one_at_a_time = threading.RLock()


class Task(ABC, Generic[Result]):
    """A deterministic computation. It must pickle, and its result travels as `codec.pack` bytes."""

    time_limit = 120.0  # Seconds, after which a worker is stopped.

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
            with _one_at_a_time:
                began = time.perf_counter()
                content = self.compute(cache, afresh=afresh)
            cache.put(self.key, content, time.perf_counter() - began)
        return content


def scenario_key(scenario: Scenario) -> tuple[object, ...]:
    return scenario.origin, scenario.dataset.fingerprint, scenario.settings.model_dump_json()


@dataclass(frozen=True, eq=False)
class Fit(Task[Run]):
    """A whole fit, with standard errors."""

    scenario: Scenario

    @cached_property
    def key(self) -> str:
        return cache_key("fit", scenario_key(self.scenario))

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        solution = solution_of(self.scenario, cache, afresh=afresh)
        began = time.perf_counter() - (solution.convergence.seconds or 0.0)
        return _timed(make_run(self.scenario, solution), began)

    def decode(self, content: bytes) -> Run:
        return replace(decode_run(content), scenario=self.scenario)

    def failure(self, message: str) -> Run:
        return failed_run(self.scenario, message)


@dataclass(frozen=True, eq=False)
class Refit(Fit):
    """One fit of a batch: from given estimates, and without standard errors or the ABC."""

    start: Estimates = ()

    @cached_property
    def key(self) -> str:
        return cache_key(type(self).__name__, scenario_key(self.scenario), self.start)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        began = time.perf_counter()
        surface = surface_of(self.scenario, cache)
        solution = solve(self.scenario, surface, dict(self.start), with_errors=False)
        return _timed(make_run(self.scenario, solution), began)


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
        surface = Surface(self.scenario.model, problem, blind)
        return _timed(make_run(self.scenario, forecast(surface, dict(self.start))), began)


def estimates(run: Run) -> Estimates:
    known = run.parameters.dropna(subset="estimate")
    return tuple(zip(known["name"], known["estimate"].tolist(), strict=True))


def _timed(run: Run, began: float) -> bytes:
    convergence = run.convergence.model_copy(update={"seconds": time.perf_counter() - began})
    return encode_run(replace(run, convergence=convergence))
