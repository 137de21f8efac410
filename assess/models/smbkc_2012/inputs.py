"""The 2012 model's parameters and observations, in thousands of crab and of pounds."""

from dataclasses import dataclass
from datetime import date
from typing import Any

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
from assess.models.fished_years import unused_data_notes, unweighed_catch_notes
from assess.models.pulse_fishery import weights_lb
from assess.models.smbkc_2012.settings import ThreeStageSettings
from assess.models.stages import MIDPOINTS_MM, STAGES
from assess.models.yearly_tables import Columns, between, on_years, surveyed_span
from assess.results.records import Note

FEWEST_YEARS = 15
RETAINED_CATCH_WEIGHT = 1000
CATCH_FORM = Lognormal(offset=0.001)
COMPOSITION_FORM = Multinomial(offset=0.01)
GEARS = {"trawl": "Groundfish trawl", "fixed_gear": "Groundfish fixed-gear"}

Years = tuple[int, ...]


@dataclass(frozen=True)
class Structure:
    years: range
    open_years: Years  # Of the directed fishery, with those whose catch is not known.
    unknown_catch_years: Years
    spike_years: Years
    varying_mortality_years: Years
    source_years: tuple[tuple[str, Years], ...]


def prepare(dataset: Dataset, settings: ThreeStageSettings) -> Problem:
    indices = {"trawl_survey": "total_million", "pot_survey": "total_cpue"}
    first, latest = surveyed_span(dataset, indices)
    year_range = (first + FEWEST_YEARS, latest)
    last = terminal_year(settings, *year_range)
    fished = np.arange(first, last)

    fishery = on_years(dataset.arrays("directed_fishery"), fished)
    is_open, unknown = fishery["retained_crab"] != 0, np.isnan(fishery["retained_crab"])
    sources = _sources(dataset, settings, first, last, fished[is_open], fishery)
    spikes = settings.spikes_within(fished.tolist(), first, latest)
    varying = [year for year in fished.tolist() if settings.yearly_mortality and year not in spikes]
    structure = Structure(
        years=range(first, last + 1),
        open_years=tuple(fished[is_open].tolist()),
        unknown_catch_years=tuple(fished[unknown].tolist()),
        spike_years=spikes,
        varying_mortality_years=tuple(varying),
        source_years=tuple((source.id, tuple(source.years.tolist())) for source in sources),
    )
    inputs: dict[str, Any] = {
        "weight_lb": weights_lb(fishery, "directed_fishery"),
        "fishery_time": _fishery_times(fishery, fished),
        "retained_tonnes": fishery["retained_lb"] / 1000 * TONNES_PER_THOUSAND_LB,
        "stage_mortality": settings.stage_mortality,
        "handling_mortality": settings.handling_mortality,
        "trawl_deaths": settings.trawl_handling_mortality,
        "fixed_gear_deaths": settings.fixed_gear_handling_mortality,
        "trawl_selectivity_form": settings.trawl_selectivity_form(),
    }
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=_parameters(structure, settings),
        inputs=inputs,
        sources=sources,
        management=Management(b_msy_years=(first, last - 1), buffer_on_maximum=True),
        notes=_notes(dataset, settings, structure, latest),
    )


def _fishery_times(fishery: Columns, years: np.ndarray) -> np.ndarray:
    """Each season's midpoint, then the projection's. One without dates follows the last."""
    times = np.full(len(years) + 1, np.nan)
    for row, year in enumerate(years):
        ends = [_season_time(fishery, row, year, end) for end in ("opened", "closed")]
        times[row] = sum(ends) / 2
    dated = np.flatnonzero(np.isfinite(times))
    if not len(dated):
        raise InputError("directed_fishery needs the opening and closing dates of a season.")
    return times[dated[np.maximum(np.searchsorted(dated, range(len(times)), "right") - 1, 0)]]


def _season_time(fishery: Columns, row: int, year: int, end: str) -> float:
    month, day = fishery[f"{end}_month"][row], fishery[f"{end}_day"][row]
    if np.isnan(month + day):
        return np.nan
    try:
        # In a crab year with a 29 February, so that any real date is accepted.
        days = (date(2003 + int(month < 7), int(month), int(day)) - date(2003, 7, 1)).days
    except ValueError:
        raise InputError(
            f"directed_fishery, year {year}: {end}_month {month:g} has no day {day:g}."
        ) from None
    return days / 365


def _sources(
    dataset: Dataset,
    settings: ThreeStageSettings,
    first: int,
    last: int,
    open_years: np.ndarray,
    fishery: Columns,
) -> list[Observations | Compositions]:
    def rows(table: str, through: int) -> Columns:
        return between(dataset, table, first, through)

    def stages(name: str, label: str, table: Columns, suffix: str, cap: float) -> Compositions:
        observed = np.column_stack([table[f"stage{stage}{suffix}"] for stage in (1, 2, 3)])
        return Compositions(
            f"{name}_composition", label, table["year"], observed, table["crab_measured"],
            STAGES, MIDPOINTS_MM, cap=cap, form=COMPOSITION_FORM,
        )  # fmt: skip

    def bycatch(gear: str) -> Observations:
        table = rows("groundfish_bycatch", last - 1)
        dead = table[f"{gear}_thousand_lb"] * getattr(settings, f"{gear}_handling_mortality")
        known = np.isfinite(dead)
        if not known.any():
            raise InputError(f"groundfish_bycatch has no {gear}_thousand_lb before {last}.")
        return Observations(
            f"{gear}_dead_catch", f"{GEARS[gear]} dead bycatch", "catch", "t", table["year"][known],
            dead[known], sigma=1.0, form=CATCH_FORM, shown_per_unit=TONNES_PER_THOUSAND_LB,
        )  # fmt: skip

    trawl, pot = rows("trawl_survey", last), rows("pot_survey", last)
    observers = rows("observer_composition", last - 1)
    return [
        Observations(
            "trawl_index", "NMFS trawl survey", "index", "million crab", trawl["year"],
            1000 * trawl["total_million"], cv=trawl["cv"], shown_per_unit=0.001,
        ),
        Observations(
            "pot_index", "ADF&G pot survey", "index", "crab per pot lift", pot["year"],
            pot["total_cpue"], cv=pot["cv"],
        ),
        stages("trawl", "NMFS trawl survey stages", trawl, "_million", cap=50),
        stages("pot", "ADF&G pot survey stages", pot, "_cpue", cap=100),
        stages("fishery", "Pot fishery stages", observers, "", cap=100),
        Observations(
            "retained_catch", "Retained catch", "catch", "million crab", open_years,
            fishery["retained_crab"][open_years - first] / 1000,
            sigma=RETAINED_CATCH_WEIGHT**-0.5, form=CATCH_FORM, shown_per_unit=0.001,
        ),
        *map(bycatch, GEARS),
    ]  # fmt: skip


def _parameters(structure: Structure, settings: ThreeStageSettings) -> list[Parameter]:
    def selectivity(name: str, label: str, start: float, second: str = "stage2") -> Parameter:
        return Parameter(
            f"{name}_selectivity", f"{label} selectivity,", start, 0.01, 3,
            elements=("stage1", second), role="selectivity",
        )  # fmt: skip

    def yearly(
        name: str, label: str, start: float, lower: float, upper: float, years: Years, role: str
    ) -> list[Parameter]:
        mean = Parameter(f"mean_log_{name}", f"Mean log {label}", start, lower, upper)
        deviations = Parameter(
            f"log_{name}_deviation", f"Log {label} deviation,", 0.0,
            years=years, role=role, sums_to_zero=True, about=mean.name,
        )  # fmt: skip
        return [mean, deviations]

    years, recruit_years = dict(structure.source_years), tuple(structure.years[1:])
    estimated_stage = settings.trawl_selectivity_stages()[1]
    return [
        natural_mortality_parameter(settings),
        Parameter("spike_mortality", "M in", 1.0, 0.01, 4, years=structure.spike_years),
        settings.trawl_catchability_parameter(),
        Parameter("pot_catchability", "Pot-survey catchability, per million crab", 4.0, 0.1, 20),
        selectivity("trawl", "Trawl-survey", 0.8, estimated_stage),
        selectivity("pot", "Pot-survey", 0.6),
        selectivity("fishery", "Pot-fishery", 0.5),
        Parameter(
            "log_initial_numbers", "Log thousands of crab at the start,", 7.5, 3, 12,
            elements=("stage1", "stage2", "stage3"),
        ),
        *yearly("recruitment", "recruitment", 6.7, 3, 11, recruit_years, "recruitment"),
        *yearly("pot_f", "directed F", -1.5, -8, 2, structure.open_years, "fishing"),
        *yearly("trawl_f", "trawl bycatch F", -9, -18, -1, years["trawl_dead_catch"], "fishing"),
        *yearly(
            "fixed_gear_f", "fixed-gear bycatch F", -9, -18, -1, years["fixed_gear_dead_catch"],
            "fishing",
        ),
        Parameter(
            "log_mortality_deviation", "Log M deviation,", 0.0,
            years=structure.varying_mortality_years, sums_to_zero=True,
        ),
    ]  # fmt: skip


def _notes(
    dataset: Dataset, settings: ThreeStageSettings, structure: Structure, latest: int
) -> list[Note]:
    fishery, notes = dataset.arrays("directed_fishery"), []
    for year in structure.unknown_catch_years:
        text = (
            f"The retained catch of {season_label(year)} is not known, so its F is estimated "
            "near that of the season before."
        )
        recent = year >= latest - 3 or year not in fishery["year"]
        notes.append(Note(text=text, level="warning" if recent else "info"))
    unweighed = (fishery["retained_crab"] > 0) & np.isnan(fishery["retained_lb"])
    notes += unweighed_catch_notes(
        fishery["year"][unweighed & (fishery["year"] < structure.years[-1])]
    )
    bycatch = dataset.arrays("groundfish_bycatch", through=structure.years[-2])
    for gear, label in GEARS.items():
        reason = f"{label} bycatch is not known in {{}}, so F there is the mean of the other years."
        notes += unused_data_notes(
            {reason: bycatch["year"][np.isnan(bycatch[f"{gear}_thousand_lb"])]}
        )
    if (fishery["year"] >= latest).any():
        text = f"Catches from {season_label(latest)} on are not used: no survey follows them."
        notes.append(Note(text=text, level="warning"))
    if settings.estimate_natural_mortality:
        text = "This model hardly tells M from selectivity, so its estimate can be far too high."
        notes.append(Note(text=text, level="warning"))
    return notes
