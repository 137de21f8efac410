"""Imported Gmacs runs: the analyst's files as they came, and what the user said about them."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import TypedDict, Unpack

from pydantic import AwareDatetime

from assess.data.errors import InputError
from assess.data.files import MEGABYTE, pack, unpack
from assess.workspace.attachments import StoreWithAttachments
from assess.workspace.documents import Name, Text, now
from assess.workspace.store import Item

MAX_RUN_FILES = 1000
MAX_RUN_BYTES = 500 * MEGABYTE
_NAMES = "names.json"


class ImportedRun(Item):
    name: Name
    added: AwareDatetime
    unit: Text | None = None  # None until the evidence or the user settles it.
    stock: Text = ""
    live: bool = False  # It has only inputs, or release 1 refitted it. It then needs no unit.
    inputs_only: bool = False  # It has no Gmacs output to show.
    group: Text = ""  # Shared by the runs that belong together, such as a set of peels.


class Metadata(TypedDict, total=False):
    unit: str | None
    stock: str
    live: bool
    inputs_only: bool
    group: str


class Imports(StoreWithAttachments[ImportedRun, dict[str, bytes]]):
    model = ImportedRun
    noun = "imported run"
    folder_name = "imports"
    suffix = ".zip"

    def add(
        self, name: str, files: Mapping[str, bytes], **metadata: Unpack[Metadata]
    ) -> ImportedRun:
        """Save a run. Files that are already stored give the earlier item, as it was saved."""
        if not 0 < len(files) <= MAX_RUN_FILES or sum(map(len, files.values())) > MAX_RUN_BYTES:
            raise InputError(
                f"{name} was not saved: a run has from 1 to {MAX_RUN_FILES:,} files, of at most "
                f"{MAX_RUN_BYTES // MEGABYTE} MB together."
            )
        item = self._make(id=_digest(files), name=name, added=now(), **metadata)
        return self._add(item, lambda: _archive(files))

    def files(self, id: str) -> dict[str, bytes]:
        return self._contents(self.get(id).id)

    def rename(self, id: str, name: str) -> ImportedRun:
        return self._update(id, name=name)

    def update(self, id: str, **metadata: Unpack[Metadata]) -> ImportedRun:
        """Change the metadata that are given, and keep the others."""
        return self._update(id, **metadata)

    def list(self) -> list[ImportedRun]:
        """The imported runs, oldest first."""
        return self._items()

    def _sort_key(self, item: ImportedRun) -> float:
        return item.added.timestamp()

    def _open(self, content: bytes) -> tuple[str, dict[str, bytes]]:
        limits = {"max_files": MAX_RUN_FILES + 1, "max_bytes": 2 * MAX_RUN_BYTES}
        members = dict(unpack(content, self.noun, **limits))
        files = {name: members[member] for member, name in json.loads(members[_NAMES]).items()}
        return _digest(files), files


def _digest(files: Mapping[str, bytes]) -> str:
    digests = sorted((name, hashlib.sha256(files[name]).hexdigest()) for name in files)
    return hashlib.sha256(json.dumps(digests).encode()).hexdigest()[:12]


def _archive(files: Mapping[str, bytes]) -> bytes:
    """Zip the files under plain names, so that the zip is safe to unpack by hand."""
    names = {
        f"{number}-{re.sub(r'[^A-Za-z0-9.-]', '_', name)[-60:]}": name
        for number, name in enumerate(files, 1)
    }
    members = {member: files[name] for member, name in names.items()}
    return pack({_NAMES: json.dumps(names, indent=1).encode(), **members})
