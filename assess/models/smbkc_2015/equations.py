"""The 2015 model's equations, in thousands of crab and of pounds."""

from typing import Any

from casadi import SX, exp, horzcat, sum1, sumsqr, vertcat

from assess.modelling import Curve, Equations, Outlook, Penalty, Report, Symbols, YearAhead
from assess.models.fished_years import unknown_catch_penalty
from assess.models.pulse_fishery import (
    Fates,
    by_year,
    fates,
    in_tonnes,
    numbers_by_year,
    pulse_biology,
    pulse_series,
)
from assess.models.smbkc_2015.inputs import STARTING_LOG_BYCATCH_F, STARTING_LOG_POT_F, Structure
from assess.models.smbkc_2016.inputs import GEARS, REOPENING, SELECTIVITIES
from assess.models.stages import (
    LEGAL,
    MIDPOINTS_MM,
    RECRUITING,
    STAGES,
    TRANSITION_SINCE_2015,
    in_years,
    proportions,
    row_of_years,
)

GROWTH = TRANSITION_SINCE_2015
# Each penalty's label, and its weight on half the sum of squared deviations.
DEVIATION_PENALTIES = {
    "recruitment": ("Recruitment deviations", 1.25),
    "pot_f": ("Directed F deviations", 0.001),
    "trawl_f": ("Trawl bycatch F deviations", 0.01),
    "fixed_gear_f": ("Fixed-gear bycatch F deviations", 0.01),
}


def equations(structure: Structure, symbols: Symbols) -> Equations:
    p, given, years = symbols.parameters, symbols.given, structure.years
    observed_in = dict(structure.source_years)

    def log_f(fleet: str) -> SX:
        return getattr(p, f"mean_log_{fleet}_f") + getattr(p, f"log_{fleet}_f_deviation")

    def death_rate(gear: str) -> SX:
        known, mean = observed_in[f"{gear}_dead_catch"], getattr(p, f"mean_log_{gear}_f")
        return exp(row_of_years(years, known, log_f(gear), mean))

    mortality = row_of_years(years, structure.spike_years, p.spike_mortality, p.natural_mortality)
    pot_f = row_of_years(years, structure.pot.years, exp(log_f("pot")))
    trawl_f, fixed_gear_f = death_rate("trawl"), death_rate("fixed_gear")
    curves = {name: vertcat(getattr(p, f"{name}_selectivity"), 1) for name in SELECTIVITIES}
    curves["trawl"] = given.trawl_selectivity_form @ curves["trawl"]
    fishery_selectivity = horzcat(
        *(curves["early_fishery" if year < REOPENING else "late_fishery"] for year in years)
    )

    def fates_in(columns: slice, directed_f: SX) -> Fates:
        return fates(
            natural_mortality=given.stage_mortality @ mortality[columns],
            fishery_time=given.fishery_time[columns].T,
            pot_f=given.fishing * directed_f,
            pot_selectivity=fishery_selectivity[:, columns],
            handling_mortality=given.handling_mortality,
            trawl_f=trawl_f[columns],
            fixed_gear_f=fixed_gear_f[columns],
            trawl_deaths=given.fishing,
            fixed_gear_deaths=given.fishing,
        )

    fate = fates_in(slice(None), pot_f)
    recruits = exp(p.mean_log_recruitment + p.log_recruitment_deviation)
    numbers = numbers_by_year(exp(p.log_initial_numbers), recruits, fate.at_year_end, GROWTH)
    biomass = numbers * given.weight_lb
    totals = {
        "trawl_index": p.trawl_catchability * curves["trawl"].T @ biomass,
        "pot_index": p.pot_catchability * curves["pot"].T @ numbers,
        "retained_catch": LEGAL.T @ (biomass * fate.pot_dead),
        "discard_dead_catch": (1 - LEGAL).T @ (biomass * fate.pot_dead),
        "trawl_dead_catch": sum1(biomass * fate.trawl_dead),
        "fixed_gear_dead_catch": sum1(biomass * fate.fixed_gear_dead),
    }
    mid_season = numbers * (fate.at_fishery - fate.pot_dead / 2)
    sampled = {
        "trawl_composition": numbers * by_year(curves["trawl"], len(years)),
        "pot_composition": numbers * by_year(curves["pot"], len(years)),
        "fishery_composition": mid_season * fishery_selectivity,
    }
    predicted = {name: in_years(row, years[0], observed_in[name]).T for name, row in totals.items()}
    for name, values in sampled.items():
        predicted[name] = proportions(in_years(values, years[0], observed_in[name]))

    def year_ahead(stock: SX, f: SX) -> YearAhead:
        coming = fates_in(slice(len(years) - 1, None), f)
        return in_tonnes(coming, stock, given.weight_lb[:, -1], GROWTH)

    rates = (pot_f, trawl_f, fixed_gear_f)
    other_deaths = given.stage_mortality * p.natural_mortality + trawl_f[-1] + fixed_gear_f[-1]
    report = Report(
        series=pulse_series(years, fate, numbers, recruits, mortality, rates, given, GROWTH),
        outlook=Outlook(
            years[-1], p.natural_mortality, numbers[:, -1], 1000 * RECRUITING, year_ahead,
            biology=pulse_biology(numbers, other_deaths, curves["late_fishery"], given, GROWTH),
        ),
        bins=STAGES,
        sizes=MIDPOINTS_MM,
        curves=[Curve("selectivity", label, curves[name]) for name, label in SELECTIVITIES.items()],
        growth={"": GROWTH},
    )  # fmt: skip
    unknown = structure.pot.departures(log_f("pot"), STARTING_LOG_POT_F)
    for gear, fished in zip(GEARS, structure.groundfish, strict=True):
        unknown += fished.departures(log_f(gear), STARTING_LOG_BYCATCH_F)
    return Equations(predicted, _deviation_penalties(p) + unknown_catch_penalty(unknown), report)


def _deviation_penalties(p: Any) -> list[Penalty]:
    return [
        Penalty(
            f"{name}_deviations", label, 0.5 * weight * sumsqr(getattr(p, f"log_{name}_deviation"))
        )
        for name, (label, weight) in DEVIATION_PENALTIES.items()
    ]
