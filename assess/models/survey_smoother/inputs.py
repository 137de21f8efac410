"""From the tables and the settings to the smoother's Problem."""

import math
import re
from dataclasses import replace

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError, unknown_choice
from assess.data.years import paired, periods_text, years_text
from assess.modelling import (
    Lognormal,
    Management,
    Observations,
    Parameter,
    Problem,
    natural_mortality_parameter,
    terminal_year,
)
from assess.modelling.model import Offer
from assess.models.survey_smoother.catches import catch_inputs
from assess.results.records import Conventions, Note
from assess.results.run import Run
from assess.settings import Settings

OWN_SURVEY = "own-survey/base"  # The scenario into which a user puts any series.
SOURCE = "survey"
LOG_SIGMA_LABEL = "ln SD of the yearly step"
LOG_SIGMA_LIMITS = (-10.0, 3.0)  # At the lower, sigma is 0 to all the digits that are shown.
MOST_YEARS_AHEAD = 10  # For which a limit may be set after the last survey.
LONGEST_SPAN = 200
LEAST_PERCENT_CV = 3
DETECTION_SETTINGS = ("hauls", "haul_area", "survey_area", "crab_weight")


def prepare(dataset: Dataset, settings: Settings) -> Problem:
    whole = _surveys(dataset, settings)
    first_year = settings.first_year or int(whole.years[0])
    surveyed = whole.years[(whole.observed > 0) & (whole.years >= first_year)]
    _require_two(surveyed)
    last_row = int(whole.years[-1])
    year_range = (int(surveyed[1]), last_row + MOST_YEARS_AHEAD)
    last_year = last_row if settings.last_year is None else terminal_year(settings, *year_range)
    kept = (first_year <= whole.years) & (whole.years <= last_year)
    survey = replace(
        whole, years=whole.years[kept], observed=whole.observed[kept], cv=np.asarray(whole.cv)[kept]
    )
    _check_fitted(survey, settings)
    years = np.arange(first_year, last_year + 1)
    usual_b_msy_years = (first_year, int(survey.years[-1]))
    _check_b_msy_years(settings, first_year, max(last_year, last_row))
    inputs, catch_notes = catch_inputs(dataset, settings, years)
    inputs["is_in_b_msy"] = _is_in_b_msy(years, settings.b_msy_years or usual_b_msy_years)
    inputs["prior"] = _prior(settings)
    return Problem(
        structure=(first_year, last_year),
        first_year=first_year,
        last_year=last_year,
        year_range=year_range,
        usual_last_year=last_row,
        parameters=[
            Parameter("log_sigma", LOG_SIGMA_LABEL, -1.5, *LOG_SIGMA_LIMITS),
            natural_mortality_parameter(settings),
        ],
        inputs=inputs,
        sources=[survey],
        management=Management(usual_b_msy_years, basis="recomputed"),
        conventions=Conventions(
            mmb_date="the day of mating"
            if settings.biomass_timing == "mating"
            else "the survey's date",
            crab_years=not settings.calendar_years,
            is_smoothed=True,
        ),
        notes=[*_survey_notes(dataset, survey, settings, last_year), *catch_notes],
    )


def _surveys(dataset: Dataset, settings: Settings) -> Observations:
    """Every year of the table that has a value, with a zero treated as the settings say."""
    table = dataset.arrays("survey")
    has_value = np.isfinite(table["value"])
    years, biomass, cv = (table[name][has_value] for name in ("year", "value", "cv"))
    if settings.zero_survey == "detection_limit":
        cv = np.where(biomass == 0, 1 / math.sqrt(math.log(2)), cv)
        biomass = np.where(biomass == 0, _detection_limit(settings), biomass)
    _require_two(years[biomass > 0])
    if years[-1] - years[0] >= LONGEST_SPAN:
        raise InputError(f"The survey runs from {years[0]} to {years[-1]}. Is a year mistyped?")
    if settings.first_year is not None and not years[0] <= settings.first_year < years[-1]:
        raise InputError(
            f"Setting 'first_year' cannot be '{settings.first_year}': "
            f"it must be a year from {years[0]} to {years[-2]}."
        )
    form = Lognormal(constant="full")
    return Observations(SOURCE, "Survey biomass", "index", "t", years, biomass, cv=cv, form=form)


def _detection_limit(settings: Settings) -> float:
    """The tonnes of randomly scattered crab that all the hauls would miss half the time."""
    if blank := [name for name in DETECTION_SETTINGS if getattr(settings, name) is None]:
        raise InputError(
            f"Setting 'zero_survey' cannot be 'detection_limit' without {', '.join(blank)}."
        )
    crab_per_area = math.log(2) / (settings.hauls * settings.haul_area)
    return float(crab_per_area * settings.survey_area * settings.crab_weight / 1000)


def _require_two(surveyed_years: np.ndarray) -> None:
    if len(surveyed_years) < 2:
        found = f"only that of {surveyed_years[0]}" if len(surveyed_years) else "none"
        raise InputError(
            f"The smoother needs at least two surveys above zero, and has {found}. "
            "Without a series, only Tier 5 can set a limit: see the command tier5."
        )


def _check_fitted(survey: Observations, settings: Settings) -> None:
    """Refuse a survey without a CV: dropping it unasked could move a limit far."""
    if not survey.weight(settings):
        raise InputError(
            f"Setting 'weight.{SOURCE}' cannot be '0': the smoother has no other data."
        )
    is_omitted = np.array([f"{SOURCE}:{year}" in settings.omit for year in survey.years])
    is_fitted = (survey.observed > 0) & ~is_omitted
    if len(without_cv := survey.years[is_fitted & ~survey.usable]):
        raise InputError(
            f"The survey has no CV above zero in {years_text(without_cv)}. Give one, or leave "
            f"the year out, as with omit={SOURCE}:{without_cv[0]}."
        )
    _require_two(survey.years[is_fitted])


def _check_b_msy_years(settings: Settings, first_year: int, last_year: int) -> None:
    ends = settings.b_msy_years
    if ends is None:
        return
    is_paired = len(ends) > 0 and len(ends) % 2 == 0
    in_order = [first_year, *ends, last_year]
    if not is_paired or in_order != sorted(in_order):
        given = periods_text(paired(ends)) if is_paired else ",".join(map(str, ends))
        raise InputError(
            f"Setting 'b_msy_years' cannot be '{given}': it must be a first and a last year, or "
            f"several such periods in order, within the series, {first_year}-{last_year}."
        )


def _is_in_b_msy(years: np.ndarray, ends: tuple[int, ...]) -> np.ndarray:
    """A year without a survey counts too. A peel averages the years that it has."""
    within = np.any([(first <= years) & (years <= last) for first, last in paired(ends)], axis=0)
    if not within.any():
        raise InputError(
            f"Setting 'b_msy_years' cannot be '{periods_text(paired(ends))}' in a fit that ends "
            f"in {years[-1]}."
        )
    return within


def _prior(settings: Settings) -> np.ndarray:
    """The mean and SD of the normal prior on ln sigma. Without a prior, the SD is infinite."""
    for name in settings.prior.keys() - {"log_sigma"}:
        raise unknown_choice("setting", f"prior.{name}", ["prior.log_sigma"])
    text = settings.prior.get("log_sigma")
    if text is None:
        return np.array([0.0, np.inf])
    number = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"
    found = re.fullmatch(rf"normal\s*:{number},{number}", text, re.IGNORECASE)
    if not found or float(found[2]) <= 0:
        raise InputError(
            f"Setting 'prior.log_sigma' cannot be '{text[:60]}': it must be none, or "
            "normal:MEAN,SD with an SD above 0, as normal:-1.5,0.7."
        )
    return np.array([float(found[1]), float(found[2])])


def offers(_problem: Problem) -> dict[str, list[Offer]]:
    return {"prior": [Offer("log_sigma", LOG_SIGMA_LABEL, "none")]}


def _survey_notes(
    dataset: Dataset, survey: Observations, settings: Settings, last_year: int
) -> list[Note]:
    texts = []
    table = dataset.arrays("survey", through=last_year)
    zeros = np.intersect1d(table["year"][table["value"] == 0], survey.years)
    last_positive = survey.years[survey.observed > 0][-1]
    if len(zeros) and settings.zero_survey == "detection_limit":
        texts.append(
            f"The survey caught none in {years_text(zeros)}. The detection limit, "
            f"{_detection_limit(settings):.3g} t, stands in its place."
        )
    elif len(zeros) and zeros[-1] > last_positive:
        texts.append(
            f"A zero survey counts as missing, so the estimate stays at that of {last_positive}, "
            f"although the survey of {zeros[-1]} caught none."
        )
    elif last_positive < last_year:
        texts.append(
            f"There is no survey after {last_positive}: the estimate stays at that year's."
        )
    if len(large := survey.years[np.asarray(survey.cv) >= LEAST_PERCENT_CV]):
        texts.append(f"The CV is {LEAST_PERCENT_CV} or more in {years_text(large)}: 30% is 0.3.")
    return [Note(text=text, level="warning") for text in texts]


def say_whose_series(run: Run) -> Run:
    """Warn where a bundled stock's name and settings stand over a user's series, or the reverse."""
    assert run.scenario is not None
    scenario, bundled = run.scenario, run.scenario.origin.dataset
    points = run.reference_points
    if bundled is None and not scenario.has_own_data:
        text = "This series is invented. Put your own in its place: under Data, or with --series."
    elif bundled is None and "natural_mortality" not in scenario.changes:
        text = f"M is {scenario.settings.natural_mortality:g}, the default. Set it for your stock."
    elif bundled and points and not scenario.dataset["survey"].equals(bundled["survey"]):
        text = (
            f"This is your series, under the name, the catches and the settings of {run.stock} "
            f"(M {points.natural_mortality:g}, B_MSY years {points.b_msy_years_text or 'unused'}). "
            f"For another stock, start from {OWN_SURVEY}."
        )
    else:
        return run
    return replace(run, notes=(Note(text=text, level="warning"), *run.notes))
