"""Samples of the simulated stock, as the records of a Gmacs data file."""

import numpy as np
import pandas as pd

from assess.models.gmacs.codes import Catch, Sex, Units
from assess.models.gmacs.inputs.data import (
    CATCH_COLUMNS,
    INDEX_COLUMNS,
    SAMPLE_COLUMNS,
    Composition,
    DataFile,
)
from tests.support import simulated_crab as crab

FLEETS = ("Pot_fishery", "Trawl_bycatch", "Trawl_survey")
POTS, TRAWLERS, SURVEY = 1, 2, 3
SURVEY_SEASON, FISHING_SEASON, MATING_SEASON = 1, 2, 3
SURVEY_YEARS = [year for year in range(crab.YEARS.start, crab.YEARS.stop + 1) if year != 2020]
SEXES = {Sex.ALL: [crab.MALE, crab.FEMALE], Sex.MALE: [crab.MALE], Sex.FEMALE: [crab.FEMALE]}


class Sampler:
    """Adds sampling error, or none. Rounding keeps the files the same on every computer."""

    def __init__(self, has_noise):
        self.random = np.random.RandomState(crab.SEED + 1) if has_noise else None

    def amount(self, expected, cv):
        if self.random is None:
            return expected
        return float(f"{expected * self.random.lognormal(0, np.sqrt(np.log1p(cv**2))):.4g}")

    def counts(self, numbers, sample_size):
        shares = numbers / numbers.sum()
        if self.random is None:
            return sample_size * shares
        return self.random.multinomial(sample_size, shares)

    def proportions(self, counts):
        shares = counts / np.sum(counts, axis=1, keepdims=True)
        return shares if self.random is None else shares.round(6)


def biomass(numbers, sex):
    return (numbers * crab.WEIGHTS)[SEXES[sex]].sum()


def _catches(sampler):
    history = crab.true_history()

    def series(fleet, caught, sex, kind, cv):
        years, handling = crab.OPEN_YEARS, crab.POT_HANDLING_MORTALITY
        if fleet == TRAWLERS:
            years, handling = crab.YEARS, crab.TRAWL_HANDLING_MORTALITY
        columns = {
            "year": years,
            "season": FISHING_SEASON,
            "fleet": fleet,
            "sex": int(sex),
            "observed": [sampler.amount(biomass(caught[year], sex), cv) for year in years],
            "cv": cv,
            "type": int(kind),
            "units": int(Units.BIOMASS),
            "multiplier": 1.0,
            "effort": 0.0,
            "handling_mortality": handling,
        }
        return pd.DataFrame(columns)[list(CATCH_COLUMNS)]

    return (
        series(POTS, history.pot_retained, Sex.MALE, Catch.RETAINED, cv=0.03),
        series(POTS, history.pot_caught, Sex.MALE, Catch.ALL, cv=0.1),
        series(POTS, history.pot_caught, Sex.FEMALE, Catch.DISCARDED, cv=0.2),
        series(TRAWLERS, history.trawl_caught, Sex.ALL, Catch.ALL, cv=0.2),
    )


def _indices(sampler):
    rows = []
    for series, (sex, cv) in enumerate([(Sex.MALE, 0.15), (Sex.FEMALE, 0.2)], start=1):
        for year in SURVEY_YEARS:
            observed = sampler.amount(biomass(crab.true_history().surveyed[year], sex), cv)
            where = year, SURVEY_SEASON, SURVEY, int(sex), 0
            rows.append((series, *where, observed, cv, int(Units.BIOMASS), 0.0, series))
    return pd.DataFrame(rows, columns=list(INDEX_COLUMNS[11]))


def _compositions(sampler):
    history = crab.true_history()

    def series(fleet, sex, kind, counts):
        years, season = crab.OPEN_YEARS, FISHING_SEASON
        if fleet == SURVEY:
            years, season = SURVEY_YEARS, SURVEY_SEASON
        rows = [
            (year, season, fleet, int(sex), int(kind), 0, 0, float(sample.sum()))
            for year, sample in zip(years, counts, strict=True)
        ]
        samples = pd.DataFrame(rows, columns=list(SAMPLE_COLUMNS))
        return Composition(samples, sampler.proportions(np.array(counts)))

    def pot_samples(caught):
        return [sampler.counts(caught[year][crab.MALE], 100) for year in crab.OPEN_YEARS]

    # The survey measures one sample of both sexes, so the parts' sizes carry the sex ratio.
    both = np.array([sampler.counts(history.surveyed[year].ravel(), 250) for year in SURVEY_YEARS])
    males, females = np.hsplit(both, 2)
    return (
        series(POTS, Sex.MALE, Catch.RETAINED, pot_samples(history.pot_retained)),
        series(POTS, Sex.MALE, Catch.ALL, pot_samples(history.pot_caught)),
        series(SURVEY, Sex.MALE, Catch.ALL, males),
        series(SURVEY, Sex.FEMALE, Catch.ALL, females[:, : crab.LARGEST_CLASS[crab.FEMALE]]),
    )


def _increments(sampler):
    rows = []
    for sex in (crab.MALE, crab.FEMALE):
        for size in range(70, 121, 5):
            rows.append((size, sex + 1, sampler.amount(crab.mean_increment(sex, size), 0.1), 0.1))
    return np.array(rows)


def simulated_data(has_noise):
    sampler = Sampler(has_noise)
    return DataFile(
        layout=6,
        keyword_form=False,
        first_year=crab.YEARS[0],
        last_year=crab.YEARS[-1],
        seasons=3,
        sexes=2,
        shells=1,
        maturities=1,
        recruitment_season=MATING_SEASON,
        growth_season=MATING_SEASON,
        mmb_season=MATING_SEASON,
        numbers_season=SURVEY_SEASON,
        largest_class=crab.LARGEST_CLASS,
        size_breaks=crab.EDGES,
        mortality_shares=np.tile(crab.SHARES_OF_M, (len(crab.YEARS), 1)),
        fleets=FLEETS,
        continuous=(True, True, True),
        effort_option=0,
        catches=_catches(sampler),
        indices=_indices(sampler),
        index_types=(1, 1),
        compositions=_compositions(sampler),
        growth_type=1,
        growth=_increments(sampler),
    )
