"""The 2015 model's equations, in thousands of crab and of pounds."""

from types import SimpleNamespace

from casadi import SX, exp, horzcat, vertcat

from assess.modelling import Curve, Equations, Penalty, Symbols
from assess.models.fished_years import unknown_catch_penalty
from assess.models.pulse_fishery import PulseStock, Rates, by_year, deviation_penalties
from assess.models.smbkc_2015.inputs import LOG_BYCATCH_F, LOG_POT_F, Structure
from assess.models.stage_inputs import GEARS, REOPENING, SELECTIVITIES
from assess.models.stages import LEGAL, TRANSITION_SINCE_2015, row_of_years

DEVIATION_WEIGHTS = {"recruitment": 1.25, "pot_f": 0.001, "trawl_f": 0.01, "fixed_gear_f": 0.01}


def equations(structure: Structure, symbols: Symbols) -> Equations:
    parameters, years = symbols.parameters, structure.years
    selectivity = {
        name: vertcat(getattr(parameters, f"{name}_selectivity"), 1) for name in SELECTIVITIES
    }
    selectivity["trawl"] = symbols.given.trawl_selectivity_form @ selectivity["trawl"]
    rates = _rates(structure, symbols, selectivity)
    stock = PulseStock(years, symbols, rates, TRANSITION_SINCE_2015)
    numbers, biomass, fate = stock.numbers, stock.thousand_lb, stock.fate
    totals = {
        "trawl_index": parameters.trawl_catchability * selectivity["trawl"].T @ biomass,
        "pot_index": parameters.pot_catchability * selectivity["pot"].T @ numbers,
        "retained_catch": LEGAL.T @ (biomass * fate.pot_dead),
        "discard_dead_catch": (1 - LEGAL).T @ (biomass * fate.pot_dead),
        "trawl_dead_catch": biomass * fate.trawl_dead,
        "fixed_gear_dead_catch": biomass * fate.fixed_gear_dead,
    }
    sampled = {
        "trawl_composition": numbers * by_year(selectivity["trawl"], len(years)),
        "pot_composition": numbers * by_year(selectivity["pot"], len(years)),
        "fishery_composition": numbers * fate.at_mid_season * rates.pot_selectivity,
    }
    predicted = structure.observed.totals(totals) | structure.observed.compositions(sampled)
    curves = [
        Curve("selectivity", SELECTIVITIES[name], curve) for name, curve in selectivity.items()
    ]
    return Equations(predicted, _penalties(structure, parameters), stock.report(curves))


def _log_f(parameters: SimpleNamespace, fleet: str) -> SX:
    """A fleet's log F in the years that it has one."""
    mean = getattr(parameters, f"mean_log_{fleet}_f")
    return mean + getattr(parameters, f"log_{fleet}_f_deviation")


def _rates(structure: Structure, symbols: Symbols, selectivity: dict[str, SX]) -> Rates:
    parameters, years = symbols.parameters, structure.years

    def dead_bycatch_f(gear: str) -> SX:
        """At its mean in the years without a recorded bycatch."""
        recorded = structure.observed.years(f"{gear}_dead_catch")
        mean = getattr(parameters, f"mean_log_{gear}_f")
        return exp(row_of_years(years, recorded, _log_f(parameters, gear), mean))

    eras = ["early_fishery" if year < REOPENING else "late_fishery" for year in years]
    return Rates(
        natural_mortality=row_of_years(
            years, structure.spike_years, parameters.spike_mortality, parameters.natural_mortality
        ),
        fishery_time=symbols.given.fishery_time.T,
        pot_f=row_of_years(years, structure.pot.years, exp(_log_f(parameters, "pot"))),
        pot_selectivity=horzcat(*(selectivity[era] for era in eras)),
        trawl_f=dead_bycatch_f("trawl"),
        fixed_gear_f=dead_bycatch_f("fixed_gear"),
    )


def _penalties(structure: Structure, parameters: SimpleNamespace) -> list[Penalty]:
    unknown = structure.pot.departures(_log_f(parameters, "pot"), LOG_POT_F.start)
    for gear, fished in zip(GEARS, structure.groundfish, strict=True):
        unknown += fished.departures(_log_f(parameters, gear), LOG_BYCATCH_F.start)
    return deviation_penalties(parameters, DEVIATION_WEIGHTS) + unknown_catch_penalty(unknown)
