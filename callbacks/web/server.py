"""What one running dashboard holds, for all its browsers. No browser's view is among it."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from assess.data.errors import InputError
from assess.data.memo import Memo
from assess.fitting.cache import shared_cache
from assess.fitting.tasks import Fit
from assess.models.catalog import bundled_scenario, scenario_ids
from assess.results.run import Run
from assess.scenarios.library import Library
from assess.workers.fits import Fits
from assess.workers.jobs import Jobs
from assess.workers.scheduler import Priority, Scheduler
from assess.workspace import StorageError
from assess.workspace.documents import now
from callbacks.web.autostart import AUTOSTART_SECONDS
from layouts.pages.meeting import settings_text

KEPT_TRIALS = 500

log = logging.getLogger("crabreview")


@dataclass
class Stage:
    """What the presenter is showing, for those who follow."""

    query: str = ""
    revision: int = 0  # Goes up when something changes that a view's query does not say.
    asked_at: float = 0.0

    def show(self, query: str, asked_at: float) -> None:
        """A view that was slow to draw must not replace one that was asked for after it."""
        if asked_at >= self.asked_at:
            self.query, self.asked_at = query, asked_at


@dataclass
class Server:
    scheduler: Scheduler
    library: Library = field(default_factory=Library)
    stage: Stage = field(default_factory=Stage)
    drawn: Memo = field(default_factory=lambda: Memo(160))
    record_problem: str = ""
    autostart_seconds: float = AUTOSTART_SECONDS

    def __post_init__(self) -> None:
        self.fits, self.jobs = Fits(self.scheduler), Jobs(self.scheduler)
        self._recorded: Memo[bool] = Memo(KEPT_TRIALS)
        self._unwritten: deque[Callable[[], object]] = deque(maxlen=KEPT_TRIALS)
        self._writing = threading.Lock()
        self._retry: Future[None] | None = None
        self._recorder = ThreadPoolExecutor(1)  # A what-if is drawn without waiting for the disk.

    @classmethod
    def start(cls) -> "Server":
        time_limit = _seconds_from_environment("CRABREVIEW_TIME_LIMIT", 0)
        autostart = _seconds_from_environment("CRABREVIEW_AUTOSTART", AUTOSTART_SECONDS)
        return cls(Scheduler(shared_cache(), time_limit or None), autostart_seconds=autostart)

    def warm(self) -> None:
        """Fit the bundled scenarios in the background, unless CRABREVIEW_WARM is 0."""
        if os.environ.get("CRABREVIEW_WARM") == "0":
            return
        for scenario_id in scenario_ids():
            self.fits.ask(Fit(bundled_scenario(scenario_id)), Priority.WARMING)

    def record(self, key: str, run: Run, parent: Run | None) -> None:
        """Enter a what-if that was tried in the record of the meeting."""
        outcome = (key, run.failed)  # A fit that was lost with its worker may yet succeed.
        if not self._recorded.get(outcome):
            self._recorded.put(outcome, True)
            self._recorder.submit(self.write_record, run, parent)
        elif self._unwritten and (self._retry is None or self._retry.done()):
            self._retry = self._recorder.submit(self._catch_up)

    def forget_recorded(self) -> None:
        self._recorded = Memo(KEPT_TRIALS)

    def write_record(self, run: Run, parent: Run | None, name: str = "", note: str = "") -> None:
        if run.scenario is None:
            return
        results: dict[str, Any] = {}
        for prefix, each in (("", run), ("parent_", parent)):
            points = each.reference_points if each else None
            values = (points.ofl, points.projected_mmb, points.status) if points else (None,) * 3
            results |= {
                prefix + k: v for k, v in zip(("ofl", "mmb", "status"), values, strict=True)
            }
        results["fingerprint"] = run.scenario.dataset.fingerprint
        if parent and parent.scenario:
            before = self.library.as_what_if(parent.scenario)
            results["parent_changes"] = settings_text(before.settings, before.data)[:2000]
        what_if = self.library.as_what_if(run.scenario, name, note)
        write = partial(self.library.workspace.meeting.log, what_if, time=now(), **results)
        with self._writing:
            self._unwritten.append(write)
        self._catch_up()

    def _catch_up(self) -> None:
        """What the disk refuses is kept, and written when it next accepts."""
        with self._writing:
            problem = ""
            while self._unwritten:
                write = self._unwritten.popleft()
                try:
                    write()
                except InputError as error:
                    problem = f"The record of the meeting is not being kept. {error}"
                    if isinstance(error, StorageError):
                        self._unwritten.appendleft(write)
                        break
            if problem and not self.record_problem:
                log.warning(problem)
            self.record_problem = problem

    def close(self) -> None:
        self.scheduler.close()
        self._recorder.shutdown()
        self._catch_up()


def _seconds_from_environment(name: str, default: float) -> float:
    text = os.environ.get(name, str(default))
    if not text.replace(".", "", 1).isdecimal():
        raise InputError(f"{name} is '{text}': it must be a number of seconds.")
    return float(text)
