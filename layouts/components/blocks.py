"""What a page is made of. The dashboard, presenter mode and the reports each draw these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Literal

import pandas as pd

from layouts.components.formats import Format, cell_text, column_format, is_missing, number
from layouts.components.json_types import Figure, Json
from layouts.components.view import Patch

if TYPE_CHECKING:  # The command line prints blocks, and must not wait for Dash to load.
    from dash.development.base_component import Component

# A "main" chart and the "side" blocks after it are a page's answer, and fill one screen together.
Width = Literal["full", "wide", "half", "third", "main", "side"]
Tone = Literal["", "good", "bad", "quiet", "warning", "unlike", "focus"]


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str  # One line on how to read it.
    figure: Figure
    width: Width = "full"
    controls: Sequence["Component"] = ()  # Buttons and selects beside its title, on the dashboard.


@dataclass(frozen=True)
class Action:
    """A request that changes something, which only the presenter may make."""

    name: str
    arguments: Mapping[str, Json] = field(default_factory=dict)
    confirm: str = ""  # A question to ask first.


@dataclass(frozen=True)
class Cell:
    """A table cell that is more than its text."""

    text: str
    tone: Tone = ""
    colour: str = ""  # Of a scenario's chip.
    key: str = ""  # Of the scenario that its row is about.
    go: Patch | None = None
    action: Action | None = None
    detail: str = ""  # A second, smaller line.
    value: float | None = None  # What a file gets in place of the text, with all its digits.

    def plain(self) -> str | float:
        return str(self) if self.value is None else self.value

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


CellValue = str | float | Cell | None
Row = dict[str, CellValue]


def flagged(value: float | None, flag: bool | None, text_of: Format = number) -> CellValue:
    """A number, marked if it is beyond its threshold."""
    return Cell(f"⚑ {text_of(value)}", "bad", value=value) if flag else value


def number_in(cell: CellValue) -> float | None:
    """The number that a cell holds, if it holds one."""
    value = cell.value if isinstance(cell, Cell) else cell
    if isinstance(value, bool) or not isinstance(value, Real) or is_missing(value):
        return None
    return float(value)


@dataclass(frozen=True)
class Table:
    title: str
    caption: str
    frame: pd.DataFrame
    width: Width = "full"
    formats: Mapping[str, Format] = field(default_factory=dict)
    editable: Action | None = None  # Is sent the edited rows.
    headings: Mapping[str, Cell] = field(default_factory=dict)  # Of the columns that are scenarios.

    def text(self, column: str, value: CellValue) -> str:
        if isinstance(value, str | Cell):
            return str(value)
        return self.formats.get(column, cell_text)(value)

    def is_numeric(self, column: str) -> bool:
        return any(number_in(cell) is not None for cell in self.frame[column].tolist())

    def aligned(self) -> "Table":
        """The table with one number of decimals in each column that has no format of its own."""
        formats = {}
        for column in self.frame:
            cells = self.frame[column].tolist()
            if not any(isinstance(cell, Integral) for cell in cells):  # As years and counts are.
                numbers = [value for cell in cells if (value := number_in(cell)) is not None]
                formats[str(column)] = column_format(numbers)
        return replace(self, formats=formats | dict(self.formats))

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

    children: Sequence["Component | str"]
    title: str = ""
    width: Width = "full"


Block = Chart | Table | Notice | Controls


def screens(blocks: Sequence[Block]) -> list[list[Block]]:
    """The blocks in order: each main chart together with its side blocks, and the others alone."""
    groups: list[list[Block]] = []
    for block in blocks:
        if groups and width_of(block) == "side" and width_of(groups[-1][0]) == "main":
            groups[-1].append(block)
        else:
            groups.append([block])
    return groups


def width_of(block: Block) -> Width:
    return "full" if isinstance(block, Notice) else block.width


def table_of(rows: Sequence[Mapping[str, object]]) -> pd.DataFrame:
    """Each value keeps its type, so that a count beside a gap stays a whole number."""
    return pd.DataFrame(list(rows), dtype=object)


def renamed(frame: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """The columns named in `headings`, under those headings."""
    return frame[list(headings)].rename(columns=headings)
