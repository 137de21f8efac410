"""100 restarts of Bristol Bay, in one process, against two full fits by the official program."""

from collections.abc import Iterator
from pathlib import Path

import assess
from benchmarks.cases import NO_SAMPLES
from benchmarks.measuring import in_new_process, require, timed
from benchmarks.parts.gmacs import gmacs_seconds, official_times, samples_folder
from benchmarks.table import Row, time_ratio

SAMPLE = "bbrkc-2025-v32"
RESTARTS, RESTARTS_IF_QUICK = 100, 5
LEAST_SHARE_CONVERGED = 0.8  # A restart that gives up is no quick one.


def measure(quick: bool) -> Iterator[Row]:
    name = f"{SAMPLE}: {RESTARTS} restarts / two Gmacs fits"
    if (official := official_times().get(SAMPLE)) is None:
        yield Row(name, None, NO_SAMPLES)
        return
    count = RESTARTS_IF_QUICK if quick else RESTARTS
    seconds, notes = in_new_process(_restarts, samples_folder() / SAMPLE, count)
    if count < RESTARTS:
        notes.append(f"scaled from {count} restarts")
    if official["full_fit_is_lower_bound"] == "yes":
        notes.append("Gmacs's is a lower bound")
    gmacs = 2 * gmacs_seconds(official)
    yield time_ratio(name, seconds * RESTARTS / count, gmacs, most=1, note="; ".join(notes))


def _restarts(folder: Path, count: int) -> tuple[float, list[str]]:
    """Time the restarts and their grouping, after the run's own fit."""
    run = assess.fit(folder)
    fitting, result = timed(assess.jitter, run, count)
    grouping, clouds = timed(lambda: result.clouds)
    require(result.used >= LEAST_SHARE_CONVERGED * count, result.summary)
    return fitting + grouping, [f"{result.used} converged", f"minima: {len(clouds)}"]
