"""The Aleutian population, in millions of crab on 1 July. Grams times millions are tonnes."""

from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace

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

    def __init__(
        self, structure: Structure, parameters: SimpleNamespace, given: SimpleNamespace
    ) -> None:
        self.structure, self.parameters, self.given = structure, parameters, given
        lengths = DM(MIDPOINTS_MM)
        self.molt = logistic(lengths, -parameters.moult_slope, parameters.moult_midpoint)
        self.selectivity = logistic(
            lengths, parameters.selectivity_slope, parameters.selectivity_midpoint
        )
        self.retention = [
            logistic(
                lengths, parameters.retention_slope[period], parameters.retention_midpoint[period]
            )
            for period in range(len(structure.periods))
        ]
        self.growth = gamma_growth(
            len(BINS), WIDTH_MM, given.growth_increment, parameters.growth_scale
        )
        self.transition = with_moulting(self.growth, self.molt)
        self.entry = vertcat(
            parameters.first_class_share, 1 - parameters.first_class_share, SX(len(BINS) - 2, 1)
        )
        self.recruits = exp(parameters.log_recruits) / given.availability
        self.initial_abundance = exp(parameters.log_initial_numbers) / given.availability
        self.f = if_else(given.is_open, exp(parameters.log_f), 0)

        first = given.first_lengths / if_else(given.over_selectivity, self.selectivity, 1)
        numbers = self.initial_abundance * first / sum1(first)
        self.seasons: list[Season] = []
        for place, year in enumerate(structure.years):
            self.seasons.append(self.season(numbers, given.fishing * self.f[place], year))
            numbers = self.seasons[-1].ahead.survivors + self.entry * self.recruits[place]
        self.final_numbers = numbers

    def season(self, numbers: SX, f: SX, year: int) -> Season:
        """Fishing at `f`, with the timing and the retention of `year`."""
        given, mortality = self.given, self.parameters.natural_mortality
        period = [year in years for years in self.structure.periods].index(True)
        retention = self.retention[period]
        time = given.fishery_time[self.structure.years.index(year)]
        available = given.availability * exp(-time * mortality) * numbers
        retained = available * (1 - exp(-f * self.selectivity * retention))
        discarded = available * (1 - exp(-f * self.selectivity * (1 - retention)))
        dead = retained + given.handling_mortality * discarded
        # Back-dated to 1 July, so the catch is out of February's stock even if it comes later.
        escaped = numbers - dead * exp(time * mortality)
        counted = SX.ones(len(BINS))
        if self.structure.available_biomass:
            counted = given.availability * self.selectivity * retention
        mature_tonnes = dot(escaped * counted, given.counted_in_mmb * given.weight_g)
        ahead = YearAhead(
            mmb=exp(-MATING_TIME * mortality) * mature_tonnes,
            retained=dot(retained, given.weight_g),
            discards=given.handling_mortality * dot(discarded, given.weight_g),
            bycatch=SX(0),
            survivors=self.transition @ (exp(-mortality) * escaped),
        )
        return Season(numbers, retention, available, retained, discarded, dead, counted, ahead)


def by_year(items: Sequence[Season | YearAhead], name: str) -> SX:
    """A field of each year's item, with a column a year."""
    return horzcat(*(getattr(item, name) for item in items))
