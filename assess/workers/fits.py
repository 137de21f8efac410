"""Single fits for a page that cannot wait: ask, and be told how far each has come."""

import threading
import time
from collections.abc import Iterable
from concurrent.futures import wait
from dataclasses import dataclass, field
from typing import Literal

from assess.data.memo import Memo
from assess.fitting.tasks import Fit
from assess.results.run import Run
from assess.workers.scheduler import Priority, Scheduler, Ticket, outcome

KEPT_RUNS = 80


@dataclass(frozen=True)
class FitState:
    stage: Literal["idle", "queued", "fitting", "fitted", "cached"]
    run: Run | None = None  # During a refit, the earlier result.
    seconds: float = 0.0  # For which it has been fitting.

    @property
    def pending(self) -> bool:
        return self.stage in ("queued", "fitting")


@dataclass
class Fits:
    scheduler: Scheduler
    _known: Memo[FitState] = field(default_factory=lambda: Memo(KEPT_RUNS))
    _asked: dict[str, Ticket] = field(default_factory=dict)
    _arriving: threading.Lock = field(default_factory=threading.Lock)

    def state(self, fit: Fit) -> FitState:
        """Where the fit stands. This starts nothing."""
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

    def ask(self, fit: Fit, priority: Priority = Priority.NOW, *, afresh: bool = False) -> None:
        """Start the fit unless its result is at hand. Raises Busy if too many are waiting."""
        state = self.state(fit)
        if afresh or state.run is None:
            ticket = self.scheduler.submit(fit, priority, afresh=afresh)
            if self._asked.get(fit.key) is not ticket:
                self._asked[fit.key] = ticket
                ticket.future.add_done_callback(lambda _: self._arrived(ticket))

    def wait_for(self, fits: Iterable[Fit], seconds: float) -> None:
        tickets = [self._asked.get(fit.key) for fit in fits]
        wait([ticket.future for ticket in tickets if ticket], timeout=seconds)

    def _arrived(self, ticket: Ticket) -> None:
        """Whichever thread comes first decodes the result; the others wait for it."""
        with self._arriving:
            if self._asked.get(key := ticket.task.key) is ticket:
                self._known.put(key, FitState("fitted", outcome(ticket)))
                del self._asked[key]

    def _from_cache(self, fit: Fit) -> FitState:
        if (content := self.scheduler.cache.get(fit.key)) is None:
            return FitState("idle")
        return self._known.get_or_make(fit.key, lambda: FitState("cached", fit.decode(content)))
