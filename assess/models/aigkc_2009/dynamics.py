"""The Aleutian population, in millions of crab on 1 July. Grams times millions are tonnes."""

from dataclasses import dataclass
from typing import Any

from casadi import DM, SX, dot, exp, horzcat, if_else, sum1, vertcat

from assess.modelling import YearAhead
from assess.modelling.curves import gamma_growth, logistic, with_moulting
from assess.models.aigkc_2009.inputs import Structure
from assess.models.aigkc_2009.sources import BINS, MIDPOINTS_MM, WIDTH_MM

MATING_TIME = 229 / 365  # 15 February.


@dataclass(frozen=True)
class Season:
    """One year's crab by length."""

    numbers: SX
    retention: SX
    available: SX  # When the fishery takes place.
    retained: SX
    discarded: SX  # Dead or alive.
    dead: SX
    counted: SX  # The share of each class that the biomass includes.
    ahead: YearAhead


class Stock:
    """The schedules by length, and the seasons that follow from them."""

    def __init__(self, structure: Structure, p: Any, given: Any) -> None:
        self.structure, self.p, self.given = structure, p, given
        lengths = DM(MIDPOINTS_MM)
        self.moult = logistic(lengths, -p.moult_slope, p.moult_midpoint)
        self.selectivity = logistic(lengths, p.selectivity_slope, p.selectivity_midpoint)
        self.retention = [
            logistic(lengths, p.retention_slope[period], p.retention_midpoint[period])
            for period in range(len(structure.periods))
        ]
        self.growth = gamma_growth(len(BINS), WIDTH_MM, given.growth_increment, p.growth_scale)
        self.transition = with_moulting(self.growth, self.moult)
        self.entry = vertcat(p.first_class_share, 1 - p.first_class_share, SX(len(BINS) - 2, 1))
        self.recruits = exp(p.log_recruits) / given.availability
        self.initial_abundance = exp(p.log_initial_numbers) / given.availability
        self.f = exp(p.log_f) * given.is_open

        first = given.first_lengths / if_else(given.over_selectivity, self.selectivity, 1)
        numbers = self.initial_abundance * first / sum1(first)
        self.seasons: list[Season] = []
        for place, year in enumerate(structure.years):
            self.seasons.append(self.season(numbers, given.fishing * self.f[place], year))
            numbers = self.seasons[-1].ahead.survivors + self.entry * self.recruits[place]
        self.final_numbers = numbers

    def season(self, numbers: SX, f: SX, year: int) -> Season:
        """Fishing at `f`, with the timing and the retention of `year`."""
        given, mortality = self.given, self.p.natural_mortality
        period = next(n for n, years in enumerate(self.structure.periods) if year in years)
        retention, time = self.retention[period], given.fishery_time[year - self.structure.years[0]]
        available = given.availability * exp(-time * mortality) * numbers
        retained = available * (1 - exp(-f * self.selectivity * retention))
        discarded = available * (1 - exp(-f * self.selectivity * (1 - retention)))
        dead = retained + given.handling_mortality * discarded
        # Back-dated to 1 July, so the catch is out of February's stock even if it comes later.
        escaped = numbers - dead * exp(time * mortality)
        counted = SX.ones(len(BINS))
        if self.structure.available_biomass:
            counted = given.availability * self.selectivity * retention
        ahead = YearAhead(
            mmb=exp(-MATING_TIME * mortality)
            * dot(escaped * counted, given.mature * given.weight_g),
            retained=dot(retained, given.weight_g),
            discards=given.handling_mortality * dot(discarded, given.weight_g),
            bycatch=SX(0),
            survivors=self.transition @ (exp(-mortality) * escaped),
        )
        return Season(numbers, retention, available, retained, discarded, dead, counted, ahead)


def by_year(items: list[Any], name: str) -> SX:
    """A field of each year's item, with a column a year."""
    return horzcat(*(getattr(item, name) for item in items))
