"""The record of a meeting: each what-if that was tried, and what it did to the OFL."""

import datetime
import re
from contextlib import suppress
from pathlib import Path

from pydantic import AwareDatetime

from assess.version import VERSION
from assess.workspace.documents import Name, Result, Settings, Text, now
from assess.workspace.store import Item, NotFound, Store
from assess.workspace.what_if_file import WhatIf

_NUMBER = re.compile("[0-9]{4,9}")


class Meeting(Item):
    """Its id is its number: "0001" is the first."""

    title: Text = ""
    started: AwareDatetime


class Trial(Item):
    """A what-if that was tried. Weights are in tonnes; `ofl` is None if the fit failed."""

    time: AwareDatetime
    name: Text = ""
    note: Text = ""
    base: Name
    data: Text | None = None
    version: Text = ""  # Of the program that fitted it.
    fingerprint: Text = ""  # Of the data that it was fitted to.
    parent_changes: Text = ""  # In words, if the parent was itself a saved what-if.
    parent_ofl: Result = None
    parent_mmb: Result = None
    parent_status: Result = None
    ofl: Result = None
    mmb: Result = None  # Projected.
    status: Result = None  # Projected MMB over B_MSY.
    settings: Settings


class _Meetings(Store[Meeting]):
    model = Meeting
    noun = "meeting"
    folder_name = "meetings"

    def ids(self) -> list[str]:
        """The ids, from names alone, so that a meeting with a damaged file keeps its trials."""
        with suppress(OSError):
            stems = {path.name.removesuffix(".toml") for path in self.folder.iterdir()}
            return sorted(filter(_NUMBER.fullmatch, stems), key=int)
        return []

    def start(self, title: str) -> Meeting:
        with self._writing():
            return self._start(title)

    def current_id(self) -> str:
        """The id of the latest meeting. The first one starts by itself."""
        if not self.ids():
            with self._writing():
                if not self.ids():
                    self._start("")
        return self.ids()[-1]

    def list(self) -> list[Meeting]:
        return self._items()

    def _start(self, title: str) -> Meeting:
        number = max(map(int, self.ids()), default=0) + 1
        return self._write(self._make(id=f"{number:04d}", title=title, started=now()))


class _Trials(Store[Trial]):
    model = Trial
    noun = "entry of the meeting record"

    def log(self, fields: dict[str, object]) -> Trial:
        # Drawing a page again logs its what-if again, which needs no lock and no writable disk.
        merged, is_stored = self._merge(self._make(id="", **fields))
        if is_stored:
            return merged
        with self._writing():
            return self._write(self._merge(self._make(id=self._new_id(), **fields))[0])

    def set_note(self, id: str, note: str) -> Trial:
        return self._update(id, note=note)

    def list(self) -> list[Trial]:
        return self._items()

    def _merge(self, new: Trial) -> tuple[Trial, bool]:
        """The entry as it should be, and whether it is so already."""
        for old in self._items():
            same_question = (old.base, old.settings, old.data) == (new.base, new.settings, new.data)
            if same_question and old.time.astimezone(new.time.tzinfo).date() == new.time.date():
                merged = _updated(old, new)
                return merged, merged == old
        return new, False

    def _sort_key(self, item: Trial) -> float:
        return item.time.timestamp()


def _updated(old: Trial, repeat: Trial) -> Trial:
    """The earlier entry with whatever its repeat adds. It keeps its id, time and note."""
    changes = {key: value for key, value in repeat if value not in (None, "")}
    changes |= {"id": old.id, "time": old.time, "note": old.note or repeat.note}
    if repeat.parent_ofl is not None:
        changes["parent_changes"] = repeat.parent_changes
    return old.model_copy(update=changes)


class MeetingRecord:
    """The records of all meetings. `meeting` is the id of one, and None means the current one."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._meetings = _Meetings(root)

    def log(
        self,
        what_if: WhatIf,
        *,
        parent_ofl: float | None,
        ofl: float | None,
        mmb: float | None = None,
        status: float | None = None,
        parent_mmb: float | None = None,
        parent_status: float | None = None,
        time: datetime.datetime | None = None,
        fingerprint: str = "",
        parent_changes: str = "",
    ) -> Trial:
        """Record a what-if, once a day. A repeat adds its results, and erases no result or note."""
        fields = {
            **vars(what_if),
            "time": time or now(),
            "version": VERSION,
            "fingerprint": fingerprint,
            "parent_changes": parent_changes,
            "parent_ofl": parent_ofl,
            "parent_mmb": parent_mmb,
            "parent_status": parent_status,
            "ofl": ofl,
            "mmb": mmb,
            "status": status,
        }
        return self._trials(self.current_id()).log(fields)

    def set_note(self, id: str, note: str, meeting: str | None = None) -> Trial:
        return self._trials(meeting).set_note(id, note)

    def start_new(self, title: str = "") -> Meeting:
        """Log into an empty record from now on. The earlier ones stay."""
        return self._meetings.start(title)

    def current_id(self) -> str:
        """The id of the latest meeting, which this starts if there is none."""
        return self._meetings.current_id()

    def meetings(self) -> list[Meeting]:
        """The meetings whose own files can be read, oldest first."""
        return self._meetings.list()

    def titles(self) -> dict[str, str]:
        """What to call each meeting, by id, oldest first. A number stands in for a lost title."""
        titles = {id: f"Meeting {int(id)}" for id in self._meetings.ids()}
        for meeting in self.meetings():
            if meeting.id in titles:
                titles[meeting.id] = meeting.title or f"Meeting of {meeting.started:%Y-%m-%d}"
        return titles

    def problems(self) -> list[str]:
        """A message for each file of any meeting that cannot be read."""
        problems = self._meetings.problems()
        for id in self._meetings.ids():
            problems += self.unreadable_trials(id)
        return problems

    def unreadable_trials(self, meeting: str | None = None) -> list[str]:
        """A message for each entry that `list` leaves out."""
        return self._trials(meeting).problems()

    def list(self, meeting: str | None = None) -> list[Trial]:
        """A meeting's what-ifs, in the order in which they were first tried."""
        return self._trials(meeting).list()

    def _trials(self, meeting: str | None) -> _Trials:
        ids = self._meetings.ids() or ["0001"]
        if meeting is not None and meeting not in ids:
            raise NotFound(f"This workspace has no such meeting. It has: {', '.join(ids)}.")
        return _Trials(self._root, self._meetings.folder / (meeting or ids[-1]))
