"""The years in which a fleet has an F, and what holds an F that no catch determines."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from casadi import SX, sumsqr, vertcat

from assess.data.units import season_label
from assess.modelling import Observations, Penalty
from assess.results.records import Note
from assess.settings import Settings

UNKNOWN_CATCH_SD = 0.5


def fitted_years(source: Observations, settings: Settings) -> list[int]:
    """The years in which a source counts in the objective."""
    return source.years[source.graph_inputs(settings)["multiplier"] > 0].tolist()


@dataclass(frozen=True)
class FishedYears:
    years: tuple[int, ...]
    unknown: tuple[int, ...]  # Of those, the years whose catch is missing or left out.

    @classmethod
    def of(
        cls, years: Iterable[int], catches: Iterable[Observations], settings: Settings
    ) -> "FishedYears":
        fitted = {year for catch in catches for year in fitted_years(catch, settings)}
        fished = tuple(map(int, years))
        return cls(fished, tuple(year for year in fished if year not in fitted))

    def departures(self, log_f: SX, usual_log_f: SX | float) -> list[SX]:
        """How far each unknown year's log F is from the nearest known one's, or from the usual."""
        known = [year for year in self.years if year not in self.unknown]

        def anchor(year: int) -> SX | float:
            if not known:
                return usual_log_f
            return log_f[self.years.index(min(known, key=lambda other: abs(other - year)))]

        return [log_f[self.years.index(year)] - anchor(year) for year in self.unknown]

    def notes(self, fleet: str) -> list[Note]:
        if not self.unknown:
            return []
        if self.unknown == self.years:
            text = f"{fleet}: no catch is fitted, so F is estimated near its starting value."
        else:
            text = (
                f"{fleet}: no catch is known or fitted in {seasons_text(self.unknown)}, so F is "
                "estimated near that of the nearest season with one."
            )
        return [Note(text=text, level="warning")]


def unknown_catch_penalty(departures: Sequence[SX]) -> list[Penalty]:
    if not departures:
        return []
    value = 0.5 * sumsqr(vertcat(*departures) / UNKNOWN_CATCH_SD)
    return [Penalty("unknown_catch", "F where the catch is not known", value)]


def season_warnings(seasons_by_text: Mapping[str, Iterable[int]]) -> list[Note]:
    """A warning for each text that has any seasons, which take the place of its {}."""
    notes = []
    for text, seasons in seasons_by_text.items():
        if years := sorted(set(map(int, seasons))):
            notes.append(Note(text=text.format(seasons_text(years)), level="warning"))
    return notes


def unweighed_catch_notes(years: Iterable[int]) -> list[Note]:
    """A warning for the seasons whose catch is known in crab but not in pounds."""
    reason = "retained_lb is not known in {}: the fit uses retained_crab, and Tier 5 leaves it out."
    return season_warnings({reason: years})


def gaps_in_record(years: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The years without a value, after the first that has one."""
    known = np.isfinite(values)
    return years[np.logical_or.accumulate(known) & ~known]


def seasons_text(years: Sequence[int]) -> str:
    if len(years) > 4:
        return f"{len(years)} seasons from {season_label(years[0])} to {season_label(years[-1])}"
    return ", ".join(map(season_label, years))
