"""The refit primitive, and Batch, which says where refits run and hears how far they have come."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence

from assess.data.errors import InputError, Unavailable
from assess.fitting.cache import Cache, shared_cache
from assess.fitting.results import failed_run
from assess.fitting.tasks import Refit, Result, Task, estimates
from assess.modelling.scenario import Scenario
from assess.results.run import Run

JITTER_SETTINGS = frozenset({"jitter_sd", "jitter_seed"})

log = logging.getLogger("crabreview")


class Cancelled(Exception):
    """Raised inside a diagnostic whose batch was canceled."""


class Batch:
    """Runs tasks one by one in this process. The dashboard's subclass uses its workers."""

    def __init__(
        self, cache: Cache | None = None, on_progress: Callable[[int, int], None] | None = None
    ) -> None:
        self.cache = cache or shared_cache()
        self.done = self.total = 0
        self.cancelled = False
        self.partial: object = None  # A diagnostic puts its result so far here, to be drawn.
        self._on_progress = on_progress

    def expect(self, count: int) -> None:
        """Announce how many tasks there will be in all, if they come in several calls."""
        self.total = max(self.total, count)

    def cancel(self) -> None:
        self.cancelled = True

    def results(
        self,
        tasks: Sequence[Task[Result]],
        so_far: Callable[[list[Result]], object] | None = None,
    ) -> list[Result]:
        """Each task's result, in order. One that breaks down gives its `failure`.

        `so_far` makes `partial` of the results that have arrived, in order.
        """
        self.expect(self.done + len(tasks))
        arrived: dict[int, Result] = {}
        for place, result in self._as_completed(tasks):
            arrived[place] = result
            if so_far:
                self.partial = so_far([arrived[place] for place in sorted(arrived)])
            self.done += 1
            if self._on_progress:
                self._on_progress(self.done, self.total)
        return [arrived[place] for place in range(len(tasks))]

    def _as_completed(self, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Result]]:
        for place, task in enumerate(tasks):
            if self.cancelled:
                raise Cancelled
            try:
                result = task.decode(task.content(self.cache))
            except Exception as error:
                log.debug("A task broke down", exc_info=True)
                result = task.failure(breakdown_message(error))
            yield place, result


def breakdown_message(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"The computation broke down ({type(error).__name__}: {str(error)[:200]})."


def scenario_to_refit(run: Run) -> Scenario:
    """The run's scenario, or Unavailable with the reason why it cannot be refitted."""
    if run.scenario is None:
        what = "was imported from Gmacs" if run.kind == "imported" else "is a published series"
        raise Unavailable(f"This needs refits, but {run.name} {what} and has no model here.")
    if run.failed:
        raise Unavailable(f"This needs a converged fit, and {run.name} did not converge.")
    if run.scenario.evaluate_only:
        raise Unavailable(f"This needs a fit, and {run.name} was only evaluated.")
    return run.scenario


def make_refits(run: Run, changes: Sequence[Mapping[str, object]]) -> list[Refit | Run]:
    """Refits from the run's estimates, with a failed Run where the settings are refused.

    Those of a jittered run stay near its minimum, unless they ask for another jitter.
    """
    scenario, start = scenario_to_refit(run), estimates(run)
    tasks: list[Refit | Run] = []
    for change in changes:
        stays = scenario.settings.jitter_sd > 0 and JITTER_SETTINGS.isdisjoint(change)
        try:
            tasks.append(Refit(scenario.with_settings(change), start, jitter_is_done=stays))
        except InputError as error:
            tasks.append(failed_run(scenario, str(error)))
    return tasks


def refit_each(
    run: Run,
    changes: Sequence[Mapping[str, object]],
    batch: Batch | None = None,
    so_far: Callable[[list[Run]], object] | None = None,
) -> list[Run]:
    """Refit `run` with each set of changed settings, starting from its estimates.

    The refits have no standard errors. One that fails, or whose settings are refused, is a failed
    Run in its place.
    """
    tasks = make_refits(run, changes)
    refits = [task for task in tasks if isinstance(task, Refit)]
    fitted = iter((batch or Batch()).results(refits, so_far))
    return [task if isinstance(task, Run) else next(fitted) for task in tasks]
