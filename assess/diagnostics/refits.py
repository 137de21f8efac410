"""Refits that are known by a key, so that a result in part can say which of them have arrived."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import TypeVar

from assess.diagnostics.comparison import outcome
from assess.fitting.batch import Batch, make_refits, scenario_to_refit
from assess.fitting.tasks import Estimates, Fit, Refit, estimates
from assess.modelling.scenario import Scenario
from assess.results.run import Run

Key = TypeVar("Key", bound=Hashable)

REFIT_COLUMNS = ["converged", "objective", "projected_mmb", "b_msy", "status", "ofl", "message"]


def run_keyed(
    tasks: Mapping[Key, Fit | Run],
    batch: Batch,
    so_far: Callable[[dict[Key, Run]], object] | None = None,
) -> dict[Key, Run]:
    """Run the tasks, and give their runs by key. A Run in a task's place is passed through.

    `so_far` makes the partial result from the runs that have arrived.
    """
    pending = [task for task in tasks.values() if isinstance(task, Fit)]

    def keyed(runs: list[Run]) -> dict[Key, Run]:
        # A task hands its own Scenario object to its run.
        arrived = {id(run.scenario): run for run in runs}
        found = (
            (key, task if isinstance(task, Run) else arrived.get(id(task.scenario)))
            for key, task in tasks.items()
        )
        return {key: run for key, run in found if run is not None}

    runs = iter(batch.results(pending, (lambda runs: so_far(keyed(runs))) if so_far else None))
    return {key: task if isinstance(task, Run) else next(runs) for key, task in tasks.items()}


def start_from(run: Run, scenario: Scenario) -> Estimates:
    """The run's estimates, with starts for what `scenario` adds to its structure or redefines."""
    made = {(change.key, change.sentence) for change in scenario_to_refit(run).problem.changes}
    start = dict(estimates(run))
    for change in scenario.problem.changes:
        if (change.key, change.sentence) not in made:
            start |= change.starts(start)
    return tuple(start.items())


def refit_tasks(run: Run, changes: Mapping[Key, Mapping[str, object]]) -> dict[Key, Fit | Run]:
    """Refits from the run's estimates, with a failed Run where the settings are refused."""
    tasks = (
        replace(task, start=start_from(run, task.scenario)) if isinstance(task, Refit) else task
        for task in make_refits(run, list(changes.values()))
    )
    return dict(zip(changes, tasks, strict=True))


def is_sound(run: Run) -> bool:
    """Whether a run is not known to have failed. An imported run may not say."""
    return not run.failed and run.convergence.converged is not False


def refit_row(run: Run) -> dict[str, object]:
    """A run's REFIT_COLUMNS. A failed run has only its message."""
    row: dict[str, object] = {"converged": is_sound(run), "message": run.convergence.message}
    if not is_sound(run):
        return row
    outcomes = {name: outcome(run, name) for name in ("projected_mmb", "b_msy", "status", "ofl")}
    return row | outcomes | {"objective": run.convergence.objective}


def count_text(used: int, total: int, what: str = "refits") -> str:
    """The sentence that says how many runs a summary rests on."""
    if used == total:
        return f"All {total} {what} converged." if total else f"No {what} have arrived."
    if not used:
        return f"None of the {total} {what} converged, so there is nothing to summarize."
    return f"{used} of {total} {what} converged; the others are left out of the summary."
