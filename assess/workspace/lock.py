"""One writer at a time in a workspace. The system frees the lock when its holder dies."""

import errno
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from assess.data.files import StorageError, changing

PATIENCE_SECONDS = 20.0
_HELD_ELSEWHERE = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)

# On a network disk a file lock may belong to the whole process, so threads queue here first.
_threads = threading.Lock()

if sys.platform == "win32":
    import msvcrt

    def _set_lock(descriptor: int, held: bool) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    def _set_lock(descriptor: int, held: bool) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the workspace's lock. It is not re-entrant."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    with _threads, changing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / ".lock").open("ab") as file:
            while not _acquire(file.fileno()):
                if time.monotonic() > deadline:
                    raise StorageError(
                        f"Nothing was changed: another Crab Review has been writing to {folder} "
                        f"for over {PATIENCE_SECONDS:g} seconds. Try again, or stop the other one."
                    )
                time.sleep(0.005)
            try:
                yield
            finally:
                _set_lock(file.fileno(), False)


def _acquire(descriptor: int) -> bool:
    try:
        _set_lock(descriptor, True)
    except OSError as error:
        if error.errno in _HELD_ELSEWHERE:
            return False
        raise
    return True
