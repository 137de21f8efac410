"""Self-test: does the model recover its own fit from data simulated by it?"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.comparison import OUTCOMES
from assess.diagnostics.options import run_seeds, whole_number
from assess.diagnostics.refits import REFIT_COLUMNS, count_text, refit_row, run_keyed
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.tasks import Fit
from assess.results.run import Run
from assess.results.tables import lognormal_interval, summary_table

USUAL_REPLICATES = 50
MOST_REPLICATES = 500
QUANTITIES = ("b_msy", "projected_mmb", "ofl")
_SUMMARY = ["truth", "n", "median", "lower", "upper", "coverage", "remark"]


class _Estimate(NamedTuple):
    value: float | None
    se: float | None


@dataclass(frozen=True)
class SelfTest:
    """Fits to simulated data, against the run that is their truth.

    `median`, `lower` and `upper` are the 50, 5 and 95% points of (estimate - truth) / truth.
    `coverage` is the share of the refits whose 95% interval holds the truth.
    """

    run: Run
    refits: Mapping[int, Run]

    @property
    def converged_refits(self) -> list[Run]:
        return [refit for refit in self.refits.values() if not refit.failed]

    @property
    def used(self) -> int:
        return len(self.converged_refits)

    @cached_property
    def mmb(self) -> pd.DataFrame:
        """A row for each estimated year."""
        refits = [_mmb(refit) for refit in self.converged_refits]
        rows = (
            {"year": year} | _recovery(truth, [refit[year] for refit in refits if year in refit])
            for year, (truth, _) in _mmb(self.run).items()
        )
        return summary_table(rows, ["year", *_SUMMARY])

    @cached_property
    def reference_points(self) -> pd.DataFrame:
        """A row for each of QUANTITIES."""
        rows = []
        for name in QUANTITIES:
            truth = _reference_point(self.run, name).value
            estimates = [_reference_point(refit, name) for refit in self.converged_refits]
            rows.append({"quantity": name, "label": OUTCOMES[name]} | _recovery(truth, estimates))
        return summary_table(rows, ["quantity", "label", *_SUMMARY])

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row a refit."""
        rows = (
            refit_row(refit) | {"number": place, "changes": _changes(refit)}
            for place, refit in self.refits.items()
        )
        return summary_table(rows, ["number", *REFIT_COLUMNS, "changes"])

    @property
    def summary(self) -> str:
        return count_text(self.used, len(self.refits), "fits to simulated data")


def _changes(refit: Run) -> dict[str, int | None]:
    return {"simulation_seed": refit.scenario.settings.simulation_seed} if refit.scenario else {}


def _mmb(run: Run) -> dict[int, _Estimate]:
    rows = run.time_series("mmb")[["year", "value", "se", "projected"]].itertuples(index=False)
    return {year: _Estimate(value, se) for year, value, se, projected in rows if not projected}


def _reference_point(run: Run, name: str) -> _Estimate:
    points = run.reference_points
    return _Estimate(getattr(points, name, None), getattr(points, f"{name}_se", None))


def _recovery(truth: float | None, estimates: list[_Estimate]) -> dict[str, object]:
    """How near the estimates come to the truth, as the columns of a summary."""
    values, errors = np.array(estimates, dtype=float).reshape(-1, 2).T
    is_known = np.isfinite(values)  # A refit may have no reference points.
    values, errors = values[is_known], errors[is_known]
    row: dict[str, object] = {"truth": truth, "n": len(values)}
    if truth is None:
        return row | {"remark": "The run itself has no value of this."}
    if not len(values):
        return row | {"remark": "No refit has a value." if estimates else "No refit converged."}
    if not truth:
        return row | {"remark": "The true value is zero, so there is no relative error."}
    quantiles = np.quantile(values / truth - 1, [0.5, 0.05, 0.95]).tolist()
    lower, upper = lognormal_interval(values, errors)
    covered = float(np.mean((lower <= truth) & (truth <= upper)))
    summary = dict(zip(("median", "lower", "upper"), quantiles, strict=True))
    return row | summary | {"coverage": covered, "remark": ""}


def selftest(
    run: Run, replicates: int = USUAL_REPLICATES, seed: int = 1, batch: Batch | None = None
) -> SelfTest:
    """Simulate every fitted series from its own likelihood, and refit from the default start."""
    replicates = whole_number("The number of replicates", replicates, 1, MOST_REPLICATES)
    seeds, scenario = run_seeds(seed, replicates), scenario_to_refit(run)
    if scenario.settings.simulation_seed is not None:
        raise Unavailable(f"{run.name} is itself a fit to simulated data.")
    tasks = {
        place: Fit(scenario.with_settings(simulation_seed=own)) for place, own in seeds.items()
    }
    return SelfTest(run, run_keyed(tasks, batch or Batch(), lambda fits: SelfTest(run, fits)))
