"""The 2012 model's equations, in thousands of crab and of pounds."""

from casadi import DM, SX, exp, sum1, vertcat

from assess.modelling import Curve, Equations, Symbols
from assess.models.fished_years import unknown_catch_penalty
from assess.models.pulse_fishery import PulseStock, Rates, by_year, deviation_penalties
from assess.models.smbkc_2012.inputs import Structure
from assess.models.stage_inputs import SAMPLERS
from assess.models.stages import row_of_years

GROWTH = DM([[0, 0, 0], [1, 0, 0], [0, 1, 1]])  # [to, from]: each sublegal crab moves up a stage.
DEVIATION_WEIGHTS = {
    "recruitment": 1.25,
    "pot_f": 0.001,
    "trawl_f": 1.0,
    "fixed_gear_f": 1.0,
    "mortality": 5.0,
}


def equations(structure: Structure, symbols: Symbols) -> Equations:
    parameters, years = symbols.parameters, structure.years
    selectivity = {
        "trawl": symbols.given.trawl_selectivity_form @ vertcat(parameters.trawl_selectivity, 1),
        "pot": vertcat(parameters.pot_selectivity, 1),
        "fishery": vertcat(parameters.fishery_selectivity, 1),
    }
    stock = PulseStock(years, symbols, _rates(structure, symbols, selectivity["fishery"]), GROWTH)
    numbers, fate = stock.numbers, stock.fate
    selected = {name: numbers * by_year(curve, len(years)) for name, curve in selectivity.items()}
    totals = {
        "trawl_index": parameters.trawl_catchability * sum1(selected["trawl"]),
        "pot_index": parameters.pot_catchability / 1000 * sum1(selected["pot"]),
        "retained_catch": numbers[2, :] * fate.pot_dead[2, :],
        "trawl_dead_catch": stock.thousand_lb * fate.trawl_dead,
        "fixed_gear_dead_catch": stock.thousand_lb * fate.fixed_gear_dead,
    }
    sampled = {
        "trawl_composition": selected["trawl"],
        "pot_composition": selected["pot"],
        "fishery_composition": selected["fishery"] * fate.at_mid_season,
    }
    predicted = structure.observed.totals(totals) | structure.observed.compositions(sampled)
    penalties = deviation_penalties(parameters, DEVIATION_WEIGHTS)
    penalties += unknown_catch_penalty(_unknown_f_steps(structure, parameters.log_pot_f_deviation))
    curves = [Curve("selectivity", SAMPLERS[name], curve) for name, curve in selectivity.items()]
    return Equations(predicted, penalties, stock.report(curves))


def _rates(structure: Structure, symbols: Symbols, fishery_selectivity: SX) -> Rates:
    parameters, given, years = symbols.parameters, symbols.given, structure.years

    def bycatch_f(gear: str) -> SX:
        """At its mean in the years without a recorded bycatch."""
        recorded = structure.observed.years(f"{gear}_dead_catch")
        deviations = row_of_years(years, recorded, getattr(parameters, f"log_{gear}_f_deviation"))
        return exp(getattr(parameters, f"mean_log_{gear}_f") + deviations)

    varying = structure.varying_mortality_years
    mortality_deviation = row_of_years(years, varying, parameters.log_mortality_deviation)
    usual_mortality = parameters.natural_mortality * exp(mortality_deviation)
    pot_f = exp(parameters.mean_log_pot_f + parameters.log_pot_f_deviation)
    return Rates(
        natural_mortality=row_of_years(
            years, structure.spike_years, parameters.spike_mortality, usual_mortality
        ),
        fishery_time=given.fishery_time.T,
        pot_f=row_of_years(years, structure.open_years, pot_f),
        pot_selectivity=by_year(fishery_selectivity, len(years)),
        trawl_f=bycatch_f("trawl"),
        fixed_gear_f=bycatch_f("fixed_gear"),
        trawl_deaths=given.trawl_deaths,
        fixed_gear_deaths=given.fixed_gear_deaths,
    )


def _unknown_f_steps(structure: Structure, log_f: SX) -> list[SX]:
    """Each unknown season's log F less the previous season's, or for the first, the next one's."""
    steps = []
    for year in structure.unknown_catch_years:
        season = structure.open_years.index(year)
        neighbor = season - 1 if season > 0 else 1
        steps.append(log_f[season] - log_f[neighbor])
    return steps
