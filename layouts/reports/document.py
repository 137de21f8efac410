"""Document: sections of blocks, which can be written as HTML or for Word."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from assess.version import VERSION
from layouts.components.blocks import Block, Tone

REVIEW_AID = (
    "Crab Review is a review aid. Its refitted and reconstructed numbers are not adopted "
    "specifications."
)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SUBSCRIPT = re.compile(r"(?<=\b[BF])_(MSY|OFL)\b")

Item = TypeVar("Item")


@dataclass(frozen=True)
class Command:
    """A line to type, which is shown exactly as it is."""

    title: str
    line: str


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    under: str = ""


@dataclass(frozen=True)
class Summary:
    """One run's status and advice, in large type."""

    subject: str  # The season and the scenario.
    status: str
    tone: Tone
    reasons: str
    tiles: Sequence[Tile]


Part = Block | Command | Summary


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]
    level: int = 1  # 2 is under the last section of level 1, and so on.
    has_own_page: bool = False  # In print.


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]


def made_by() -> str:
    return f"Crab Review {VERSION}, {datetime.datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"


def in_groups(items: list[Item], size: int) -> list[list[Item]]:
    """The items, `size` at a time: as many as a table has room for."""
    return [items[start : start + size] for start in range(0, len(items), size)]


def printable(text: str) -> str:
    """The text with a mark in place of each character that XML or UTF-8 cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


def subscript_pieces(text: str) -> list[tuple[str, bool]]:
    """Printable text in pieces, each with whether it is a subscript, as MSY is in B_MSY."""
    cut = _SUBSCRIPT.split(printable(text))
    return [(piece, place % 2 == 1) for place, piece in enumerate(cut) if piece]
