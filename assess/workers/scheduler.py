"""The queue of tasks. One worker is kept for single fits, so that none waits behind a batch."""

import os
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from assess.data.errors import InputError
from assess.fitting.batch import breakdown_message
from assess.fitting.cache import Cache
from assess.fitting.tasks import Task
from assess.workers.worker import Abandoned, TaskFailed, Worker

MAX_QUEUED_FITS = 40
MAX_BATCH_WORKERS = 3
SLOW_SECONDS = 5.0  # Behind a fit this slow, the others go to the batch workers.
IDLE_SECONDS = 20.0  # Then the batch workers but one are ended: each holds some 250 MB.


class Priority(IntEnum):
    NOW = 0  # Someone is waiting for this one fit.
    BATCH = 1
    WARMING = 2


class Busy(InputError):
    """A bound on queued work was reached."""


@dataclass(eq=False)
class Ticket:
    task: Task
    priority: Priority
    afresh: bool
    future: Future[bytes] = field(default_factory=Future)  # Fails only with TaskFailed.
    started: float | None = None
    claims: int = 1


class Scheduler:
    def __init__(self, cache: Cache, time_limit: float | None = None) -> None:
        self.cache = cache
        self.time_limit = time_limit  # In place of each task's own.
        self.batch_workers = min(os.cpu_count() or 1, MAX_BATCH_WORKERS)
        self.workers = [Worker(yielding=lane > 0) for lane in range(1 + self.batch_workers)]
        self._tickets: dict[str, Ticket] = {}  # Queued or running, oldest first.
        self._in_first_lane: Ticket | None = None
        self._changed = threading.Condition()
        self._closed = False
        for lane in range(len(self.workers)):
            threading.Thread(target=self._serve, args=(lane,), daemon=True).start()

    def submit(self, task: Task, priority: Priority, *, afresh: bool = False) -> Ticket:
        """Those who ask for the same task share one ticket."""
        with self._changed:
            ticket = self._tickets.get(task.key)
            if ticket is None:
                urgent = sum(other.priority == Priority.NOW for other in self._tickets.values())
                if priority == Priority.NOW and urgent >= MAX_QUEUED_FITS:
                    raise Busy(f"{MAX_QUEUED_FITS} fits are already waiting. Try again shortly.")
                ticket = self._tickets[task.key] = Ticket(task, priority, afresh)
            else:
                ticket.claims += 1
                ticket.priority = min(ticket.priority, priority)
                ticket.afresh |= afresh
            self._changed.notify_all()
            return ticket

    def withdraw(self, ticket: Ticket) -> None:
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

    def _next(self, lane: int) -> Ticket | None:
        # Warming keeps to one lane, so that the others start only if there is a batch.
        own = {0: [Priority.NOW], 1: [Priority.BATCH, Priority.WARMING]}.get(lane, [Priority.BATCH])
        began = self._in_first_lane and self._in_first_lane.started
        held_up = began and time.monotonic() - began > SLOW_SECONDS
        queued = (
            ticket
            for priority in ([Priority.NOW, *own] if held_up else own)
            for ticket in self._tickets.values()
            if ticket.started is None and ticket.priority == priority
        )
        return next(queued, None)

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
        """Waits for this lane's next task. None if its worker should end instead."""
        spare, idle_since = lane > 1 and self.workers[lane].pid, time.monotonic()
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
                wanted=lambda: ticket.claims > 0,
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


def outcome(ticket: Ticket) -> Any:
    """The result of a finished ticket, or its task's stand-in for one."""
    error = ticket.future.exception()
    return ticket.task.failure(str(error)) if error else ticket.task.decode(ticket.future.result())
