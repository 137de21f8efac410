"""The population through the years."""

from functools import cache

import numpy as np
from casadi import DM, MX, densify, exp, horzcat, horzsplit, sum1, vertcat, vertsplit

from assess.models.gmacs.fishing import Gear, capture_rates, deaths_per_f
from assess.models.gmacs.growth import SexGrowth
from assess.models.gmacs.inputs.control import Start
from assess.models.gmacs.matrices import accumulate, proportions
from assess.models.gmacs.mortality import natural_mortality
from assess.models.gmacs.recruitment import Recruitment
from assess.models.gmacs.seasons import Seasons, dying_share_per_z
from assess.models.gmacs.selectivity import SizeCurves, retention_curves, selectivity_curves
from assess.models.gmacs.time_variation import Values

NEARLY_EMPTY = float(np.exp(-100))


class Stock:
    """The processes that both sexes share, and each sex's history."""

    def __init__(self, values: Values) -> None:
        self.values, self.structure = values, values.structure
        self.data, self.control = self.structure.inputs.data, self.structure.inputs.control
        self.selectivity, self.own_selectivity = selectivity_curves(values)
        self.retention, self.own_retention = retention_curves(values)
        self.mortality = natural_mortality(values)
        self.recruitment = Recruitment(values)
        self.initial_parameters = self._initial_parameters()
        self.sexes = [SexHistory(self, sex) for sex in range(self.data.sexes)]

    def kept(self, sex: int, fleet: int) -> SizeCurves | None:
        """The retention curve, or None where the fleet keeps none of this sex."""
        curve = self.retention[sex, fleet]
        is_retained = self.control.retention[fleet].by_sex[sex].is_retained
        return curve if is_retained and not curve.is_zero else None

    def _initial_parameters(self) -> MX:
        """One for each cell: its log numbers, or its offset. All are equal for the other starts."""
        cells = [self.values[name] for name in self.structure.parameters.initial]
        if self.control.general.start == Start.TOTAL_WITH_OFFSETS:
            cells.insert(self.control.general.reference_cell - 1, MX(0))
        count = self.data.sexes * self.data.maturities * self.data.shells * self.data.classes
        return vertcat(*cells) if cells else MX.zeros(count)

    def mmb(self) -> MX:
        """By year. The control file may count females in, or even count males against it."""
        weights = self.values.given.mmb_weights
        return sum(weights[sex] * each.mature_biomass() for sex, each in enumerate(self.sexes))


class SexHistory:
    """One sex. Matrices are [class, year], with a last column for the year after the model's."""

    def __init__(self, stock: Stock, sex: int) -> None:
        self.stock, self.sex, self.data = stock, sex, stock.data
        values, structure, data = stock.values, stock.structure, stock.data
        self.growth = SexGrowth(values, sex)
        self.mortality = stock.mortality[sex * data.maturities : (sex + 1) * data.maturities]
        self.weights = [DM(structure.weight_at_size(sex, m)) for m in range(data.maturities)]
        self.gears = {
            fleet: Gear(
                capture_rates(values, fleet, sex),
                deaths_per_f(
                    stock.selectivity[sex, fleet],
                    stock.kept(sex, fleet),
                    values.given.handling_mortality[fleet, :],
                ),
            )
            for fleet in structure.slots
        }
        # No time passes in the year after the last.
        self.shares = np.pad(data.mortality_shares.T, ((0, 0), (0, 1)))
        self.seasons = Seasons(data, self.mortality, self.shares, list(self.gears.values()))
        self.recruits = stock.recruitment.sizes[sex] @ vertcat(stock.recruitment.numbers[sex], 0).T
        self._starts, self._molted = self._live_through_the_years()
        self.numbers = cache(self._numbers)
        self.dying_share = cache(self._dying_share)
        self.exposed = cache(self._exposed)

    def _live_through_the_years(self) -> tuple[list[MX], list[MX]]:
        """Each group at the start of each year, and just after its molt."""
        data, seasons = self.data, self.seasons
        before_molt = horzsplit(seasons.stacked_survival(1, data.growth_season))
        after_molt = horzsplit(seasons.stacked_survival(data.growth_season + 1, data.seasons))
        last_season = data.growth_season if seasons.recruits_molt else data.seasons
        recruits = horzsplit(seasons.stacked_recruits(self.recruits, last_season))

        numbers, starts, molted = self._initial_numbers(), [], []
        for year, molt in enumerate(self.growth.by_year):
            starts.append(numbers)
            numbers = numbers * before_molt[year]
            if seasons.recruits_molt:
                numbers += recruits[year]
            numbers = molt(numbers)
            molted.append(numbers)
            if data.growth_season < data.seasons:
                numbers = numbers * after_molt[year]
            if not seasons.recruits_molt:
                numbers += recruits[year]
        return vertsplit(horzcat(*starts), data.classes), vertsplit(horzcat(*molted), data.classes)

    def _initial_numbers(self) -> MX:
        stock, general = self.stock, self.stock.control.general
        cells = len(self.seasons.groups) * self.data.classes
        own = slice(self.sex * cells, (self.sex + 1) * cells)
        if general.start == Start.FREE:
            return exp(stock.initial_parameters[own])
        if general.start == Start.TOTAL_WITH_OFFSETS:
            shares = proportions(exp(stock.initial_parameters))
            return exp(stock.values["log_initial_recruitment"]) * shares[own]
        if general.start == Start.EMPTY:
            return NEARLY_EMPTY * MX.ones(cells)
        unfished = Seasons(self.data, [m[:, 0] for m in self.mortality], self.shares[:, :1], [])
        recruits = exp(stock.values["log_unfished_recruitment"]) * stock.recruitment.sizes[self.sex]
        recruits *= stock.recruitment.shares[self.sex][0]
        step, entry = unfished.as_matrix(recruits, self.growth.by_year[0])
        return densify(accumulate(step, entry, general.years_to_equilibrium - 1))

    def _numbers(self, season: int, group: int) -> MX:
        """At the start of a season."""
        start, molted = self._starts[group], self._molted[group]
        return self.seasons.numbers_at(season, group, start, molted, self.recruits)

    def _dying_share(self, season: int, maturity: int) -> MX:
        return dying_share_per_z(self.seasons.total_mortality(maturity, season, season))

    def _exposed(self, season: int, in_weight: bool) -> MX:
        """What a capture rate of 1 would catch of fully selected crab, as numbers or biomass."""
        total = 0
        for maturity in range(self.data.maturities):
            groups = [g for g in self.seasons.groups if self.seasons.maturity_of(g) == maturity]
            crab = sum(self.numbers(season, g) for g in groups) * self.dying_share(season, maturity)
            total += crab * self.weights[maturity] if in_weight else crab
        return total

    def mature(self, season: int) -> MX:
        """The mature stage, or with one stage the share of each class that is mature."""
        if self.data.maturities == 2:
            return self.numbers(season, 0)
        return DM(self.stock.control.mature[self.sex]) * self.all_groups(season)

    def all_groups(self, season: int) -> MX:
        return sum(self.numbers(season, group) for group in self.seasons.groups)

    def mature_biomass(self) -> MX:
        """What MMB counts of this sex. The setting `maturity_size` can choose other males."""
        season = self.data.mmb_season
        if self.sex == 1:
            return sum1(self.mature(season) * self.weights[0])
        crab = self.mature(season) if self.data.maturities == 2 else self.all_groups(season)
        return sum1(self.stock.values.given.counted_in_mmb * crab * self.weights[0])
