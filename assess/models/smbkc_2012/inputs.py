"""The 2012 model's parameters and observations, in thousands of crab and of pounds."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.data.units import TONNES_PER_THOUSAND_LB, season_label
from assess.modelling import (
    Compositions,
    Lognormal,
    Management,
    Multinomial,
    Observations,
    Parameter,
    Problem,
    natural_mortality_parameter,
    terminal_year,
)
from assess.modelling.currency import counted_in_mmb
from assess.models.fished_years import season_warnings, unweighed_catch_notes
from assess.models.observed_years import ObservedYears
from assess.models.stage_inputs import (
    GEARS,
    POT_CATCHABILITY,
    SAMPLERS,
    STAGE_NAMES,
    UNKNOWN_BYCATCH,
    Bounded,
    dead_bycatch,
    mean_and_deviations,
    stage_compositions,
    weights_lb,
)
from assess.models.stage_settings import (
    estimated_stages,
    spikes_within,
    trawl_catchability_parameter,
    trawl_selectivity_form,
)
from assess.models.stages import MATURE, MIDPOINTS_MM
from assess.models.yearly_tables import Columns, between, last_known, on_years, surveyed_span
from assess.results.records import Note
from assess.settings import Settings

FEWEST_YEARS = 15
RETAINED_CATCH_WEIGHT = 1000
CATCH_FORM = Lognormal(offset=0.001)
COMPOSITION_FORM = Multinomial(offset=0.01)
INDEX_COLUMNS = {"trawl_survey": "total_million", "pot_survey": "total_cpue"}
CONFIDENTIAL_YEAR = 1980  # The report lacks this catch too, so it needs no warning.

Years = tuple[int, ...]


@dataclass(frozen=True)
class Structure:
    years: range
    open_years: Years  # Of the directed fishery, with those whose catch is not known.
    unknown_catch_years: Years
    spike_years: Years
    varying_mortality_years: Years
    observed: ObservedYears


def prepare(dataset: Dataset, settings: Settings) -> Problem:
    first, latest = surveyed_span(dataset, INDEX_COLUMNS)
    year_range = (first + FEWEST_YEARS, latest)
    last = terminal_year(settings, *year_range)
    years, seasons = range(first, last + 1), np.arange(first, last)

    fishery = on_years(dataset.arrays("directed_fishery"), seasons)
    retained = fishery["retained_crab"]
    is_open = retained != 0
    sources = [
        *_surveys(dataset, first, last),
        _retained_catch(seasons[is_open], retained[is_open]),
    ]
    for gear in GEARS:
        bycatch = dead_bycatch(dataset, "groundfish_bycatch", settings, gear, years, CATCH_FORM)
        sources.append(replace(bycatch, sigma=1.0))
    spikes = spikes_within(settings, seasons.tolist(), first, latest)
    ordinary_years = tuple(year for year in years[:-1] if year not in spikes)
    structure = Structure(
        years=years,
        open_years=tuple(seasons[is_open].tolist()),
        unknown_catch_years=tuple(seasons[np.isnan(retained)].tolist()),
        spike_years=spikes,
        varying_mortality_years=ordinary_years if settings.yearly_mortality else (),
        observed=ObservedYears.of(sources, first),
    )
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=_constant_parameters(structure, settings) + _yearly_parameters(structure),
        inputs={
            "weight_lb": weights_lb(fishery, "directed_fishery"),
            "fishery_time": _fishery_times(fishery, seasons),
            "retained_tonnes": fishery["retained_lb"] / 1000 * TONNES_PER_THOUSAND_LB,
            "stage_mortality": settings.stage_mortality,
            "counted_in_mmb": counted_in_mmb(MATURE, MIDPOINTS_MM, settings.maturity_size),
            "handling_mortality": settings.handling_mortality,
            "trawl_deaths": settings.trawl_handling_mortality,
            "fixed_gear_deaths": settings.fixed_gear_handling_mortality,
            "trawl_selectivity_form": trawl_selectivity_form(settings),
        },
        sources=sources,
        management=Management(b_msy_years=(first, last - 1), buffer_on_maximum=True),
        notes=_notes(dataset, settings, structure, latest),
    )


def _fishery_times(fishery: Columns, years: np.ndarray) -> np.ndarray:
    """Each season's midpoint, then the projection's. One without dates follows the last."""
    times = np.full(len(years) + 1, np.nan)
    for row, year in enumerate(years):
        opened, closed = (_season_time(fishery, row, year, end) for end in ("opened", "closed"))
        times[row] = (opened + closed) / 2
    if np.isnan(times).all():
        raise InputError("directed_fishery needs the opening and closing dates of a season.")
    return last_known(times, np.isfinite(times))


def _season_time(fishery: Columns, row: int, year: int, end: str) -> float:
    """The date on which a season opened or closed, in years from 1 July."""
    month, day = fishery[f"{end}_month"][row], fishery[f"{end}_day"][row]
    if np.isnan(month + day):
        return np.nan
    # The crab year 2003/04 has a 29 February, so any real date is accepted.
    calendar_year = 2003 if month >= 7 else 2004
    try:
        days = (date(calendar_year, int(month), int(day)) - date(2003, 7, 1)).days
    except ValueError:
        raise InputError(
            f"directed_fishery, year {year}: {end}_month {month:g} has no day {day:g}."
        ) from None
    return days / 365


def _surveys(dataset: Dataset, first: int, last: int) -> list[Observations | Compositions]:
    trawl = between(dataset, "trawl_survey", first, last)
    pot = between(dataset, "pot_survey", first, last)
    observers = between(dataset, "observer_composition", first, last - 1)

    def stages(sampler: str, table: Columns, suffix: str, cap: float) -> Compositions:
        measured = table["crab_measured"]
        return stage_compositions(sampler, table, suffix, measured, COMPOSITION_FORM, cap)

    return [
        Observations(
            id="trawl_index",
            label=SAMPLERS["trawl"],
            kind="index",
            unit="million crab",
            years=trawl["year"],
            observed=1000 * trawl["total_million"],
            cv=trawl["cv"],
            shown_per_unit=0.001,
        ),
        Observations(
            id="pot_index",
            label=SAMPLERS["pot"],
            kind="index",
            unit="crab per pot lift",
            years=pot["year"],
            observed=pot["total_cpue"],
            cv=pot["cv"],
        ),
        stages("trawl", trawl, "_million", cap=50),
        stages("pot", pot, "_cpue", cap=100),
        stages("fishery", observers, "", cap=100),
    ]


def _retained_catch(years: np.ndarray, crab: np.ndarray) -> Observations:
    return Observations(
        id="retained_catch",
        label="Retained catch",
        kind="catch",
        unit="million crab",
        years=years,
        observed=crab / 1000,
        sigma=RETAINED_CATCH_WEIGHT**-0.5,
        form=CATCH_FORM,
        shown_per_unit=0.001,
    )


def _constant_parameters(structure: Structure, settings: Settings) -> list[Parameter]:
    def selectivity(gear: str, label: str, start: float) -> Parameter:
        return Parameter(
            f"{gear}_selectivity",
            f"{label} selectivity,",
            start=start,
            lower=0.01,
            upper=3,
            elements=estimated_stages(settings, gear),
            role="selectivity",
        )

    return [
        natural_mortality_parameter(settings),
        Parameter(
            "spike_mortality", "M in", start=1.0, lower=0.01, upper=4, years=structure.spike_years
        ),
        trawl_catchability_parameter(settings),
        Parameter("pot_catchability", POT_CATCHABILITY, start=4.0, lower=0.1, upper=20),
        selectivity("trawl", "Trawl-survey", start=0.8),
        selectivity("pot", "Pot-survey", start=0.6),
        selectivity("fishery", "Pot-fishery", start=0.5),
        Parameter(
            "log_initial_numbers",
            "Log thousands of crab at the start,",
            start=7.5,
            lower=3,
            upper=12,
            elements=STAGE_NAMES,
        ),
    ]


def _yearly_parameters(structure: Structure) -> list[Parameter]:
    recruitment = Bounded(start=6.7, lower=3, upper=11)
    pot_f = Bounded(start=-1.5, lower=-8, upper=2)
    bycatch_f = Bounded(start=-9, lower=-18, upper=-1)
    trawl_years = structure.observed.years("trawl_dead_catch")
    fixed_gear_years = structure.observed.years("fixed_gear_dead_catch")
    return [
        *mean_and_deviations("recruitment", "recruitment", structure.years[1:], recruitment),
        *mean_and_deviations("pot_f", "directed F", structure.open_years, pot_f),
        *mean_and_deviations("trawl_f", "trawl bycatch F", trawl_years, bycatch_f),
        *mean_and_deviations("fixed_gear_f", "fixed-gear bycatch F", fixed_gear_years, bycatch_f),
        Parameter(
            "log_mortality_deviation",
            "Log M deviation,",
            start=0.0,
            years=structure.varying_mortality_years,
            sums_to_zero=True,
        ),
    ]


def _notes(dataset: Dataset, settings: Settings, structure: Structure, latest: int) -> list[Note]:
    notes = []
    for year in structure.unknown_catch_years:
        text = (
            f"The retained catch of {season_label(year)} is not known, so its F is estimated "
            "near that of the season before."
        )
        notes.append(Note(text=text, level="info" if year == CONFIDENTIAL_YEAR else "warning"))
    fishery = dataset.arrays("directed_fishery", through=structure.years[-2])
    unweighed = (fishery["retained_crab"] > 0) & np.isnan(fishery["retained_lb"])
    notes += unweighed_catch_notes(fishery["year"][unweighed])
    bycatch = dataset.arrays("groundfish_bycatch", through=structure.years[-2])
    for gear, label in GEARS.items():
        unknown = bycatch["year"][np.isnan(bycatch[f"{gear}_thousand_lb"])]
        notes += season_warnings({f"{label} {UNKNOWN_BYCATCH}": unknown})
    if (dataset.arrays("directed_fishery")["year"] >= latest).any():
        text = f"Catches from {season_label(latest)} on are not used: no survey follows them."
        notes.append(Note(text=text, level="warning"))
    if settings.estimate_natural_mortality:
        text = "This model hardly tells M from selectivity, so its estimate can be far too high."
        notes.append(Note(text=text, level="warning"))
    return notes
