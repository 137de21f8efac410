"""The queue of tasks. One worker is kept for single fits, so that none waits behind a batch."""

import os
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Generic

from assess.data.errors import InputError
from assess.fitting.batch import breakdown_message
from assess.fitting.cache import Cache
from assess.fitting.tasks import Result, Task
from assess.workers.worker import Abandoned, TaskFailed, Worker

MAX_QUEUED_FITS = 40
MAX_BATCH_WORKERS = 8  # A worker with a large model holds up to 1 GB.
SLOW_SECONDS = 5.0  # Behind a fit this slow, the others go to the batch workers.
IDLE_SECONDS = 20.0  # Then the batch workers but one are ended: each holds some 250 MB.
GRACE_SECONDS = 2.0  # A withdrawn task this young is left to finish: most do.
RESTART_SECONDS = 5.0  # Roughly what a new worker costs, with the graphs that it must build again.


class Priority(IntEnum):
    NOW = 0  # Someone is waiting for this one fit.
    BATCH = 1
    WARMING = 2


class Busy(InputError):
    """A bound on queued work was reached."""


@dataclass(eq=False)
class Ticket(Generic[Result]):
    """A task's place in the queue. All who ask for the task share it, each with a claim."""

    task: Task[Result]
    priority: Priority
    afresh: bool
    expected_seconds: float = 0.0  # 0 if nothing is known.
    future: Future[bytes] = field(default_factory=Future)  # Fails only with TaskFailed.
    started: float | None = None
    claims: int = 1

    def should_stop(self, elapsed: float) -> bool:
        """Say whether to end the worker: only for an unwanted task that has far to go."""
        if self.claims > 0 or elapsed < GRACE_SECONDS:
            return False
        far_from_done = self.expected_seconds - elapsed > RESTART_SECONDS
        long_overdue = elapsed > 2 * self.expected_seconds
        return far_from_done or long_overdue


class Scheduler:
    """Each worker has a lane: a thread that feeds it. Lane 0 is for single fits."""

    def __init__(
        self, cache: Cache, time_limit: float | None = None, *, single_fits: bool = True
    ) -> None:
        self.cache = cache
        self.time_limit = time_limit  # In place of each task's own.
        self.batch_workers = min(os.cpu_count() or 1, MAX_BATCH_WORKERS)
        lanes = range(1 + self.batch_workers)
        self.workers = [Worker(low_priority=single_fits and lane > 0) for lane in lanes]
        self._tickets: dict[str, Ticket] = {}  # Queued or running, oldest first.
        self._in_first_lane: Ticket | None = None
        self._changed = threading.Condition()
        self._closed = False
        for lane in lanes if single_fits else lanes[1:]:
            threading.Thread(target=self._serve, args=(lane,), daemon=True).start()

    def submit(
        self,
        task: Task[Result],
        priority: Priority,
        *,
        afresh: bool = False,
        expected_seconds: float = 0.0,
    ) -> Ticket[Result]:
        """Queue a task, or add a claim to the ticket that it already has."""
        with self._changed:
            ticket = self._tickets.get(task.key)
            if ticket is None:
                urgent = sum(other.priority == Priority.NOW for other in self._tickets.values())
                if priority == Priority.NOW and urgent >= MAX_QUEUED_FITS:
                    raise Busy(f"{MAX_QUEUED_FITS} fits are already waiting. Try again shortly.")
                ticket = Ticket(task, priority, afresh, expected_seconds)
                self._tickets[task.key] = ticket
            else:
                ticket.claims += 1
                ticket.priority = min(ticket.priority, priority)
                ticket.afresh |= afresh
            self._changed.notify_all()
            return ticket

    def withdraw(self, ticket: Ticket) -> None:
        """Give up one claim. With the last, a task that has not begun leaves the queue."""
        with self._changed:
            ticket.claims -= 1
            if ticket.claims == 0 and ticket.started is None:
                del self._tickets[ticket.task.key]

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for worker in self.workers:
            worker.close()

    def _priorities(self, lane: int) -> list[Priority]:
        """List the kinds of task that a lane takes, most urgent first."""
        if lane == 0:
            return [Priority.NOW]
        priorities = [Priority.BATCH]
        if lane == 1:  # Warming keeps to one lane, so that the others start only for a batch.
            priorities.append(Priority.WARMING)
        began = self._in_first_lane.started if self._in_first_lane else None
        if began is not None and time.monotonic() - began > SLOW_SECONDS:
            priorities.insert(0, Priority.NOW)
        return priorities

    def _next(self, lane: int) -> Ticket | None:
        for priority in self._priorities(lane):
            for ticket in self._tickets.values():
                if ticket.started is None and ticket.priority == priority:
                    return ticket
        return None

    def _serve(self, lane: int) -> None:
        if lane == 0:
            with suppress(Exception):  # Only a head start: the first task tries again.
                self.workers[lane].start()
        while not self._closed:
            if ticket := self._take(lane):
                self._run(self.workers[lane], ticket)
            else:
                self.workers[lane].stop()

    def _take(self, lane: int) -> Ticket | None:
        """Wait for this lane's next task. None if its worker should end instead."""
        spare = lane > 1 and self.workers[lane].pid is not None
        idle_since = time.monotonic()
        with self._changed:
            while not self._closed:
                if ticket := self._next(lane):
                    ticket.started = time.monotonic()
                    if lane == 0:
                        self._in_first_lane = ticket
                    return ticket
                if spare and time.monotonic() - idle_since > IDLE_SECONDS:
                    break
                self._changed.wait(SLOW_SECONDS / 5 if self._tickets or spare else None)
        return None

    def _run(self, worker: Worker, ticket: Ticket) -> None:
        result: bytes | Exception
        try:
            result = worker.run(
                ticket.task,
                self.cache,
                afresh=ticket.afresh,
                limit=self.time_limit or ticket.task.time_limit,
                should_stop=ticket.should_stop,
            )
        except (TaskFailed, Abandoned) as error:
            result = error
        except Exception as error:
            result = TaskFailed(breakdown_message(error))
        # First, so that whoever hears of a failure and tries again is given a new ticket.
        with self._changed:
            if self._in_first_lane is ticket:
                self._in_first_lane = None
            if isinstance(result, Abandoned) and ticket.claims:
                ticket.started = None  # It was asked for again while it was being stopped.
                self._changed.notify_all()
                return
            del self._tickets[ticket.task.key]
        if isinstance(result, bytes):
            ticket.future.set_result(result)
        elif isinstance(result, TaskFailed):
            ticket.future.set_exception(result)


def outcome(ticket: Ticket[Result]) -> Result:
    """Give the result of a finished ticket, or its task's stand-in for one."""
    error = ticket.future.exception()
    return ticket.task.failure(str(error)) if error else ticket.task.decode(ticket.future.result())
