"""A first fit of the simulated Gmacs run with ten times its years, and with twice its classes."""

from collections.abc import Iterator

import numpy as np

import assess
from assess.gmacs import RunFiles
from assess.gmacs.live import live_scenario
from benchmarks.measuring import in_new_process, require, timed
from benchmarks.table import Row, number, time_ratio
from tests.support import simulated_crab as crab

LARGEST_MEDIAN_ERROR = 0.15
# The factors on the years and on the size classes.
SIZES = {"as bundled": (1, 1), "ten times the years": (10, 1), "twice the size classes": (1, 2)}


def measure(quick: bool) -> Iterator[Row]:
    rounds = [
        [in_new_process(_fit, *factors) for factors in SIZES.values()]
        for _ in range(1 if quick else 3)
    ]
    (usual_count, usual_seconds), *larger = np.median(rounds, axis=0)
    for name, (count, seconds) in zip(list(SIZES)[1:], larger, strict=True):
        note = f"{number(count)} and {number(usual_count)} parameters"
        yield time_ratio(f"Simulated Gmacs run, {name}: time", seconds, usual_seconds, note=note)


def _fit(times_the_years: int, times_the_classes: int) -> tuple[float, float]:
    """Fit from the control file's values, and give the number of parameters and the CPU seconds."""
    _enlarge_the_stock(times_the_years, times_the_classes)
    from tests.support.simulated_run import simulated_files  # It reads the stock's size on import.

    files = RunFiles("simulated", simulated_files())
    seconds, run = timed(lambda: assess.fit(live_scenario(files, "simulated"), cache=False))
    require(not run.failed, f"The enlarged run did not converge. {run.convergence.message}")
    truth = crab.true_history().mmb
    error = np.median([abs(run.mmb[year] / truth[year] - 1) for year in crab.YEARS])
    require(error < LARGEST_MEDIAN_ERROR, f"The enlarged run is {error:.0%} from the truth.")
    return run.convergence.estimated_parameters or 0, seconds


def _enlarge_the_stock(times_the_years: int, split: int) -> None:
    """Change the simulator's constants, in this process alone."""
    crab.YEARS = range(crab.YEARS[0], crab.YEARS[0] + times_the_years * len(crab.YEARS))
    crab.OPEN_YEARS = [year for year in crab.YEARS if year != crab.CLOSED_YEAR]
    crab.EDGES = np.linspace(crab.EDGES[0], crab.EDGES[-1], split * len(crab.SIZES) + 1)
    crab.SIZES = (crab.EDGES[:-1] + crab.EDGES[1:]) / 2
    crab.LARGEST_CLASS = tuple(split * classes for classes in crab.LARGEST_CLASS)
    crab.RECRUIT_CLASSES *= split
    crab.WEIGHTS = np.array([a * crab.SIZES**b for a, b in crab.WEIGHT_AT_SIZE])
    crab.MATURE, crab.LEGAL = crab.MATURE.repeat(split, axis=1), crab.LEGAL.repeat(split, axis=1)
    crab.INITIAL_NUMBERS = crab.INITIAL_NUMBERS.repeat(split, axis=1) / split
