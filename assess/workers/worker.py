"""One long-lived worker process. It keeps its graphs from task to task."""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from assess.fitting.batch import breakdown_message
from assess.fitting.cache import Cache, cache_in
from assess.fitting.tasks import Task
from assess.modelling import graph

BLAS_THREADS = ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
WINDOWS_BELOW_NORMAL_PRIORITY = 0x4000
PING = b"ping"


class TaskFailed(Exception):
    """A task gave no result. The message is for the user."""


class Abandoned(Exception):
    """The task was stopped because nobody was waiting for it."""


class Worker:
    def __init__(self, *, low_priority: bool) -> None:
        self._low_priority = low_priority
        self._process: BaseProcess | None = None
        self._pipe: Connection | None = None
        self._closed = False
        self._lock = threading.Lock()
        self.pid: int | None = None

    def start(self) -> Connection:
        """Give the pipe to a process that is ready for a task. Not for the main thread."""
        if pipe := self._pipe:
            with suppress(EOFError, OSError):  # It may have died while idle.
                return _once_it_answers(pipe)
            self.stop()
        return _once_it_answers(self._spawn())

    def _spawn(self) -> Connection:
        # The libraries read these as they load, and a spawned process inherits them.
        os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
        context = multiprocessing.get_context("spawn")
        with self._lock:
            if self._closed:
                raise EOFError
            pipe, far_end = context.Pipe()
            # A daemon, so that Python does not wait for its task on the way out.
            process = context.Process(target=_work, args=(far_end, self._low_priority), daemon=True)
            _shield_from_ctrl_c()
            with far_end:  # Once our copy is closed, the pipe reports the process's death.
                process.start()
            self._process, self._pipe, self.pid = process, pipe, process.pid
        return pipe

    def run(
        self,
        task: Task,
        cache: Cache,
        *,
        afresh: bool,
        limit: float,
        should_stop: Callable[[float], bool],
    ) -> bytes:
        """Compute a task's result. `should_stop` is asked often, with the seconds so far."""
        try:
            pipe = self.start()
            pipe.send_bytes(pickle.dumps((task, cache.folder, afresh)))
            began = time.monotonic()
            while not pipe.poll(0.1):
                elapsed = time.monotonic() - began
                if elapsed > limit:
                    self.stop()
                    raise TaskFailed(f"It was stopped at the time limit of {limit:g} seconds.")
                if should_stop(elapsed):
                    self.stop()
                    raise Abandoned
            answer: tuple[bytes, str] | TaskFailed = pipe.recv()
        except (EOFError, OSError):
            self.stop()
            raise TaskFailed(
                "The worker process ended in mid-fit. Press Refit to try again with a new one."
            ) from None
        if isinstance(answer, TaskFailed):
            raise answer
        content, cache_problem = answer
        if cache_problem:
            cache.report(cache_problem)
        return content

    def stop(self) -> None:
        """End the process. The next task starts another."""
        with self._lock:
            process = self._process
            self._process = self._pipe = self.pid = None
            # Under the lock, so that a second caller too returns only once the process is gone.
            if process is not None:
                process.kill()
                process.join()

    def close(self) -> None:
        self._closed = True
        self.stop()


def _once_it_answers(pipe: Connection) -> Connection:
    pipe.send_bytes(PING)
    pipe.recv_bytes()
    return pipe


def _shield_from_ctrl_c() -> None:
    """Block Ctrl-C in this thread, and so in a process that it starts, while Python loads there."""
    if sys.platform != "win32":
        # Making a lock starts Python's resource tracker, whose start would lift the block later.
        multiprocessing.get_context("spawn").Lock()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _work(pipe: Connection, low_priority: bool) -> None:
    """Answer the server's requests, in the worker process, until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to act on.
    logging.getLogger("crabreview").setLevel(logging.ERROR)  # The server passes warnings on.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if low_priority:
        _lower_priority()
        graph.MAX_KEPT_INSTRUCTIONS //= 3  # A batch needs one graph at a time.
    with suppress(EOFError, OSError):
        while request := pipe.recv_bytes():
            if request == PING:
                pipe.send_bytes(PING)
            else:
                pipe.send(_perform(request))


def _lower_priority() -> None:
    if sys.platform == "win32":
        from ctypes import c_void_p, windll

        this_process = c_void_p(-1)
        windll.kernel32.SetPriorityClass(this_process, WINDOWS_BELOW_NORMAL_PRIORITY)
    else:
        os.nice(10)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)  # Public, despite its name: `sys.exit` would end only this thread.


def _perform(request: bytes) -> tuple[bytes, str] | TaskFailed:
    """Give the task's packed result with any trouble that the cache had, or its failure."""
    try:
        task, folder, afresh = pickle.loads(request)
        cache = cache_in(folder)
        return task.content(cache, afresh=afresh), cache.problem
    except Exception as error:
        return TaskFailed(breakdown_message(error))
