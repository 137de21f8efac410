"""Entering the what-ifs that are tried in the record of the meeting, even on a troubled disk."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from assess.data.errors import InputError
from assess.data.memo import Memo
from assess.results.run import Run
from assess.scenarios.library import Library
from assess.workspace import StorageError
from assess.workspace.documents import now
from layouts.pages.meeting import settings_text

KEPT_TRIALS = 500
LONGEST_CHANGES_TEXT = 2000

log = logging.getLogger("crabreview")


class Recorder:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.problem = ""  # Why the record is not being kept, for the presenter.
        self._recorded: Memo[bool] = Memo(KEPT_TRIALS)
        self._unwritten: deque[Callable[[], object]] = deque(maxlen=KEPT_TRIALS)
        self._writing = threading.Lock()
        self._retry: Future[None] | None = None
        self._background = ThreadPoolExecutor(1)

    def record_once(self, fit_key: str, run: Run, parent: Run | None) -> None:
        """Record a what-if the first time that it is drawn today, without waiting for the disk."""
        # A fit that was lost with its worker may yet succeed, and is then recorded again.
        trial = (fit_key, time.strftime("%F"), run.failed)
        if not self._recorded.get(trial):
            self._recorded.put(trial, True)
            self._background.submit(self.record, run, parent)
        elif self._unwritten and (self._retry is None or self._retry.done()):
            self._retry = self._background.submit(self._catch_up)

    def forget_recorded(self) -> None:
        self._recorded = Memo(KEPT_TRIALS)

    def record(self, run: Run, parent: Run | None, name: str = "", note: str = "") -> None:
        if run.scenario is None:
            return
        after = run.reference_points
        before = parent.reference_points if parent else None
        write = partial(
            self.library.workspace.meeting.log,
            self.library.as_what_if(run.scenario, name, note),
            time=now(),
            ofl=after.ofl if after else None,
            mmb=after.projected_mmb if after else None,
            status=after.status if after else None,
            parent_ofl=before.ofl if before else None,
            parent_mmb=before.projected_mmb if before else None,
            parent_status=before.status if before else None,
            fingerprint=run.scenario.dataset.fingerprint,
            parent_changes=self._changes_text(parent),
        )
        with self._writing:
            self._unwritten.append(write)
        self._catch_up()

    def _changes_text(self, run: Run | None) -> str:
        if run is None or run.scenario is None:
            return ""
        what_if = self.library.as_what_if(run.scenario)
        return settings_text(what_if.settings, what_if.data)[:LONGEST_CHANGES_TEXT]

    def _catch_up(self) -> None:
        """Write the waiting entries. What the disk refuses is kept until it next accepts."""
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
            if problem and not self.problem:
                log.warning(problem)
            self.problem = problem

    def close(self) -> None:
        self._background.shutdown()
        self._catch_up()
