"""An analysis's notes as notices."""

from collections.abc import Iterable, Sequence

from assess.results.records import Note
from layouts.components.blocks import Block, Notice


def note_blocks(notes: Iterable[Note]) -> list[Block]:
    return [Notice(note.text, "warning" if note.level == "warning" else "quiet") for note in notes]


def warnings_first(notes: Sequence[Note], answer: Sequence[Block]) -> list[Block]:
    """A page's answer, with the warnings above it and the other notes below."""
    warnings = [note for note in notes if note.level == "warning"]
    others = [note for note in notes if note.level != "warning"]
    return [*note_blocks(warnings), *answer, *note_blocks(others)]
