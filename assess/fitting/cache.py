"""The cache of results. Deleting it loses nothing, so no trouble with it may stop a fit."""

import hashlib
import io
import logging
import sqlite3
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import BinaryIO

import diskcache

from assess.data.files import cause_of
from assess.data.paths import PACKAGE, cache_folder
from assess.results.codec import is_intact

MAX_CACHE_BYTES = 500_000_000
SHARE_KEPT_WHEN_FULL = 0.8  # Making room reads every entry, so it is done seldom.
SECONDS_PER_DAY = 86_400
PROBLEM_SECONDS = 120  # For which trouble is reported after it last happened.
_TROUBLE = (OSError, sqlite3.Error, diskcache.Timeout, ValueError, TypeError, KeyError)
_HARMLESS = "No saved work is affected."

log = logging.getLogger("crabreview")


@cache
def _code_digest() -> bytes:
    digest = hashlib.sha256(version("casadi").encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


def cache_key(*parts: object) -> str:
    """Make a key of `parts` and the source of `assess`, so that no result outlives its code."""
    return hashlib.sha256(_code_digest() + repr(parts).encode()).hexdigest()[:32]


def keep_until(seconds: float) -> float:
    """Rank a new result for eviction, lowest first: a second of computing earns it a day.

    Age counts too, so that the slow fits of long ago do not fill the cache for ever.
    """
    return time.time() + seconds * SECONDS_PER_DAY


class _BytesOnly(diskcache.Disk):
    """Never unpickles, whatever a row claims to be."""

    def fetch(self, mode: int, filename: str, value: bytes, read: bool) -> bytes | BinaryIO | None:
        raw = (diskcache.core.MODE_RAW, diskcache.core.MODE_BINARY)
        return super().fetch(mode, filename, value, read) if mode in raw else None


class Cache:
    """Packed results by key. With no folder it keeps nothing."""

    def __init__(self, folder: Path | None, max_bytes: int = MAX_CACHE_BYTES) -> None:
        self.folder, self.max_bytes = folder, max_bytes
        self._problem, self._problem_ends = "", 0.0
        self._opened: diskcache.Cache | None = None
        self._file: int | None = None  # Which database is open.

    @property
    def problem(self) -> str:
        """What went wrong lately, for the user."""
        return self._problem if time.monotonic() < self._problem_ends else ""

    def report(self, problem: str) -> None:
        if problem != self.problem:
            log.warning(problem)
        self._problem, self._problem_ends = problem, time.monotonic() + PROBLEM_SECONDS

    def get(self, key: str) -> bytes | None:
        if self.folder is None:
            return None
        try:
            content = self._store(self.folder).get(key)
        except _TROUBLE as error:
            self._recover(self.folder, error)
            return None
        if content is None or is_intact(content):
            return content
        self.report(f"A result in the cache was damaged, and will be computed again. {_HARMLESS}")
        return None

    def put(self, key: str, content: bytes, seconds: float = 0.0) -> None:
        """Keep a result that took `seconds` to compute."""
        if self.folder is None:
            return
        try:
            store = self._store(self.folder)
            store.set(key, content, tag=keep_until(seconds))
            if store.volume() > self.max_bytes:
                self._make_room(store, key)
        except _TROUBLE as error:
            self._recover(self.folder, error)

    def _make_room(self, store: diskcache.Cache, new_key: str) -> None:
        """Evict results that rank below the new one, or else the new one itself."""
        ranks = {key: _rank(store, key) for key in store}
        new_rank = ranks.pop(new_key, 0.0)
        for key in sorted(ranks, key=ranks.__getitem__):
            if ranks[key] > new_rank or store.volume() <= SHARE_KEPT_WHEN_FULL * self.max_bytes:
                break
            store.delete(key)
        if store.volume() > self.max_bytes:
            store.delete(new_key)

    def _store(self, folder: Path) -> diskcache.Cache:
        store = self._opened
        # If the user or another process has removed the database, what went into it would be lost.
        if store is None or self._file != _database(folder):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            store = diskcache.Cache(str(folder), timeout=2, disk=_BytesOnly, eviction_policy="none")
            self._opened, self._file = store, _database(folder)
        return store

    def _recover(self, folder: Path, error: Exception) -> None:
        if isinstance(error, diskcache.Timeout) or "locked" in str(error):
            return  # Another process is busy with it.
        opened, self._opened = self._opened, None
        if opened is not None:
            with suppress(*_TROUBLE):
                opened.close()
        if type(error) is sqlite3.DatabaseError and _emptied(folder):
            self.report(f"The cache of fits was damaged and has been started afresh. {_HARMLESS}")
        else:
            cause = cause_of(error) if isinstance(error, OSError) else error
            self.report(
                f"The cache of fits cannot be used ({cause}), so fits will be repeated. "
                f"{_HARMLESS} It is safe to delete {folder}."
            )


def _rank(store: diskcache.Cache, key: str) -> float:
    content, rank = store.get(key, read=True, tag=True)  # A large result is opened, not read.
    if isinstance(content, io.IOBase):
        content.close()
    return rank if isinstance(rank, float) else 0.0


def _database(folder: Path) -> int | None:
    try:
        return (folder / diskcache.core.DBNAME).stat().st_ino
    except FileNotFoundError:
        return None


def _emptied(folder: Path) -> bool:
    """Delete the cache's files. Windows refuses while another process has the database open."""
    try:
        for path in [*folder.glob(f"{diskcache.core.DBNAME}*"), *folder.glob("*/*/*.val")]:
            path.unlink(missing_ok=True)
    except OSError:
        return False
    return True


NO_CACHE = Cache(None)
cache_in = cache(Cache)


def shared_cache() -> Cache:
    """The user's cache."""
    return cache_in(cache_folder())
