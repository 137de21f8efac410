"""A fit in which only some of the estimated parameters may move."""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assess.fitting.cache import Cache, cache_key
from assess.fitting.results import make_run
from assess.fitting.search import Search
from assess.fitting.solution import Solution, solution_of
from assess.fitting.tasks import Fit, encode_timed, scenario_key


@dataclass(frozen=True, eq=False)
class PartialFit(Fit):
    """The others stay where the scenario's own search ended, whether or not that converged.

    They keep their priors, unlike fixed ones, so all partial fits have the same objective function.
    """

    free: tuple[str, ...] = ()
    jitter: tuple[float, int] | None = None  # The SD and the seed of a perturbed start.

    @cached_property
    def key(self) -> str:
        return cache_key("partial fit", scenario_key(self.scenario), self.free, self.jitter)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        whole, began = solution_of(self.scenario, cache), time.perf_counter()
        objective, values = whole.objective, whole.values
        if whole.convergence.objective is None or not np.isfinite(whole.parameters).all():
            values = dict(zip(objective.names, objective.default.tolist(), strict=True))
        hold = {name: values[name] for name in values.keys() - set(self.free)}
        search = Search(objective)
        if self.jitter:
            optimum = search.jittered(*self.jitter, values, hold)
        else:
            optimum = search.descend(values, hold)
        record = optimum.record(with_hessian=not (self.jitter and objective.problem.is_large))
        solution = Solution(objective, optimum.parameters, search.without_data, record)
        return encode_timed(make_run(self.scenario, solution), began)
