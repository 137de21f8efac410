"""CPU time, peak memory, and new processes in which to measure them."""

import multiprocessing
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import ParamSpec, TypeVar

import psutil

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Broken(Exception):
    """The work that was being timed went wrong, so its time means nothing."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Broken(otherwise)


def timed(
    work: Callable[Arguments, Result], *arguments: Arguments.args, **named: Arguments.kwargs
) -> tuple[float, Result]:
    """Do the work. Give the CPU seconds of all this process's threads, and the result."""
    began = time.process_time()
    result = work(*arguments, **named)
    return time.process_time() - began, result


def peak_megabytes() -> float:
    """Give the most memory that this process has had resident."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":  # There getrusage starts from the parent's peak.
        status = Path("/proc/self/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


@contextmanager
def empty_home() -> Iterator[str]:
    """Make a folder for CRABREVIEW_HOME, so that the user's cache neither helps nor fills."""
    with TemporaryDirectory(prefix="crabreview-benchmark-", ignore_cleanup_errors=True) as home:
        yield home


def in_new_process(
    work: Callable[Arguments, Result], *arguments: Arguments.args, **named: Arguments.kwargs
) -> Result:
    """Do the work in a process that has built no graph, and whose cache is empty."""
    context = multiprocessing.get_context("spawn")
    with empty_home() as home, ProcessPoolExecutor(1, context, _move_to, (home,)) as process:
        return process.submit(work, *arguments, **named).result()


def _move_to(home: str) -> None:
    os.environ["CRABREVIEW_HOME"] = home


def say(progress: str) -> None:
    print(progress, file=sys.stderr, flush=True)
