"""The Aleutian model's parameters and fixed inputs, in millions of crab and in tonnes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import (
    Management,
    Parameter,
    Problem,
    natural_mortality_parameter,
    terminal_year,
)
from assess.modelling.currency import counted_in_mmb
from assess.models.aigkc_2009.settings import RETENTION_CHANGES
from assess.models.aigkc_2009.sources import MIDPOINTS_MM, observed
from assess.models.fished_years import FishedYears, season_warnings
from assess.models.observed_years import ObservedYears
from assess.models.table_gaps import outside_notes, unbroken_years
from assess.results.records import Note
from assess.settings import Settings

FEWEST_YEARS = 7
STARTING_F = 0.4
LENGTH_TABLES = ("retained_composition", "total_composition")
ABC_NOTE = "The report sets no ABC; this one uses the P* and buffer of the settings."
BIOLOGY = ("legal_mm", "mature_mm", "weight_exponent", "weight_g_at_1_mm")


@dataclass(frozen=True)
class Structure:
    years: range
    fished: FishedYears
    periods: tuple[range, ...]  # Of retention and of the CPUE's catchability.
    available_biomass: bool
    observed: ObservedYears


def prepare(dataset: Dataset, settings: Settings) -> Problem:
    first, latest = unbroken_years(dataset, "fishery")
    year_range = (first + FEWEST_YEARS, latest)
    last = terminal_year(settings, *year_range)
    fishery, by_length = dataset.arrays("fishery", through=last), _biology(dataset)
    data = observed(dataset, fishery, by_length["weight_g"])
    years, retained = fishery["year"], fishery["retained_crab"] / 1e6
    fished = _fished_years(years, retained)
    discarded, discard_notes = _discards_for_penalty(years, retained, data.discarded_million)
    structure = Structure(
        years=range(first, last + 1),
        fished=fished,
        periods=_periods(settings, first, last, latest),
        available_biomass=settings.biomass == "available",
        observed=ObservedYears.of(data.sources, first),
    )
    inputs: dict[str, ArrayLike] = {
        **by_length,
        "counted_in_mmb": counted_in_mmb(by_length["mature"], MIDPOINTS_MM, settings.maturity_size),
        "fishery_time": fishery["fishery_midpoint"],
        "is_open": retained != 0,
        "is_known": np.isfinite(retained),
        "retained_million": np.nan_to_num(retained),
        "discarded_million": discarded,
        "retained_tonnes": data.retained_tonnes,
        "first_lengths": data.first_lengths,
        "over_selectivity": settings.initial_lengths == "over_selectivity",
        "availability": settings.availability,
        "handling_mortality": settings.handling_mortality,
        "growth_increment": settings.growth_increment,
        "recruitment_weight": settings.recruitment_weight,
        "f_penalty_weight": settings.f_penalty_weight,
    }
    notes = (
        fished.notes("Directed pot")
        + data.notes
        + outside_notes(dataset, LENGTH_TABLES, first, latest)
    )
    if settings.f_penalty_weight:
        notes += discard_notes
    if settings.estimate_natural_mortality and "natural_mortality" not in settings.fix:
        text = "These data do not estimate M: the objective keeps falling as M does."
        notes.append(Note(text=text, level="warning"))
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=_schedule_parameters(structure, settings)
        + _abundance_parameters(structure.years, settings),
        inputs=inputs,
        sources=data.sources,
        management=Management(b_msy_years=(first, last), basis="illustration", note=ABC_NOTE),
        notes=notes,
    )


def _fished_years(years: np.ndarray, retained: np.ndarray) -> FishedYears:
    if not (retained > 0).any():
        raise InputError(f"fishery needs a retained_crab above 0 in some year up to {years[-1]}.")
    unknown = np.isnan(retained)
    return FishedYears(tuple(years[retained != 0].tolist()), tuple(years[unknown].tolist()))


def _discards_for_penalty(
    years: np.ndarray, retained: np.ndarray, discarded: np.ndarray
) -> tuple[np.ndarray, list[Note]]:
    """The discards, with each unknown one at the nearest years' ratio to the retained catch."""
    both, lacking = (retained > 0) & np.isfinite(discarded), np.isnan(discarded) & (retained > 0)
    if both.any():
        ratio = np.interp(years, years[both], discarded[both] / retained[both])
        reason = (
            "Discards are not known in {}: the F penalty takes the nearest seasons' rate of them."
        )
    else:
        ratio = np.zeros(len(years))
        reason = "Discards are not known in {}: the F penalty takes them as 0."
    filled = np.where(lacking, ratio * retained, discarded)
    return np.nan_to_num(filled), season_warnings({reason: years[lacking]})


def _biology(dataset: Dataset) -> dict[str, np.ndarray]:
    table = dataset.arrays("biology")
    values = dict(zip(table["name"], table["value"], strict=True))
    if lacking := [name for name in BIOLOGY if name not in values]:
        raise InputError(f"biology needs a row for {', '.join(lacking)}.")
    return {
        "weight_g": values["weight_g_at_1_mm"] * MIDPOINTS_MM ** values["weight_exponent"],
        "legal": values["legal_mm"] <= MIDPOINTS_MM,
        "mature": values["mature_mm"] <= MIDPOINTS_MM,
    }


def _periods(settings: Settings, first: int, last: int, latest: int) -> tuple[range, ...]:
    """The periods of retention, between the years in which it changes."""
    for year in settings.retention_changes:
        if not first < year <= latest and year not in RETENTION_CHANGES:
            raise InputError(
                f"Setting 'retention_changes' cannot hold '{year}': "
                f"each must be a year from {first + 1} to {latest}."
            )
    changes = sorted({year for year in settings.retention_changes if first < year <= last})
    return tuple(range(start, end) for start, end in pairwise([first, *changes, last + 1]))


def _schedule_parameters(structure: Structure, settings: Settings) -> list[Parameter]:
    periods = [str(period.start) for period in structure.periods]
    return [
        natural_mortality_parameter(settings, lower=0.02, upper=0.6),
        Parameter("moult_slope", "Molting slope", start=0.06, lower=0.01, upper=0.5),
        Parameter("moult_midpoint", "Length at 50% molting", start=130.0, lower=60, upper=200),
        Parameter("growth_scale", "Scale of the growth increment", start=1.0, lower=0.1, upper=10),
        Parameter(
            "selectivity_slope",
            "Selectivity slope",
            start=0.05,
            lower=0.01,
            upper=1,
            role="selectivity",
        ),
        Parameter(
            "selectivity_midpoint",
            "Length at 50% selectivity",
            start=125.0,
            lower=80,
            upper=188,
            role="selectivity",
        ),
        Parameter(
            "retention_slope",
            "Retention slope from",
            start=0.3,
            lower=0.01,
            upper=1,
            elements=periods,
            role="selectivity",
        ),
        Parameter(
            "retention_midpoint",
            "Length at 50% retention from",
            start=138.0,
            lower=120,
            upper=188,
            elements=periods,
            role="selectivity",
        ),
    ]


def _abundance_parameters(years: range, settings: Settings) -> list[Parameter]:
    # Abundance is estimated times availability, so that starts and bounds suit any availability.
    held = settings.initial_abundance
    initial = 10.0 if held is None else held * settings.availability
    return [
        Parameter(
            "first_class_share",
            "Share of recruits in the first class",
            start=0.6,
            lower=0.01,
            upper=0.99,
        ),
        Parameter(
            "log_initial_numbers",
            "Log million available crab at the start",
            start=np.log(initial),
            lower=np.log(0.5),
            upper=np.log(1000),
            fixed=held is not None,
        ),
        Parameter(
            "log_recruits",
            "Log million available recruits,",
            start=np.log(2.5),
            lower=np.log(0.02),
            upper=np.log(300),
            years=range(years.start + 1, years.stop + 1),
            role="recruitment",
        ),
        Parameter(
            "log_f",
            "Log F,",
            start=np.log(STARTING_F),
            lower=np.log(0.001),
            upper=np.log(5),
            years=years,
            role="fishing",
        ),
    ]
