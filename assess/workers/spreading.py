"""A batch for one command: it moves to worker processes once they would repay their start."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence

from assess.fitting.batch import Batch
from assess.fitting.cache import Cache
from assess.fitting.tasks import Result, Task
from assess.workers.jobs import WorkerBatch
from assess.workers.scheduler import RESTART_SECONDS, Scheduler

# On two cores, workers halve what is left, so that must be twice what they cost to start.
WORTH_SPREADING_SECONDS = 2 * RESTART_SECONDS
LONG_SECONDS = 2.0


class SpreadingBatch(Batch):
    """Its program needs a `__main__` guard, as the workers import it again. Call `close` after.

    `seconds_each` is what a task is expected to take, until one has been timed.
    """

    def __init__(
        self,
        cache: Cache | None = None,
        on_progress: Callable[[int, int], None] | None = None,
        seconds_each: float = 0.0,
    ) -> None:
        super().__init__(cache, on_progress)
        self._seconds_each = seconds_each
        self._last_seconds = 0.0
        self._workers: WorkerBatch | None = None

    def cancel(self) -> None:
        super().cancel()
        if self._workers:
            self._workers.cancel()

    def close(self) -> None:
        if self._workers:
            self._workers.scheduler.close()

    def _as_completed(self, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Result]]:
        for place, task in enumerate(tasks):
            if workers := self._workers_for(len(tasks) - place):
                for offset, result in workers._as_completed(tasks[place:]):
                    yield place + offset, result
                return
            began = time.process_time()
            ((_, result),) = super()._as_completed([task])
            self._note(time.process_time() - began)
            yield place, result

    def _note(self, seconds: float) -> None:
        """A task may also have built a graph, so take the lesser of the last two short ones."""
        self._seconds_each = min(seconds, self._last_seconds) if seconds < LONG_SECONDS else seconds
        self._last_seconds = seconds

    def _workers_for(self, count: int) -> WorkerBatch | None:
        if count < 2 or self.cancelled or (os.cpu_count() or 1) < 2:
            return None
        if self._workers is None and count * self._seconds_each > WORTH_SPREADING_SECONDS:
            scheduler = Scheduler(self.cache, time_limit=math.inf, single_fits=False)
            self._workers = WorkerBatch(scheduler)
        return self._workers
