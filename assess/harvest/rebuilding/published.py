"""A report's table of rebuilding results, simulated row by row."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from assess.data.errors import Unavailable
from assess.data.paths import bundled_data
from assess.data.units import TONNES_PER_MILLION_LB
from assess.fitting.batch import Batch
from assess.fitting.tasks import Fit
from assess.harvest.rebuilding.results import PERCENTS, PERIODS, Rebuilding
from assess.harvest.rebuilding.task import GivenSettings, read_settings, simulation_of
from assess.harvest.strategy import STATUS_QUO
from assess.harvest.strategy_inputs import assessment_of
from assess.models.catalog import bundled_scenario
from assess.results.run import Run
from assess.settings.controls import apply_changes

ROW_SETTINGS = ["recruitment", "min_ghl_million_lb", "handling_mortality"]
FIGURES = [f"years_{percent}" for percent in PERCENTS]
FIGURES += [f"{name}_{years}" for name in ("closure", "yield") for years in PERIODS]


class _Case(NamedTuple):
    """What must be simulated for a row. Rows that differ only in their option share one."""

    scenario: str
    settings: tuple[tuple[str, str | float], ...]


def _path(run: Run) -> Path:
    return bundled_data() / assessment_of(run) / "published_rebuilding.csv"


def has_published_rebuilding(run: Run) -> bool:
    return _path(run).is_file()


def published_rebuilding(
    run: Run, batch: Batch | None = None, settings: GivenSettings = None, **named: object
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
    cases = [_case(row) for _, row in table.iterrows()]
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
        _figures(results[case], option) for case, option in zip(cases, table["option"], strict=True)
    ).reindex(columns=[*FIGURES, "problem"])

    compared = table.drop(columns=FIGURES).astype({"closure_is_upper_bound": bool})
    for name in FIGURES:
        compared[f"{name}_published"], compared[name] = table[name], simulated[name].astype(float)
    return compared.assign(problem=simulated["problem"])


def _case(row: pd.Series) -> _Case:
    settings = {name: row[name] for name in ROW_SETTINGS}
    if row["option"] == STATUS_QUO:
        del settings["min_ghl_million_lb"]  # The status quo has none.
    return _Case(row["scenario"], tuple(settings.items()))


def _figures(result: Rebuilding | str, option: int) -> dict[str, float | str | None]:
    if isinstance(result, str):
        return {"problem": result}
    return {"problem": "", **result.figures(option, TONNES_PER_MILLION_LB)}
