"""The survey smoother, which must follow a slider."""

from collections.abc import Iterator
from statistics import median

import assess
from benchmarks.cases import YARDSTICK
from benchmarks.fit_times import FitTimes
from benchmarks.measuring import in_new_process, require, timed
from benchmarks.table import Row, time_ratio

SCENARIOS = ("snow-survey/base", "pigkc-survey/base", "pibkc-survey/base")
EXTRA_CVS = (0.05, 0.1, 0.15, 0.2, 0.25)  # Each changes the objective, so each is a whole fit.


def measure(quick: bool) -> Iterator[Row]:
    yardstick, rounds = FitTimes([YARDSTICK]), []
    for _ in range(1 if quick else 5):
        yardstick.add_rounds(1)
        rounds.append(in_new_process(_fit_each))
    seconds = {name: median(times[name] for times in rounds) for name in SCENARIOS}
    slowest = max(seconds, key=seconds.__getitem__)
    note = f"{slowest}, the slowest; with intervals, and without the cache"
    yield Row("Survey smoother: a fit", 1000 * seconds[slowest], note, most=50, unit="ms")
    first_fit = yardstick[YARDSTICK, "first fit"]
    yield time_ratio(
        "Survey smoother: a fit / 2012 first fit", seconds[slowest], first_fit, most=0.5
    )


def _fit_each() -> dict[str, float]:
    return {name: median(_seconds_to_fit(name, cv) for cv in EXTRA_CVS) for name in SCENARIOS}


def _seconds_to_fit(name: str, extra_cv: float) -> float:
    seconds, run = timed(assess.fit, name, {"extra_cv.survey": extra_cv}, cache=False)
    require(not run.failed, f"{run.name} did not converge")
    return seconds
