"""Three-stage dynamics in which each fishery is a pulse, in thousands of crab and of pounds.

Matrices have a row a stage and a column a year. Everything that happens to a crab within a year
is a share of the numbers on 1 July, so all years are computed at once and only growth needs a loop.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace

from casadi import DM, SX, exp, horzcat, repmat, sum1, sumsqr

from assess.data.units import TONNES_PER_MILLION_LB, TONNES_PER_THOUSAND_LB
from assess.modelling import Curve, Outlook, Penalty, Report, Series, Symbols, YearAhead
from assess.models.stages import (
    LEGAL,
    MIDPOINTS_MM,
    RECRUITING,
    STAGES,
    abundance_series,
    grouped_series,
)

MATING_TIME = 0.63  # 15 February, in years from 1 July.
DEVIATION_LABELS = {
    "recruitment": "Recruitment deviations",
    "pot_f": "Directed F deviations",
    "trawl_f": "Trawl bycatch F deviations",
    "fixed_gear_f": "Fixed-gear bycatch F deviations",
    "mortality": "M deviations",
}


def by_stage(row: SX) -> SX:
    """A row of years, repeated for each stage."""
    return repmat(row, 3, 1)


def by_year(column: SX | DM, years: int) -> SX:
    """A column of stages, repeated for each year."""
    return repmat(SX(column), 1, years)


@dataclass(frozen=True)
class Rates:
    """What kills crab, with a column a year."""

    natural_mortality: SX  # Before each stage's multiplier.
    fishery_time: SX
    pot_f: SX
    pot_selectivity: SX
    trawl_f: SX
    fixed_gear_f: SX
    # The share of a groundfish gear's catch that dies, in every year.
    trawl_deaths: SX | float = 1
    fixed_gear_deaths: SX | float = 1

    def last_year(self, pot_f: SX) -> "Rates":
        return replace(
            self,
            natural_mortality=self.natural_mortality[-1],
            fishery_time=self.fishery_time[-1],
            pot_f=pot_f,
            pot_selectivity=self.pot_selectivity[:, -1],
            trawl_f=self.trawl_f[-1],
            fixed_gear_f=self.fixed_gear_f[-1],
        )


@dataclass(frozen=True)
class Fates:
    """Shares of the numbers on 1 July."""

    at_fishery: SX  # Alive when the directed fishery opens.
    pot_dead: SX  # Retained, or dead after discarding.
    trawl_dead: SX
    fixed_gear_dead: SX
    at_mating: SX
    at_year_end: SX

    @property
    def at_mid_season(self) -> SX:
        return self.at_fishery - self.pot_dead / 2


def fates(rates: Rates, given: SimpleNamespace) -> Fates:
    """The year in order: the pot fishery, the groundfish fisheries with mating, the year's end."""
    mortality = given.stage_mortality @ rates.natural_mortality
    at_fishery = exp(-by_stage(rates.fishery_time) * mortality)
    dying = by_year(LEGAL + (1 - LEGAL) * given.handling_mortality, rates.pot_f.numel())
    harvest_rate = 1 - exp(-(given.fishing * rates.pot_f))
    pot_dead = at_fishery * rates.pot_selectivity * dying * by_stage(harvest_rate)

    until_mating = exp(-by_stage(MATING_TIME - rates.fishery_time) * mortality)
    at_bycatch = (at_fishery - pot_dead) * until_mating
    groundfish_f = rates.trawl_f + rates.fixed_gear_f
    caught_per_f = (1 - exp(-groundfish_f)) / groundfish_f

    def killed(f: SX, deaths: SX | float) -> SX:
        return at_bycatch * by_stage(caught_per_f * f * (given.fishing * deaths))

    trawl_dead = killed(rates.trawl_f, rates.trawl_deaths)
    fixed_gear_dead = killed(rates.fixed_gear_f, rates.fixed_gear_deaths)
    at_mating = at_bycatch - trawl_dead - fixed_gear_dead
    at_year_end = at_mating * exp(-(1 - MATING_TIME) * mortality)
    return Fates(at_fishery, pot_dead, trawl_dead, fixed_gear_dead, at_mating, at_year_end)


def numbers_by_year(initial: SX, recruits: SX, survival: SX, growth: DM) -> SX:
    """Numbers on 1 July of the first year and of each with recruits. `growth` is [to, from]."""
    columns = [initial]
    entering = SX(RECRUITING) @ recruits.T
    for year in range(recruits.numel()):
        columns.append(growth @ (columns[-1] * survival[:, year]) + entering[:, year])
    return horzcat(*columns)


class PulseStock:
    """The stock's history under given rates, and what is shown of it."""

    def __init__(self, years: range, symbols: Symbols, rates: Rates, growth: DM) -> None:
        parameters = symbols.parameters
        self.years, self.given, self.rates, self.growth = years, symbols.given, rates, growth
        self.natural_mortality = parameters.natural_mortality
        self.fate = fates(rates, self.given)
        self.recruits = exp(parameters.mean_log_recruitment + parameters.log_recruitment_deviation)
        initial = exp(parameters.log_initial_numbers)
        self.numbers = numbers_by_year(initial, self.recruits, self.fate.at_year_end, growth)
        self.thousand_lb = self.numbers * self.given.weight_lb

    def report(self, curves: Sequence[Curve]) -> Report:
        outlook = Outlook(
            year=self.years[-1],
            natural_mortality=self.natural_mortality,
            numbers=self.numbers[:, -1],
            entry=1000 * RECRUITING,
            year_ahead=self._year_ahead,
            biology=self._biology(),
        )
        return Report(self._series(), outlook, STAGES, MIDPOINTS_MM, curves, {"": self.growth})

    def _outcome(self, fate: Fates, numbers: SX, weight_lb: SX) -> YearAhead:
        """What the fates come to in tonnes, for one year or for a column a year."""
        tonnes = numbers * weight_lb * TONNES_PER_THOUSAND_LB
        return YearAhead(
            mmb=self.given.counted_in_mmb.T @ (tonnes * fate.at_mating),
            retained=LEGAL.T @ (tonnes * fate.pot_dead),
            discards=(1 - LEGAL).T @ (tonnes * fate.pot_dead),
            bycatch=sum1(tonnes * (fate.trawl_dead + fate.fixed_gear_dead)),
            survivors=self.growth @ (numbers * fate.at_year_end),
        )

    def _year_ahead(self, numbers: SX, f: SX) -> YearAhead:
        coming = fates(self.rates.last_year(f), self.given)
        return self._outcome(coming, numbers, self.given.weight_lb[:, -1])

    def _series(self) -> list[Series]:
        years, fished, rates = self.years, self.years[:-1], self.rates
        history = self._outcome(self.fate, self.numbers, self.given.weight_lb)
        tonnes = self.thousand_lb * TONNES_PER_THOUSAND_LB
        f_by_fleet = {
            "Directed pot": rates.pot_f,
            "Groundfish trawl": rates.trawl_f,
            "Fixed gear": rates.fixed_gear_f,
        }
        removals = {
            "Retained": history.retained,
            "Pot discards": history.discards,
            "Groundfish trawl": sum1(tonnes * self.fate.trawl_dead),
            "Fixed gear": sum1(tonnes * self.fate.fixed_gear_dead),
        }
        return [
            Series("mmb", years, history.mmb, projected_from=years[-1]),
            Series("recruitment", years[1:], self.recruits / 1000),
            *abundance_series(years, self.numbers / 1000, tonnes),
            Series("natural_mortality", years, rates.natural_mortality),
            *grouped_series("fishing_mortality", fished, f_by_fleet),
            *grouped_series("removals", fished, removals),
            Series("retained_catch", fished, self.given.retained_tonnes),
        ]

    def _biology(self) -> dict[str, SX | DM | float]:
        """The last year, for the rebuilding simulator, which counts bycatch as natural deaths."""
        given, last = self.given, self.rates.last_year(SX(0))
        bycatch = last.trawl_deaths * last.trawl_f + last.fixed_gear_deaths * last.fixed_gear_f
        return {
            "numbers": self.numbers[:, -1] / 1000,
            "growth": self.growth,
            "natural_mortality": given.stage_mortality * self.natural_mortality + bycatch,
            "weight": given.weight_lb[:, -1] * TONNES_PER_MILLION_LB,
            "mature": given.counted_in_mmb,
            "legal": LEGAL,
            "selectivity": last.pot_selectivity,
            "entry": RECRUITING,
            "fishery_time": last.fishery_time,
            "mmb_time": MATING_TIME,
            "handling_mortality": given.handling_mortality,
        }


def deviation_penalties(parameters: SimpleNamespace, weights: Mapping[str, float]) -> list[Penalty]:
    """For each set of deviations, its weight times half their sum of squares."""
    penalties = []
    for name, weight in weights.items():
        deviations = getattr(parameters, f"log_{name}_deviation")
        if deviations.numel():
            value = 0.5 * weight * sumsqr(deviations)
            penalties.append(Penalty(f"{name}_deviations", DEVIATION_LABELS[name], value))
    return penalties
