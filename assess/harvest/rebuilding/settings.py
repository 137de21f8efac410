"""The simulation's settings, and what their blanks mean for a run."""

from functools import partial
from typing import Literal, Self

import numpy as np

from assess.data.errors import InputError, Unavailable
from assess.data.units import TONNES_PER_MILLION_LB
from assess.harvest.rebuilding.recruitment import (
    FEWEST_RECRUITMENTS,
    best_stretch,
    cycle_estimates,
    serial_estimates,
)
from assess.harvest.strategy import HarvestStrategy
from assess.harvest.strategy_inputs import biology_of, printed_harvest
from assess.modelling.equations import MILLION_CRAB
from assess.results.records import Biology
from assess.results.run import Run
from assess.settings import setting

MAX_REPLICATES = 100_000


_simulation = partial(setting, group="Simulation", refit=False)
_recruitment = partial(setting, group="Recruitment", refit=False)
_serial = partial(setting, group="Autocorrelated recruitment", refit=False)
_cycle = partial(setting, group="Cyclic recruitment", refit=False)


class RebuildingSettings(HarvestStrategy):
    option: Literal[1, 2, 3, 4] = _simulation(
        2, "Option", "1 no directed fishery, 2 the proposed strategy, 3 a fixed rate, 4 status quo."
    )
    start: Literal["published", "refit"] | None = _simulation(
        None, "Start", "The stock as the report prints it, where it does, or as it is fitted here."
    )
    handling_mortality: float | None = _simulation(
        None, "Handling mortality", "The share of discarded sublegal males that die.", ge=0, le=1
    )
    measurement_error: float = _simulation(
        0.2,
        "Measurement error",
        "The SD of the log of each year's estimate of the stock.",
        ge=0,
        le=2,
    )
    target_million_lb: float | None = _simulation(
        None,
        "Rebuilding target",
        "The MMB, at the model's own date, to reach two years running.",
        unit="million lb",
        ge=0.001,
        le=10_000,
    )
    first_catch_million_crab: float = _simulation(
        0.0,
        "Catch in the starting year",
        "The options apply from the year after.",
        unit=MILLION_CRAB,
        ge=0,
        le=10_000,
    )
    generation_time: float | None = _simulation(
        None,
        "Generation time",
        "Where Tmin is over 10 years, Tmax is Tmin plus this.",
        unit="years",
        gt=0,
        le=100,
    )
    horizon: int = _simulation(
        35, "Horizon", "How far the simulation runs.", unit="years", ge=20, le=100
    )
    replicates: int = _simulation(
        10_000, "Replicates", "The report used 1,000.", ge=1, le=MAX_REPLICATES
    )
    seed: int = _simulation(0, "Seed", "Chooses the random numbers.", ge=0, le=10**15)

    recruitment: Literal["random", "cyclic", "autocorrelated"] = _recruitment(
        "random", "Recruitment", "Past years drawn at random, low and high phases, or a drift."
    )
    recruitment_years: tuple[int, int] | None = _recruitment(
        None, "Recruitment years", "The first and last year of the recruitments that are used."
    )
    autocorrelation: float | None = _serial(
        None, "Autocorrelation", "Of log recruitment from year to year.", ge=-0.99, le=0.99
    )
    innovation_sd: float | None = _serial(
        None, "Yearly SD", "Of the new part of each year's log recruitment.", ge=0, le=5
    )
    last_deviation: float | None = _serial(
        None,
        "Starting deviation",
        "The starting year's log recruitment less the mean.",
        ge=-20,
        le=20,
    )
    high_years: tuple[int, int] | None = _cycle(
        None, "High years", "The first and last year whose mean is the level of a high phase."
    )
    cycle_depth: float | None = _cycle(
        None, "Depth", "How far a low phase's mean log recruitment is below that.", ge=0, le=20
    )
    high_sd: float | None = _cycle(None, "SD when high", "Of log recruitment.", ge=0, le=5)
    low_sd: float | None = _cycle(None, "SD when low", "Of log recruitment.", ge=0, le=5)
    phase: Literal["low", "high"] | None = _cycle(
        None, "Phase under way", "Later low phases last 8-12 years, and high ones 6-10."
    )
    phase_began: int | None = _cycle(None, "It began in", "Its first year.", ge=1900, le=2200)
    phase_length: int | None = _cycle(None, "It lasts", "In all.", unit="years", ge=1, le=300)

    def for_run(self, run: Run) -> Self:
        rule, biology = super().for_run(run), biology_of(run)
        assert run.reference_points is not None and run.reference_points.b_msy
        # The rule reads the survey, so its B_MSY is the target only if MMB is of that date too.
        own_target = run.reference_points.b_msy / TONNES_PER_MILLION_LB
        defaults = {
            "start": "refit" if _why_no_published_start(run) else "published",
            "handling_mortality": biology.handling_mortality,
            "target_million_lb": own_target if biology.mmb_time else rule["b_msy_million_lb"],
        }
        return rule._filled(defaults)._with_recruitment(run)

    def _with_recruitment(self, run: Run) -> Self:
        history, printed, year = recruitment_of(run), printed_harvest(run), biology_of(run).year
        # A report's values describe the years that it had, and no others.
        filled = self._filled(printed.recruitment if printed.year == year else {})
        filled = filled._filled({"recruitment_years": (min(history), max(history))})
        logs = {year: float(np.log(value)) for year, value in history.items()}
        used = _span(logs, "recruitment_years", filled["recruitment_years"])
        filled = filled._filled({"high_years": best_stretch(used)})
        high = _span(logs, "high_years", filled["high_years"])
        if filled.phase_began is not None and filled.phase_began > year + 1:
            raise InputError(
                f"Setting 'phase_began' cannot be '{filled.phase_began}': "
                f"it must be {year + 1}, the first simulated year, or earlier."
            )
        return filled._filled(serial_estimates(logs, used) | cycle_estimates(logs, used, high))


def recruitment_of(run: Run) -> dict[int, float]:
    estimates = run.by_year("recruitment", projected=False)
    history = {int(year): recruits for year, recruits in estimates.items() if recruits > 0}
    if len(history) < FEWEST_RECRUITMENTS:
        raise Unavailable(f"This needs estimates of past recruitment, which {run.name} lacks.")
    return history


def _span(values: dict[int, float], name: str, span: tuple[int, int]) -> dict[int, float]:
    """The values within the years of the setting `name`, which must lie among theirs."""
    first, last = span
    earliest, latest = min(values), max(values)
    chosen = {year: value for year, value in values.items() if first <= year <= last}
    if not (chosen and earliest <= first and last <= latest):
        raise InputError(
            f"Setting '{name}' cannot be '{first}-{last}': "
            f"it must be a first and a last year from {earliest} to {latest}."
        )
    return chosen


def starting_stock(run: Run, start: str) -> Biology:
    biology = biology_of(run)
    if start == "refit":
        return biology
    if reason := _why_no_published_start(run):
        raise Unavailable(f"Setting 'start' cannot be 'published': {reason} Use 'refit'.")
    return Biology.model_validate(biology.model_dump() | _published_start(run))


def _published_start(run: Run) -> dict[str, object]:
    name = run.scenario.origin.id.partition("/")[2] if run.scenario else ""
    return printed_harvest(run).starts.get(name, {})


def _why_no_published_start(run: Run) -> str:
    if run.scenario is None or not _published_start(run):
        return f"no report prints a starting stock for {run.name}."
    # Naming the report's own last year changes nothing.
    same_end = run.last_year == printed_harvest(run).year
    settings, usual = run.scenario.settings, run.scenario.origin.settings
    as_usual = settings.model_copy(update={"last_year": usual.last_year})
    if run.scenario.has_own_data or not same_end or as_usual.fit_json() != usual.fit_json():
        return f"the report's starting stock would ignore what {run.name} changes."
    return ""
