"""What the 2016 draft predicts of its observations, its penalties, and what is shown of it."""

import numpy as np
from casadi import SX, log, sum2, vertcat

from assess.modelling import Curve, Derived, Equations, Outlook, Penalty, Report, Series, Symbols
from assess.models.fished_years import unknown_catch_penalty
from assess.models.seasonal_fishery import fishery_series, normal_terms, recruitment_departures
from assess.models.smbkc_2016.dynamics import (
    AFTER_MATING,
    BEFORE_MATING,
    FISHING_SEASON,
    Stock,
)
from assess.models.smbkc_2016.inputs import FLEETS, STARTING_F, Structure
from assess.models.smbkc_2016.printed import printed_values
from assess.models.stage_inputs import SELECTIVITIES
from assess.models.stages import MATURE, MIDPOINTS_MM, RECRUITING, STAGES, abundance_series
from assess.results.records import Quantity

RECRUITMENT_AUTOCORRELATION = 0.01
EXPECTED_MEAN_F = {"pot": 0.3, "trawl": 0.001, "fixed_gear": 0.001}
MEAN_F_SD = 50
MORTALITY_STEP_SD = 10


def equations(structure: Structure, symbols: Symbols) -> Equations:
    parameters, weight = symbols.parameters, symbols.given.weight_tonnes
    stock = Stock(structure, symbols)
    pot, trawl, fixed_gear = stock.seasons.fleets
    exposed = stock.numbers * stock.seasons.exposed(FISHING_SEASON)
    exposed_tonnes = exposed * weight
    in_trawl_survey = stock.numbers * stock.selectivity("trawl", "trawl")
    in_pot_survey = stock.numbers * stock.selectivity("pot", "pot")
    totals = {
        "trawl_index": parameters.trawl_catchability * in_trawl_survey * weight,
        "pot_index": parameters.pot_catchability / 1000 * in_pot_survey,
        "retained_catch": exposed * pot.retained,
        "discard_catch": exposed_tonnes * pot.discarded,
        "trawl_catch": exposed_tonnes * trawl.capture,
        "fixed_gear_catch": exposed_tonnes * fixed_gear.capture,
    }
    sampled = {
        "trawl_composition": in_trawl_survey,
        "pot_composition": in_pot_survey,
        "fishery_composition": stock.numbers * stock.fishery_selectivity,
    }
    predicted = structure.observed.totals(totals) | structure.observed.compositions(sampled)
    return Equations(predicted, _penalties(structure, stock), _report(stock))


def _penalties(structure: Structure, stock: Stock) -> list[Penalty]:
    parameters, log_sd = stock.parameters, stock.given.log_recruitment_sd
    departures = recruitment_departures(
        parameters.log_recruitment_deviation, log_sd, RECRUITMENT_AUTOCORRELATION
    )
    # The first year adds its constant, but not its deviation.
    recruitment = normal_terms(vertcat(0, departures), log_sd)
    mean_f = [
        log(sum2(stock.f[fleet]) / len(structure.years) / EXPECTED_MEAN_F[fleet])
        for fleet in stock.mean_log_f
    ]
    penalties = [
        Penalty("recruitment_deviations", "Recruitment deviations", recruitment),
        Penalty("mean_f", "Mean F", normal_terms(vertcat(SX(0, 1), *mean_f), np.log(MEAN_F_SD))),
    ]
    if structure.spike_years:
        steps = vertcat(parameters.log_spike_multiplier, -parameters.log_spike_multiplier)
        value = normal_terms(steps, np.log(MORTALITY_STEP_SD))
        penalties.append(Penalty("mortality_steps", "Steps in M", value))
    unknown = []
    for fleet, fished in zip(FLEETS, structure.fished, strict=True):
        log_f = getattr(parameters, f"log_{fleet}_f")
        unknown += fished.departures(log_f, np.log(STARTING_F[fleet]))
    priors = Penalty("priors", "Priors", stock.given.priors, "prior")
    return [*penalties, *unknown_catch_penalty(unknown), priors]


def _report(stock: Stock) -> Report:
    curves = [
        Curve("selectivity", SELECTIVITIES[name], curve) for name, curve in stock.curves.items()
    ]
    curves.append(Curve("retention", "Pot fishery", stock.retention))
    means = [
        Derived(f"mean_log_{fleet}_f", mean, Quantity(label=f"{FLEETS[fleet]}: mean log F"))
        for fleet, mean in stock.mean_log_f.items()
    ]
    printed = printed_values(
        after_fishing=stock.seasons.mature_biomass(stock.tonnes, MATURE, BEFORE_MATING),
        tonnes_at_mating=(stock.tonnes * stock.seasons.alive(AFTER_MATING))[:, -1],
        natural_mortality=stock.parameters.natural_mortality,
        shares=stock.given.season_shares[:, -1],
    )
    return Report(
        series=_series(stock),
        outlook=_outlook(stock),
        bins=STAGES,
        sizes=MIDPOINTS_MM,
        curves=curves,
        growth={"": stock.life.growth},
        derived=means + printed,
    )


def _series(stock: Stock) -> list[Series]:
    years = stock.years
    mmb = stock.seasons.mature_biomass(stock.tonnes, stock.life.mature, AFTER_MATING)
    return [
        Series("mmb", years, mmb, projected_from=years[-1]),
        Series("recruitment", years[1:], stock.recruits / 1e6),
        *abundance_series(years, stock.numbers / 1e6, stock.tonnes),
        Series("natural_mortality", years, stock.natural_mortality),
        *fishery_series(years[:-1], stock.seasons, stock.tonnes),
        Series("retained_catch", years[:-1], stock.given.retained_tonnes),
    ]


def _outlook(stock: Stock) -> Outlook:
    numbers, weight = stock.numbers[:, -1], stock.given.weight_tonnes[:, -1]
    mortality = stock.parameters.natural_mortality
    stage_mortality = stock.given.stage_mortality * mortality
    return Outlook(
        year=stock.years[-1],
        natural_mortality=mortality,
        numbers=numbers,
        entry=1e6 * RECRUITING,
        year_ahead=stock.year_ahead,
        biology=stock.life.biology(stock.coming_year(SX(0)), numbers, weight, stage_mortality),
    )
