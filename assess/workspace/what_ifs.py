"""Saved what-ifs."""

from collections.abc import Callable
from dataclasses import replace

from assess.data.errors import InputError
from assess.workspace.store import Item, Store
from assess.workspace.what_if_file import WhatIf, parse_what_if, what_if_bytes


class SavedWhatIf(Item):
    what_if: WhatIf


class WhatIfs(Store[SavedWhatIf]):
    model = SavedWhatIf
    noun = "saved what-if"
    folder_name = "what-ifs"

    def save(self, what_if: WhatIf) -> SavedWhatIf:
        """Save a what-if, unless the very same one is there. Names may repeat."""
        with self._writing():
            same = (saved for saved in self._items() if saved.what_if == what_if)
            return next(same, None) or self._write(SavedWhatIf(id=self._new_id(), what_if=what_if))

    def rename(self, id: str, name: str) -> SavedWhatIf:
        return self._revise(id, lambda what_if: replace(what_if, name=name))

    def annotate(self, id: str, note: str) -> SavedWhatIf:
        return self._revise(id, lambda what_if: replace(what_if, note=note))

    def list(self) -> list[SavedWhatIf]:
        """The saved what-ifs, by name."""
        return self._items()

    def _revise(self, id: str, change: Callable[[WhatIf], WhatIf]) -> SavedWhatIf:
        with self._writing():
            return self._write(SavedWhatIf(id=id, what_if=change(self.get(id).what_if)))

    def _sort_key(self, item: SavedWhatIf) -> str:
        return item.what_if.name.casefold()

    def _encode(self, item: SavedWhatIf) -> bytes:
        if not item.what_if.name:
            raise InputError("Give the what-if a name.")
        return what_if_bytes(item.what_if)

    def _decode(self, id: str, content: bytes, place: str) -> SavedWhatIf:
        return SavedWhatIf(id=id, what_if=parse_what_if(content, place))
