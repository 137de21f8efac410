"""A first fit of a simulated series ten times as long. A dense Hessian has n² entries."""

from collections.abc import Iterator

import numpy as np

import assess
from benchmarks.measuring import in_new_process, peak_megabytes, require, timed
from benchmarks.simulated import simulated_scenario
from benchmarks.table import Row, number, time_ratio

SHORT, LONG = 35, 350
LARGEST_MEDIAN_ERROR = 0.15


def measure(quick: bool) -> Iterator[Row]:
    rounds = [
        [in_new_process(_fit, years) for years in (SHORT, LONG)] for _ in range(1 if quick else 3)
    ]
    counts, seconds, added, peaks = np.median(rounds, axis=0).T
    entries = (counts[1] / counts[0]) ** 2
    yield time_ratio(
        f"{LONG} simulated years / {SHORT}: time",
        seconds[1],
        seconds[0],
        most=entries,
        note=f"{number(counts[1])} and {number(counts[0])} parameters",
    )
    yield Row(
        f"{LONG} simulated years / {SHORT}: memory added",
        added[1] / added[0],
        f"{number(added[1])} MB / {number(added[0])} MB; peak {number(peaks[1])} MB",
        most=entries,
    )


def _fit(years: int) -> tuple[float, float, float, float]:
    """Fit, and give the number of parameters, CPU seconds, and MB added and at the peak."""
    scenario, truth = simulated_scenario(years)
    before = peak_megabytes()
    seconds, run = timed(assess.fit, scenario, cache=False)
    peak = peak_megabytes()
    require(not run.failed, f"{years} simulated years: {run.convergence.message}")
    error = np.median(abs(list(run.by_year("legal_abundance").values()) / truth - 1))
    require(error < LARGEST_MEDIAN_ERROR, f"{years} simulated years: {error:.0%} from the truth.")
    return run.convergence.estimated_parameters or 0, seconds, peak - before, peak
