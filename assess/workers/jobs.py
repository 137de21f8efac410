"""Jobs: diagnostics that run in the background, their tasks spread over the workers."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace

from assess.data.errors import InputError
from assess.data.memo import Memo
from assess.fitting.batch import Batch, Cancelled, breakdown_message
from assess.fitting.cache import cache_key
from assess.fitting.job_state import JobState, Work
from assess.fitting.tasks import Result, Task
from assess.results.codec import pack
from assess.workers.scheduler import Busy, Priority, Scheduler, Ticket, outcome

MAX_RUNNING_JOBS = 24
KEPT_JOBS = 60

log = logging.getLogger("crabreview")


class WorkerBatch(Batch):
    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__(scheduler.cache)
        self.scheduler = scheduler
        self.lost = 0

    def _as_completed(self, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Result]]:
        # Only a few are queued at a time, so that the queue stays short and batches take turns.
        waiting = list(enumerate(tasks))[::-1]
        out: list[tuple[int, Ticket]] = []
        try:
            while waiting or out:
                if self.cancelled:
                    raise Cancelled
                if waiting and len(out) <= self.scheduler.batch_workers:
                    place, task = waiting.pop()
                    if content := self.cache.get(task.key):
                        yield place, task.decode(content)
                    else:
                        out.append((place, self.scheduler.submit(task, Priority.BATCH)))
                    continue
                futures: list[Future[bytes]] = [ticket.future for _, ticket in out]
                wait(futures, timeout=0.2, return_when=FIRST_COMPLETED)
                for entry in [entry for entry in out if entry[1].future.done()]:
                    out.remove(entry)
                    self.lost += entry[1].future.exception() is not None
                    yield entry[0], outcome(entry[1])
        finally:
            for _, ticket in out:
                self.scheduler.withdraw(ticket)


class _CachedOnly(Batch):
    def _as_completed(self, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Result]]:
        for place, task in enumerate(tasks):
            if (content := self.cache.get(task.key)) is None:
                raise Cancelled
            yield place, task.decode(content)


class Jobs:
    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        self._running: dict[str, WorkerBatch] = {}
        self._ended: Memo[JobState] = Memo(KEPT_JOBS)
        self._lock = threading.Lock()

    def state(self, key: str, work: Work | None = None) -> JobState:
        """Where a job stands. Given its `work`, one that an earlier server ran is recalled."""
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

    def start(self, key: str, work: Work) -> None:
        with self._lock:
            if key in self._running:
                return
            if len(self._running) >= MAX_RUNNING_JOBS:
                raise Busy(
                    f"{MAX_RUNNING_JOBS} batches are already running. Wait for one, or cancel one."
                )
            batch = self._running[key] = WorkerBatch(self.scheduler)
        threading.Thread(target=self._run, args=(key, work, batch), daemon=True).start()

    def wait_for(self, keys: Sequence[str], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while any(key in self._running for key in keys) and time.monotonic() < deadline:
            time.sleep(0.02)

    def cancel(self, key: str) -> None:
        if batch := self._running.get(key):
            batch.cancel()

    def _run(self, key: str, work: Work, batch: WorkerBatch) -> None:
        state = self._ended.put(key, replace(_attempt(work, batch), lost=batch.lost))
        if state.stage == "done":
            self.scheduler.cache.put(cache_key("job", key), pack({}, {}))
        with self._lock:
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
