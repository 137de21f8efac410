"""The CPU time of a scenario's first fit in a new process, and of the work that follows one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from importlib import import_module
from pkgutil import iter_modules
from statistics import median

import assess
import assess.models
from benchmarks.cases import what_ifs
from benchmarks.measuring import in_new_process, require, timed

GRADIENT_LIMIT = 1e-5
PEELS, JITTERS = 10, 100


def time_steps(source: str, batches: bool) -> dict[str, float]:
    """Give CPU seconds by step. A what-if's step is named by its setting."""
    for module in iter_modules(assess.models.__path__, "assess.models."):
        import_module(module.name)
    reading, scenario = timed(assess.make_scenario, source)
    seconds = {"reading": reading, "first fit": reading + timed_fit(scenario, cache=False)}
    run = assess.fit(scenario)  # A what-if starts from its parent, which is in the cache.
    for setting, value in what_ifs(source).items():
        seconds[setting] = timed_fit(scenario, {setting: value})
    seconds["what-if"] = median(seconds[setting] for setting in what_ifs(source))
    if batches:
        peeling, peeled = timed(assess.retrospective, run, PEELS)
        require(peeled.converged_peels == peeled.peels, f"A peel of {source} failed.")
        seconds["peels"] = peeling * PEELS / len(peeled.peels)  # Some models allow fewer.
        seconds["jitters"], jittered = timed(assess.jitter, run, JITTERS)
        require(jittered.used == JITTERS, f"{source}: {jittered.summary}")
        seconds["new graph"] = timed_fit(scenario, {"spike_years": [1998, 2003]})
    return seconds


def timed_fit(
    scenario: assess.Scenario, changes: Mapping[str, object] | None = None, *, cache: bool = True
) -> float:
    seconds, run = timed(assess.fit, scenario, changes, cache=cache)
    gradient, points = run.convergence.max_gradient, run.reference_points
    require(
        gradient is not None and gradient < GRADIENT_LIMIT and points and points.ofl_se is not None,
        f"{run.name} has no standard errors. {run.convergence.message}",
    )
    return seconds


class FitTimes:
    """Medians over rounds. A round takes the scenarios in turn, so that all meet the same noise."""

    def __init__(self, sources: Sequence[str], *, batches: bool = False) -> None:
        self._sources, self._batches = sources, batches
        self._seconds: dict[tuple[str, str], list[float]] = defaultdict(list)

    def add_rounds(self, rounds: int) -> "FitTimes":
        for _ in range(rounds):
            for source in self._sources:
                for step, seconds in in_new_process(time_steps, source, self._batches).items():
                    self._seconds[source, step].append(seconds)
        return self

    def __getitem__(self, source_and_step: tuple[str, str]) -> float:
        return median(self._seconds[source_and_step])
