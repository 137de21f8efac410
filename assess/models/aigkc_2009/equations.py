"""What the Aleutian model predicts of its observations, its penalties, and what is shown of it."""

from casadi import SX, diag, exp, horzcat, if_else, log, logic_or, sum1, sumsqr

from assess.data.units import season_label
from assess.modelling import Curve, Derived, Equations, Outlook, Penalty, Report, Series, Symbols
from assess.models.aigkc_2009.dynamics import MATING_TIME, Stock, by_year
from assess.models.aigkc_2009.inputs import STARTING_F, Structure
from assess.models.aigkc_2009.sources import BINS, MIDPOINTS_MM
from assess.models.fished_years import unknown_catch_penalty
from assess.models.stages import grouped_series, in_years
from assess.results.records import Quantity

F_OFFSET = 0.001
HIGHEST_HARVEST_RATE = 0.99
AVAILABLE = {
    "mmb": Quantity(label="Available mature male biomass", is_biomass=True),
    "legal_biomass": Quantity(label="Available legal male biomass", is_biomass=True),
}


def equations(structure: Structure, symbols: Symbols) -> Equations:
    given, observed = symbols.given, structure.observed
    stock = Stock(structure, symbols.parameters, given)
    seasons, selecting = stock.seasons, diag(stock.selectivity)
    selected, retention = selecting @ by_year(seasons, "numbers"), by_year(seasons, "retention")
    mid_season = by_year(seasons, "available") - by_year(seasons, "dead") / 2
    sampled = {
        "retained_composition": selected * retention,
        "discard_composition": selected * (1 - retention),
    }
    catches = {
        "retained_catch": by_year([season.ahead for season in seasons], "retained"),
        "discard_catch": by_year(seasons, "discarded"),
    }
    predicted = observed.compositions(sampled) | observed.totals(catches)
    # By index: the crab that it sees, and the periods that each have a catchability.
    indices = {
        "fishery_index": (selecting @ (retention * mid_season), structure.periods),
        "pot_index": (given.availability * selected, (structure.years,)),
    }
    for source, (crab, periods) in indices.items():
        if years := observed.years(source):
            rows = [[row for row, year in enumerate(years) if year in period] for period in periods]
            predicted[source] = _scaled(symbols, source, observed.total(source, crab), rows)
    return Equations(predicted, _penalties(stock), _report(stock))


def _scaled(symbols: Symbols, source: str, crab: SX, periods: list[list[int]]) -> SX:
    """An index with each period's best catchability.

    A period with no fitted value keeps the catchability before, so that a hindcast is blind.
    Where there is none before, the index is only drawn, through its own mean.
    """
    data, index = symbols.sources[source], SX(crab)
    catchability, fitted_so_far = SX(1), SX(0)
    for rows in filter(None, periods):
        fitted = sum1(data.multiplier[rows])
        drawn = exp(sum1(data.log_observed[rows] - log(crab[rows])) / len(rows))
        otherwise = if_else(fitted_so_far > 0, catchability, drawn)
        catchability = if_else(fitted > 0, symbols.catchability(source, crab, rows), otherwise)
        fitted_so_far += fitted
        index[rows] = catchability * crab[rows]
    return index


def _penalties(stock: Stock) -> list[Penalty]:
    parameters, structure = stock.parameters, stock.structure
    deviations = parameters.log_recruits - sum1(parameters.log_recruits) / len(structure.years)
    recruitment = stock.given.recruitment_weight * sumsqr(deviations)
    log_f = in_years(parameters.log_f.T, structure.years[0], structure.fished.years).T
    return [
        Penalty("recruitment_deviations", "Recruitment deviations", recruitment),
        Penalty("f_penalty", "F against the harvest rate", _f_penalty(stock)),
        *unknown_catch_penalty(structure.fished.departures(log_f, log(STARTING_F))),
    ]


def _f_penalty(stock: Stock) -> SX:
    """The report's pull of each F toward the F that the observed catch implies."""
    given = stock.given
    numbers, selectivity = by_year(stock.seasons, "numbers"), stock.selectivity
    retention = by_year(stock.seasons, "retention")
    retainable = (selectivity.T @ (retention * by_year(stock.seasons, "available"))).T
    dead = given.retained_million + given.handling_mortality * given.discarded_million
    rate = given.retained_million / (retainable - dead / 2)
    rate = if_else(logic_or(rate < 0, rate > HIGHEST_HARVEST_RATE), HIGHEST_HARVEST_RATE, rate)
    kept = (selectivity.T @ (retention * numbers)) / ((selectivity * given.legal).T @ numbers)
    implied_f = -log(1 - rate) / kept.T
    log_ratio = log((implied_f + F_OFFSET) / (stock.f + F_OFFSET))
    return given.f_penalty_weight * sumsqr(if_else(given.is_known, log_ratio, 0))


def _report(stock: Stock) -> Report:
    retention = [
        Curve("retention", f"From {season_label(period.start)}", curve)
        for period, curve in zip(stock.structure.periods, stock.retention, strict=True)
    ]
    at_start = Quantity(label="Abundance at the start", unit="million crab")
    return Report(
        series=_series(stock),
        outlook=_outlook(stock),
        bins=BINS,
        sizes=MIDPOINTS_MM.tolist(),
        curves=[
            Curve("selectivity", "Pot fishery", stock.selectivity),
            *retention,
            Curve("moult", "Molting", stock.molt),
        ],
        growth={"": stock.growth},
        derived=[Derived("initial_abundance", stock.initial_abundance, at_start)],
    )


def _series(stock: Stock) -> list[Series]:
    structure, given, last = stock.structure, stock.given, stock.seasons[-1]
    mortality = stock.parameters.natural_mortality
    fished, outcomes = structure.years, [season.ahead for season in stock.seasons]
    years = range(fished.start, fished.stop + 1)
    numbers = horzcat(by_year(stock.seasons, "numbers"), stock.final_numbers)
    counted = numbers * horzcat(by_year(stock.seasons, "counted"), last.counted)
    labels = AVAILABLE if structure.available_biomass else {}
    removals = {
        "Retained": by_year(outcomes, "retained"),
        "Pot discards": by_year(outcomes, "discards"),
    }
    legal_tonnes = (given.legal * given.weight_g).T @ counted
    return [
        Series("mmb", fished, by_year(outcomes, "mmb"), about=labels.get("mmb")),
        Series("legal_biomass", years, legal_tonnes, about=labels.get("legal_biomass")),
        Series("recruitment", years[1:], stock.recruits, projected_from=years[-1]),
        *(Series("numbers", years, numbers[row, :], label) for row, label in enumerate(BINS)),
        Series("mature_abundance", years, given.mature.T @ numbers),
        Series("legal_abundance", years, given.legal.T @ numbers),
        Series("natural_mortality", fished, mortality * SX.ones(len(fished))),
        Series("fishing_mortality", fished, stock.f, "Directed pot"),
        *grouped_series("removals", fished, removals),
        Series("retained_catch", fished, given.retained_tonnes),
    ]


def _outlook(stock: Stock) -> Outlook:
    given, last, mortality = stock.given, stock.seasons[-1], stock.parameters.natural_mortality
    biology = {
        "numbers": stock.final_numbers,
        "growth": stock.transition,
        "natural_mortality": mortality * SX.ones(len(BINS)),
        "weight": given.weight_g,
        # So that a simulation's MMB is the same quantity as this fit's B_MSY.
        "mature": given.counted_in_mmb * last.counted,
        "legal": last.retention,
        "selectivity": given.availability * stock.selectivity,
        "entry": stock.entry,
        "fishery_time": given.fishery_time[-1],
        "mmb_time": MATING_TIME,
        "handling_mortality": given.handling_mortality,
    }
    last_year = stock.structure.years[-1]
    return Outlook(
        year=last_year + 1,
        natural_mortality=mortality,
        numbers=stock.final_numbers,
        entry=stock.entry,
        year_ahead=lambda numbers, f: stock.season(numbers, f, last_year).ahead,
        biology=biology,
    )
