"""Jobs: diagnostics that run in the background, their tasks spread over the workers."""

import logging
import threading
import time
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import replace

from assess.data.errors import InputError
from assess.fitting.batch import Batch, Cancelled, breakdown_message
from assess.fitting.cache import cache_key
from assess.fitting.job_state import JobState, Work
from assess.fitting.tasks import Result, Task
from assess.results.codec import pack
from assess.workers.kept_results import KeptResults
from assess.workers.scheduler import Busy, Priority, Scheduler, Ticket, outcome
from assess.workers.waiters import UNTIL_DONE, Waiters

MAX_RUNNING_JOBS = 24
KEPT_JOBS = 60

log = logging.getLogger("crabreview")


class WorkerBatch(Batch):
    """Runs its tasks in the scheduler's workers."""

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__(scheduler.cache)
        self.scheduler = scheduler
        self.lost = 0
        self.withdrawn = False  # Canceled because nobody was looking, and not by the button.
        self._task_seconds = 0.0  # Of the last one to finish.

    def _as_completed(self, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Result]]:
        # Only a few are queued at a time, so that the queue stays short and batches take turns.
        waiting = deque(enumerate(tasks))
        queued: dict[int, Ticket[Result]] = {}
        try:
            while waiting or queued:
                if self.cancelled:
                    raise Cancelled
                if not waiting or len(queued) > self.scheduler.batch_workers:
                    yield from self._take_finished(queued)
                    continue
                place, task = waiting.popleft()
                if content := self.cache.get(task.key):
                    yield place, task.decode(content)
                else:
                    queued[place] = self.scheduler.submit(
                        task, Priority.BATCH, expected_seconds=self._task_seconds
                    )
        finally:
            for ticket in queued.values():
                self.scheduler.withdraw(ticket)

    def _take_finished(self, queued: dict[int, Ticket[Result]]) -> Iterator[tuple[int, Result]]:
        futures = [ticket.future for ticket in queued.values()]
        wait(futures, timeout=0.2, return_when=FIRST_COMPLETED)
        for place, ticket in list(queued.items()):
            if not ticket.future.done():
                continue
            del queued[place]
            if ticket.future.exception():
                self.lost += 1
            elif ticket.started is not None:
                self._task_seconds = time.monotonic() - ticket.started
            yield place, outcome(ticket)


class _CachedOnly(Batch):
    """Computes nothing: it is canceled at the first task that the cache lacks."""

    def _as_completed(self, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Result]]:
        for place, task in enumerate(tasks):
            if (content := self.cache.get(task.key)) is None:
                raise Cancelled
            yield place, task.decode(content)


class Jobs:
    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        self._running: dict[str, WorkerBatch] = {}
        self._ended: KeptResults[JobState] = KeptResults(KEPT_JOBS, lambda state: state.seconds)
        self._waiters = Waiters()
        self._lock = threading.Lock()

    def state(self, key: str, work: Work | None = None) -> JobState:
        """Say where a job stands. Given its `work`, one that an earlier server ran is recalled."""
        if batch := self._running.get(key):
            return JobState("running", batch.partial, batch.done, batch.total)
        if state := self._ended.get(key):
            return state
        if work and self.scheduler.cache.get(cache_key("job", key)):
            return self._ended.get_or_make(key, lambda: self._recall(work))
        return JobState()

    def _recall(self, work: Work) -> JobState:
        state = _attempt(work, _CachedOnly(self.scheduler.cache))
        return state if state.stage == "done" else JobState()

    def start(self, key: str, work: Work, waiter: str = UNTIL_DONE) -> None:
        with self._lock:
            if key not in self._running:
                if len(self._running) >= MAX_RUNNING_JOBS:
                    raise Busy(
                        f"{MAX_RUNNING_JOBS} batches are already running. "
                        "Wait for one, or cancel one."
                    )
                batch = self._running[key] = WorkerBatch(self.scheduler)
                threading.Thread(target=self._run, args=(key, work, batch), daemon=True).start()
            self._waiters.add(key, waiter)

    def want_only(self, waiter: str, keys: Collection[str]) -> None:
        """Note what `waiter` now waits for, and withdraw the jobs that nobody waits for."""
        with self._lock:
            for key in self._waiters.move(waiter, keys):
                self._running[key].withdrawn = True
                self._running[key].cancel()

    def wait_for(self, keys: Sequence[str], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while any(key in self._running for key in keys) and time.monotonic() < deadline:
            time.sleep(0.02)

    def cancel(self, key: str) -> None:
        if batch := self._running.get(key):
            batch.cancel()

    def _run(self, key: str, work: Work, batch: WorkerBatch) -> None:
        began = time.monotonic()
        state = _attempt(work, batch)
        seconds = time.monotonic() - began
        if state.stage == "done":  # An empty result marks it as worth recalling.
            self.scheduler.cache.put(cache_key("job", key), pack({}, {}), seconds)
        if not (state.stage == "cancelled" and batch.withdrawn):  # That one may start again.
            self._ended.put(key, replace(state, lost=batch.lost, seconds=seconds))
        with self._lock:
            self._waiters.forget(key)
            del self._running[key]


def _attempt(work: Work, batch: Batch) -> JobState:
    try:
        return JobState("done", work(batch), batch.done, batch.total)
    except Cancelled:
        return JobState("cancelled", batch.partial, batch.done, batch.total)
    except Exception as error:
        if not isinstance(error, InputError):
            log.exception("A batch broke down")
        return JobState("refused", message=breakdown_message(error))
