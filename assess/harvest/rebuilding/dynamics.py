"""The simulated stock, in millions of crab and of pounds: a row a class, a column a replicate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from assess.data.units import TONNES_PER_MILLION_LB
from assess.harvest.rebuilding.recruitment import future_recruitment
from assess.harvest.rebuilding.settings import RebuildingSettings
from assess.harvest.strategy import OPTIONS
from assess.results.records import Biology

MOST_TAKEN = 0.95  # Of the most vulnerable class, however large the GHL.
FAN_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
TINY = 1e-300


@dataclass(frozen=True)
class Season:
    """A year in each replicate."""

    biomass: np.ndarray  # True MMB, at the model's date.
    landed: np.ndarray
    survivors: np.ndarray  # Next year's numbers, before recruitment.


class Stock:
    """A stock's year: the survey, the fishery, natural mortality and growth.

    Each step is linear in the numbers and in the share caught, so the steps fold into matrices.
    """

    def __init__(self, biology: Biology, handling_mortality: float) -> None:
        mortality, selectivity = np.array(biology.natural_mortality), np.array(biology.selectivity)
        mature, legal = np.array(biology.mature), np.array(biology.legal)
        weight = np.array(biology.weight) / TONNES_PER_MILLION_LB
        self._surveyed = np.array([mature * weight, mature, legal, legal * weight])

        retainable = np.exp(-mortality * biology.fishery_time) * selectivity * legal
        self._dying = selectivity * (legal + handling_mortality * (1 - legal))
        mmb = np.exp(-mortality * biology.mmb_time) * mature * weight
        fished_first = biology.mmb_time > 0 and biology.mmb_time >= biology.fishery_time
        lost_mmb = mmb * self._dying if fished_first else np.zeros_like(mmb)
        self._totals = np.array([retainable, retainable * weight, mmb, lost_mmb])
        self._transition = np.array(biology.growth) * np.exp(-mortality)
        self._most_taken = MOST_TAKEN / max(1.0, selectivity.max())

    def survey(self, numbers: np.ndarray, error: np.ndarray) -> tuple[np.ndarray, ...]:
        """Mature biomass, mature and legal numbers, and legal mean weight, as they are seen."""
        biomass, mature, legal, legal_biomass = self._surveyed @ numbers
        return error * biomass, error * mature, error * legal, legal_biomass / (legal + TINY)

    def season(self, numbers: np.ndarray, catch: np.ndarray | float) -> Season:
        """Take `catch` million legal crab, or as many as can be caught."""
        retainable, retainable_biomass, mmb, lost_mmb = self._totals @ numbers
        share = np.minimum(catch, self._most_taken * retainable) / (retainable + TINY)
        # numbers * (1 - dying * share), in place, since these are the largest arrays.
        left = np.multiply.outer(-self._dying, share)
        left += 1
        left *= numbers
        return Season(mmb - share * lost_mmb, share * retainable_biomass, self._transition @ left)


def seasons(
    biology: Biology, history: Mapping[int, float], settings: RebuildingSettings, option: int
) -> Iterator[tuple[Season, np.ndarray]]:
    """Years 0 to the horizon under one option, each with the error in its estimate of the stock.

    The random numbers depend on the seed alone, so options differ only by their rule.
    """
    stock = Stock(biology, settings["handling_mortality"])
    for_recruits, for_errors = np.random.default_rng(settings.seed).spawn(2)
    recruits = future_recruitment(history, biology.year, settings, for_recruits)
    entry = np.array(biology.entry)
    entering = np.flatnonzero(entry)

    season = stock.season(np.array(biology.numbers)[:, None], settings.first_catch_million_crab)
    yield season, np.ones(1)
    numbers = np.repeat(season.survivors, settings.replicates, axis=1)
    for _ in range(settings.horizon):
        numbers[entering] += np.multiply.outer(entry[entering], next(recruits))
        error = np.exp(for_errors.normal(0, settings.measurement_error, settings.replicates))
        season = stock.season(
            numbers, settings.harvest(option, *stock.survey(numbers, error)).catch
        )
        yield season, error
        numbers = season.survivors


def simulate(
    biology: Biology, history: Mapping[int, float], settings: RebuildingSettings
) -> dict[str, np.ndarray]:
    """Summaries over the replicates, each [option, year] from year 0. Weights are in tonnes."""
    names = ["probability", "closed", "yield", *FAN_QUANTILES]
    summaries = np.empty((len(names), len(OPTIONS), settings.horizon + 1))
    for place, option in enumerate(OPTIONS):
        rebuilt, was_above = np.zeros((2, settings.replicates), dtype=bool)
        for year, (season, error) in enumerate(seasons(biology, history, settings, option)):
            if year:
                is_above = error * season.biomass >= settings["target_million_lb"]
                rebuilt, was_above = rebuilt | (was_above & is_above), is_above
            weights = np.array([season.landed.mean(), *_quantiles(season.biomass)])
            shares = [rebuilt.mean(), (season.landed == 0).mean()]
            summaries[:, place, year] = [*shares, *weights * TONNES_PER_MILLION_LB]
    return dict(zip(names, summaries, strict=True))


def _quantiles(values: np.ndarray) -> np.ndarray:
    """The FAN_QUANTILES, by one sort, which is several times quicker than np.quantile."""
    places = np.array(list(FAN_QUANTILES.values())) * (len(values) - 1)
    return np.sort(values)[np.round(places).astype(int)]
