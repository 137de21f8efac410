"""One long-lived worker process. It keeps its graphs from task to task."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

from assess.fitting import graph
from assess.fitting.batch import breakdown_message
from assess.fitting.cache import Cache, cache_in
from assess.fitting.tasks import Task

BLAS_THREADS = ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
GRACE_SECONDS = 2.0  # An abandoned task this young is left to finish: a new worker costs more.
WINDOWS_BELOW_NORMAL_PRIORITY = 0x4000


class TaskFailed(Exception):
    """The message is for the user."""


class Abandoned(Exception):
    """The task was stopped because nobody was waiting for it."""


class Worker:
    def __init__(self, *, yielding: bool) -> None:
        self._yielding = yielding  # Runs only when nothing more urgent wants the processor.
        self._executor: ProcessPoolExecutor | None = None
        self._closed = False
        self._lock = threading.Lock()
        self.pid: int | None = None

    def start(self) -> ProcessPoolExecutor:
        """The executor, with a live process behind it. Not for the main thread."""
        executor = self._executor
        if executor is not None:
            with suppress(BrokenExecutor):  # It may have died while idle.
                executor.submit(os.getpid).result()
                return executor
            self.stop()
        # The libraries read these as they load, and a spawned process inherits them.
        os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
        with self._lock:
            if self._closed:
                raise BrokenExecutor
            context = multiprocessing.get_context("spawn")
            executor = self._executor = ProcessPoolExecutor(1, context, _begin, (self._yielding,))
            if sys.platform != "win32":
                # Inherited, so that Ctrl-C cannot reach the process before it has begun.
                signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            started = executor.submit(os.getpid)
        self.pid = started.result()
        return executor

    def run(
        self, task: Task, cache: Cache, *, afresh: bool, limit: float, wanted: Callable[[], bool]
    ) -> bytes:
        try:
            future = self.start().submit(_perform, task, cache.folder, afresh)
            began = time.monotonic()
            while not wait([future], timeout=0.1).done:
                elapsed = time.monotonic() - began
                if elapsed > limit:
                    self.stop()
                    raise TaskFailed(f"It was stopped at the time limit of {limit:g} seconds.")
                if elapsed > GRACE_SECONDS and not wanted():
                    self.stop()
                    raise Abandoned
            content, cache_problem = future.result()
        except (BrokenExecutor, OSError):
            self.stop()
            raise TaskFailed(
                "The worker process ended in mid-fit. Press Refit to try again with a new one."
            ) from None
        if cache_problem:
            cache.report(cache_problem)
        return content

    def stop(self) -> None:
        with self._lock:
            executor, self._executor, self.pid = self._executor, None, None
        if executor is not None:
            # Before Python 3.14 an executor has no public way to end a busy process.
            for process in list((executor._processes or {}).values()):
                process.kill()
            executor.shutdown(cancel_futures=True)

    def close(self) -> None:
        self._closed = True
        self.stop()


def _begin(yielding: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to act on.
    logging.getLogger("crabreview").setLevel(logging.ERROR)  # The server passes warnings on.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if yielding:  # A batch needs one graph at a time.
        graph.MAX_KEPT_INSTRUCTIONS //= 3
    if yielding and sys.platform == "win32":
        from ctypes import c_void_p, windll

        windll.kernel32.SetPriorityClass(c_void_p(-1), WINDOWS_BELOW_NORMAL_PRIORITY)
    elif yielding:
        os.nice(10)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _perform(task: Task, folder: Path | None, afresh: bool) -> tuple[bytes, str]:
    cache = cache_in(folder)
    try:
        return task.content(cache, afresh=afresh), cache.problem
    except Exception as error:
        raise TaskFailed(breakdown_message(error)) from None
