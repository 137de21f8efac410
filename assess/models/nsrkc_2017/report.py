"""What is shown of a Norton Sound fit: its series, the two-season OFL and the state's ceiling."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
from casadi import SX, dot, exp, fmax, if_else, log

from assess.data.units import TONNES_PER_THOUSAND_LB
from assess.modelling import Curve, Derived, Outlook, Report, Series, YearAhead
from assess.modelling.curves import with_moulting
from assess.models.nsrkc_2017.dynamics import (
    FEBRUARY_TO_JULY,
    JULY_TO_FEBRUARY,
    Population,
    Schedules,
    molt_walk,
)
from assess.models.nsrkc_2017.inputs import Structure
from assess.models.nsrkc_2017.sources import OFFSET
from assess.models.stages import grouped_series
from assess.results.records import Note, Quantity
from assess.results.run import Run
from assess.results.tables import make_table

WINTER_TO_SUMMER = 0.42  # As the OFL's formula rounds it.
WINTER_SHARE_OF_GHL = 0.08
EXHAUSTING_RATE = 0.95


def report(
    structure: Structure,
    parameters: SimpleNamespace,
    given: SimpleNamespace,
    by_length: Schedules,
    stock: Population,
) -> Report:
    curves = [
        Curve("selectivity", "Trawl survey", by_length.trawl),
        Curve("selectivity", "Summer fishery", by_length.summer),
        Curve("selectivity", "Winter fisheries and pot survey", by_length.winter),
        Curve("retention", "Proportion legal", given.legal),
        Curve("moult", "Molting", by_length.molt),
    ]
    series = _stock_series(structure, given, by_length, stock)
    series += _fishery_series(structure, given, by_length, stock)
    if structure.molting == "random_walk":
        curves.append(Curve("moult", f"In {structure.years[-1]}", by_length.molt_by_year[:, -1]))
        about = Quantity(label="Length at 50% molting", unit="mm")
        series.append(
            Series("moult_midpoint", structure.years, molt_walk(parameters)[1], about=about)
        )
    numbers = stock.new_february[:, -1] + stock.old_february[:, -1]
    return Report(
        series=series,
        outlook=_outlook(structure, parameters, given, by_length, numbers),
        bins=structure.bins,
        sizes=structure.midpoints_mm,
        curves=curves,
        growth={"": by_length.growth},
        derived=_derived(given, by_length, numbers),
    )


def _derived(given: SimpleNamespace, by_length: Schedules, numbers: SX) -> list[Derived]:
    """The report's legal biomass and non-retained OFL, and the state's ceiling."""
    caught_lb = numbers * by_length.summer * given.weight_lb
    legal_lb, sublegal_lb = dot(caught_lb, given.legal), dot(caught_lb, 1 - given.legal)
    state_rate = state_harvest_rate(legal_lb, given.state_thresholds, given.state_rates)

    def biomass(name: str, label: str, thousand_lb: SX) -> Derived:
        about = Quantity(label=label, is_biomass=True)
        return Derived(name, thousand_lb * TONNES_PER_THOUSAND_LB, about)

    ceiling = state_rate * legal_lb
    return [
        biomass("selected_legal_biomass", "Legal biomass, after summer selectivity", legal_lb),
        Derived("state_harvest_rate", state_rate, Quantity(label="State's maximum harvest rate")),
        biomass("ghl_ceiling", "State's ceiling on the GHL", ceiling),
        biomass("winter_ghl_ceiling", "Its winter commercial part", WINTER_SHARE_OF_GHL * ceiling),
        biomass(
            "printed_nonretained_ofl",
            "Non-retained OFL, as printed",
            given.summer_deaths * sublegal_lb,
        ),
    ]


def state_harvest_rate(legal: SX, thresholds: SX, rates: SX) -> SX:
    """The state's rate. The fishery opens at the first threshold; later steps need exceeding."""
    rate = SX(0)
    for step in range(thresholds.numel()):
        reached = legal > thresholds[step] if step else legal >= thresholds[step]
        rate = if_else(reached, rates[step], rate)
    return rate


def two_season_yield(f: SX, natural_mortality: SX, winter_share: SX) -> SX:
    """The share of February's biomass that F yields, if winter takes `winter_share` of it."""
    survival = exp(-WINTER_TO_SUMMER * natural_mortality)
    return survival * (1 - exp(-f)) / (1 - winter_share * (1 - survival))


def _outlook(
    structure: Structure,
    parameters: SimpleNamespace,
    given: SimpleNamespace,
    by_length: Schedules,
    numbers: SX,
) -> Outlook:
    tonnes, mortality = given.weight_lb * TONNES_PER_THOUSAND_LB, by_length.mortality
    retained = by_length.summer * given.legal
    killed = given.summer_deaths * (by_length.summer - retained)
    transition = with_moulting(by_length.growth, by_length.molt_by_year[:, -1])
    time = given.summer_time[-1]

    def outcome(stock: SX, exposed: SX, survivors: SX) -> YearAhead:
        return YearAhead(
            mmb=dot(stock * given.counted_in_mmb, tonnes),
            retained=dot(exposed * retained, tonnes),
            discards=dot(exposed * killed, tonnes),
            bycatch=SX(0),
            survivors=survivors,
        )

    def year_ahead(stock: SX, f: SX) -> YearAhead:
        """F split between the seasons as in the OFL, but with each class's own M."""
        share = two_season_yield(f, parameters.natural_mortality, given.winter_share)
        winter_rate = given.winter_share * share
        summer_rate = 1 - exp(-f) / fmax(1 - winter_rate, 1e-12)
        in_summer = stock * (1 - winter_rate * (retained + killed))
        in_summer *= exp(-(FEBRUARY_TO_JULY + time) * mortality)
        escaped = in_summer * (1 - summer_rate * (retained + killed))
        survivors = exp((time - JULY_TO_FEBRUARY) * mortality) * (transition @ escaped)
        return outcome(stock, winter_rate * stock + summer_rate * in_summer, survivors)

    def projection(f: SX) -> YearAhead:
        exposed = numbers * two_season_yield(f, parameters.natural_mortality, given.winter_share)
        return outcome(numbers, exposed, year_ahead(numbers, f).survivors)

    biology = {
        "numbers": numbers / 1000,
        "growth": transition,
        "natural_mortality": mortality,
        "weight": 1000 * tonnes,
        "mature": given.counted_in_mmb,
        "legal": given.legal,
        "selectivity": by_length.summer,
        "entry": by_length.entry,
        "fishery_time": FEBRUARY_TO_JULY + time,
        "mmb_time": 0.0,
        "handling_mortality": given.summer_deaths,
    }
    year, entry = structure.years[-1] + 1, 1000 * by_length.entry
    return Outlook(
        year, parameters.natural_mortality, numbers, entry, year_ahead, projection, biology
    )


def _fishery_series(
    structure: Structure, given: SimpleNamespace, by_length: Schedules, stock: Population
) -> list[Series]:
    """F by fishery, and the weight of the dead catch."""
    fished = structure.years
    february, july = stock.new_february + stock.old_february, stock.new_july + stock.old_july
    tonnes, mature, legal = given.weight_lb * TONNES_PER_THOUSAND_LB, by_length.mature, given.legal

    def in_summer(share: SX) -> SX:
        return stock.summer_rate * ((tonnes * by_length.summer * share).T @ july)

    def in_winter(rate: SX, share: SX) -> SX:
        return rate * ((tonnes * by_length.winter * share).T @ february[:, :-1])

    retained = {
        "Summer retained": in_summer(legal),
        "Winter retained": in_winter(stock.winter_rate, legal),
        "Subsistence retained": in_winter(stock.subsistence_rate, mature),
    }
    winter_discards = in_winter(stock.winter_rate, 1 - legal)
    winter_discards += in_winter(stock.subsistence_discard_rate, 1 - mature)
    discards = {
        "Summer discards": given.summer_deaths * in_summer(1 - legal),
        "Winter discards": given.winter_deaths * winter_discards,
    }
    rates = {
        "Summer commercial": stock.summer_rate,
        "Winter commercial": stock.winter_rate,
        "Subsistence": stock.subsistence_rate,
    }
    as_f = {fleet: -log(fmax(1 - rate, OFFSET)) for fleet, rate in rates.items()}
    return [
        *grouped_series("fishing_mortality", fished, as_f),
        *grouped_series("removals", fished, retained | discards),
        Series("retained_catch", fished, sum(retained.values()) + given.blank_if_unknown.T),
    ]


def _stock_series(
    structure: Structure, given: SimpleNamespace, by_length: Schedules, stock: Population
) -> list[Series]:
    """Abundance and biomass on 1 February, to the year after the last, and M."""
    fished = structure.years
    years = range(fished[0], fished[-1] + 2)
    february = stock.new_february + stock.old_february
    tonnes, mature, legal = given.weight_lb * TONNES_PER_THOUSAND_LB, by_length.mature, given.legal
    mortality = {"Smallest class": by_length.mortality[0], "Largest class": by_length.mortality[-1]}
    return [
        Series("mmb", years, (given.counted_in_mmb * tonnes).T @ february),
        Series("recruitment", years[1:], stock.recruits / 1000, projected_from=years[-1]),
        *(
            Series("numbers", years, february[row, :] / 1000, label)
            for row, label in enumerate(structure.bins)
        ),
        Series("mature_abundance", years, mature.T @ february / 1000),
        Series("legal_abundance", years, legal.T @ february / 1000),
        Series("legal_biomass", years, (legal * tonnes).T @ february),
        *(
            Series("natural_mortality", fished, rate * SX.ones(len(fished)), group)
            for group, rate in mortality.items()
        ),
    ]


def finish(run: Run) -> Run:
    """Add the total OFL as the report forms it, and say if a catch all but empties the stock."""
    assert run.reference_points and run.reference_points.ofl_retained is not None
    nonretained = run.derived["value"][run.derived["name"] == "printed_nonretained_ofl"].item()
    total = {"name": "printed_total_ofl", "value": run.reference_points.ofl_retained + nonretained}
    about = Quantity(label="Total OFL, as printed", is_biomass=True)
    rates, notes = run.time_series("fishing_mortality"), run.notes
    if years := sorted(set(rates["year"][rates["value"] > -np.log(1 - EXHAUSTING_RATE)])):
        text = (
            f"The fitted stock can hardly supply the catch of {', '.join(map(str, years))}. "
            "Check the catch and its unit."
        )
        notes += (Note(text=text, level="warning"),)
    return replace(
        run,
        derived=pd.concat([run.derived, make_table("derived", [total])], ignore_index=True),
        quantities=run.quantities | {"printed_total_ofl": about},
        notes=notes,
    )
