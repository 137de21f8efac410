"""The 2012 model's equations, in thousands of crab and of pounds."""

from collections.abc import Sequence
from typing import Any

from casadi import DM, SX, exp, sum1, sumsqr, vertcat

from assess.modelling import (
    Curve,
    Equations,
    Outlook,
    Penalty,
    Report,
    Symbols,
    YearAhead,
)
from assess.models.pulse_fishery import (
    Fates,
    by_year,
    fates,
    in_tonnes,
    numbers_by_year,
    pulse_biology,
    pulse_series,
)
from assess.models.smbkc_2012.inputs import Structure
from assess.models.stages import (
    MIDPOINTS_MM,
    RECRUITING,
    STAGES,
    in_years,
    proportions,
    row_of_years,
)

GROWTH = DM([[0, 0, 0], [1, 0, 0], [0, 1, 1]])  # [to, from]: each sublegal crab moves up a stage.
UNKNOWN_CATCH_SD = 0.5
# Each penalty's label, and its weight on half the sum of squared deviations.
DEVIATION_PENALTIES = {
    "recruitment": ("Recruitment deviations", 1.25),
    "pot_f": ("Directed F deviations", 0.001),
    "trawl_f": ("Trawl bycatch F deviations", 1.0),
    "fixed_gear_f": ("Fixed-gear bycatch F deviations", 1.0),
    "mortality": ("M deviations", 5.0),
}


def equations(structure: Structure, symbols: Symbols) -> Equations:
    p, given, years = symbols.parameters, symbols.given, structure.years
    observed_in = dict(structure.source_years)

    def yearly(usual: Any, special_years: Sequence[int], special: SX) -> SX:
        return row_of_years(years, special_years, special, usual)

    def seen(source: str, by_year: SX) -> SX:
        return in_years(by_year, years[0], observed_in[source])

    def bycatch_f(gear: str) -> SX:
        mean, deviations = getattr(p, f"mean_log_{gear}_f"), getattr(p, f"log_{gear}_f_deviation")
        return exp(mean + yearly(0, observed_in[f"{gear}_dead_catch"], deviations))

    deviation = yearly(0, structure.varying_mortality_years, p.log_mortality_deviation)
    mortality = yearly(
        p.natural_mortality * exp(deviation), structure.spike_years, p.spike_mortality
    )
    pot_f = yearly(0, structure.open_years, exp(p.mean_log_pot_f + p.log_pot_f_deviation))
    trawl_f, fixed_gear_f = bycatch_f("trawl"), bycatch_f("fixed_gear")
    selectivity = {
        "trawl": given.trawl_selectivity_form @ vertcat(p.trawl_selectivity, 1),
        "pot": vertcat(p.pot_selectivity, 1),
        "fishery": vertcat(p.fishery_selectivity, 1),
    }

    def fates_in(columns: slice, directed_f: SX) -> Fates:
        return fates(
            natural_mortality=given.stage_mortality @ mortality[columns],
            fishery_time=given.fishery_time[columns].T,
            pot_f=given.fishing * directed_f,
            pot_selectivity=by_year(selectivity["fishery"], directed_f.numel()),
            handling_mortality=given.handling_mortality,
            trawl_f=trawl_f[columns],
            fixed_gear_f=fixed_gear_f[columns],
            trawl_deaths=given.fishing * given.trawl_deaths,
            fixed_gear_deaths=given.fishing * given.fixed_gear_deaths,
        )

    fate = fates_in(slice(None), pot_f)
    recruits = exp(p.mean_log_recruitment + p.log_recruitment_deviation)
    numbers = numbers_by_year(exp(p.log_initial_numbers), recruits, fate.at_year_end, GROWTH)
    biomass = numbers * given.weight_lb
    selected = {name: numbers * by_year(curve, len(years)) for name, curve in selectivity.items()}
    trawl_dead = sum1(biomass * fate.trawl_dead)
    fixed_gear_dead = sum1(biomass * fate.fixed_gear_dead)
    mid_season = selected["fishery"] * (fate.at_fishery - fate.pot_dead / 2)
    predicted = {
        "trawl_index": seen("trawl_index", p.trawl_catchability * sum1(selected["trawl"])).T,
        "pot_index": seen("pot_index", p.pot_catchability / 1000 * sum1(selected["pot"])).T,
        "trawl_composition": proportions(seen("trawl_composition", selected["trawl"])),
        "pot_composition": proportions(seen("pot_composition", selected["pot"])),
        "fishery_composition": proportions(seen("fishery_composition", mid_season)),
        "retained_catch": seen("retained_catch", numbers[2, :] * fate.pot_dead[2, :]).T,
        "trawl_dead_catch": seen("trawl_dead_catch", trawl_dead).T,
        "fixed_gear_dead_catch": seen("fixed_gear_dead_catch", fixed_gear_dead).T,
    }

    def year_ahead(stock: SX, f: SX) -> YearAhead:
        coming = fates_in(slice(len(years) - 1, None), f)
        return in_tonnes(coming, stock, given.weight_lb[:, -1], GROWTH)

    rates = (pot_f, trawl_f, fixed_gear_f)
    series = pulse_series(years, fate, numbers, recruits, mortality, rates, given, GROWTH)
    bycatch_deaths = given.trawl_deaths * trawl_f[-1] + given.fixed_gear_deaths * fixed_gear_f[-1]
    other_deaths = given.stage_mortality * p.natural_mortality + bycatch_deaths
    biology = pulse_biology(numbers, other_deaths, selectivity["fishery"], given, GROWTH)
    labels = {"trawl": "NMFS trawl survey", "pot": "ADF&G pot survey", "fishery": "Pot fishery"}
    report = Report(
        series=series,
        outlook=Outlook(
            years[-1], p.natural_mortality, numbers[:, -1], 1000 * RECRUITING, year_ahead,
            biology=biology,
        ),
        bins=STAGES,
        sizes=MIDPOINTS_MM,
        curves=[Curve("selectivity", labels[name], curve) for name, curve in selectivity.items()],
        growth={"": GROWTH},
    )  # fmt: skip
    return Equations(predicted, _penalties(structure, p), report)


def _penalties(structure: Structure, p: Any) -> list[Penalty]:
    penalties = [
        Penalty(f"{name}_deviations", label, 0.5 * weight * sumsqr(deviations))
        for name, (label, weight) in DEVIATION_PENALTIES.items()
        if (deviations := getattr(p, f"log_{name}_deviation")).numel()
    ]
    places = [structure.open_years.index(year) for year in structure.unknown_catch_years]
    if places:
        neighbours = [abs(place - 1) for place in places]
        log_ratio = p.log_pot_f_deviation[places] - p.log_pot_f_deviation[neighbours]
        value = 0.5 * sumsqr(log_ratio / UNKNOWN_CATCH_SD)
        penalties.append(Penalty("unknown_catch", "F where the catch is not known", value))
    return penalties
