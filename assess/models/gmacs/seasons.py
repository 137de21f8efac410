"""The seasons of a year, for one sex. In each, crab die, then may molt, and then recruits may join.

Matrices are [class, year], so that all years pass through a season at once.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from casadi import DM, MX, exp, expm1, vertcat

from assess.models.gmacs.fishing import Gear
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.matrices import times_row

LEAST_MORTALITY = 1e-30  # Keeps a season without deaths from dividing 0 by 0.


def dying_share_per_z(total_mortality: MX) -> MX:
    """(1 - exp(-Z)) / Z."""
    z = total_mortality + LEAST_MORTALITY
    return -expm1(-z) / z


class Seasons:
    """Seasons count from 1. The groups are mature and immature crab, or new and old shells."""

    def __init__(
        self, data: DataFile, mortality: Sequence[MX], shares: np.ndarray, gears: Sequence[Gear]
    ) -> None:
        """`mortality` is M by maturity, and `shares` its split as [season, year]."""
        self._data, self._mortality, self._shares, self._gears = data, mortality, shares, gears
        self.groups = range(data.maturities * data.shells)
        self.recruit_group = data.maturities - 1  # Immature and new shell.
        # Series share these, which keeps the graph small.
        self._fishing = cache(self._fishing_mortality)
        self.total_mortality = cache(self._total_mortality)
        self._survival = cache(self._survival_of)

    def maturity_of(self, group: int) -> int:
        return group if self._data.maturities == 2 else 0

    def _fishing_mortality(self, season: int) -> MX | None:
        rates = [
            times_row(gear.deaths_per_f, gear.rates[season])
            for gear in self._gears
            if season in gear.rates
        ]
        return sum(rates[1:], rates[0]) if rates else None

    def _total_mortality(self, maturity: int, first: int, last: int) -> MX:
        """Z, summed from the season `first` through `last`."""
        shares = self._shares[first - 1 : last].sum(axis=0)
        total = times_row(self._mortality[maturity], DM(shares))
        for season in range(first, last + 1):
            if (fishing := self._fishing(season)) is not None:
                total += fishing
        return total

    def _survival_of(self, maturity: int, first: int, last: int) -> MX:
        return exp(-self.total_mortality(maturity, first, last))

    def survivors(self, numbers: MX, group: int, first: int, last: int) -> MX:
        """Those left at the end of the season `last`, of the crab at the start of `first`."""
        if first > last:
            return numbers
        return numbers * self._survival(self.maturity_of(group), first, last)

    def stacked_survival(self, first: int, last: int) -> MX:
        """The share of each group that lives from the start of `first` to the end of `last`."""
        return vertcat(*(self._survival(self.maturity_of(g), first, last) for g in self.groups))

    def stacked_recruits(self, recruits: MX, last: int) -> MX:
        """The year's recruits that live to the end of the season `last`, in their group's rows."""
        alive = self.survivors(
            recruits, self.recruit_group, self._data.recruitment_season + 1, last
        )
        return vertcat(
            *(alive if g == self.recruit_group else MX(*alive.shape) for g in self.groups)
        )

    @property
    def recruits_molt(self) -> bool:
        """Whether they join before the growth season."""
        return self._data.recruitment_season < self._data.growth_season

    def numbers_at(self, season: int, group: int, start: MX, molted: MX, recruits: MX) -> MX:
        """A group at the start of a season, from it at the year's start and after the molt."""
        data = self._data
        if season <= data.growth_season:
            numbers = self.survivors(start, group, 1, season - 1)
        else:
            numbers = self.survivors(molted, group, data.growth_season + 1, season - 1)
        already_counted = self.recruits_molt and season > data.growth_season
        if group == self.recruit_group and season > data.recruitment_season and not already_counted:
            numbers += self.survivors(recruits, group, data.recruitment_season + 1, season - 1)
        return numbers

    def just_after_molt(self, start: MX, recruits: MX | None, molt: Callable[[MX], MX]) -> MX:
        """For one year alone: the stacked groups at the end of the growth season."""
        numbers = self.stacked_survival(1, self._data.growth_season) * start
        if recruits is not None and self.recruits_molt:
            numbers += self.stacked_recruits(recruits, self._data.growth_season)
        return molt(numbers)

    def as_matrix(self, recruits: MX, molt: Callable[[MX], MX]) -> tuple[MX, MX]:
        """For one year alone: next year's numbers are `step @ numbers + entry`."""
        data, cells = self._data, len(self.groups) * self._data.classes
        after_molt = self.stacked_survival(data.growth_season + 1, data.seasons)
        step = after_molt * self.just_after_molt(MX.eye(cells), None, molt)
        if self.recruits_molt:
            return step, after_molt * self.just_after_molt(MX.zeros(cells), recruits, molt)
        return step, self.stacked_recruits(recruits, data.seasons)
