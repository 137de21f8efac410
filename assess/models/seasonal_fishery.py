"""Gmacs's dynamics: a year of seasons, in each of which M and fishing act continuously together.

Matrices have a row a stage and a column a year. As in `pulse_fishery`, all that happens within a
year is a share of the numbers at its start, so all years are computed at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from casadi import DM, SX, exp, expm1, sum1

from assess.modelling import Series, YearAhead
from assess.modelling.likelihoods import HALF_LOG_TWO_PI
from assess.models.pulse_fishery import by_stage
from assess.models.stages import RECRUITING, grouped_series

TINY = 1e-12  # Makes (1 - exp(-Z)) / Z equal 1 in a season in which nothing dies.


def rising_logistic(sizes: DM | SX, size_50: SX | float, size_95: SX | float) -> SX:
    """A curve that reaches 50% and 95% at the given sizes."""
    return 1 / (1 + 19 ** (-(SX(sizes) - size_50) / (size_95 - size_50)))


def normal_terms(departures: SX, log_sd: SX | float) -> SX:
    """The negative log density of independent normal `departures`."""
    return sum1(HALF_LOG_TWO_PI + log_sd + 0.5 * (departures / exp(log_sd)) ** 2)


def recruitment_departures(deviations: SX, log_sd: SX | float, autocorrelation: SX | float) -> SX:
    """How far each log recruitment after the first is from what the year before suggests."""
    return deviations[1:] - autocorrelation * deviations[:-1] + exp(2 * log_sd) / 2


@dataclass(frozen=True)
class Fleet:
    label: str
    season: int  # Seasons count from 1.
    f: SX  # A row: the rate at which fully selected crab are caught.
    selectivity: SX
    retention: SX
    handling_mortality: SX  # A row.

    @cached_property
    def capture(self) -> SX:
        return by_stage(self.f) * self.selectivity

    @cached_property
    def retained(self) -> SX:
        return self.capture * self.retention

    @cached_property
    def discarded(self) -> SX:
        return self.capture - self.retained

    @cached_property
    def dead_discards(self) -> SX:
        return self.discarded * by_stage(self.handling_mortality)

    def dead(self, fishing: SX | float = 1) -> SX:
        # Rows are multiplied first, which takes a third of the operations.
        f = fishing * self.f
        if self.retention.is_zero():
            return by_stage(f * self.handling_mortality) * self.selectivity
        dying = self.retention + (1 - self.retention) * by_stage(self.handling_mortality)
        return by_stage(f) * dying * self.selectivity


class Seasons:
    """Some years of mortality. The directed fleet comes first; `fishing` is 0 for dynamic B0."""

    def __init__(
        self, natural_mortality: SX, shares: SX, fleets: Sequence[Fleet], fishing: SX
    ) -> None:
        self.fleets, self.shares, self._natural_mortality = fleets, shares, natural_mortality
        # By fished season: Z, and the share that dies in it.
        self._total: dict[int, SX] = {}
        for fleet in fleets:
            if fleet.season not in self._total:
                self._total[fleet.season] = self._natural(fleet.season, fleet.season + 1)
            self._total[fleet.season] += fleet.dead(fishing)
        self._dying = {season: -expm1(-total) for season, total in self._total.items()}
        self._alive = {1: SX.ones(natural_mortality.shape)}
        self._exposed: dict[int, SX] = {}

    def _natural(self, first: int, before: int) -> SX:
        return by_stage(sum1(self.shares[first - 1 : before - 1, :])) * self._natural_mortality

    def alive(self, season: int) -> SX:
        """The share that lives to the start of a season."""
        if season not in self._alive:
            fished = max((other for other in self._total if other < season), default=0)
            if fished == season - 1:
                self._alive[season] = self.alive(fished) * (1 - self._dying[fished])
            else:
                since = fished + 1
                self._alive[season] = self.alive(since) * exp(-self._natural(since, season))
        return self._alive[season]

    @property
    def at_year_end(self) -> SX:
        return self.alive(self.shares.shape[0] + 1)

    def exposed(self, season: int) -> SX:
        """The mean share alive during a fished season. Times a rate, it is the share caught."""
        if season not in self._exposed:
            dying, total = self._dying[season], self._total[season]
            self._exposed[season] = self.alive(season) * (dying + TINY) / (total + TINY)
        return self._exposed[season]

    def removals(self, tonnes: SX) -> list[SX]:
        """Dead biomass: the directed fleet's retained and discarded, then each other fleet's."""
        directed, *others = self.fleets
        rates = [(directed, directed.retained), (directed, directed.dead_discards)]
        rates += [(fleet, fleet.dead()) for fleet in others]
        return [sum1(tonnes * self.exposed(fleet.season) * rate) for fleet, rate in rates]

    def mature_biomass(self, tonnes: SX, mature: SX | DM, season: int) -> SX:
        return mature.T @ (tonnes * self.alive(season))


@dataclass(frozen=True)
class LifeHistory:
    """What, beside its mortality, turns a stock's numbers into the year's outcome."""

    growth: SX | DM  # [to, from], at the end of the year.
    mature: SX | DM
    legal: SX | DM
    mmb_season: int

    def year_ahead(self, year: Seasons, numbers: SX, weight_tonnes: SX) -> YearAhead:
        tonnes = numbers * weight_tonnes
        retained, discards, *bycatch = year.removals(tonnes)
        return YearAhead(
            mmb=year.mature_biomass(tonnes, self.mature, self.mmb_season),
            retained=retained,
            discards=discards,
            bycatch=sum(bycatch, SX(0)),
            survivors=self.growth @ (numbers * year.at_year_end),
        )

    def biology(
        self, year: Seasons, numbers: SX, weight_tonnes: SX, natural_mortality: SX
    ) -> dict[str, SX | DM]:
        """The biology for the rebuilding simulator, whose fishery is a mid-season pulse."""
        directed, *others = year.fleets
        elapsed = [sum1(year.shares[:season]) for season in range(year.shares.numel() + 1)]
        return {
            "numbers": numbers / 1e6,
            "growth": self.growth,
            "natural_mortality": natural_mortality + sum(fleet.dead() for fleet in others),
            "weight": weight_tonnes * 1e6,
            "mature": self.mature,
            "legal": self.legal,
            "selectivity": directed.selectivity,
            "entry": RECRUITING,
            "fishery_time": (elapsed[directed.season - 1] + elapsed[directed.season]) / 2,
            "mmb_time": elapsed[self.mmb_season - 1],
            "handling_mortality": directed.handling_mortality,
        }


def fishery_series(fished: range, seasons: Seasons, tonnes: SX) -> list[Series]:
    """F by fleet, and dead removals by source."""
    labels = ["Retained", "Pot discards", *(fleet.label for fleet in seasons.fleets[1:])]
    f_by_fleet = {fleet.label: fleet.f for fleet in seasons.fleets}
    removals = dict(zip(labels, seasons.removals(tonnes), strict=True))
    return [
        *grouped_series("fishing_mortality", fished, f_by_fleet),
        *grouped_series("removals", fished, removals),
    ]
