"""The catch-survey model's parameters and observations, in millions of crab and of pounds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assess.data.bundled import bundled_dataset
from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.data.units import TONNES_PER_UNIT, season_label
from assess.modelling import (
    Management,
    Observations,
    Parameter,
    Problem,
    natural_mortality_parameter,
    terminal_year,
)
from assess.modelling.currency import counted_in_mmb
from assess.models.fished_years import fitted_years, unweighed_catch_notes
from assess.models.observed_years import ObservedYears
from assess.models.table_gaps import filled_catch_notes, interpolated_catch
from assess.models.yearly_tables import Columns, between, last_known, on_years
from assess.results.records import Conventions, Note
from assess.settings import Settings

REPORT_YEAR = 1999
SPIKE_YEAR = 1998
CONFIDENTIAL_YEAR = 1980
FEWEST_YEARS = 19
SQUARES_SIGMA = 0.5**0.5  # Makes each lognormal term, z² / 2, the squared log residual.


class Survey(NamedTuple):
    label: str
    column_suffix: str
    unit: str


SURVEYS = {
    "trawl": Survey("NMFS trawl survey", "million", "million crab"),
    "pot": Survey("ADF&G pot survey", "cpue", "crab per pot lift"),
}
SIZES_MM = (97.5, 112.5, 127.0, 141.0)  # Nominal midpoints of the stages; the last is open.
MATURE = (0, 1, 1, 1)
COUNTED = {"stage1": "90-104 mm", "stage2": "105-119 mm", "legal": "legal males"}
TIER_4_NOTE = (
    "The report has no OFL: these are our Tier 4 figures. Its M includes discards, so the OFL is "
    "all retained, and the projected MMB is that of the 1 July after the fishery."
)


@dataclass(frozen=True)
class Structure:
    years: range
    observed: ObservedYears


def prepare(dataset: Dataset, settings: Settings) -> Problem:
    first, latest = _surveyed_span(dataset)
    as_bundled = latest == _surveyed_span(bundled_dataset(dataset.assessment))[1]
    year_range = (first + FEWEST_YEARS, latest)
    last = terminal_year(settings, *year_range)
    usual = max(REPORT_YEAR, year_range[0]) if as_bundled else latest
    if settings.last_year is None:
        last = usual
    years = range(first, last + 1)

    sources = _sources(dataset, first, last)
    used = {source.id: fitted_years(source, settings) for source in sources}
    recruits_seen = any(last in used[f"{survey}_stage1_index"] for survey in SURVEYS)
    # Without legal crab, the pot survey shows only catchability times selectivity.
    pot_unscaled = not len(used["pot_legal_index"])
    fishery = on_years(dataset.arrays("directed_fishery"), years)
    removed_crab, notes = _removed_crab(fishery, years[:-1])
    crab = fishery["retained_crab"] / 1e6
    inputs = {
        "retained_million": crab,
        "counted_in_mmb": counted_in_mmb(MATURE, SIZES_MM, settings.maturity_size),
        "removed_million": removed_crab / 1e6,
        "retained_tonnes": fishery["retained_lb"][:-1] * TONNES_PER_UNIT["lb"],
        "fishery_time": _fishery_times(fishery["fishery_time"][:-1], crab[:-1]),
        "in_spike": np.array(years[:-1]) == SPIKE_YEAR,
        "last_recruits_seen": recruits_seen,
        **_stages(dataset),
    }
    notes += _fit_notes(settings, last, latest, recruits_seen, pot_unscaled)
    return Problem(
        structure=Structure(years, ObservedYears.of(sources, first)),
        first_year=first,
        last_year=last,
        year_range=year_range,
        usual_last_year=usual,
        parameters=_parameters(settings, years, pot_unscaled),
        inputs=inputs,
        sources=sources,
        least_squares=True,
        management=Management((first, last - 1), basis="reconstructed", note=TIER_4_NOTE),
        conventions=Conventions(mmb_date="1 July"),
        notes=notes,
    )


def _surveyed_span(dataset: Dataset) -> tuple[int, int]:
    """The first and the last year in which a survey counted any crab."""
    surveyed = []
    for name, survey in SURVEYS.items():
        table = dataset.arrays(f"{name}_survey")
        for counted in COUNTED:
            surveyed += table["year"][table[f"{counted}_{survey.column_suffix}"] > 0].tolist()
    if not surveyed:
        raise InputError("trawl_survey and pot_survey hold no abundance, so nothing can be fitted.")
    return min(surveyed), max(surveyed)


def _sources(dataset: Dataset, first: int, last: int) -> list[Observations]:
    sources = []
    for name, survey in SURVEYS.items():
        table = between(dataset, f"{name}_survey", first, last)
        sources += [
            Observations(
                id=f"{name}_{counted}_index",
                label=f"{survey.label}, {label}",
                kind="index",
                unit=survey.unit,
                years=table["year"],
                observed=table[f"{counted}_{survey.column_suffix}"],
                sigma=SQUARES_SIGMA,
            )
            for counted, label in COUNTED.items()
        ]
    return sources


def _fishery_times(given: np.ndarray, catch: np.ndarray) -> np.ndarray:
    """Each season's time, then the projection's. One that is not given follows the last that is."""
    dated = np.isfinite(given) & (catch != 0)
    if not dated.any():
        raise InputError("directed_fishery needs the fishery_time of a season that was open.")
    times = last_known(given, dated)
    return np.append(times, round(times[-1], 2))


def _stages(dataset: Dataset) -> dict[str, np.ndarray]:
    table = dataset.arrays("stages")
    if table["stage"].tolist() != [1, 2, 3, 4]:
        raise InputError("stages needs a row for each of stages 1, 2, 3 and 4.")
    growth = np.array([table[f"to_stage{stage}"] for stage in table["stage"]])
    return {"weight_lb": table["weight_lb"], "growth_if_molting": growth / growth.sum(axis=0)}


def _parameters(settings: Settings, years: range, pot_unscaled: bool) -> list[Parameter]:
    sublegal = ("stage1", "stage2")
    return [
        natural_mortality_parameter(settings, lower=0.05, upper=1),
        Parameter(
            "spike_multiplier",
            "M in 1998/99, as a multiple",
            start=settings.spike_multiplier,
            lower=0.1,
            upper=10,
            fixed=True,
        ),
        Parameter(
            "moult_probability",
            "Molting probability, stage2",
            start=settings.moult_probability,
            lower=0.3,
            upper=1,
            fixed=True,
        ),
        Parameter(
            "trawl_catchability",
            "Trawl-survey catchability",
            start=settings.trawl_catchability,
            lower=0.05,
            upper=5,
            fixed=True,
            role="catchability",
        ),
        Parameter(
            "trawl_selectivity",
            "Trawl-survey selectivity,",
            start=(0.5, 0.9),
            lower=0.05,
            upper=1.5,
            elements=sublegal,
            role="selectivity",
        ),
        Parameter(
            "pot_catchability",
            "Pot-survey catchability, per million crab",
            start=3.0,
            lower=0.1,
            upper=30,
            fixed=pot_unscaled,
        ),
        Parameter(
            "pot_selectivity",
            "Pot-survey selectivity,",
            start=(0.3, 0.6),
            lower=0.01,
            upper=1.5,
            elements=sublegal,
            role="selectivity",
        ),
        Parameter(
            "log_initial_numbers",
            "Log millions of crab at the start,",
            start=np.log([4, 3, 2]),
            lower=-6,
            upper=4,
            elements=tuple(COUNTED),
        ),
        Parameter(
            "log_recruitment",
            "Log millions of recruits,",
            start=1.0,
            lower=-6,
            upper=4,
            years=years[1:],
            role="recruitment",
        ),
    ]


def _removed_crab(fishery: Columns, seasons: range) -> tuple[np.ndarray, list[Note]]:
    """The crab caught in each season, and notes on what was made of any that are not known."""
    years = np.array(seasons)
    crab, pounds = fishery["retained_crab"][:-1].copy(), fishery["retained_lb"][:-1]
    place, notes = "directed_fishery: retained_crab", []

    weighed = (crab > 0) & (pounds > 0)
    from_weight = np.isnan(crab) & np.isfinite(pounds)
    if weighed.any():
        crab[from_weight] = pounds[from_weight] / np.mean(pounds[weighed] / crab[weighed])
        how = "retained_lb over the other seasons' mean weight"
        notes += filled_catch_notes(place, years[from_weight], crab[from_weight], how)

    has_no_row = np.isnan(fishery["year"][:-1])
    taken_as_zero = np.isnan(crab) & (has_no_row | (years == CONFIDENTIAL_YEAR))
    crab[taken_as_zero] = 0
    crab, interpolated = interpolated_catch(years, crab, place)
    notes += interpolated + _zero_catch_notes(years[taken_as_zero].tolist())
    return crab, notes + unweighed_catch_notes(years[np.isnan(pounds) & (crab > 0)])


def _zero_catch_notes(unknown_years: list[int]) -> list[Note]:
    notes = []
    if CONFIDENTIAL_YEAR in unknown_years:
        text = f"The confidential catch of {season_label(CONFIDENTIAL_YEAR)} is taken as 0."
        notes.append(Note(text=text))
    if others := [season_label(year) for year in unknown_years if year != CONFIDENTIAL_YEAR]:
        text = f"directed_fishery has no retained_crab for {', '.join(others)}: it is taken as 0."
        notes.append(Note(text=text, level="warning"))
    return notes


def _fit_notes(
    settings: Settings, last: int, latest: int, recruits_seen: bool, pot_unscaled: bool
) -> list[Note]:
    notes = []
    if settings.last_year is None and last < latest:
        text = f"The fit ends in {last}, as the report does. 'Last year' can take it to {latest}."
        notes.append(Note(text=text))
    if settings.estimate_natural_mortality:
        text = "With legal crab pooled, these data barely tell M from catchability and recruitment."
        notes.append(Note(text=text, level="warning"))
    if not recruits_seen:
        text = f"No count of the recruits of {last} is fitted, so they are the earlier years' mean."
        notes.append(Note(text=text, level="warning"))
    if pot_unscaled:
        text = "No legal crab of the pot survey are fitted, so pot selectivity has no true scale."
        notes.append(Note(text=text))
    return notes
