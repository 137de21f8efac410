"""What is shown of a fit: series by year, and curves by size."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Literal

import numpy as np
from casadi import DM, MX, diag, horzcat, sum1, vertcat, vertsplit

from assess.modelling import Curve, Report, Series
from assess.models.gmacs.codes import Catch, Units
from assess.models.gmacs.coming_year import Averages, ComingYear, CompiledYear, averages
from assess.models.gmacs.matrices import times_row
from assess.models.gmacs.names import MATURITIES, size_labels, words
from assess.models.gmacs.population import SexHistory, Stock
from assess.models.gmacs.selectivity import SizeCurves
from assess.models.gmacs.series import is_fitted_catch, select
from assess.models.gmacs.structure import Structure

MOST_PERIODS_SHOWN = 8  # Of a curve that changes every year, some years stand for the rest.


@dataclass(frozen=True)
class GmacsReport(Report):
    structure: Structure = field(kw_only=True)
    averages: Averages = field(kw_only=True)
    history: dict[Hashable, MX] = field(kw_only=True)

    @cached_property
    def compiled_year(self) -> CompiledYear:
        return CompiledYear(self.structure, self.averages)


def report(stock: Stock) -> GmacsReport:
    structure, mean = stock.structure, averages(stock)
    return GmacsReport(
        series=[*_biomass(stock, mean), *_numbers(stock), *_mortality(stock), *_removals(stock)],
        outlook=None,
        bins=size_labels(structure.inputs),
        sizes=stock.data.midpoints.tolist(),
        curves=_curves(stock),
        growth={structure.names.sex(each.sex): _transition(each) for each in stock.sexes},
        structure=structure,
        averages=mean,
        history=_history(stock),
    )


def _history(stock: Stock) -> dict[Hashable, MX]:
    """What the forward model takes of the past, by name and sex."""
    found: dict[Hashable, MX] = {}
    for each in stock.sexes:
        found["numbers", each.sex] = vertcat(*(each.numbers(1, g) for g in each.seasons.groups))
        found["recruits", each.sex] = stock.recruitment.numbers[each.sex]
        found["recruit_sizes", each.sex] = stock.recruitment.sizes[each.sex]
    return found


def _biomass(stock: Stock, mean: Averages) -> list[Series]:
    """The MMB of the year after the last is projected, without directed fishing."""
    years, given, males = stock.structure.years, stock.values.given, stock.sexes[0]
    coming = ComingYear(stock.structure, mean)
    mmb = horzcat(stock.mmb()[0, :-1], coming.projected_mmb(coming.rates(MX(0))))
    legal = DM(stock.control.legal[0])
    groups = [(g, males.weights[males.seasons.maturity_of(g)]) for g in males.seasons.groups]
    legal_biomass = legal.T @ sum(males.numbers(1, group) * weight for group, weight in groups)
    return [
        Series("mmb", years, given.tonnes * mmb, projected_from=years[-1]),
        Series("legal_biomass", years, given.tonnes * legal_biomass),
    ]


def _numbers(stock: Stock) -> list[Series]:
    structure, millions, males = stock.structure, stock.values.given.millions, stock.sexes[0]
    years, names = structure.years, structure.names
    recruited = years[1:] if names.three_stage else years[:-1]
    series = [
        Series("recruitment", recruited, millions * numbers, names.sex(sex))
        for sex, numbers in enumerate(stock.recruitment.numbers)
    ]
    if names.three_stage:
        by_group = dict(
            zip(size_labels(structure.inputs), vertsplit(males.all_groups(1)), strict=True)
        )
    else:
        by_group = {names.sex(each.sex): sum1(each.all_groups(1)) for each in stock.sexes}
    legal = DM(stock.control.legal[0]).T @ males.all_groups(1)
    return [
        *series,
        *(Series("numbers", years, millions * row, group) for group, row in by_group.items()),
        Series("mature_abundance", years, millions * sum1(males.mature(1))),
        Series("legal_abundance", years, millions * legal),
    ]


def _mortality(stock: Stock) -> list[Series]:
    structure, years = stock.structure, stock.data.years
    series = []
    for history in stock.sexes:
        for maturity, rate in enumerate(history.mortality):
            stage = MATURITIES[maturity] if stock.data.maturities == 2 else ""
            group = words(stage, structure.names.sex(history.sex))
            smallest = rate[0, :-1] / stock.values.given.mortality_by_size[0]
            series.append(Series("natural_mortality", years, smallest, group))
    for fleet in _directed_first(structure):
        fishing: MX = sum(stock.sexes[0].gears[fleet].rates.values())
        label = structure.names.fleets[fleet].label
        series.append(Series("fishing_mortality", years, fishing[0, :-1], label))
    return series


def _directed_first(structure: Structure) -> list[int]:
    return sorted(structure.slots, key=lambda fleet: fleet not in structure.directed)


def _removals(stock: Stock) -> list[Series]:
    """Dead biomass: what is retained, and each fleet's discards that die."""
    structure, years, tonnes = stock.structure, stock.data.years, stock.values.given.tonnes
    retained, discards = MX.zeros(1, len(years) + 1), []
    for fleet in _directed_first(structure):
        dead = kept = MX.zeros(1, len(years) + 1)
        for history in stock.sexes:
            gear, retention = history.gears[fleet], stock.kept(history.sex, fleet)
            exposed = sum(times_row(history.exposed(s, True), f) for s, f in gear.rates.items())
            dead += sum1(exposed * gear.deaths_per_f)
            if retention:
                captured = exposed * stock.selectivity[history.sex, fleet].in_years()
                kept += sum1(captured * retention.in_years())
        retained += kept
        label = structure.names.fleets[fleet].label
        if fleet in structure.directed:
            label = "Pot discards" if structure.names.three_stage else f"{label} discards"
        discards.append(Series("removals", years, tonnes * (dead - kept)[0, :-1], label))
    landed = _landings(structure) if structure.names.three_stage else retained[0, :-1]
    return [
        Series("removals", years, tonnes * retained[0, :-1], "Retained"),
        *discards,
        Series("retained_catch", years, tonnes * landed),
    ]


def _landings(structure: Structure) -> DM:
    """St Matthew's retained catch as it was recorded. A crab weighs as those of the last stage."""
    data, weight = structure.inputs.data, structure.weight_at_size(0, 0)[-1]
    catches = [each.rows for each in structure.series.catches]
    retained = [rows for rows in catches if rows["type"][0] == Catch.RETAINED]
    landed = np.full(len(data.years), 0.0 if retained else np.nan)
    for every_row in retained:
        rows = select(every_row, is_fitted_catch(data, every_row))
        columns = structure.columns(rows["year"])
        each = np.where(rows["units"] == Units.NUMBERS, weight[columns], 1)
        np.add.at(landed, columns, rows["observed"] * rows["multiplier"] * each)
    return DM(landed).T


def _curves(stock: Stock) -> list[Curve]:
    structure, curves = stock.structure, []
    for (sex, fleet), selectivity in sorted(
        stock.selectivity.items(), key=lambda item: item[0][::-1]
    ):
        label = words(structure.names.fleets[fleet].label, structure.names.sex(sex), separator=", ")
        if not selectivity.is_zero:
            curves += _by_era(structure, "selectivity", label, selectivity)
        if fleet in structure.slots and (retention := stock.kept(sex, fleet)):
            curves += _by_era(structure, "retention", label, retention)
    for history in stock.sexes:
        sex_label = "Females" if history.sex else "Males"
        if (molting := history.growth.by_year[-2].molting) is not None:
            curves.append(Curve("moult", sex_label, molting))
        curves.append(Curve("recruits", sex_label, stock.recruitment.sizes[history.sex]))
    return curves


def _by_era(
    structure: Structure, kind: Literal["selectivity", "retention"], label: str, curve: SizeCurves
) -> list[Curve]:
    of_year = dict(zip(structure.years[:-1], curve.period_of_year, strict=False))
    eras = [(period, list(years)) for period, years in groupby(of_year, of_year.__getitem__)]
    if len(eras) == 1:
        return [Curve(kind, label, curve.by_period[:, eras[0][0]])]
    stride = -(-len(eras) // MOST_PERIODS_SHOWN)
    return [
        Curve(kind, f"{label}, {years[0]}-{years[-1]}", curve.by_period[:, period])
        for period, years in eras[::-stride][::-1]
    ]


def _transition(history: SexHistory) -> MX:
    """The last year's growth, with the crab that do not molt staying in their class."""
    molt = history.growth.by_year[-2]
    if molt.molting is None:
        return molt.growth
    return molt.growth @ diag(molt.molting) + diag(1 - molt.molting)
