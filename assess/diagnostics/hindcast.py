"""Hindcast: does the model predict next year's survey better than "no change" does?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.options import whole_number
from assess.diagnostics.refits import count_text, refit_tasks, run_keyed
from assess.diagnostics.residuals import source_label
from assess.diagnostics.retrospective import MOST_PEELS, USUAL_PEELS, most_peels
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.tasks import Estimates, Fit, Forecast, estimates
from assess.gmacs.analysts_fit import control_values
from assess.modelling.scenario import Scenario
from assess.models.gmacs.structure import Structure
from assess.results.run import Run
from assess.results.tables import summary_table

MASE_LIMIT = 1.0
LEAST_NAIVE_ERROR = 0.1  # The floor of the adjusted form's denominator.
_ERRORS = ["error", "naive_error"]


class _Observation(NamedTuple):
    """An observation of an index, with the one before it."""

    source: str
    label: str
    year: int
    observed: float
    previous_year: int
    previous: float


@dataclass(frozen=True)
class Hindcast:
    """A run's forecasts, by the year predicted, each from a fit that ended the year before."""

    run: Run
    forecasts: Mapping[int, Run]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each observation predicted. The errors are of logarithms."""
        rows = [
            point._asdict() | self._prediction(point)
            for point in _predictable(self.run)
            if point.year in self.forecasts
        ]
        return summary_table(
            rows, [*_Observation._fields, "forecast", *_ERRORS, "converged", "message"]
        )

    def _prediction(self, point: _Observation) -> dict[str, object]:
        run = self.forecasts[point.year]
        fits = run.index_fits
        there = (fits["source"] == point.source) & (fits["year"] == point.year)
        forecast = float(fits["predicted"][there].sum())
        if not forecast > 0:
            message = run.convergence.message or "The shortened model does not predict this index."
            return {"converged": False, "message": message}
        return {
            "forecast": forecast,
            "error": float(np.log(forecast / point.observed)),
            "naive_error": float(np.log(point.previous / point.observed)),
            "converged": True,
            "message": "",
        }

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row an index: n, mase, adjusted_mase, flag and remark."""
        known = self.table[self.table["converged"].astype(bool)]
        rows = (
            {"source": source, "label": source_label(self.run, source)}
            | _score(known[known["source"] == source])
            for source in dict.fromkeys(self.run.index_fits["source"][self.run.index_fits["used"]])
        )
        columns = ["source", "label", "n", "mase", "adjusted_mase", "flag", "remark"]
        return summary_table(rows, columns)

    @cached_property
    def paths(self) -> pd.DataFrame:
        """Each shortened fit's predicted index, ending in its forecast, for drawing."""
        rows = [
            (source, target, year, predicted, year == target)
            for target, run in self.forecasts.items()
            for source, year, predicted in run.index_fits[
                ["source", "year", "predicted"]
            ].to_numpy()
        ]
        columns = ["source", "forecast_year", "year", "predicted", "is_forecast"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def used(self) -> int:
        return sum(not run.failed for run in self.forecasts.values())

    @property
    def summary(self) -> str:
        return count_text(self.used, len(self.forecasts), "forecasts")


def _score(points: pd.DataFrame) -> dict[str, object]:
    if not len(points):
        return {"n": 0, "remark": "No observation of this index was predicted."}
    error, naive = np.abs(points[_ERRORS].to_numpy(dtype=float)).mean(axis=0).tolist()
    remarks = []
    if len(points) < 3:
        remarks.append(f"Only {len(points)} of its years could be predicted.")
    if (points["year"] - points["previous_year"] > 1).any():
        remarks.append("Gaps in the series make 'no change' easier to beat.")
    if not naive:
        remarks.append("The index did not change, so only the adjusted form is defined.")
    return {
        "n": len(points),
        "mase": error / naive if naive else None,
        "adjusted_mase": error / max(naive, LEAST_NAIVE_ERROR),
        "flag": error / naive >= MASE_LIMIT if naive else None,
        "remark": " ".join(remarks),
    }


def _predictable(run: Run) -> Iterator[_Observation]:
    """The fitted observations that have an earlier one in their index."""
    fits = run.index_fits[run.index_fits["used"] & (run.index_fits["observed"] > 0)]
    for source, rows in fits.groupby("source", sort=False):
        series = sorted(zip(rows["year"].tolist(), rows["observed"].tolist(), strict=True))
        name, label = str(source), source_label(run, str(source))
        for (previous_year, previous), (year, observed) in pairwise(series):
            yield _Observation(name, label, year, observed, previous_year, previous)


def _known_beforehand(longer: Scenario, peel: Run) -> Estimates:
    """The peel's estimates, and the control file's values for what a Gmacs peel could not estimate.

    Left out, those would take their usual start: the analyst's estimates, which saw the new year.
    """
    structure = longer.problem.structure
    if not isinstance(structure, Structure):
        return estimates(peel)
    starts = control_values(structure.parameters)
    unseen = {
        name: starts[name]
        for block in longer.problem.parameters
        if block.role not in ("recruitment", "fishing") and not np.all(block.fixed)
        for name in block.names
        if name not in longer.settings.fix
    }
    return tuple((unseen | dict(estimates(peel))).items())


def hindcast(run: Run, peels: int = USUAL_PEELS, batch: Batch | None = None) -> Hindcast:
    """Predict the indices of each of the last `peels` years from a fit that ends before it."""
    count = min(whole_number("The number of peels", peels, 1, MOST_PEELS), most_peels(run))
    observed = {point.year for point in _predictable(run)}
    years = [year for year in range(run.last_year, run.last_year - count, -1) if year in observed]
    if not years:
        raise Unavailable(f"{run.name} has no index to predict in the years that can be peeled.")
    scenario, batch = scenario_to_refit(run), batch or Batch()
    batch.expect(batch.done + 2 * len(years))
    batch.partial = Hindcast(run, {})
    endings = {year: {"last_year": year - 1} for year in years}
    shortened = run_keyed(refit_tasks(run, endings), batch)
    tasks: dict[int, Fit | Run] = {}
    for year, peel in shortened.items():
        if peel.failed:
            tasks[year] = peel
        else:
            longer = scenario.with_settings(last_year=year)
            tasks[year] = Forecast(longer, _known_beforehand(longer, peel))
    return Hindcast(run, run_keyed(tasks, batch, lambda forecasts: Hindcast(run, forecasts)))
