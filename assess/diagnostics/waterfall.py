"""Why did the OFL move? Each differing setting's share of the change, by refits."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise, permutations

import numpy as np
import pandas as pd

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.diagnostics.comparison import data_text, outcome, setting_label, setting_text
from assess.diagnostics.options import checked_seed, whole_number
from assess.diagnostics.refits import REFIT_COLUMNS, refit_row, run_keyed, start_from
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.results import failed_run
from assess.fitting.tasks import Fit, Refit
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.results.tables import summary_table
from assess.settings import differences
from assess.settings.controls import field_controls

QUANTITIES = ("ofl", "b_msy", "projected_mmb")
DATA = "data"  # The key of the step that changes the observations.
FILES = "input_files"  # Of the step from one Gmacs run's files to another's, data included.
MOST_FOR_ALL_ORDERS = 6
MOST_STEPS = 40
USUAL_ORDERS = 12
MOST_ORDERS = 100
OTHER_FILES = (
    "These runs have different input files. What their data and control files do to the fit is "
    "one share, which cannot be divided."
)

Order = tuple[str, ...]
Taken = frozenset[str]


@dataclass(frozen=True)
class Step:
    key: str
    label: str
    before: str
    after: str
    changes: dict[str, object]  # Opens this step alone as a what-if; empty for data and files.


@dataclass(frozen=True)
class Waterfall:
    """The change between two runs, shared among the steps that lead from one to the other.

    A step's share is its mean effect over the orders in which every fit converged.
    """

    before: Run
    after: Run
    steps: Sequence[Step]
    orders: Sequence[Order]
    runs: Mapping[Taken, Run]  # By the steps taken.

    @property
    def all_orders(self) -> bool:
        return len(self.steps) <= MOST_FOR_ALL_ORDERS

    @cached_property
    def orders_used(self) -> list[Order]:
        sound = {taken for taken, run in self.runs.items() if not run.failed}
        return [order for order in self.orders if sound.issuperset(_steps_taken(order))]

    @property
    def exact(self) -> bool:
        """Whether the shares are Shapley values."""
        return self.all_orders and len(self.orders_used) == len(self.orders)

    def shares(self, quantity: str = "ofl") -> pd.DataFrame:
        """A row a step, the largest first, each running from `start` to `end`.

        `least` and `most` are its effects in the extreme orders. The shares are None while no
        order is complete, or if a fit on the way lacks the quantity.
        """
        if quantity not in QUANTITIES:
            raise unknown_choice("quantity", quantity, QUANTITIES)
        values = {taken: outcome(run, quantity) for taken, run in self.runs.items()}
        effects: dict[str, list[float]] = {step.key: [] for step in self.steps}
        for order in self.orders_used:
            path = np.array([values[taken] for taken in _steps_taken(order)], dtype=float)
            for key, (old, new) in zip(order, pairwise(path.tolist()), strict=True):
                effects[key].append(new - old)
        rows = [dict(vars(step)) for step in self.steps]
        if self.orders_used and np.isfinite(list(effects.values())).all():
            for row in rows:
                each = effects[row["key"]]
                row |= {"share": float(np.mean(each)), "least": min(each), "most": max(each)}
            rows.sort(key=lambda row: -abs(row["share"]))
            level = values[frozenset()]
            for row in rows:
                row |= {"start": level, "end": level + row["share"]}
                level = row["end"]
        numbers = ["share", "least", "most", "start", "end"]
        return summary_table(rows, ["key", "label", "before", "after", *numbers, "changes"])

    def ends(self, quantity: str = "ofl") -> tuple[float | None, float | None]:
        return outcome(self.before, quantity), outcome(self.after, quantity)

    @property
    def refits(self) -> pd.DataFrame:
        """A row for each combination of steps that was tried."""
        labels = {step.key: step.label for step in self.steps}
        rows = (
            {"steps": ", ".join(labels[key] for key in labels if key in taken)} | refit_row(run)
            for taken, run in self.runs.items()
        )
        return summary_table(rows, ["steps", *REFIT_COLUMNS])

    @property
    def has_other_files(self) -> bool:
        return any(step.key == FILES for step in self.steps)

    @property
    def summary(self) -> str:
        method = self._method_text()
        return f"{OTHER_FILES} {method}" if self.has_other_files else method

    def _method_text(self) -> str:
        used, total = len(self.orders_used), len(self.orders)
        failed = sum(run.failed for run in self.runs.values())
        if len(self.steps) == 1:
            return "One thing differs, so the whole change is its share."
        if self.exact:
            return f"Each share is the mean over all {total} orders of making the changes."
        text = f"Each share is the mean over {used} of {total} orders"
        text += "." if self.all_orders else ", drawn at random, so it is an estimate."
        if not used:
            text = "No order of the changes has a converged fit at every step, so none has a share."
        if failed:
            text += (
                f" {failed} of the combinations failed or are not valid, and the orders that pass "
                "through them are left out."
            )
        return text


def _steps_taken(order: Order) -> Iterator[Taken]:
    """The steps that have been taken at each point of an order, from none to all."""
    return (frozenset(order[:count]) for count in range(len(order) + 1))


def waterfall_steps(before: Run, after: Run) -> list[Step]:
    """What differs between two runs, or Unavailable if no waterfall can join them."""
    old, new = scenario_to_refit(before), scenario_to_refit(after)
    if old.origin.model != new.origin.model:
        raise Unavailable(
            f"{before.name} and {after.name} are of different models, so no settings lead from "
            "one to the other."
        )
    if before.conventions.tonnes_per_unit != after.conventions.tonnes_per_unit:
        raise Unavailable(f"Confirm the units of {before.name} and {after.name} to compare them.")
    has_other_files = old.origin.design != new.origin.design
    steps = [
        Step(
            key, setting_label(new, key), setting_text(old, key), setting_text(new, key), {key: to}
        )
        for key, to in differences(old.settings, new.settings).items()
        if not has_other_files or _is_apart_from_files(key, old, new)
    ]
    if has_other_files:
        steps.append(Step(FILES, "Data and control files", old.origin.id, new.origin.id, {}))
    # The tables of an added survey change nothing until its setting does.
    elif old.dataset.with_optional_tables_of(new.dataset) != new.dataset:
        steps.append(Step(DATA, "Data", data_text(old), data_text(new), {}))
    if not steps:
        raise Unavailable(f"{before.name} and {after.name} have the same settings and data.")
    if len(steps) > MOST_STEPS:
        raise Unavailable(f"{len(steps)} settings differ; a waterfall takes {MOST_STEPS} at most.")
    return steps


def _is_apart_from_files(key: str, old: Scenario, new: Scenario) -> bool:
    """Whether a setting can be changed alone under either run's files.

    The harvest rule's can, and a what-if's. Any other is a value read from the files, which may
    mean something else in each: a fixed M in one, and a starting value in the other.
    """
    name = key.partition(".")[0]
    controls = [field_controls(type(each.settings)).get(name) for each in (old, new)]
    is_changed = key in old.changes or key in new.changes
    return all(control and (is_changed or not control.refit) for control in controls)


def waterfall(
    before: Run,
    after: Run,
    batch: Batch | None = None,
    *,
    orders: int = USUAL_ORDERS,
    seed: int = 1,
) -> Waterfall:
    """Refit the combinations of changes between two runs. `orders` are drawn if they are many."""
    orders = whole_number("The number of orders", orders, 2, MOST_ORDERS)
    steps = waterfall_steps(before, after)
    keys = [step.key for step in steps]

    @cache
    def task_for(taken: Taken) -> Fit | Run:
        if len(taken) in (0, len(steps)):
            return after if taken else before
        if FILES in taken:  # Only the second run has its files, so the other steps are undone.
            return _between(after, before, set(keys) - taken)
        return _between(before, after, taken)

    chosen = _orders(keys, orders, checked_seed(seed))
    if len(keys) > MOST_FOR_ALL_ORDERS:
        chosen = [_possible_order(order, task_for) for order in chosen]
    passed = [taken for order in chosen for taken in _steps_taken(order)]
    tasks = {taken: task_for(taken) for taken in (frozenset(), frozenset(keys), *passed)}

    def result(runs: dict[Taken, Run]) -> Waterfall:
        return Waterfall(before, after, steps, chosen, runs)

    return result(run_keyed(tasks, batch or Batch(), result))


def _orders(keys: list[str], count: int, seed: int) -> list[Order]:
    if len(keys) <= MOST_FOR_ALL_ORDERS:
        return list(permutations(keys))
    # An order and its reverse together share every two-way interaction equally.
    random = np.random.default_rng(seed)
    drawn = [tuple(random.permutation(keys).tolist()) for _ in range((count + 1) // 2)]
    return [either for order in drawn for either in (order, order[::-1])]


def _possible_order(order: Order, task_for: Callable[[Taken], Fit | Run]) -> Order:
    """Put off each step that needs a later one, as a prior needs its parameter to be freed."""
    made: list[str] = []
    waiting = list(order)
    while waiting:
        tasks = ((key, task_for(frozenset([*made, key]))) for key in waiting)
        possible = (key for key, task in tasks if isinstance(task, Fit) or not task.failed)
        made.append(next(possible, waiting[0]))
        waiting.remove(made[-1])
    return tuple(made)


def _between(start: Run, goal: Run, keys: Collection[str]) -> Fit | Run:
    """The refit of `start` with some steps to `goal`, or a failed Run if they are refused."""
    old, new = scenario_to_refit(start), scenario_to_refit(goal)
    changes = {
        key: to for key, to in differences(old.settings, new.settings).items() if key in keys
    }
    dataset = new.dataset if DATA in keys else old.dataset.with_optional_tables_of(new.dataset)
    try:
        if changes:
            scenario = replace(old, dataset=dataset).with_settings(changes)
        else:
            scenario = old.with_data(dataset)
        return Refit(scenario, start_from(start, scenario))
    except InputError as error:
        return failed_run(old, str(error))
