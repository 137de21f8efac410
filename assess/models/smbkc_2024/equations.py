"""The equations of today's St Matthew model, in crab and tonnes."""

from collections.abc import Sequence
from functools import cache
from itertools import groupby
from types import SimpleNamespace
from typing import Any

import casadi
from casadi import DM, SX, diag, exp, horzcat, log, log1p, sum1, sum2, vertcat

from assess.modelling import Curve, Equations, Outlook, Penalty, Report, Series, Symbols, YearAhead
from assess.models.fished_years import unknown_catch_penalty
from assess.models.pulse_fishery import by_year, numbers_by_year
from assess.models.seasonal_fishery import (
    Fleet,
    LifeHistory,
    Seasons,
    fishery_series,
    normal_terms,
    recruitment_departures,
    rising_logistic,
)
from assess.models.smbkc_2024.design import CURVE_ELEMENTS, MORTALITY, FleetDesign, SeriesDesign
from assess.models.smbkc_2024.inputs import Structure
from assess.models.smbkc_2024.tables import STAGE_COLUMNS, WINDOWS
from assess.models.stages import RECRUITING, abundance_series, in_years, proportions, row_of_years


class Blocks:
    """Parameters that others replace in some years, and the curves that are made of them."""

    def __init__(self, structure: Structure, parameters: dict[str, SX]) -> None:
        self.structure, self.parameters = structure, parameters

    def name_in(self, year: int, name: str) -> str:
        blocks = reversed(self.structure.blocks)
        return next((b.parameter for b in blocks if b.replaces == name and year in b.years), name)

    def row(self, name: str, years: range) -> SX:
        return horzcat(*(self.parameters[self.name_in(year, name)] for year in years))

    def periods(self, name: str, form: str, *, scaled: bool) -> list[tuple[list[int], SX]]:
        """Each run of years with one curve. A scaled curve is 1 in the last stage."""

        def names_in(year: int) -> list[str]:
            return [self.name_in(year, f"{name}[{element}]") for element in CURVE_ELEMENTS[form]]

        periods = []
        for names, years in groupby(self.structure.years, names_in):
            values = [self.parameters[each] for each in names]
            curve = vertcat(*values)
            if form == "logistic":
                curve = rising_logistic(DM(self.structure.midpoints), *values)
            periods.append((list(years), curve / curve[-1] if scaled else curve))
        return periods


def _by_year(periods: Sequence[tuple[list[int], SX]]) -> SX:
    return horzcat(*(by_year(curve, len(years)) for years, curve in periods))


def _curves(kind: Any, label: str, periods: Sequence[tuple[list[int], SX]]) -> list[Curve]:
    if len(periods) == 1:
        return [Curve(kind, label, periods[0][1])]
    return [Curve(kind, f"{label}, {years[0]}-{years[-1]}", curve) for years, curve in periods]


def equations(structure: Structure, symbols: Symbols) -> Equations:
    given, years, fished = symbols.given, structure.years, structure.years[:-1]
    # As inputs, the parameters that are held cost no derivatives.
    held = dict(zip(structure.held, casadi.vertsplit(given.held), strict=True))
    named = vars(symbols.parameters) | held
    p = SimpleNamespace(**named)
    blocks, stages = Blocks(structure, named), len(structure.stages)

    periods = {
        fleet.fleet: blocks.periods(f"{fleet.fleet}_selectivity", fleet.selectivity, scaled=True)
        for fleet in structure.fleets
    }
    selectivity = {name: _by_year(each) for name, each in periods.items()}
    retention_periods = blocks.periods("retention", "logistic", scaled=False)
    sizes = DM(structure.midpoints)
    moult = 1 / (1 + exp((sizes - p.moult_size_50) / (p.moult_size_50 * p.moult_cv)))
    # What is known to be 0 is left out of the graph, which makes a what-if much quicker.
    moulted = given.growth if structure.crab_shrink else casadi.tril(given.growth)
    shares = SX(given.season_shares)
    shares[list(structure.instants), :] = 0
    growth = moulted @ diag(moult) + diag(1 - moult)
    life = LifeHistory(growth, given.mature, given.legal, structure.mmb_season)

    def fleet_of(place: int, design: FleetDesign) -> Fleet:
        name, caught_in = design.fleet, structure.fished[place].years
        log_f = named[f"mean_log_{name}_f"] + named.get(f"log_{name}_f_deviation", 0)
        directed = design.role == "directed"
        return Fleet(
            label=design.label,
            season=next(
                s.season for s, _ in structure.series if (s.fleet, s.kind) == (name, "catch")
            ),
            f=row_of_years(fished, caught_in, exp(log_f)),
            selectivity=selectivity[name][:, :-1],
            retention=_by_year(retention_periods)[:, :-1]
            if directed
            else SX.zeros(stages, len(fished)),
            handling_mortality=given.handling_mortality[place, :],
        )

    places = {f.fleet: place for place, f in enumerate(structure.fleets) if f.role != "survey"}
    fleets = {name: fleet_of(place, structure.fleets[place]) for name, place in places.items()}
    mortality = blocks.row(MORTALITY, fished)
    seasons = Seasons(
        given.stage_mortality @ mortality, shares, list(fleets.values()), given.fishing
    )
    recruits = exp(p.mean_log_recruitment + p.log_recruitment_deviation)
    initial = exp(vertcat(*(named[f"log_initial_numbers[{stage}]"] for stage in STAGE_COLUMNS)))
    numbers = numbers_by_year(initial, recruits, seasons.at_year_end, growth)
    tonnes = numbers * given.weight_tonnes

    # Series share these products, which keeps the graph small.
    @cache
    def available(season: int, to_fishing: bool) -> SX:
        if to_fishing or season > 1:
            return numbers[:, :-1] * (seasons.exposed if to_fishing else seasons.alive)(season)
        return numbers

    @cache
    def selected(fleet: str, season: int, to_fishing: bool) -> SX:
        crab = available(season, to_fishing)
        return crab * selectivity[fleet][:, : crab.shape[1]]

    def predict(series: SeriesDesign, observed_in: Sequence[int]) -> SX:
        def seen(matrix: SX) -> SX:
            return in_years(matrix, years[0], observed_in)

        sample = seen(selected(series.fleet, series.season, series.sample_of != "stock"))
        if series.unit == "t":
            sample *= seen(given.weight_tonnes)
        if series.sample_of in ("retained", "discards") and series.fleet in fleets:
            kept = seen(fleets[series.fleet].retention)
            sample *= kept if series.sample_of == "retained" else 1 - kept
        if series.kind == "composition":
            return proportions(sample)
        if series.kind == "catch":
            return (seen(fleets[series.fleet].f) * sum1(sample)).T
        return named[f"{series.prefix}_catchability"] * sum1(sample).T

    def mean_over(window: str, matrix: SX) -> SX:
        averaged = structure.windows[WINDOWS.index(window)]
        return sum2(in_years(matrix, years[0], averaged)) / len(averaged)

    coming_mortality = given.stage_mortality * mean_over("natural_mortality", mortality)
    coming_weight = given.weight_tonnes[:, -2]  # Gmacs takes that of the last fishing year.

    def coming_year(directed_f: SX) -> Seasons:
        coming = [
            Fleet(
                fleet.label, fleet.season,
                mean_over("bycatch_f", fleet.f) if places[name] else directed_f,
                mean_over("selectivity", fleet.selectivity),
                mean_over("selectivity", fleet.retention),
                given.ofl_handling_mortality[places[name]],
            )
            for name, fleet in fleets.items()
        ]  # fmt: skip
        return Seasons(coming_mortality, mean_over("season_shares", shares), coming, given.fishing)

    def year_ahead(stock: SX, f: SX) -> YearAhead:
        return life.year_ahead(coming_year(f), stock, coming_weight)

    closed_year = coming_year(SX(0))
    mmb = horzcat(
        seasons.mature_biomass(tonnes[:, :-1], given.mature, life.mmb_season),
        closed_year.mature_biomass(numbers[:, -1] * coming_weight, given.mature, life.mmb_season),
    )
    biology = life.biology(closed_year, numbers[:, -1], coming_weight, coming_mortality)
    biology["handling_mortality"] = given.latest_handling_mortality
    curves = [
        c for f in structure.fleets for c in _curves("selectivity", f.label, periods[f.fleet])
    ]
    curves += _curves("retention", structure.fleets[0].label, retention_periods)
    report = Report(
        series=[
            Series("mmb", years, mmb, projected_from=years[-1]),
            Series("recruitment", years[1:], recruits / 1e6),
            *abundance_series(
                years, numbers / 1e6, tonnes, structure.stages, given.mature, given.legal
            ),
            Series("natural_mortality", fished, mortality),
            *fishery_series(fished, seasons, tonnes[:, :-1]),
            Series("retained_catch", fished, given.retained_tonnes),
        ],
        outlook=Outlook(
            years[-1], p.natural_mortality, numbers[:, -1], 1e6 * RECRUITING, year_ahead,
            biology=biology,
        ),
        bins=structure.stages,
        sizes=structure.midpoints,
        curves=[*curves, Curve("moult", "Males", moult)],
        growth={"": growth},
    )  # fmt: skip
    return Equations(
        predicted={series.source: predict(series, at) for series, at in structure.series if at},
        penalties=_penalties(structure, named, vars(given)),
        report=report,
        extra_variance={
            series.source: log1p(named[f"{series.prefix}_added_cv"] ** 2)
            for series, _ in structure.series
            if series.kind == "index"
        },
    )


def _penalties(structure: Structure, p: dict[str, SX], given: dict[str, SX]) -> list[Penalty]:
    deviations, log_sd = p["log_recruitment_deviation"], p["log_recruitment_sd"]
    later = recruitment_departures(deviations, log_sd, p["recruitment_autocorrelation"])
    recruitment = normal_terms(vertcat(deviations[0], later), log_sd)
    unknown = [
        departure
        for fleet, fished in zip(structure.fleets, structure.fished, strict=True)
        if fished.unknown
        for mean in [f"mean_log_{fleet.fleet}_f"]
        for departure in fished.departures(
            p[mean] + p[f"log_{fleet.fleet}_f_deviation"], given[f"usual_{mean}"]
        )
    ]
    priors = given["prior_constants"] + sum(
        _prior(form, p[name], *casadi.vertsplit(given[f"prior_of_{name}"]))
        for name, form in structure.priors
    )
    return [
        Penalty("recruitment_deviations", "Recruitment deviations", recruitment),
        *unknown_catch_penalty(unknown),
        Penalty("priors", "Priors", priors, "prior"),
    ]


def _prior(form: str, value: SX, first: SX, second: SX) -> SX:
    """Of a mean and an SD; a median and an SD of the log; or a shape and a rate."""
    if form == "normal":
        return normal_terms(value - first, log(second))
    if form == "lognormal":
        return normal_terms(log(value / first), log(second)) + log(value)
    return second * value - first * log(second) - (first - 1) * log(value)
