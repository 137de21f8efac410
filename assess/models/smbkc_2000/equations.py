"""The catch-survey model's equations, in millions of crab and of pounds."""

from casadi import DM, SX, exp, fmax, horzcat, if_else, log, sum1, vertcat

from assess.data.units import TONNES_PER_MILLION_LB
from assess.modelling import Curve, Derived, Equations, Outlook, Report, Series, Symbols, YearAhead
from assess.modelling.curves import with_moulting
from assess.modelling.equations import MILLION_CRAB
from assess.models.smbkc_2000.inputs import COUNTED, MATURE, SIZES_MM, SURVEYS, Structure
from assess.results.records import Quantity

STAGES = ("90-104 mm", "105-119 mm", "Recruits, 120-133 mm", "Post-recruits")
LEGAL = DM([0, 0, 1, 1])
RECRUITING = DM([1, 0, 0, 0])
POST_RECRUIT = DM([0, 0, 0, 1])
LEAST_PREDICTION = 0.001
# The report's simulation kills discards itself, and for that takes 4% off the fit's M.
M_WITHOUT_DISCARDS = 0.96
HANDLING_MORTALITY = 0.2


class Stock:
    """Numbers on 1 July, with a row a stage and a column a year, and the rates behind them."""

    def __init__(self, years: range, symbols: Symbols) -> None:
        parameters, given = symbols.parameters, symbols.given
        self.years, self.given, self.usual_mortality = years, given, parameters.natural_mortality
        self.tonnes_per_million = given.weight_lb * TONNES_PER_MILLION_LB
        molting = vertcat(1, parameters.moult_probability, 1, 1)
        self.growth = with_moulting(given.growth_if_molting, molting)
        self.mortality = self.usual_mortality * if_else(
            given.in_spike, parameters.spike_multiplier, 1
        )
        self.catch = given.fishing * given.removed_million
        self.fishery_time = given.fishery_time[:-1]

        earlier, latest = exp(parameters.log_recruitment[:-1]), exp(parameters.log_recruitment[-1])
        latest = if_else(given.last_recruits_seen, latest, sum1(earlier) / earlier.numel())
        self.recruits = vertcat(earlier, latest)

        survival = exp(-self.mortality)
        catch_at_year_end = self.catch * exp(-(1 - self.fishery_time) * self.mortality)
        initial = exp(parameters.log_initial_numbers)
        columns = [vertcat(initial[:2], initial[2] / 2, initial[2] / 2)]
        for year in range(len(years) - 1):
            unfished = survival[year] * (self.growth @ columns[-1])
            survivors = unfished - POST_RECRUIT * catch_at_year_end[year]
            columns.append(survivors + RECRUITING * self.recruits[year])
        self.numbers = horzcat(*columns)
        self.legal = LEGAL.T @ self.numbers

    def year_ahead(self, numbers: SX, f: SX) -> YearAhead:
        caught = numbers * LEGAL * (1 - exp(-f))
        survivors = self.growth @ (numbers - caught) * exp(-self.usual_mortality)
        until_fishery = exp(-self.given.fishery_time[-1] * self.usual_mortality)
        return YearAhead(
            mmb=(self.given.counted_in_mmb * self.tonnes_per_million).T @ survivors,
            retained=self.tonnes_per_million.T @ caught * until_fishery,
            discards=SX(0),
            bycatch=SX(0),
            survivors=survivors,
        )


def equations(structure: Structure, symbols: Symbols) -> Equations:
    parameters, stock = symbols.parameters, Stock(structure.years, symbols)
    counted = fmax(vertcat(stock.numbers[:2, :], stock.legal), LEAST_PREDICTION)
    selectivity = {
        "trawl": vertcat(parameters.trawl_selectivity, 1, 1),
        "pot": vertcat(parameters.pot_selectivity, 1, 1),
    }
    catchability = {"trawl": parameters.trawl_catchability, "pot": parameters.pot_catchability}
    indices = {
        f"{survey}_{name}_index": catchability[survey] * selectivity[survey][row] * counted[row, :]
        for survey in SURVEYS
        for row, name in enumerate(COUNTED)
    }
    return Equations(structure.observed.totals(indices), [], _report(stock, selectivity))


def _report(stock: Stock, selectivity: dict[str, SX]) -> Report:
    final = []
    for row, name in enumerate(STAGES):
        about = Quantity(label=f"{name} at the last survey", unit=MILLION_CRAB)
        final.append(Derived(f"final_stage{row + 1}", stock.numbers[row, -1], about))
    return Report(
        series=_series(stock),
        outlook=_outlook(stock, selectivity["pot"]),
        bins=STAGES,
        sizes=SIZES_MM,
        curves=[
            Curve("selectivity", SURVEYS[name].label, curve) for name, curve in selectivity.items()
        ],
        growth={"": stock.growth},
        derived=final,
    )


def _series(stock: Stock) -> list[Series]:
    years, fished, numbers, given = stock.years, stock.years[:-1], stock.numbers, stock.given
    legal_at_fishery = stock.legal[:-1].T * exp(-stock.fishery_time * stock.mortality)
    fishing_mortality = -log(1 - stock.catch / legal_at_fishery)
    about_retained = Quantity(label="Retained crab", unit=MILLION_CRAB)
    return [
        Series("mmb", years, (given.counted_in_mmb * stock.tonnes_per_million).T @ numbers),
        Series("recruitment", years[1:], stock.recruits),
        *(Series("numbers", years, numbers[row, :], name) for row, name in enumerate(STAGES)),
        Series("mature_abundance", years, DM(MATURE).T @ numbers),
        Series("legal_abundance", years, stock.legal),
        Series("legal_biomass", years, (LEGAL * stock.tonnes_per_million).T @ numbers),
        Series("natural_mortality", years, vertcat(stock.mortality, stock.usual_mortality)),
        Series("fishing_mortality", fished, fishing_mortality, "Directed pot"),
        Series("removals", fished, given.retained_tonnes, "Retained"),
        Series("retained_catch", fished, given.retained_tonnes),
        Series("retained_number", years, given.retained_million, about=about_retained),
    ]


def _outlook(stock: Stock, pot_selectivity: SX) -> Outlook:
    biology = {
        "numbers": stock.numbers[:, -1],
        "growth": stock.growth,
        "natural_mortality": DM.ones(len(STAGES)) * M_WITHOUT_DISCARDS * stock.usual_mortality,
        "weight": stock.tonnes_per_million,
        "mature": stock.given.counted_in_mmb,
        "legal": LEGAL,
        "selectivity": pot_selectivity,
        "entry": RECRUITING,
        "fishery_time": stock.given.fishery_time[-1],
        "mmb_time": DM(0),
        "handling_mortality": DM(HANDLING_MORTALITY),
    }
    return Outlook(
        year=stock.years[-1],
        natural_mortality=stock.usual_mortality,
        numbers=stock.numbers[:, -1],
        entry=RECRUITING,
        year_ahead=stock.year_ahead,
        biology=biology,
    )
