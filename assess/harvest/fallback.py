"""The fallback: a Tier 4 limit from a run's own survey, for when its model is not accepted."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from assess.data.dataset import typed_table
from assess.data.errors import InputError, Unavailable
from assess.fitting.cache import NO_CACHE
from assess.fitting.results import make_run
from assess.fitting.solution import solution_of
from assess.harvest.history.published import published_history
from assess.harvest.history.records import StockHistory
from assess.harvest.survey_series import SurveySeries, chosen_series
from assess.harvest.tier5 import is_gmacs_run
from assess.modelling import Observations
from assess.modelling.scenario import Scenario
from assess.models.catalog import bundled_scenario
from assess.models.survey_smoother.inputs import OWN_SURVEY, SOURCE
from assess.results.records import ReferencePoints, Source
from assess.results.run import Run
from assess.results.tables import make_table, summary_table
from assess.settings.controls import apply_changes

PAST_YEARS = 6
MOST_SCALE_RATIO = 2.0  # Between the survey and the model's MMB, beyond which the reader is told.
PAST_COLUMNS = ["year", "tier", "ofl", "abc", "status", "adopted_tier", "adopted_ofl"]


@dataclass(frozen=True, eq=False)
class Fallback:
    """`run` is the smoother's fit, in the unit of `model_run`. It takes any diagnostic."""

    model_run: Run
    survey: SurveySeries
    run: Run

    @property
    def points(self) -> ReferencePoints:
        assert self.run.reference_points is not None
        return self.run.reference_points

    @property
    def catch_equation(self) -> str:
        assert self.run.scenario is not None
        return str(self.run.scenario.settings.catch_equation)

    @property
    def is_illustration(self) -> bool:
        """Whether it may count immature crab."""
        return self.survey.minimum_size is None and not self.survey.is_of_mature_males

    @property
    def basis(self) -> str:
        """What it rests on, in a sentence."""
        points = self.points
        return (
            f"From {self.survey.label}, counting {self.survey.currency}, with M "
            f"{points.natural_mortality:.3g}, B_MSY years {points.b_msy_years_text} and the "
            f"{self.catch_equation} catch equation."
        )

    @property
    def warnings(self) -> list[str]:
        survey, texts = self.survey, []
        if survey.minimum_size is not None:
            texts.append(
                "The split by size takes weight as the cube of size, and keeps the index's CVs."
            )
        if self.is_illustration:
            texts.append(
                f"An illustration: {survey.label} is not stated to be of mature males, and any "
                "immature crab in it raise the limit. Give a least size to leave them out."
            )
        if self.model_run.failed:
            texts.append("The model did not converge, so M is its starting value, not an estimate.")
        model, smoothed = self.model_run.mmb, self.run.mmb
        ratios = [smoothed[year] / model[year] for year in smoothed if model.get(year, 0) > 0]
        if ratios and not 1 / MOST_SCALE_RATIO < (ratio := np.median(ratios)) < MOST_SCALE_RATIO:
            texts.append(
                f"The fallback takes the survey's catchability as 1, but the survey is about "
                f"{ratio:.2g} times the model's MMB."
            )
        return [*texts, *self.run.warnings]

    def as_json(self) -> dict[str, object]:
        points = self.points
        names = {"year", "tier", "b_msy", "natural_mortality", "f_ofl", "buffer", "max_abc", "abc"}
        return {
            "survey": self.survey.id,
            "sources": self.survey.sources,
            "currency": self.survey.currency,
            "minimum_size": self.survey.minimum_size,
            "catch_equation": self.catch_equation,
            "b_msy_years": points.b_msy_years or points.b_msy_periods,
            "biomass": points.projected_mmb,
            "biomass_lower": points.projected_mmb_lower,
            "biomass_upper": points.projected_mmb_upper,
            "status": points.status,
            **points.model_dump(include=names | {"ofl", "ofl_lower", "ofl_upper"}),
            "basis": self.basis,
            "warnings": self.warnings,
        }


def fallback(
    run: Run,
    settings: Mapping[str, object] | None = None,
    *,
    survey: str | None = None,
    minimum_size: float | None = None,
    **named: object,
) -> Fallback:
    """Smooth a run's survey of male biomass, and apply Tier 4 to it.

    M, the B_MSY years and the buffer are the run's, unless the smoother's `settings` change them.
    `survey` names another series, and `minimum_size` counts only the males from that size in mm.
    """
    if run.conventions.is_smoothed:
        raise Unavailable(f"{run.name} is itself a smoothed survey, so it has no fallback.")
    if run.failed:
        run = _with_its_observations(run)
    series = chosen_series(run, survey, minimum_size)
    changes = {**(settings or {}), **named}
    usual = _scenario(run, series)
    scenario = usual.with_settings(changes) if changes else usual.checked()
    scenario.check_keys(changes.keys() - usual.settings.flat().keys())
    if scenario.settings.tier != 4:
        raise InputError("The fallback is of Tier 4. For the mean catch, see tier5.")
    smoothed = _smoothed(scenario)
    if smoothed.failed:
        raise Unavailable(f"{run.name} has no fallback. {smoothed.convergence.message}")
    unit = run.conventions.model_dump(include={"unit", "tonnes_per_unit"})
    conventions = smoothed.conventions.model_copy(update=unit)
    return Fallback(run, series, replace(smoothed, conventions=conventions))


def _with_its_observations(failed: Run) -> Run:
    """A fit that did not converge carries no tables, and is when a fallback is needed most."""
    assert failed.scenario is not None
    settings = failed.scenario.settings
    sources, blocks = {}, []
    for source in failed.scenario.problem.sources:
        if isinstance(source, Observations) and source.kind == "index":
            sources[source.id] = Source(label=source.label, kind="index", unit=source.unit)
            columns = {
                "year": source.years,
                "observed": source.observed * source.shown_per_unit,
                "cv": np.sqrt(np.expm1(source.input_sigma**2)),
                "used": source.graph_inputs(settings)["multiplier"] > 0,
            }
            present = {name: values[source.present] for name, values in columns.items()}
            blocks.append({"source": source.id, **present})
    points = ReferencePoints(
        year=failed.last_year + 1 if is_gmacs_run(failed) else failed.last_year,
        natural_mortality=settings.natural_mortality,
        b_msy_years=settings.b_msy_years,
        buffer=settings.buffer,
    )
    fits = make_table("index_fits", blocks)
    return replace(failed, sources=sources, index_fits=fits, reference_points=points)


def usual_fallback(run: Run) -> Fallback | None:
    """The one that stands beside a Gmacs run's OFL unasked. None for any other run."""
    try:
        return fallback(run) if is_gmacs_run(run) else None
    except InputError:
        return None


def _scenario(run: Run, series: SurveySeries) -> Scenario:
    """The blank smoother, with the run's survey and its settings."""
    blank = bundled_scenario(OWN_SURVEY)
    catches = run.by_year("retained_catch", projected=False)
    columns = {
        "survey": {name: series.rows[name].tolist() for name in ("year", "value", "cv")},
        "catch": {"year": list(catches), "retained": list(catches.values())},
    }
    specs = blank.dataset.specs
    dataset = blank.dataset.with_tables(
        {name: typed_table(specs[name], columns[name]) for name in specs}
    )
    settings = apply_changes(blank.settings, _settings_of(run, series))
    origin = replace(
        blank.origin,
        id=f"Fallback of {run.name}",
        stock=run.stock,
        settings=settings,
        data_fingerprint=dataset.fingerprint,
        dataset=dataset,
    )
    return Scenario(origin, dataset, settings)


def _settings_of(run: Run, series: SurveySeries) -> dict[str, object]:
    points = run.reference_points or ReferencePoints(year=run.last_year + 1)
    years, used = series.rows["year"], series.rows["used"]
    changes: dict[str, object] = {
        "natural_mortality": points.natural_mortality or _mature_male_mortality(run),
        "last_year": points.year,
        "calendar_years": not run.conventions.crab_years,
        "buffer": points.buffer,
    }
    if used.any():  # A survey that the model does not fit at all is still a survey.
        changes["omit"] = [f"{SOURCE}:{year}" for year in years[~used]]
    if points.b_msy_years:
        first = max(points.b_msy_years[0], int(years.min()))
        last = min(points.b_msy_years[1], int(years.max()))
        changes["b_msy_years"] = (first, last) if first <= last else None
    return {name: value for name, value in changes.items() if value is not None}


def _mature_male_mortality(run: Run) -> float | None:
    """The median over the years, which passes over a die-off."""
    rates = run.time_series("natural_mortality")
    groups = [group for group in rates["group"] if not re.search("female|immature", group)]
    return float(rates["value"][rates["group"] == groups[0]].median()) if groups else None


@lru_cache(maxsize=128)
def _smoothed(scenario: Scenario) -> Run:
    """Fit in this process: that takes less time than handing it to a worker."""
    return make_run(scenario, solution_of(scenario, NO_CACHE))


def past_limits(smoothed: Run, history: StockHistory | None = None) -> pd.DataFrame:
    """What a smoother would have given in recent years, beside the OFLs that were adopted.

    Each year's limit uses the surveys up to it, at today's settings. Weights are in the run's unit;
    the adopted ones are None if that is not known, or if they are of several areas together.
    """
    scenario, tonnes = smoothed.scenario, smoothed.conventions.tonnes_per_unit
    if scenario is None or not smoothed.conventions.is_smoothed:
        raise Unavailable(f"{smoothed.name} is no smoothed survey.")
    history = history or published_history(smoothed.stock)
    first = max(smoothed.last_year - PAST_YEARS, scenario.problem.year_range[0])
    rows = []
    for year in range(first, smoothed.last_year + 1):
        row: dict[str, object] = {"year": year}
        if points := _points_in(scenario, year):
            row |= points.model_dump(include={"tier", "ofl", "abc"}) | {"status": points.status}
        adopted = history.of_year(year)
        if adopted and adopted.ofl is not None and tonnes and not history.stock.areas:
            row |= {"adopted_tier": adopted.tier, "adopted_ofl": adopted.ofl / tonnes}
        rows.append(row)
    return summary_table(rows, PAST_COLUMNS)


def _points_in(scenario: Scenario, year: int) -> ReferencePoints | None:
    try:
        return _smoothed(scenario.with_settings(last_year=year)).reference_points
    except InputError:  # As when the B_MSY years had not begun.
        return None
