"""Single fits for a page that cannot wait: ask, and be told how far each has come."""

import threading
import time
from collections.abc import Iterable
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Literal

from assess.fitting.tasks import Fit
from assess.results.run import Run
from assess.workers.kept_results import KeptResults
from assess.workers.scheduler import Priority, Scheduler, Ticket, outcome
from assess.workers.waiters import UNTIL_DONE, Waiters

KEPT_RUNS = 80


@dataclass(frozen=True)
class FitState:
    stage: Literal["idle", "queued", "fitting", "fitted", "cached"]
    run: Run | None = None  # During a refit, the earlier result.
    seconds: float = 0.0  # For which it has been fitting.

    @property
    def pending(self) -> bool:
        return self.stage in ("queued", "fitting")


class Fits:
    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        self._known = KeptResults(KEPT_RUNS, _cost_in_seconds)
        self._asked: dict[str, Ticket] = {}  # Each holds one claim on its ticket.
        self._waiters = Waiters()
        self._lock = threading.RLock()

    def state(self, fit: Fit) -> FitState:
        """Say where the fit stands. This starts nothing."""
        if (ticket := self._asked.get(fit.key)) is None:
            return self._known.get(fit.key) or self._from_cache(fit)
        if ticket.future.done():
            self._arrived(ticket)
            return self.state(fit)
        earlier = self._known.get(fit.key)
        run = earlier.run if earlier else None
        if ticket.started is None:
            return FitState("queued", run)
        return FitState("fitting", run, time.monotonic() - ticket.started)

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
            return
        with self._lock:
            ticket = self.scheduler.submit(
                fit, priority, afresh=afresh, expected_seconds=expected_seconds
            )
            self._waiters.add(fit.key, waiter)
            if self._asked.get(fit.key) is ticket:
                self.scheduler.withdraw(ticket)  # The claim just made is a second one.
            else:
                self._asked[fit.key] = ticket
                ticket.future.add_done_callback(lambda _: self._arrived(ticket))

    def want_only(self, waiter: str, fits: Iterable[Fit]) -> None:
        """Note what `waiter` now waits for, and withdraw the fits that nobody waits for."""
        keys = {fit.key for fit in fits}
        with self._lock:
            for key in self._waiters.move(waiter, keys):
                self.scheduler.withdraw(self._asked.pop(key))

    def wait_for(self, fits: Iterable[Fit], seconds: float) -> None:
        tickets = [self._asked.get(fit.key) for fit in fits]
        wait([ticket.future for ticket in tickets if ticket], timeout=seconds)

    def _arrived(self, ticket: Ticket) -> None:
        """Keep a finished fit. Whichever thread comes first decodes it; the others wait."""
        key = ticket.task.key
        with self._lock:
            if self._asked.get(key) is ticket:
                self._known.put(key, FitState("fitted", outcome(ticket)))
                self._waiters.forget(key)
                del self._asked[key]

    def _from_cache(self, fit: Fit) -> FitState:
        if (content := self.scheduler.cache.get(fit.key)) is None:
            return FitState("idle")
        return self._known.get_or_make(fit.key, lambda: FitState("cached", fit.decode(content)))


def _cost_in_seconds(state: FitState) -> float:
    return (state.run.convergence.seconds or 0.0) if state.run else 0.0
