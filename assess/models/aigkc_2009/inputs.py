"""The Aleutian model's parameters and fixed inputs, in millions of crab and in tonnes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import (
    Management,
    Parameter,
    Problem,
    natural_mortality_parameter,
    terminal_year,
)
from assess.models.aigkc_2009.settings import GoldenKingSettings
from assess.models.aigkc_2009.sources import MIDPOINTS_MM, observed
from assess.models.fished_years import FishedYears, unused_data_notes
from assess.models.table_gaps import outside_notes, unbroken_years
from assess.results.records import Note

FEWEST_YEARS = 7
STARTING_F = 0.4
BIOLOGY = ("legal_mm", "mature_mm", "weight_exponent", "weight_g_at_1_mm")


@dataclass(frozen=True)
class Structure:
    years: range
    fished: FishedYears
    periods: tuple[range, ...]  # Of retention and of the CPUE's catchability.
    available_biomass: bool
    source_years: tuple[tuple[str, tuple[int, ...]], ...]


def prepare(dataset: Dataset, settings: GoldenKingSettings) -> Problem:
    first, latest = unbroken_years(dataset, "fishery")
    year_range = (first + FEWEST_YEARS, latest)
    last = terminal_year(settings, *year_range)
    fishery, by_length = dataset.arrays("fishery", through=last), _biology(dataset)
    data = observed(dataset, fishery, by_length["weight_g"])
    years, retained = fishery["year"], fishery["retained_crab"] / 1e6
    if not (retained > 0).any():
        raise InputError(
            f"fishery has no retained_crab above 0 up to {last}, but the model needs one."
        )
    fished = FishedYears(
        years=tuple(years[retained != 0].tolist()),
        unknown=tuple(years[np.isnan(retained)].tolist()),
    )
    discarded, discard_notes = _discards_for_penalty(years, retained, data.discarded_million)
    structure = Structure(
        years=range(first, last + 1),
        fished=fished,
        periods=_periods(settings, first, last, latest),
        available_biomass=settings.biomass == "available",
        source_years=tuple((source.id, tuple(source.years.tolist())) for source in data.sources),
    )
    inputs: dict[str, Any] = {
        **by_length,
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
    tables = ("retained_composition", "total_composition")
    notes = (
        fished.notes("Directed pot") + data.notes + outside_notes(dataset, tables, first, latest)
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
        parameters=_parameters(structure, settings),
        inputs=inputs,
        sources=data.sources,
        management=Management(
            b_msy_years=(first, last),
            basis="illustration",
            note="The report sets no ABC; this one uses the P* and buffer of the settings.",
        ),
        notes=notes,
    )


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
    return np.nan_to_num(filled), unused_data_notes({reason: years[lacking]})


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


def _periods(settings: GoldenKingSettings, first: int, last: int, latest: int) -> tuple[range, ...]:
    usual = GoldenKingSettings.model_fields["retention_changes"].default
    for year in settings.retention_changes:
        if not first < year <= latest and year not in usual:
            raise InputError(
                f"Setting 'retention_changes' cannot hold '{year}': "
                f"each must be a year from {first + 1} to {latest}."
            )
    starts = sorted({first, *(y for y in settings.retention_changes if first < y <= last)})
    return tuple(map(range, starts, [*starts[1:], last + 1]))


def _parameters(structure: Structure, settings: GoldenKingSettings) -> list[Parameter]:
    # Abundance is estimated times availability, so that starts and bounds suit any availability.
    held, years = settings.initial_abundance, structure.years
    initial = 10.0 if held is None else held * settings.availability
    periods = [str(period.start) for period in structure.periods]
    return [
        natural_mortality_parameter(settings, 0.02, 0.6),
        Parameter("moult_slope", "Moulting slope", 0.06, 0.01, 0.5),
        Parameter("moult_midpoint", "Length at 50% moulting", 130.0, 60, 200),
        Parameter("growth_scale", "Scale of the growth increment", 1.0, 0.1, 10),
        Parameter("selectivity_slope", "Selectivity slope", 0.05, 0.01, 1, role="selectivity"),
        Parameter(
            "selectivity_midpoint", "Length at 50% selectivity", 125.0, 80, 188, role="selectivity"
        ),
        Parameter(
            "retention_slope", "Retention slope from", 0.3, 0.01, 1,
            elements=periods, role="selectivity",
        ),
        Parameter(
            "retention_midpoint", "Length at 50% retention from", 138.0, 120, 188,
            elements=periods, role="selectivity",
        ),
        Parameter("first_class_share", "Share of recruits in the first class", 0.6, 0.01, 0.99),
        Parameter(
            "log_initial_numbers", "Log million available crab at the start", np.log(initial),
            np.log(0.5), np.log(1000), fixed=held is not None,
        ),
        Parameter(
            "log_recruits", "Log million available recruits,", np.log(2.5), np.log(0.02),
            np.log(300), years=range(years.start + 1, years.stop + 1), role="recruitment",
        ),
        Parameter(
            "log_f", "Log F,", np.log(STARTING_F), np.log(0.001), np.log(5), years=years,
            role="fishing",
        ),
    ]  # fmt: skip
