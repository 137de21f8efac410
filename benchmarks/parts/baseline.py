"""A first fit and a what-if, against the same work in plain NumPy."""

from collections.abc import Iterator
from statistics import median

import numpy as np

import assess
from benchmarks.baseline import BASELINES
from benchmarks.baseline.model import Estimate
from benchmarks.cases import what_ifs
from benchmarks.fit_times import FitTimes
from benchmarks.measuring import in_new_process, require, say, timed
from benchmarks.table import Row, time_ratio

SAME_OPTIMUM = 0.01


def measure(quick: bool) -> Iterator[Row]:
    rounds = 1 if quick else 3  # Before each of the baseline's fits.
    for source in BASELINES:
        say(f"  {source}: first fit")
        ours = FitTimes([source]).add_rounds(rounds)
        first_seconds, first = timed(_fit, source, {}, None)
        stop = _where_it_stops(source, {}, first)
        theirs = {}
        for setting, value in list(what_ifs(source).items())[: 1 if quick else None]:
            say(f"  {source}: {setting}")
            ours.add_rounds(rounds)
            theirs[setting], estimate = timed(_fit, source, {setting: value}, first.x)
            _where_it_stops(source, {setting: value}, estimate)
        yield time_ratio(
            f"{source}: baseline / first fit",
            first_seconds,
            ours[source, "first fit"],
            least=50,
            note=stop,
        )
        yield time_ratio(
            f"{source}: baseline's what-if / what-if",
            median(theirs.values()),
            median(ours[source, setting] for setting in theirs),
            least=200,
        )


def _fit(source: str, changes: dict[str, float], start: np.ndarray | None) -> Estimate:
    return BASELINES[source](changes).fit(start)


def _where_it_stops(source: str, changes: dict[str, float], estimate: Estimate) -> str:
    gap = estimate.objective - in_new_process(_optimum, source, changes)
    require(abs(gap) < SAME_OPTIMUM, f"{source} {changes}: the baseline is {gap:+.3g} from ours.")
    return f"it stops {gap:.1g} above the optimum, at a gradient of {estimate.max_gradient:.1g}"


def _optimum(source: str, changes: dict[str, float]) -> float:
    return assess.fit(source, changes).convergence.objective or float("nan")
