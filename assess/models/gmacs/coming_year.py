"""A year at average rates, from which the reference points and the forward model come.

It is built on its own symbols, so that solving for an F does not run the history again.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import casadi
import numpy as np
from casadi import DM, MX, horzcat, sum1, vertcat, vertsplit

from assess.modelling.compiled import Compiled
from assess.models.gmacs.fishing import LEAST_SELECTIVITY, Gear, deaths_per_f
from assess.models.gmacs.growth import Molt
from assess.models.gmacs.matrices import accumulate
from assess.models.gmacs.parameters import MORTALITY, fishing_names
from assess.models.gmacs.population import SexHistory, Stock
from assess.models.gmacs.seasons import Seasons, dying_share_per_z
from assess.models.gmacs.structure import Structure

LEAST_RECENT_F = 1e-10
Averages = dict[Hashable, MX]  # By name, and then by sex and fleet where they apply.


def averages(stock: Stock) -> Averages:
    """All that the coming year takes from the fit, averaged as the projection file asks."""
    structure, given = stock.structure, stock.values.given
    found: Averages = {
        "mean_mmb": stock.mmb() @ given.b_msy_years,
        "first_mortality": stock.values[MORTALITY],
        "mmb_weights": given.mmb_weights,
        "counted_in_mmb": given.counted_in_mmb,
        "fished_in_equilibrium": given.fished_in_equilibrium,
        "discards_survive_in_ofl": given.discards_survive_in_ofl,
        "directed_f_is_shared": given.directed_f_is_shared,
    }
    for fleet in structure.slots:
        found["recent_f", fleet] = _recent_f(stock.sexes[0], fleet)
        if stock.data.sexes == 2:
            offset = stock.values[fishing_names(structure.names.fleets[fleet], female=True)[0].id]
            recent = _recent_f(stock.sexes[1], fleet) / found["recent_f", fleet]
            found["female_ratio", fleet] = casadi.if_else(
                given.female_deviations_count, recent, casadi.exp(offset)
            )
    for history in stock.sexes:
        found |= _averages_of_sex(stock, history)
    return found


def _recent_f(history: SexHistory, fleet: int) -> MX:
    """Closed years count as 0. Of a year with several seasons Gmacs takes only the last."""
    structure = history.stock.structure
    first, last = structure.inputs.reference.recent_f_years
    last_season = dict(structure.slots[fleet])
    total = MX(LEAST_RECENT_F)
    for season, rates in history.gears[fleet].rates.items():
        counted = [first <= y <= last and last_season.get(y) == season for y in structure.years]
        total += rates @ DM(np.array(counted, float))
    return total / (last - first + 1)


def _averages_of_sex(stock: Stock, history: SexHistory) -> Averages:
    structure, given, sex = stock.structure, stock.values.given, history.sex
    reference = structure.inputs.reference
    molt = history.growth.by_year[reference.growth_year - structure.years[0]]
    found: Averages = {
        ("numbers", sex): vertcat(*(history.numbers(1, g)[:, -1] for g in history.seasons.groups)),
        ("recruits", sex): history.recruits @ given.b_msy_years,
        ("growth", sex): molt.growth,
    }
    for name, chance in (("molting", molt.molting), ("maturing", molt.maturing)):
        if chance is not None:
            found[name, sex] = chance
    for maturity, rate in enumerate(history.mortality):
        found["mortality", sex, maturity] = rate @ structure.mean_over(reference.mortality_years)
    recent = structure.mean_over(reference.selectivity_years)
    for fleet in structure.slots:
        selectivity, kept = stock.selectivity[sex, fleet], stock.kept(sex, fleet)
        dying = deaths_per_f(selectivity, kept, given.ofl_handling_mortality[fleet, :])
        found["selectivity", sex, fleet] = selectivity.in_years() @ recent + LEAST_SELECTIVITY
        found["deaths_per_f", sex, fleet] = dying @ recent
        if kept:
            found["retention", sex, fleet] = kept.in_years() @ recent
    return found


@dataclass(frozen=True, eq=False)
class ComingYear:
    """A year with one F for the directed fleets together. Weights are in the file's unit."""

    structure: Structure
    mean: Averages

    def rates(self, directed_f: MX) -> dict[int, MX]:
        """The males' F by fleet. The directed fleets share theirs as they did in recent years."""
        recent = {fleet: self.mean["recent_f", fleet] for fleet in self.structure.slots}
        together = sum(recent[fleet] for fleet in self.structure.directed)
        shared = self.mean["directed_f_is_shared"]
        return recent | {
            fleet: directed_f * (shared * recent[fleet] / together + 1 - shared)
            for fleet in self.structure.directed
        }

    def seasons(self, sex: int, rates: dict[int, MX], curve: str, fished: MX | None) -> Seasons:
        """A fleet fishes in every season in which it ever did, or where `fished` says so."""
        data, reference = self.structure.inputs.data, self.structure.inputs.reference
        gears = []
        for fleet, rate in self._of_sex(sex, rates).items():
            by_season = {
                season: rate if fished is None else rate * fished[fleet, season - 1]
                for season in self.structure.seasons_fished(fleet)
            }
            gears.append(Gear(by_season, self.mean[curve, sex, fleet]))
        recent = self.structure.mean_over(reference.season_share_years)[:-1]
        mortality = [self.mean["mortality", sex, maturity] for maturity in range(data.maturities)]
        return Seasons(data, mortality, (recent @ data.mortality_shares)[:, None], gears)

    def _of_sex(self, sex: int, rates: dict[int, MX]) -> dict[int, MX]:
        if sex == 0:
            return rates
        return {fleet: rate * self.mean["female_ratio", fleet] for fleet, rate in rates.items()}

    def molt(self, sex: int) -> Molt:
        molting, maturing = self.mean.get(("molting", sex)), self.mean.get(("maturing", sex))
        has_shells = self.structure.inputs.data.shells == 2
        return Molt(self.mean["growth", sex], molting, maturing, has_shells)

    def weight(self, sex: int, maturity: int) -> DM:
        column = self.structure.inputs.reference.growth_year - self.structure.years[0]
        return DM(self.structure.weight_at_size(sex, maturity)[:, column])

    def _numbers_at(self, sex: int, seasons: Seasons, start: MX, season: int) -> list[MX]:
        recruits, classes = self.mean["recruits", sex], self.structure.inputs.data.classes
        molted = seasons.just_after_molt(start, recruits, self.molt(sex))
        groups = zip(vertsplit(start, classes), vertsplit(molted, classes), strict=True)
        return [seasons.numbers_at(season, g, *both, recruits) for g, both in enumerate(groups)]

    def _mmb(self, sex: int, seasons: Seasons, start: MX) -> MX:
        inputs = self.structure.inputs
        groups = self._numbers_at(sex, seasons, start, inputs.data.mmb_season)
        has_mature_stage = inputs.data.maturities == 2
        crab = groups[0] if has_mature_stage else sum(groups)
        counted = self.mean["counted_in_mmb"]
        if sex == 1:
            counted = 1 if has_mature_stage else DM(inputs.control.mature[sex])
        return self.mean["mmb_weights"][sex] * sum1(counted * crab * self.weight(sex, 0))

    @property
    def _sexes_in_mmb(self) -> range:
        inputs = self.structure.inputs
        return range(1 if inputs.control.general.male_weight_in_mmb == 1 else inputs.data.sexes)

    def equilibrium_mmb(self, rates: dict[int, MX]) -> MX:
        years = self.structure.inputs.control.general.years_to_equilibrium - 2
        total = MX(0)
        for sex in self._sexes_in_mmb:
            seasons = self.seasons(sex, rates, "deaths_per_f", self.mean["fished_in_equilibrium"])
            step, entry = seasons.as_matrix(self.mean["recruits", sex], self.molt(sex))
            total += self._mmb(sex, seasons, casadi.densify(accumulate(step, entry, years)))
        return total

    def projected_mmb(self, rates: dict[int, MX]) -> MX:
        return sum(
            self._mmb(
                sex, self.seasons(sex, rates, "deaths_per_f", None), self.mean["numbers", sex]
            )
            for sex in self._sexes_in_mmb
        )

    def dead_catch(self, rates: dict[int, MX]) -> tuple[dict[int, MX], MX]:
        """The dead catch by fleet, and how much of it all is retained."""
        by_fleet, retained = {fleet: MX(0) for fleet in rates}, MX(0)
        for sex in range(self.structure.inputs.data.sexes):
            for fleet, rate in self._of_sex(sex, rates).items():
                exposed = rate * self._exposed_biomass(sex, rates, fleet)
                by_fleet[fleet] += sum1(exposed * self.mean["deaths_per_f", sex, fleet])
                if ("retention", sex, fleet) in self.mean:
                    kept = self.mean["selectivity", sex, fleet] * self.mean["retention", sex, fleet]
                    retained += sum1(exposed * kept)
        return by_fleet, retained

    def _exposed_biomass(self, sex: int, rates: dict[int, MX], fleet: int) -> MX:
        """Gmacs takes the Z of the catch equation as if every crab that is caught died."""
        seasons = self.seasons(sex, rates, "deaths_per_f", None)
        all_die = self.seasons(sex, rates, "selectivity", None)
        survive, total = self.mean["discards_survive_in_ofl"], MX(0)
        for season in self.structure.seasons_fished(fleet):
            groups = self._numbers_at(sex, seasons, self.mean["numbers", sex], season)
            for group, numbers in enumerate(groups):
                maturity = seasons.maturity_of(group)
                z = survive * seasons.total_mortality(maturity, season, season)
                z += (1 - survive) * all_die.total_mortality(maturity, season, season)
                total += numbers * self.weight(sex, maturity) * dying_share_per_z(z)
        return total

    def matrices(self, rates: dict[int, MX]) -> dict[Hashable, MX]:
        """The year is linear in the numbers and the recruits. These are its factors, by sex."""
        discards_survive = replace(self, mean=self.mean | {"discards_survive_in_ofl": MX(1)})
        outcomes = [self.projected_mmb(rates)]  # In the order of `forward.OUTCOMES`.
        for year in (discards_survive, self):
            by_fleet, retained = year.dead_catch(rates)
            outcomes += [sum(by_fleet.values()), retained]
        found: dict[Hashable, MX] = {}
        for sex in range(self.structure.inputs.data.sexes):
            numbers, recruits = self.mean["numbers", sex], self.mean["recruits", sex]
            seasons = self.seasons(sex, rates, "deaths_per_f", None)
            found["step", sex], found["entry", sex] = seasons.as_matrix(recruits, self.molt(sex))
            found["per_crab", sex] = horzcat(*(casadi.gradient(each, numbers) for each in outcomes))
            by_class = horzcat(*(casadi.gradient(each, recruits) for each in outcomes))
            found["per_recruit", sex] = recruits.T @ by_class
        return found


class CompiledYear:
    """ComingYear as functions of one vector: the averages, and last the directed F."""

    def __init__(self, structure: Structure, averages: Averages) -> None:
        symbols = {name: MX.sym("mean", *value.shape) for name, value in averages.items()}
        self._directed_f = MX.sym("directed_f")
        self._argument = vertcat(*map(casadi.vec, symbols.values()), self._directed_f)
        for sex in range(structure.inputs.data.sexes):
            key = ("growth", sex)  # Its zeros make an equilibrium several times quicker.
            symbols[key] = casadi.project(symbols[key], averages[key].sparsity())
        self._year = ComingYear(structure, symbols)
        self._rates = self._year.rates(self._directed_f)

    @cached_property
    def equilibrium(self) -> Compiled:
        return Compiled([self._argument], {"mmb": self._year.equilibrium_mmb(self._rates)})

    @cached_property
    def unfished(self) -> Compiled:
        return Compiled([self._argument], {"mmb": self._year.equilibrium_mmb({})})

    @cached_property
    def projected(self) -> Compiled:
        return Compiled([self._argument], {"mmb": self._year.projected_mmb(self._rates)})

    @cached_property
    def matrices(self) -> Compiled:
        return Compiled([self._argument], self._year.matrices(self._rates))

    @cached_property
    def catches(self) -> Compiled:
        by_fleet, retained = self._year.dead_catch(self._rates)
        results: dict[Hashable, MX] = {"total": sum(by_fleet.values()), "retained": retained}
        results |= {("catch", fleet): catch for fleet, catch in by_fleet.items()}
        results |= {("f", fleet): rate for fleet, rate in self._rates.items()}
        return Compiled([self._argument], results)
