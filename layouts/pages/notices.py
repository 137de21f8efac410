"""An analysis's notes as notices."""

from collections.abc import Iterable

from assess.results.records import Note
from layouts.components.blocks import Block, Notice


def note_blocks(notes: Iterable[Note]) -> list[Block]:
    return [Notice(note.text, "warning" if note.level == "warning" else "quiet") for note in notes]
