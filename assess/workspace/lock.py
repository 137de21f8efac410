"""One writer at a time in a workspace. The system frees the lock when its holder dies."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from assess.data.files import StorageError, changing, check_writable

PATIENCE_SECONDS = 20.0

# On a network disk a file lock may belong to the whole process, so threads queue here first.
_threads = threading.Lock()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the workspace's lock. It is not re-entrant."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    with _threads, changing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock")
        if not _acquired(lock, seconds=0):
            # On Windows, a folder that denies writing can look like a lock that is held.
            check_writable(folder)
            if not _acquired(lock, seconds=max(deadline - time.monotonic(), 0)):
                raise StorageError(
                    f"Nothing was changed: another Crab Review has been writing to {folder} "
                    f"for over {PATIENCE_SECONDS:g} seconds. Try again, or stop the other one."
                )
        try:
            yield
        finally:
            lock.release()


def _acquired(lock: FileLock, seconds: float) -> bool:
    try:
        lock.acquire(timeout=seconds, poll_interval=0.005)
    except Timeout:
        return False
    return True
