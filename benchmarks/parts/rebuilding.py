"""The rebuilding simulator, against a first fit of the 2012 model."""

from collections.abc import Iterator
from statistics import median

import assess
from benchmarks.cases import YARDSTICK
from benchmarks.fit_times import FitTimes
from benchmarks.measuring import in_new_process, peak_megabytes, timed
from benchmarks.table import Row, time_ratio

SCENARIO = "smbkc-2000/M99x3"
RECRUITMENTS = ("random", "cyclic", "autocorrelated")
REPLICATES = 10_000


def measure(quick: bool) -> Iterator[Row]:
    yardstick, rounds = FitTimes([YARDSTICK]), []
    for _ in range(1 if quick else 5):
        yardstick.add_rounds(1)
        rounds.append(in_new_process(_simulate))
    seconds = {name: median(times[name] for times, _ in rounds) for name in RECRUITMENTS}
    slowest = max(seconds, key=seconds.__getitem__)
    yield time_ratio(
        f"Rebuilding, {REPLICATES:,} replicates of four options / 2012 first fit",
        seconds[slowest],
        yardstick[YARDSTICK, "first fit"],
        most=3,
        note=f"{slowest} recruitment, the slowest",
    )
    peak = max(megabytes for _, megabytes in rounds)
    yield Row("Rebuilding: peak memory", peak, "the whole process", most=300, unit="MB")


def _simulate() -> tuple[dict[str, float], float]:
    run = assess.fit(SCENARIO)
    seconds = {
        name: timed(assess.rebuild, run, recruitment=name, replicates=REPLICATES)[0]
        for name in RECRUITMENTS
    }
    return seconds, peak_megabytes()
