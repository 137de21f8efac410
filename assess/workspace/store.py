"""A folder with one TOML file for each item, so that a damaged file costs only its own item."""

import hashlib
import json
import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from assess.data.errors import InputError
from assess.data.files import TEMPORARY_FILES, cause_of, read_file, remove_file, write_atomically
from assess.data.problems import quoted
from assess.data.record import Record
from assess.workspace.documents import checking, document_bytes, parse_document, with_end_line
from assess.workspace.lock import locked

# Ids arrive from browsers. None of these can be a path, or a name that Windows reserves.
_ID = re.compile("[0-9a-f]{4,16}")
# Some disks keep times to 2 s, so a file that is younger may change without its time changing.
_SETTLED_NS = 3 * 10**9


class NotFound(InputError):
    """No saved item has the id."""


class UnreadableFile(InputError):
    """A saved file is damaged, in a newer format or out of reach. It is never changed."""

    @classmethod
    def because(cls, cause: object) -> "UnreadableFile":
        return cls(f"{cause} The file is left as it is, and other saved work is not affected.")


class Item(Record):
    id: str  # The name of its file.


T = TypeVar("T", bound=Item)


FileStamp = tuple[int, ...]  # A file's times, size and inode, which change when it does.


@dataclass(frozen=True)
class _ReadFile(Generic[T]):
    stamp: FileStamp | None  # None if the file was too young to go by it.
    content: bytes
    item: T


@lru_cache(maxsize=256)
def _files_read(folder: Path) -> dict[str, _ReadFile[Any]]:
    """The files last read in a folder, by id.

    They are kept outside the Store, since a page may make a new Workspace whenever it is drawn.
    """
    return {}


def id_of(*names: str) -> str:
    """The id of an item of which there is one for each combination of these names."""
    return hashlib.sha256(json.dumps(names).encode()).hexdigest()[:12]


class Store(Generic[T]):
    """The saved items of one kind.

    Readers need no lock, as files are replaced whole. Writers work within `_writing`.
    """

    model: type[T]
    noun: str
    folder_name: str

    def __init__(self, root: Path, folder: Path | None = None) -> None:
        self._root = root
        self.folder = folder or root / self.folder_name

    def get(self, id: str) -> T:
        if (item := self._find(id)) is None:
            raise NotFound(f"This workspace has no {self.noun} {quoted(id)}. Was it removed?")
        return item

    def remove(self, id: str) -> None:
        """Remove an item, if it is still there."""
        with self._writing():
            if self._find(id) is not None:
                self._delete(id)

    def problems(self) -> list[str]:
        """A message for each file that cannot be read."""
        return self._scan()[1]

    def _sort_key(self, item: T) -> str | float:
        return item.id

    def _encode(self, item: T) -> bytes:
        return document_bytes(item.model_dump(exclude={"id"}))

    def _decode(self, id: str, content: bytes, place: str) -> T:
        fields = parse_document(content, place)
        with checking(f"{place} is damaged"):
            return self.model.model_validate({**fields, "id": id})

    def _make(self, **fields: object) -> T:
        with checking(f"The {self.noun} was not saved"):
            return self.model.model_validate(fields)

    def _path(self, id: str) -> Path:
        return self.folder / f"{id}.toml"

    def _new_id(self) -> str:
        while True:
            id = secrets.token_hex(4)
            if not os.path.lexists(self._path(id)):
                return id

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with locked(self._root):
            # With the lock held, these can only be what a killed writer left.
            with suppress(OSError):
                for leftover in self.folder.glob(TEMPORARY_FILES):
                    leftover.unlink()
            yield

    def _write(self, item: T) -> T:
        write_atomically(self._path(item.id), with_end_line(self._encode(item)))
        return item

    def _delete(self, id: str) -> None:
        remove_file(self._path(id))

    def _update(self, id: str, **changes: object) -> T:
        with self._writing():
            return self._write(self._make(**{**dict(self.get(id)), **changes}))

    def _find(self, id: str) -> T | None:
        """The item as it is on disk now."""
        if not (isinstance(id, str) and _ID.fullmatch(id)):
            return None
        file = self._read(id, stamp=None)
        return file.item if file else None

    def _read(self, id: str, stamp: FileStamp | None) -> _ReadFile[T] | None:
        """Read an item's file, and parse it if it has changed. None if it is not there."""
        path, before = self._path(id), _files_read(self.folder).get(id)
        try:
            content = read_file(path)
            if before and before.content == content:
                return _ReadFile(stamp, content, before.item)
            return _ReadFile(stamp, content, self._decode(id, content, str(path)))
        except InputError as error:
            if isinstance(error.__cause__, FileNotFoundError | NotADirectoryError):
                return None
            raise UnreadableFile.because(error) from None

    def _items(self) -> list[T]:
        return sorted(self._scan()[0], key=lambda item: (self._sort_key(item), item.id))

    def _scan(self) -> tuple[list[T], list[str]]:
        """The items, and the problems. Only files that have changed are read."""
        try:
            with os.scandir(self.folder) as listing:
                entries = [entry for entry in listing if entry.name.endswith(".toml")]
        except FileNotFoundError:
            entries = []
        except OSError as error:
            return [], [f"{self.folder} cannot be read: {cause_of(error)}."]
        found, problems = {}, []
        for entry in entries:
            id = entry.name.removesuffix(".toml")
            if _ID.fullmatch(id):
                try:
                    if file := self._read_if_changed(id, _stamp(entry)):
                        found[id] = file
                except UnreadableFile as error:
                    problems.append(str(error))
            elif not id.startswith("."):
                problems.append(
                    f"{entry.path} is not listed, as Crab Review did not give it that name. "
                    "Move it out of the workspace; a what-if can then be imported."
                )
        # Changed in place and never emptied, as other threads may be reading it.
        remembered = _files_read(self.folder)
        remembered.update(found)
        for id in set(remembered) - found.keys():
            remembered.pop(id, None)
        return [file.item for file in found.values()], sorted(problems)

    def _read_if_changed(self, id: str, stamp: FileStamp | None) -> _ReadFile[T] | None:
        before = _files_read(self.folder).get(id)
        if before and stamp and before.stamp == stamp:
            return before
        return self._read(id, stamp)


def _stamp(entry: os.DirEntry[str]) -> FileStamp | None:
    with suppress(OSError):
        status = entry.stat()
        if time.time_ns() - status.st_mtime_ns > _SETTLED_NS:
            return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
    return None
