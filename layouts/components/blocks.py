"""What a page is made of. The dashboard, presenter mode and the reports each draw these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import pandas as pd

from layouts.components.formats import Format, cell_text, is_missing
from layouts.components.view import Patch

Width = Literal["full", "wide", "half", "third"]
Tone = Literal["", "good", "bad", "quiet", "warning"]


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str  # One line on how to read it.
    figure: dict[str, Any]
    width: Width = "full"


@dataclass(frozen=True)
class Action:
    """A request that changes something, which only the presenter may make."""

    name: str
    arguments: Mapping[str, Any] = field(default_factory=dict)
    confirm: str = ""  # A question to ask first.


@dataclass(frozen=True)
class Cell:
    """A table cell that is more than its text."""

    text: str
    tone: Tone = ""
    colour: str = ""  # Of a scenario's chip.
    go: Patch | None = None
    action: Action | None = None
    detail: str = ""  # A second, smaller line.
    value: float | None = None  # What a file gets in place of the text, with all its digits.

    def plain(self) -> str | float:
        return str(self) if self.value is None else self.value

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


@dataclass(frozen=True)
class Table:
    title: str
    caption: str
    frame: pd.DataFrame
    width: Width = "full"
    formats: Mapping[str, Format] = field(default_factory=dict)
    editable: Action | None = None  # Is sent the edited rows.

    def text(self, column: str, value: Any) -> str:
        if isinstance(value, str | Cell):
            return str(value)
        return self.formats.get(column, cell_text)(value)

    def is_numeric(self, column: str) -> bool:
        return any(
            isinstance(value, Real) and not isinstance(value, bool) and not is_missing(value)
            for cell in self.frame[column].tolist()
            for value in [cell.value if isinstance(cell, Cell) else cell]
        )

    def plain(self) -> pd.DataFrame:
        """For a file: numbers with all their digits, and cells as their text."""
        frame = self.frame.copy()
        for column in frame.columns[frame.dtypes == "object"]:
            frame[column] = [v.plain() if isinstance(v, Cell) else v for v in frame[column]]
        return frame


@dataclass(frozen=True)
class Notice:
    text: str
    tone: Tone = ""
    items: Sequence[str] = ()


@dataclass(frozen=True)
class Controls:
    """Dash components, which only the dashboard shows."""

    children: Sequence[Any]
    title: str = ""
    width: Width = "full"


Block = Chart | Table | Notice | Controls


def table_of(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Each value keeps its type, so that a count beside a gap stays a whole number."""
    return pd.DataFrame(list(rows), dtype=object)


def renamed(frame: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """The columns named in `headings`, under those headings."""
    return frame[list(headings)].rename(columns=headings)
