"""The 2016 draft's base model as docs/models/smbkc-2016.md states it, in crab and tonnes."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from benchmarks.baseline.model import (
    STAGES,
    Baseline,
    Block,
    Columns,
    project,
    read_table,
    shares,
    stage_matrix,
)

FIRST, LAST, SPIKE, REOPENING = 1978, 2016, 1998, 2009
YEARS = LAST - FIRST + 1
GROWTH = np.array([[0.2, 0, 0], [0.7, 0.4, 0], [0.1, 0.6, 1]])
KEPT = 1 / (1 + 19 ** (-(np.array([97.5, 112.5, 127.5]) - 120) / 3))
RETENTION = KEPT / KEPT[-1]
EXPECTED_F = {"pot": 0.3, "trawl": 0.001, "fixed_gear": 0.001}
SELECTIVITIES = ("trawl", "pot", "early_fishery", "late_fishery")
RECRUITMENT_SD = np.exp(0.2)
HALF_LOG_TWO_PI = 0.5 * np.log(2 * np.pi)
# Of the recruitment term, the three mean Fs, the two steps in M and the uniform priors.
CONSTANT = (
    YEARS * (HALF_LOG_TWO_PI + np.log(RECRUITMENT_SD))
    + 3 * (HALF_LOG_TWO_PI + np.log(50))
    + 2 * (HALF_LOG_TWO_PI + np.log(10))
    + np.log(37 * 10**3 * 2 * 5)
    + 4 * np.log(1.999 * 0.999)
)
SETTINGS = {
    "natural_mortality": 0.18,
    "handling_mortality": 0.0,
    "trawl_catchability": 1.0,
    "weight.pot_index": 1.0,
    "weight.trawl_composition": 1.0,
    "extra_cv.trawl_index": 0.0,
}

table = partial(read_table, "smbkc-2016")


class Series:
    """The positive values of one column, with their years as rows of the model."""

    def __init__(self, columns: Columns, values: str, cv: str) -> None:
        known = columns[values] > 0
        self.rows, self.observed = columns["year"][known] - FIRST, columns[values][known]
        self.sigma = np.sqrt(np.log1p(columns[cv][known] ** 2))

    def scaled_misfit(self, by_year: np.ndarray) -> np.ndarray:
        return np.log(self.observed / by_year[self.rows]) / self.sigma


class Samples:
    def __init__(self, columns: Columns, weight: float = 1.0) -> None:
        self.rows, self.observed = columns["year"] - FIRST, shares(stage_matrix(columns))
        variance = 2 * self.observed * (1 - self.observed) + 0.1 / 3
        self.precision = weight * columns["sample_size"][:, None] / variance
        self.constant = 0.5 * np.log(variance).sum()

    def robust_term(self, selected: np.ndarray) -> float:
        misfit = shares(selected[self.rows]) - self.observed
        return self.constant - np.log(np.exp(-self.precision * misfit**2) + 0.01).sum()


class Model2016(Baseline):
    def __init__(self, changes: Mapping[str, float] | None = None) -> None:
        self.settings = settings = SETTINGS | dict(changes or {})
        fishery, bycatch = table("directed_fishery"), table("groundfish_bycatch")
        trawl, pot = table("trawl_survey"), table("pot_survey")
        self.weight = stage_matrix(table("stage_weights"), "_kg") / 1000
        self.fishing_season = table("season_shares")["fishing_season"]
        self.dying = RETENTION + (1 - RETENTION) * settings["handling_mortality"]

        self.catches = {
            "pot": Series(fishery, "retained_crab", "retained_cv"),
            "discard": Series(fishery, "discard_t", "discard_cv"),
            "trawl": Series(bycatch, "trawl_t", "trawl_cv"),
            "fixed_gear": Series(bycatch, "fixed_gear_t", "fixed_gear_cv"),
        }
        trawl_index = Series(trawl, "biomass_t", "cv")
        extra_variance = np.log1p(settings["extra_cv.trawl_index"] ** 2)
        trawl_index.sigma = np.sqrt(trawl_index.sigma**2 + extra_variance)
        pot_index = Series(pot, "crab_per_1000_pots", "cv")
        pot_index.sigma = pot_index.sigma / settings["weight.pot_index"]
        self.indices = {"trawl": trawl_index, "pot": pot_index}
        self.samples = {
            "trawl": Samples(trawl, settings["weight.trawl_composition"]),
            "pot": Samples(pot),
            "fishery": Samples(table("observer_composition")),
        }
        self.constant = CONSTANT + sum(np.log(s.sigma).sum() for s in self.indices.values())
        self.constant += sum(
            (HALF_LOG_TWO_PI + np.log(s.sigma)).sum() for s in self.catches.values()
        )
        super().__init__(_blocks({name: self.catches[name].rows + FIRST for name in EXPECTED_F}))

    def negative_log_likelihood(self, parameters: Columns) -> float:
        spike = parameters["log_spike_multiplier"][0]
        mortality = np.full(YEARS, self.settings["natural_mortality"])
        mortality[SPIKE - FIRST] *= np.exp(spike)
        # The last year's selectivities stay at 1, as in the draft.
        selectivity = {name: np.ones((YEARS, 3)) for name in self.samples}
        selectivity["trawl"][:-1, :2] = np.exp(parameters["log_trawl_selectivity"])
        selectivity["pot"][:-1, :2] = np.exp(parameters["log_pot_selectivity"])
        reopening = REOPENING - FIRST
        selectivity["fishery"][:reopening, :2] = np.exp(parameters["log_early_fishery_selectivity"])
        selectivity["fishery"][reopening:-1, :2] = np.exp(
            parameters["log_late_fishery_selectivity"]
        )
        f = {fleet: np.zeros(YEARS) for fleet in EXPECTED_F}
        for fleet in f:
            f[fleet][self.catches[fleet].rows] = np.exp(parameters[f"log_{fleet}_f"])

        capture = f["pot"][:, None] * selectivity["fishery"]
        others = self.fishing_season * mortality + 0.8 * f["trawl"] + 0.5 * f["fixed_gear"]
        z = capture * self.dying + others[:, None]
        survival = np.exp(-z - ((1 - self.fishing_season) * mortality)[:, None])
        deviations = parameters["log_recruitment_deviation"]
        recruits = np.exp(parameters["mean_log_recruitment"] + deviations[:-1])
        numbers = project(np.exp(parameters["log_initial_numbers"]), survival, GROWTH, recruits)

        exposed = numbers * (1 - np.exp(-z)) / z
        exposed_tonnes = (exposed * self.weight).sum(axis=1)
        caught = {
            "pot": (exposed * capture).dot(RETENTION),
            "discard": (exposed * capture * self.weight).dot(1 - RETENTION),
            "trawl": exposed_tonnes * f["trawl"],
            "fixed_gear": exposed_tonnes * f["fixed_gear"],
        }
        total = self.constant
        for name, series in self.catches.items():
            total += _half_square(series.scaled_misfit(caught[name]))

        selected = {name: numbers * curve for name, curve in selectivity.items()}
        surveyed_tonnes = (selected["trawl"] * self.weight).sum(axis=1)
        indices = {
            "trawl": self.settings["trawl_catchability"] * surveyed_tonnes,
            "pot": parameters["pot_catchability"] / 1000 * selected["pot"].sum(axis=1),
        }
        for name, series in self.indices.items():
            total += _half_square(series.scaled_misfit(indices[name]) + series.sigma / 2)
        for name, samples in self.samples.items():
            total += samples.robust_term(selected[name])

        departures = deviations[1:] - 0.01 * deviations[:-1] + RECRUITMENT_SD**2 / 2
        total += _half_square(departures / RECRUITMENT_SD) + spike**2 / 100
        for fleet, expected in EXPECTED_F.items():
            total += 0.5 * (np.log(f[fleet].sum() / YEARS / expected) / 50) ** 2
        return total


def _half_square(values: np.ndarray) -> float:
    return 0.5 * values.dot(values)


def _blocks(fished: Mapping[str, np.ndarray]) -> list[Block]:
    start, upper = np.log([0.5, 0.8]), np.log([2, 1])
    recruit_years = range(FIRST + 1, LAST + 2)
    return [
        Block("log_spike_multiplier", 1.0, -3, 3, [SPIKE]),
        Block("pot_catchability", 4.0, 0.01, 100),
        *(
            Block(f"log_{name}_selectivity", start, np.log(0.001), upper, STAGES[:2])
            for name in SELECTIVITIES
        ),
        Block("log_initial_numbers", (14.5, 14, 13.5), 5, 18, STAGES),
        Block("mean_log_recruitment", 13.7, -7, 20),
        Block("log_recruitment_deviation", 0.0, -7, 7, recruit_years, sums_to_zero=True),
        *(
            Block(f"log_{fleet}_f", np.log(0.2 if fleet == "pot" else 1e-4), -25, 2, years)
            for fleet, years in fished.items()
        ),
    ]
