"""What the tests of the 2015, 2016 and live St Matthew models share."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assess.fitting.cache import shared_cache
from assess.fitting.objective import Objective
from assess.fitting.tasks import Forecast, Refit, estimates


def refit(run, changes=None, *, dataset=None, task=Refit):
    """From the run's estimates and without standard errors, which is quick."""
    scenario = run.scenario.with_data(dataset) if dataset else run.scenario
    job = task(scenario.with_settings(changes), estimates(run))
    return job.decode(job.content(shared_cache()))


def forecast(run):
    """The run's last year, from a fit that ends the year before."""
    peel = refit(run, {"last_year": run.last_year - 1})
    return refit(peel, {"last_year": run.last_year}, task=Forecast)


def objective_of(scenario):
    return Objective(scenario.model, scenario.problem, scenario.settings)


def gradient_error(scenario, *, estimated_only=False):
    """The largest relative gap to central differences, at a point away from the optimum."""
    objective = objective_of(scenario)
    size = np.minimum(objective.scale, np.abs(objective.default) + (objective.default == 0))
    point = objective.default + 0.02 * size * np.random.default_rng(1).uniform(-1, 1, len(size))
    exact = objective.evaluator.objective(point)[1]
    steps = 1e-5 * np.maximum(size, 1e-3)
    value = [
        [objective.evaluator.objective(point + s * d)[0] for s in (1, -1)] for d in np.diag(steps)
    ]
    differences = -np.diff(value)[:, 0] / (2 * steps)
    gaps = np.abs(differences - exact) / (1 + np.abs(exact))
    return np.max(gaps[~objective.fixed] if estimated_only else gaps)


def edited(dataset, table, where=None, **values):
    """The dataset with `values` set in the rows that the query `where` picks."""
    rows = dataset[table].copy()
    for column, value in values.items():
        rows.loc[rows.eval(where), column] = value
    return with_table(dataset, table, rows)


def extended(dataset, table, **row):
    rows = pd.concat([dataset[table], pd.DataFrame([row])], ignore_index=True)
    return with_table(dataset, table, rows.sort_values(list(dataset.specs[table].key)))


def with_table(dataset, table, rows):
    return replace(dataset, tables={**dataset.tables, table: rows})


def warnings(run):
    return " ".join(note.text for note in run.notes if note.level == "warning")


def values(table, column="value"):
    return dict(zip(table.iloc[:, 0], table[column], strict=True))
