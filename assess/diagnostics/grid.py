"""A grid of what-ifs: two settings over a few values each, with a refit for every pair."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import product

import pandas as pd

from assess.data.errors import InputError, Unavailable
from assess.diagnostics.comparability import comparability
from assess.diagnostics.comparison import outcome, relative_change, setting_label, setting_text
from assess.diagnostics.refits import REFIT_COLUMNS, count_text, refit_row, refit_tasks, run_keyed
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.tasks import Fit, estimates
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.results.tables import summary_table
from assess.settings.controls import Control, field_controls, value_text

MOST_VALUES = 9  # Of each setting: more could not be read on one screen.
MOST_USUAL_CHOICES = 5
WEIGHT_FACTORS = (0.5, 1, 2)
VALUE_FACTORS = (0.8, 1, 1.2)
STEPS_FROM_ZERO = (0, 0.1, 0.2)
SURVEY_INTERVAL = 3  # Years. A survey that has missed more has ended.
MINOR_INDEX = re.compile("fishery|female")

Values = Iterable[object] | str | None
Pair = tuple[str, str]  # A row's value and a column's, as `--set` reads them.


@dataclass(frozen=True)
class Axis:
    key: str
    label: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class Grid:
    run: Run  # From which the refits start, and against which their changes are given.
    rows: Axis
    columns: Axis
    held: Mapping[str, object]  # The changes that every cell has.
    runs: Mapping[Pair, Run]  # Those that have arrived.

    @property
    def pairs(self) -> list[Pair]:
        return list(product(self.rows.values, self.columns.values))

    def changes(self, pair: Pair) -> dict[str, str]:
        return {self.rows.key: pair[0], self.columns.key: pair[1]}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each fit that has arrived. `delta_objective` is None unless it compares."""
        rows = []
        for pair, run in self.runs.items():
            against_start = {
                "ofl_relative": relative_change(outcome(self.run, "ofl"), outcome(run, "ofl")),
                "delta_objective": comparability(self.run, run).delta_objective,
            }
            cell = {"row": pair[0], "column": pair[1], "changes": self.changes(pair)}
            rows.append(cell | refit_row(run) | against_start)
        columns = ["row", "column", *REFIT_COLUMNS, "ofl_relative", "delta_objective", "changes"]
        return summary_table(rows, columns)

    @property
    def summary(self) -> str:
        converged = sum(not run.failed for run in self.runs.values())
        return count_text(converged, len(self.runs), "fits")


def grid(
    run: Run,
    settings: Mapping[str, Values],
    batch: Batch | None = None,
    *,
    changes: Mapping[str, object] | None = None,
) -> Grid:
    """Refit `run` with every pair of values of two settings: the rows', then the columns'.

    Values are a list, or text as `--vary` takes it; None gives a few around the run's own.
    `changes` are made in every cell. A pair that conflicts or does not converge is a failed Run.
    """
    own = scenario_to_refit(run)
    rows, columns = grid_axes(run, settings)
    empty = Grid(run, rows, columns, changes or {}, {})
    tasks = refit_tasks(run, {pair: {**empty.held, **empty.changes(pair)} for pair in empty.pairs})
    for pair, task in tasks.items():
        if isinstance(task, Fit):
            task.scenario.check_keys(settings)
            if task.scenario == own:
                tasks[pair] = run
    _refuse_impossible_values(empty, tasks)

    def with_runs(runs: dict[Pair, Run]) -> Grid:
        return replace(empty, runs=runs)

    return with_runs(run_keyed(tasks, batch or Batch(), with_runs))


def _refuse_impossible_values(empty: Grid, tasks: Mapping[Pair, Fit | Run]) -> None:
    """A value that is refused in its whole row or column is a mistake, not a result."""
    refusals = {
        pair: task.convergence.message
        for pair, task in tasks.items()
        if isinstance(task, Run) and task.failed
    }
    for side, axis in enumerate((empty.rows, empty.columns)):
        for value in axis.values:
            line = [pair for pair in tasks if pair[side] == value]
            if all(pair in refusals for pair in line):
                raise InputError(refusals[line[0]])


def grid_axes(run: Run, settings: Mapping[str, Values]) -> tuple[Axis, Axis]:
    if len(settings) != 2:
        raise InputError("A grid takes two different settings.")
    rows, columns = (_axis(run, key, values) for key, values in settings.items())
    return rows, columns


def _axis(run: Run, key: str, values: Values) -> Axis:
    scenario = scenario_to_refit(run)
    control = _control(scenario, key)
    if values is None:
        texts = usual_values(run, key)
    elif isinstance(values, str):
        texts = _split_values(values, control)
    elif isinstance(values, Iterable):
        texts = [value_text(value) for value in values]
    else:
        texts = [value_text(values)]
    texts = list(dict.fromkeys(texts))
    if not 2 <= len(texts) <= MOST_VALUES:
        raise InputError(
            f"A grid needs 2 to {MOST_VALUES} different values of {key}, and has {len(texts)}. "
            "Separate them by commas, or by semicolons if a value has commas of its own."
        )
    return Axis(key, setting_label(scenario, key), tuple(texts))


def _control(scenario: Scenario, key: str) -> Control:
    """The setting's control. Raises InputError if the model has no setting of that name."""
    if listed := next((control for control in scenario.controls() if control.key == key), None):
        return listed
    name, dot, _ = key.partition(".")
    control = field_controls(type(scenario.settings)).get(name)
    if control is None or not dot or not control.is_map:
        scenario.with_settings({key: None})  # Refuses it, and names the valid ones.
        raise Unavailable(f"{scenario.name} has no use for the setting {key}.")
    return control


def _split_values(text: str, control: Control) -> list[str]:
    """Several values of a setting. Semicolons separate those that have commas of their own."""
    if ";" in text:
        separator = ";"
    elif control.kind in ("number", "integer") and not control.is_list:
        separator = r"[,\s]+"
    else:
        separator = ","
    return [value.strip() for value in re.split(separator, text) if value.strip()]


def usual_values(run: Run, key: str) -> list[str]:
    """A few values around the run's own. Fewer than two where none suggest themselves."""
    control = _control(scenario_to_refit(run), key)
    if control.kind == "boolean":
        return ["false", "true"]
    if control.kind == "choice":
        return [str(choice) for choice in control.choices[:MOST_USUAL_CHOICES]]
    own = _own_number(run, key, control)
    if own is None:
        is_known = control.value is not None or control.is_map
        return [setting_text(scenario_to_refit(run), key)] if is_known else []
    if control.kind == "integer":
        values = [own - 2, own - 1, own] if own == control.maximum else [own, own + 1, own + 2]
    elif own == 0:
        values = list(STEPS_FROM_ZERO)
    else:
        factors = WEIGHT_FACTORS if key.startswith("weight.") else VALUE_FACTORS
        values = [own if factor == 1 else float(f"{own * factor:.3g}") for factor in factors]
    scenario = scenario_to_refit(run)
    return [value_text(value) for value in sorted(values) if _is_allowed(scenario, key, value)]


def _own_number(run: Run, key: str, control: Control) -> float | None:
    if control.is_list or control.kind not in ("number", "integer"):
        return None
    if control.value is not None:
        return float(control.value)
    name, _, parameter = key.partition(".")
    if name == "fix" and parameter in (fitted := dict(estimates(run))):
        return float(f"{fitted[parameter]:.3g}")
    try:
        return float(control.when_blank)
    except ValueError:
        return None


def _is_allowed(scenario: Scenario, key: str, value: float) -> bool:
    try:
        scenario.with_settings({key: value_text(value)})
    except InputError:
        return False
    return True


def usual_keys(run: Run) -> list[str]:
    """The two settings of a first grid: M and the main survey's weight, if the model has them."""
    scenario = scenario_to_refit(run)
    is_estimated = scenario.settings.estimate_natural_mortality
    mortality = "fix.natural_mortality" if is_estimated else "natural_mortality"
    offered = [control.key for control in scenario.controls()]
    keys: list[str] = []
    for key in dict.fromkeys([mortality, *_survey_weights(run)[:1], *offered]):
        if (key in offered or key.startswith("fix.")) and len(usual_values(run, key)) > 1:
            keys.append(key)
        if len(keys) == 2:
            return keys
    raise Unavailable(f"{run.name} has no two settings to vary.")


def _survey_weights(run: Run) -> list[str]:
    """The keys of the indices' weights: those that have not ended first, and surveys of males."""
    scenario = scenario_to_refit(run)
    fitted = run.index_fits[run.index_fits["used"]]
    last_years = fitted.groupby("source")["year"].max()
    ended = set(last_years.index[last_years < last_years.max() - SURVEY_INTERVAL])
    indices = [source for source in scenario.problem.sources if source.id in last_years]
    indices.sort(key=lambda source: (source.id in ended, bool(MINOR_INDEX.search(source.id))))
    return [f"weight.{source.group[0] if source.group else source.id}" for source in indices]
