"""Saved what-ifs."""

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
        """Names may repeat, and nothing is replaced. The very same what-if is kept only once."""
        with self._writing():
            same = (saved for saved in self._items() if saved.what_if == what_if)
            return next(same, None) or self._write(SavedWhatIf(id=self._new_id(), what_if=what_if))

    def rename(self, id: str, name: str) -> SavedWhatIf:
        return self._revise(id, name=name)

    def annotate(self, id: str, note: str) -> SavedWhatIf:
        return self._revise(id, note=note)

    def list(self) -> list[SavedWhatIf]:
        """By name."""
        return self._items()

    def _revise(self, id: str, **changes: str) -> SavedWhatIf:
        with self._writing():
            revised = replace(self.get(id).what_if, **changes)  # type: ignore[arg-type]
            return self._write(SavedWhatIf(id=id, what_if=revised))

    def _order(self, item: SavedWhatIf) -> str:
        return item.what_if.name.casefold()

    def _encode(self, item: SavedWhatIf) -> bytes:
        if not item.what_if.name:
            raise InputError("Give the what-if a name.")
        return what_if_bytes(item.what_if)

    def _decode(self, id: str, content: bytes, place: str) -> SavedWhatIf:
        return SavedWhatIf(id=id, what_if=parse_what_if(content, place))
