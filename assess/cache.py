"""The cache of results. Deleting it loses nothing, so no trouble with it may stop a fit."""

import hashlib
import logging
import sqlite3
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import diskcache

from assess.codec import is_intact
from assess.paths import PACKAGE, cache_folder

MAX_CACHE_BYTES = 500_000_000
_TROUBLE = (OSError, sqlite3.Error, diskcache.Timeout, ValueError, TypeError, KeyError)

log = logging.getLogger("crabreview")


@cache
def _code_digest() -> bytes:
    digest = hashlib.sha256(version("casadi").encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


def cache_key(*parts: object) -> str:
    """A key for `parts` and for the source of `assess`, so that no result outlives its code."""
    return hashlib.sha256(_code_digest() + repr(parts).encode()).hexdigest()[:32]


class _BytesOnly(diskcache.Disk):
    """Never unpickles, whatever a row claims to be."""

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        raw = (diskcache.core.MODE_RAW, diskcache.core.MODE_BINARY)
        return super().fetch(mode, filename, value, read) if mode in raw else None


class Cache:
    """Packed results by key. With no folder it keeps nothing."""

    def __init__(self, folder: Path | None, max_bytes: int = MAX_CACHE_BYTES) -> None:
        self.folder, self.max_bytes = folder, max_bytes
        self.problem = ""  # What last went wrong, for the user.
        self._opened: diskcache.Cache | None = None

    def get(self, key: str) -> bytes | None:
        if self.folder is None:
            return None
        try:
            content = self._store(self.folder).get(key)
        except _TROUBLE as error:
            self._recover(self.folder, error)
            return None
        return content if is_intact(content) else None

    def put(self, key: str, content: bytes) -> None:
        if self.folder is None:
            return
        try:
            self._store(self.folder).set(key, content)
        except _TROUBLE as error:
            self._recover(self.folder, error)

    def _store(self, folder: Path) -> diskcache.Cache:
        if self._opened is None:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._opened = diskcache.Cache(
                str(folder), timeout=2, disk=_BytesOnly, size_limit=self.max_bytes
            )
        return self._opened

    def _recover(self, folder: Path, error: Exception) -> None:
        if isinstance(error, diskcache.Timeout) or "locked" in str(error):
            return  # Another process is busy with it.
        opened, self._opened = self._opened, None
        if opened is not None:
            with suppress(*_TROUBLE):
                opened.close()
        if type(error) is sqlite3.DatabaseError:
            problem = "The cache of fits was damaged and has been started afresh."
            for path in [*folder.glob("cache.db*"), *folder.glob("*/*/*.val")]:
                with suppress(OSError):
                    path.unlink()
        else:
            problem = f"The cache of fits cannot be used ({error}), so fits will be repeated."
        problem += " No saved work is affected."
        if problem != self.problem:
            log.warning(problem)
        self.problem = problem


NO_CACHE = Cache(None)
cache_in = cache(Cache)


def shared_cache() -> Cache:
    """The user's cache."""
    return cache_in(cache_folder())
