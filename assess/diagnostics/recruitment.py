"""Recruitment's pattern in time, as the semi-cycle of Zheng and Kruse (2000), and its sizes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from assess.data.errors import InputError, Unavailable
from assess.harvest.rebuilding.recruitment import HIGH_PHASE_YEARS, LOW_PHASE_YEARS
from assess.results.run import Run

LONGEST_PHASE_YEARS = 30
FEWEST_YEARS = 10
SIMULATIONS = 500


class Timing(NamedTuple):
    low_years: int
    high_years: int
    first_low: int  # A year in which a low phase begins.

    def trough(self, years: np.ndarray) -> np.ndarray:
        """How far below the high level each year lies, in units of the low phase's mean depth."""
        year_of_cycle = (years - self.first_low) % (self.low_years + self.high_years) + 1
        dip = 1 - np.cos(2 * np.pi * year_of_cycle / self.low_years)
        return np.where(year_of_cycle <= self.low_years, dip, 0.0)

    def is_low(self, years: np.ndarray) -> np.ndarray:
        return (years - self.first_low) % (self.low_years + self.high_years) < self.low_years


@dataclass(frozen=True, eq=False)
class RecruitmentCycle:
    """ln R = `high_level` - `depth` x trough, fitted by least squares. SDs are of residuals."""

    timing: Timing
    high_level: float
    depth: float
    high_sd: float | None
    low_sd: float | None
    r_squared: float
    autocorrelation: float  # Of ln R at a lag of one year.
    # The share of series with that autocorrelation and no cycle that some cycle fits as well.
    p_value: float
    table: pd.DataFrame  # year, recruits, log_recruits, fitted and phase.

    @property
    def low_phases(self) -> list[tuple[int, int]]:
        """The first and last year of each, as far as the series goes."""
        phases = self.table["phase"]
        stretches = self.table.groupby((phases != phases.shift()).cumsum())
        return [
            (int(rows["year"].min()), int(rows["year"].max()))
            for _, rows in stretches
            if rows["phase"].iloc[0] == "low"
        ]


def recruitment_cycle(
    run: Run,
    low_years: tuple[int, int] = LOW_PHASE_YEARS,
    high_years: tuple[int, int] = HIGH_PHASE_YEARS,
    seed: int = 1,
) -> RecruitmentCycle:
    """Fit flat high phases and dipping low ones, whose lengths lie within these ranges."""
    estimated = run.by_year("recruitment", projected=False)
    recruits = {year: value for year, value in sorted(estimated.items()) if value > 0}
    if len(recruits) < FEWEST_YEARS:
        raise Unavailable(f"This scenario has fewer than {FEWEST_YEARS} years of recruitment.")
    years, logs = np.array(list(recruits)), np.log(list(recruits.values()))
    if np.ptp(logs) < 1e-9:
        raise Unavailable("Recruitment is the same in every year of this scenario.")
    timings = _timings(years, low_years, high_years)
    troughs = _standardized(np.array([timing.trough(years) for timing in timings]))
    correlations = -troughs @ _standardized(logs)
    timing = timings[int(np.argmax(correlations))]
    slope, high_level = np.polyfit(timing.trough(years), logs, 1)
    fitted, is_low = high_level + slope * timing.trough(years), timing.is_low(years)
    autocorrelation = float(_standardized(logs)[1:] @ _standardized(logs)[:-1])
    by_chance = (-troughs @ _without_cycle(len(years), autocorrelation, seed).T).max(axis=0)
    table = {
        "year": years,
        "recruits": list(recruits.values()),
        "log_recruits": logs,
        "fitted": fitted,
        "phase": np.where(is_low, "low", "high"),
    }
    return RecruitmentCycle(
        timing=timing,
        high_level=float(high_level),
        depth=float(-slope),
        high_sd=_sd((logs - fitted)[~is_low]),
        low_sd=_sd((logs - fitted)[is_low]),
        r_squared=float(correlations.max() ** 2),
        autocorrelation=autocorrelation,
        p_value=float((1 + np.sum(by_chance >= correlations.max())) / (1 + SIMULATIONS)),
        table=pd.DataFrame(table),
    )


def _timings(
    years: np.ndarray, low_years: tuple[int, int], high_years: tuple[int, int]
) -> list[Timing]:
    """Every cycle of these lengths, at every starting year, that has a dip within the series."""
    for name, (shortest, longest) in {"low": low_years, "high": high_years}.items():
        if not 2 <= shortest <= longest <= LONGEST_PHASE_YEARS:
            raise InputError(
                f"A {name} phase of {shortest} to {longest} years is not possible. Give the "
                f"shorter length first, and both between 2 and {LONGEST_PHASE_YEARS}."
            )
    timings = [
        Timing(low, high, int(years[0]) + offset)
        for low in range(low_years[0], low_years[1] + 1)
        for high in range(high_years[0], high_years[1] + 1)
        for offset in range(low + high)
    ]
    return [timing for timing in timings if np.ptp(timing.trough(years)) > 1e-9]


def _standardized(values: np.ndarray) -> np.ndarray:
    """Rows of mean 0 and length 1, so that the product of two is their correlation."""
    centered = values - values.mean(axis=-1, keepdims=True)
    return centered / np.linalg.norm(centered, axis=-1, keepdims=True)


def _without_cycle(length: int, autocorrelation: float, seed: int) -> np.ndarray:
    """Standardized series from a stationary first-order autoregression."""
    series = np.random.default_rng(seed).standard_normal((SIMULATIONS, length))
    for year in range(1, length):
        series[:, year] *= np.sqrt(1 - autocorrelation**2)
        series[:, year] += autocorrelation * series[:, year - 1]
    return _standardized(series)


def _sd(residuals: np.ndarray) -> float | None:
    return float(np.sqrt(np.mean(residuals**2))) if len(residuals) else None


def recruit_sizes(run: Run) -> pd.DataFrame:
    """The share of recruits that enters each size class: group (a sex), bin, size and value."""
    columns = ["group", "bin", "size", "value"]
    own = run.curves[run.curves["kind"] == "recruits"]
    if len(own):
        return own[columns].reset_index(drop=True)
    classes = run.curves.drop_duplicates("bin")
    if run.biology is None or len(classes) != len(run.biology.entry):
        why = "its output does not give them" if run.kind == "imported" else "its model has none"
        raise Unavailable(f"This scenario has no sizes of recruits: {why}.")
    return classes.assign(group="", value=run.biology.entry)[columns].reset_index(drop=True)
