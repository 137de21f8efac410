"""The base model of Gaeuman (2012), Appendix A, in thousands of crab and of pounds."""

from collections.abc import Mapping
from datetime import date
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

FIRST, LAST, SPIKE, CONFIDENTIAL = 1978, 2012, 1998, 1980
GROWTH = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 1]])
BYCATCH_DEATHS = {"trawl": 0.8, "fixed_gear": 0.5}
DEVIATION_WEIGHTS = {"recruitment": 1.25, "pot_f": 0.001, "trawl_f": 1.0, "fixed_gear_f": 1.0}
SETTINGS = {
    "natural_mortality": 0.18,
    "handling_mortality": 0.2,
    "trawl_catchability": 1.0,
    "weight.pot_index": 1.0,
    "weight.trawl_composition": 1.0,
    "extra_cv.trawl_index": 0.0,
}

table = partial(read_table, "smbkc-2012")


class Model2012(Baseline):
    def __init__(self, changes: Mapping[str, float] | None = None) -> None:
        self.settings = settings = SETTINGS | dict(changes or {})
        fishery, bycatch = table("directed_fishery"), table("groundfish_bycatch")
        trawl, pot = table("trawl_survey"), table("pot_survey")
        observers = table("observer_composition")

        self.open = np.flatnonzero(fishery["retained_crab"] != 0)
        self.landed = np.flatnonzero(fishery["retained_crab"] > 0)
        self.retained = fishery["retained_crab"][self.landed] / 1000
        self.time = np.zeros((LAST - FIRST, 1))
        self.time[self.open, 0] = [_midpoint(fishery, row) for row in self.open.tolist()]
        legal = fishery["retained_lb"][self.landed] / fishery["retained_crab"][self.landed]
        self.weight = np.tile([1.65, 2.57, legal.mean()], (LAST - FIRST, 1))
        self.weight[self.landed, 2] = legal
        self.dying = np.array([settings["handling_mortality"]] * 2 + [1])

        self.bycatch_rows = bycatch["year"] - FIRST
        self.dead_bycatch = {
            gear: deaths * bycatch[f"{gear}_thousand_lb"] for gear, deaths in BYCATCH_DEATHS.items()
        }
        self.rows = {
            "trawl": trawl["year"] - FIRST,
            "pot": pot["year"] - FIRST,
            "fishery": observers["year"] - FIRST,
        }
        self.index = {"trawl": 1000 * trawl["total_million"], "pot": pot["total_cpue"]}
        self.variance = {
            "trawl": np.log1p(trawl["cv"] ** 2) + np.log1p(settings["extra_cv.trawl_index"] ** 2),
            "pot": np.log1p(pot["cv"] ** 2) / settings["weight.pot_index"],
        }
        self.counts = {
            "trawl": _counts(trawl, "_million", 50) * settings["weight.trawl_composition"],
            "pot": _counts(pot, "_cpue", 100),
            "fishery": _counts(observers, "", 100),
        }
        super().__init__(_blocks(self.open + FIRST, bycatch["year"]))

    def negative_log_likelihood(self, parameters: Columns) -> float:
        mortality = np.full((LAST - FIRST, 1), self.settings["natural_mortality"])
        mortality[SPIKE - FIRST] = parameters["spike_mortality"]
        selectivity = {name: np.append(parameters[f"{name}_selectivity"], 1) for name in self.rows}
        pot_f = np.zeros(LAST - FIRST)
        pot_f[self.open] = np.exp(parameters["mean_log_pot_f"] + parameters["log_pot_f_deviation"])
        gear_f = {}
        for gear in BYCATCH_DEATHS:
            deviations = np.zeros(LAST - FIRST)
            deviations[self.bycatch_rows] = parameters[f"log_{gear}_f_deviation"]
            gear_f[gear] = np.exp(parameters[f"mean_log_{gear}_f"] + deviations)

        # Shares of the numbers on 1 July: equations 3 to 6.
        at_fishery = np.exp(-self.time * mortality)
        removed = at_fishery * np.outer(1 - np.exp(-pot_f), self.dying * selectivity["fishery"])
        at_bycatch = (at_fishery - removed) * np.exp(-(0.63 - self.time) * mortality)
        total_f = gear_f["trawl"] + gear_f["fixed_gear"]
        caught_per_f = (1 - np.exp(-total_f)) / total_f
        killed = {gear: caught_per_f * f * BYCATCH_DEATHS[gear] for gear, f in gear_f.items()}
        spared = 1 - killed["trawl"] - killed["fixed_gear"]
        survival = at_bycatch * spared[:, None] * np.exp(-0.37 * mortality)
        recruits = np.exp(
            parameters["mean_log_recruitment"] + parameters["log_recruitment_deviation"]
        )
        numbers = project(np.exp(parameters["log_initial_numbers"]), survival, GROWTH, recruits)

        fished = numbers[:-1]
        total = 1000 * _log_misfit(self.retained, (fished * removed)[self.landed, 2])
        exposed_weight = (fished * at_bycatch * self.weight).sum(axis=1)
        for gear, observed in self.dead_bycatch.items():
            total += _log_misfit(observed, (exposed_weight * killed[gear])[self.bycatch_rows])

        seen = {"trawl": numbers, "pot": numbers, "fishery": fished * (at_fishery - removed / 2)}
        q = {
            "trawl": self.settings["trawl_catchability"],
            "pot": parameters["pot_catchability"] / 1000,
        }
        for name, rows in self.rows.items():
            selected = seen[name][rows] * selectivity[name]
            total -= (self.counts[name] * np.log(shares(selected) + 0.01)).sum()
            if name in q:
                misfit = np.log(self.index[name] / (q[name] * selected.sum(axis=1)))
                total += 0.5 * (misfit**2 / self.variance[name]).sum()

        for name, weight in DEVIATION_WEIGHTS.items():
            deviations = parameters[f"log_{name}_deviation"]
            total += 0.5 * weight * deviations.dot(deviations)
        unknown = CONFIDENTIAL - FIRST
        return total + 0.5 * (np.log(pot_f[unknown] / pot_f[unknown - 1]) / 0.5) ** 2


def _log_misfit(observed: np.ndarray, predicted: np.ndarray) -> float:
    misfit = np.log((observed + 0.001) / (predicted + 0.001))
    return 0.5 * misfit.dot(misfit)


def _counts(samples: Columns, suffix: str, cap: float) -> np.ndarray:
    sizes = np.minimum(samples["crab_measured"], cap)
    return sizes[:, None] * shares(stage_matrix(samples, suffix))


def _midpoint(fishery: Columns, row: int) -> float:
    """Give the midpoint of a season, in years from 1 July."""
    days = 0
    for end in ("opened", "closed"):
        month, day = int(fishery[f"{end}_month"][row]), int(fishery[f"{end}_day"][row])
        year = 2002 if month < 7 else 2001
        days += (date(year, month, day) - date(2001, 7, 1)).days
    return days / 2 / 365


def _blocks(open_years: np.ndarray, bycatch_years: np.ndarray) -> list[Block]:
    blocks = [
        Block("spike_mortality", 1.0, 0.01, 4, [SPIKE]),
        Block("pot_catchability", 4.0, 0.1, 20),
        Block("trawl_selectivity", 0.8, 0.01, 3, STAGES[:2]),
        Block("pot_selectivity", 0.6, 0.01, 3, STAGES[:2]),
        Block("fishery_selectivity", 0.5, 0.01, 3, STAGES[:2]),
        Block("log_initial_numbers", 7.5, 3, 12, STAGES),
    ]
    for name, start, lower, upper, years in (
        ("recruitment", 6.7, 3, 11, np.arange(FIRST + 1, LAST + 1)),
        ("pot_f", -1.5, -8, 2, open_years),
        ("trawl_f", -9, -18, -1, bycatch_years),
        ("fixed_gear_f", -9, -18, -1, bycatch_years),
    ):
        blocks.append(Block(f"mean_log_{name}", start, lower, upper))
        blocks.append(Block(f"log_{name}_deviation", 0.0, elements=years, sums_to_zero=True))
    return blocks
