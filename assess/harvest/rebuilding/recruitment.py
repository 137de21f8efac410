"""Future recruitment: three models, and what a fit's own history suggests for their settings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from assess.harvest.rebuilding.settings import RebuildingSettings

FEWEST_RECRUITMENTS = 3
LOW_PHASE_YEARS = (8, 12)
HIGH_PHASE_YEARS = (6, 10)
USUAL_PHASE_YEARS = 8

ByYear = Mapping[int, float]


def future_recruitment(
    history: ByYear, year: int, settings: RebuildingSettings, random: np.random.Generator
) -> Iterator[np.ndarray]:
    """Each replicate's recruits in the years after `year`, without end. No bias is corrected."""

    def between(span: tuple[int, int]) -> np.ndarray:
        return np.array([value for past, value in history.items() if span[0] <= past <= span[1]])

    if settings.recruitment == "cyclic":
        return _cyclic(np.log(between(settings["high_years"])).mean(), year, settings, random)
    past = between(settings["recruitment_years"])
    if settings.recruitment == "autocorrelated":
        return _autocorrelated(np.log(past).mean(), settings, random)
    return _resampled(past, settings.replicates, random)


def _resampled(past: np.ndarray, count: int, random: np.random.Generator) -> Iterator[np.ndarray]:
    while True:
        yield random.choice(past, count)


def _autocorrelated(
    mean_log: float, settings: RebuildingSettings, random: np.random.Generator
) -> Iterator[np.ndarray]:
    deviation = settings["last_deviation"]
    while True:
        innovation = random.normal(0, settings["innovation_sd"], settings.replicates)
        deviation = settings["autocorrelation"] * deviation + innovation
        yield np.exp(mean_log + deviation)


def _cyclic(
    high_log: float, year: int, settings: RebuildingSettings, random: np.random.Generator
) -> Iterator[np.ndarray]:
    count = settings.replicates
    is_low = np.full(count, settings.phase == "low")
    length = np.full(count, settings["phase_length"])
    elapsed = np.full(count, year + 1 - settings["phase_began"])
    while True:
        ended = elapsed >= length
        is_low ^= ended
        low = random.integers(*LOW_PHASE_YEARS, size=count, endpoint=True)
        high = random.integers(*HIGH_PHASE_YEARS, size=count, endpoint=True)
        length = np.where(ended, np.where(is_low, low, high), length)
        elapsed = np.where(ended, 1, elapsed + 1)
        depth = np.where(is_low, settings["cycle_depth"], 0.0)
        trough = depth * (1 - np.cos(2 * np.pi * elapsed / length))
        sd = np.where(is_low, settings["low_sd"], settings["high_sd"])
        yield np.exp(high_log - trough + sd * random.standard_normal(count))


def best_stretch(logs: ByYear) -> tuple[int, int]:
    """The consecutive years with the highest mean: eight, or half of a short series."""
    years = list(logs)
    length = max(1, min(USUAL_PHASE_YEARS, len(years) // 2))
    first = int(np.argmax(np.convolve(list(logs.values()), np.ones(length), "valid")))
    return years[first], years[first + length - 1]


def serial_estimates(logs: ByYear, used: ByYear) -> dict[str, float]:
    """The first-order autoregression with the `used` years' variance and lag-1 correlation."""
    values = np.array(list(used.values()))
    deviations = values - values.mean()
    lagged = deviations[1:] @ deviations[:-1] / (deviations @ deviations or 1.0)
    correlation = float(np.clip(lagged, -0.99, 0.99))
    return {
        "autocorrelation": correlation,
        "innovation_sd": float(min(deviations.std() * np.sqrt(1 - correlation**2), 5)),
        "last_deviation": float(logs[max(logs)] - values.mean()),
    }


def cycle_estimates(logs: ByYear, used: ByYear, high: ByYear) -> dict[str, float | str]:
    """The cyclic model's settings, from past recruitment.

    The phase under way is the closing run of years on one side of the mean.
    """
    high_logs, mean = np.array(list(high.values())), np.mean(list(used.values()))
    others = [value for year, value in used.items() if year not in high] or high_logs
    is_low = logs[max(logs)] < mean
    on_other_side = [year for year, value in logs.items() if (value < mean) != is_low]
    began = max(on_other_side, default=min(logs) - 1) + 1
    sd = float(min(high_logs.std(), 5))
    return {
        "cycle_depth": float(max(high_logs.mean() - np.mean(others), 0)),
        "high_sd": sd,
        "low_sd": sd,
        "phase": "low" if is_low else "high",
        "phase_began": began,
        "phase_length": USUAL_PHASE_YEARS,
    }
