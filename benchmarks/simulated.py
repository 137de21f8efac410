"""A simulated St Matthew stock with a history of any length, as data for the 2012 model."""

from dataclasses import replace

import numpy as np

import assess
from assess.data.dataset import typed_table
from benchmarks.baseline.model import STAGES, project
from benchmarks.baseline.smbkc_2012 import FIRST, GROWTH
from benchmarks.cases import YARDSTICK

MORTALITY, FISHERY_TIME, HANDLING_MORTALITY = 0.18, 0.19, 0.2
SELECTIVITY = {"trawl": (0.9, 1.2, 1), "pot": (0.4, 0.9, 1), "fishery": (0.4, 0.7, 1)}
POT_CATCHABILITY = 4.0
SURVEY_CV, SAMPLE_SIZE, LEGAL_WEIGHT_LB = 0.2, 100, 4.5


def simulated_scenario(years: int, seed: int = 1) -> tuple[assess.Scenario, np.ndarray]:
    """Simulate a stock fished and observed every year. Also give its legal males in millions."""
    random, fished = np.random.default_rng(seed), years - 1
    caught = 1 - np.exp(-random.lognormal(np.log(0.25), 0.4, fished))
    dying = np.multiply(SELECTIVITY["fishery"], (HANDLING_MORTALITY, HANDLING_MORTALITY, 1))
    survival = np.exp(-MORTALITY) * (1 - np.outer(caught, dying))
    million = project(np.ones(3), survival, GROWTH, random.lognormal(0, 0.5, fished))
    retained = 1e6 * million[:-1, 2] * np.exp(-FISHERY_TIME * MORTALITY) * caught
    survey_years, seasons = FIRST + np.arange(years), FIRST + np.arange(fished)

    def sampled(selected: np.ndarray) -> np.ndarray:
        shares = selected / selected.sum(axis=1, keepdims=True)
        return random.multinomial(SAMPLE_SIZE, shares).T / SAMPLE_SIZE

    def survey(name: str, catchability: float, unit: str) -> dict:
        selected = million * SELECTIVITY[name]
        total = catchability * selected.sum(axis=1) * random.lognormal(0, SURVEY_CV, years)
        values = [*(total * sampled(selected)), total]
        columns = dict(zip((f"{part}_{unit}" for part in (*STAGES, "total")), values, strict=True))
        return columns | {"year": survey_years, "cv": SURVEY_CV, "crab_measured": SAMPLE_SIZE}

    mid_season = million[:-1] * (1 - np.outer(caught, dying) / 2) * SELECTIVITY["fishery"]
    tables = {
        "trawl_survey": survey("trawl", 1.0, "million"),
        "pot_survey": survey("pot", POT_CATCHABILITY, "cpue"),
        "observer_composition": {"year": seasons, "crab_measured": SAMPLE_SIZE}
        | dict(zip(STAGES, sampled(mid_season), strict=True)),
        "directed_fishery": {
            "year": seasons,
            "opened_month": 9,
            "opened_day": 1,
            "closed_month": 9,
            "closed_day": 16,
            "retained_crab": retained,
            "retained_lb": retained * LEGAL_WEIGHT_LB,
            "pot_lifts": np.nan,
        },
        "groundfish_bycatch": {
            "year": seasons,
            "trawl_thousand_lb": random.lognormal(0, 1, fished),
            "fixed_gear_thousand_lb": random.lognormal(1, 1, fished),
        },
    }
    real = assess.make_scenario(YARDSTICK)
    typed = {
        name: typed_table(
            real.dataset.specs[name],
            {key: np.broadcast_to(v, columns["year"].shape) for key, v in columns.items()},
        )
        for name, columns in tables.items()
    }
    return real.with_data(replace(real.dataset, tables=typed)), million[:, 2]
