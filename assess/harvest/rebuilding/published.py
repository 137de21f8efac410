"""A report's table of rebuilding results, simulated row by row."""

from pathlib import Path
from typing import Any

import pandas as pd

from assess.data.errors import Unavailable
from assess.data.paths import bundled_data
from assess.data.units import TONNES_PER_MILLION_LB
from assess.fitting.batch import Batch
from assess.fitting.tasks import Fit
from assess.harvest.rebuilding.results import PERCENTS, PERIODS
from assess.harvest.rebuilding.task import GivenSettings, read_settings, simulation_of
from assess.harvest.strategy import STATUS_QUO
from assess.harvest.strategy_inputs import assessment_of
from assess.models.catalog import bundled_scenario
from assess.results.run import Run
from assess.settings.controls import apply_changes

ROW_SETTINGS = ["recruitment", "min_ghl_million_lb", "handling_mortality"]
FIGURES = [f"years_{percent}" for percent in PERCENTS]
FIGURES += [f"{name}_{years}" for name in ("closure", "yield") for years in PERIODS]


def _path(run: Run) -> Path:
    return bundled_data() / assessment_of(run) / "published_rebuilding.csv"


def has_published_rebuilding(run: Run) -> bool:
    return _path(run).is_file()


def published_rebuilding(
    run: Run, batch: Batch | None = None, settings: GivenSettings = None, **named: Any
) -> pd.DataFrame:
    """The table of this run's report, each row from the bundled scenario that it names.

    Beside the row's settings, each of FIGURES is a column as simulated and another, ending in
    `_published`, as printed. Yields are in million lb, and a year beyond the horizon is NaN.
    `problem` says why a row has no result. `settings` are for what the rows leave open, such as
    `start`, `replicates` and `seed`.
    """
    if not has_published_rebuilding(run):
        raise Unavailable(f"No report prints rebuilding results for {run.name}.")
    batch, common = batch or Batch(), read_settings(settings, named)
    table = pd.read_csv(_path(run), encoding="utf-8")
    rows = table.to_dict("records")
    cases = [_case(row) for row in rows]
    names, distinct = list(table["scenario"].unique()), list(dict.fromkeys(cases))
    batch.expect(batch.done + len(names) + len(distinct))

    fits = [Fit(bundled_scenario(f"{assessment_of(run)}/{name}")) for name in names]
    runs = dict(zip(names, batch.results(fits), strict=True))
    tasks = [
        simulation_of(runs[name], apply_changes(common, dict(changes)))
        for name, changes in distinct
    ]
    results = dict(zip(distinct, batch.results(tasks), strict=True))
    simulated = pd.DataFrame(
        {"problem": result}
        if isinstance(result := results[case], str)
        else {"problem": ""} | result.figures(row["option"], TONNES_PER_MILLION_LB)
        for row, case in zip(rows, cases, strict=True)
    ).reindex(columns=[*FIGURES, "problem"])

    compared = table.drop(columns=FIGURES).astype({"closure_is_upper_bound": bool})
    for name in FIGURES:
        compared[f"{name}_published"], compared[name] = table[name], simulated[name].astype(float)
    return compared.assign(problem=simulated["problem"])


def _case(row: dict[Any, Any]) -> tuple[str, tuple[tuple[str, Any], ...]]:
    """The scenario and the settings that a row needs simulated."""
    ignored = "min_ghl_million_lb" if row["option"] == STATUS_QUO else ""
    return row["scenario"], tuple((name, row[name]) for name in ROW_SETTINGS if name != ignored)
