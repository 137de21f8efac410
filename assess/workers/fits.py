"""Single fits for a page that cannot wait: ask, and be told how far each has come."""

import threading
import time
from collections.abc import Iterable
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Literal

from assess.fitting.tasks import FirstLook, Fit, Task
from assess.results.run import Run
from assess.workers.kept_results import KeptResults
from assess.workers.scheduler import Priority, Scheduler, Ticket, outcome
from assess.workers.waiters import UNTIL_DONE, Waiters

KEPT_RUNS = 80


@dataclass(frozen=True)
class FitState:
    stage: Literal["idle", "queued", "fitting", "fitted", "cached"]
    run: Run | None = None  # While it is pending: the earlier result, or a first look.
    seconds: float = 0.0  # For which it has been fitting.
    is_first_look: bool = False  # The run lacks its standard errors, which are being computed.

    @property
    def pending(self) -> bool:
        return self.stage in ("queued", "fitting")


class Fits:
    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        self._known = KeptResults(KEPT_RUNS, _cost_in_seconds)
        self._asked: dict[str, Ticket] = {}  # Each holds one claim on its ticket.
        self._first_looks: dict[str, Run] = {}  # Of fits whose standard errors are to follow.
        self._waiters = Waiters()
        self._lock = threading.RLock()

    def state(self, fit: Fit) -> FitState:
        """Say where the fit stands. This starts nothing."""
        if (ticket := self._asked.get(fit.key)) is None:
            return self._known.get(fit.key) or self._from_cache(fit)
        if ticket.future.done():
            self._arrived(fit, ticket)
            return self.state(fit)
        earlier = self._known.get(fit.key)
        run = earlier.run if earlier else self._first_looks.get(fit.key)
        is_first_look = run is not None and not earlier
        if ticket.started is None:
            return FitState("queued", run, 0.0, is_first_look)
        return FitState("fitting", run, time.monotonic() - ticket.started, is_first_look)

    def ask(
        self,
        fit: Fit,
        priority: Priority = Priority.NOW,
        *,
        afresh: bool = False,
        waiter: str = UNTIL_DONE,
        expected_seconds: float = 0.0,
    ) -> None:
        """Start the fit unless its result is at hand. Raises Busy if too many are waiting."""
        if self.state(fit).run and not afresh:
            with self._lock:
                if fit.key in self._first_looks:
                    self._waiters.add(fit.key, waiter)
            return
        with self._lock:
            asked = self._asked.get(fit.key)
            task: Task[Run] = fit
            if asked:
                task = asked.task
            elif priority == Priority.NOW and not afresh:
                task = fit.first_look or fit
            ticket = self.scheduler.submit(
                task, priority, afresh=afresh, expected_seconds=expected_seconds
            )
            self._waiters.add(fit.key, waiter)
            if asked is ticket:
                self.scheduler.withdraw(ticket)  # The claim just made is a second one.
            else:
                self._follow(fit, ticket)

    def _follow(self, fit: Fit, ticket: Ticket[Run]) -> None:
        self._asked[fit.key] = ticket
        ticket.future.add_done_callback(lambda _: self._arrived(fit, ticket))

    def want_only(self, waiter: str, fits: Iterable[Fit]) -> None:
        """Note what `waiter` now waits for, and withdraw the fits that nobody waits for."""
        keys = {fit.key for fit in fits}
        with self._lock:
            for key in self._waiters.move(waiter, keys):
                self.scheduler.withdraw(self._asked.pop(key))
                self._first_looks.pop(key, None)

    def wait_for(self, fits: Iterable[Fit], seconds: float) -> None:
        """Wait until each has a result to show, which may be a first look."""
        tickets = [self._asked.get(fit.key) for fit in fits if fit.key not in self._first_looks]
        wait([ticket.future for ticket in tickets if ticket], timeout=seconds)

    def _arrived(self, fit: Fit, ticket: Ticket[Run]) -> None:
        """Keep a finished fit. Whichever thread comes first decodes it; the others wait."""
        with self._lock:
            if self._asked.get(fit.key) is not ticket:
                return
            run = outcome(ticket)
            if isinstance(ticket.task, FirstLook) and not run.failed:
                self._first_looks[fit.key] = run
                # On a batch worker, which leaves the first lane free for the next what-if.
                seconds = ticket.expected_seconds
                self._follow(
                    fit, self.scheduler.submit(fit, Priority.BATCH, expected_seconds=seconds)
                )
                return
            self._known.put(fit.key, FitState("fitted", run))
            self._first_looks.pop(fit.key, None)
            self._waiters.forget(fit.key)
            del self._asked[fit.key]

    def _from_cache(self, fit: Fit) -> FitState:
        if (content := self.scheduler.cache.get(fit.key)) is None:
            return FitState("idle")
        return self._known.get_or_make(fit.key, lambda: FitState("cached", fit.decode(content)))


def _cost_in_seconds(state: FitState) -> float:
    return (state.run.convergence.seconds or 0.0) if state.run else 0.0
