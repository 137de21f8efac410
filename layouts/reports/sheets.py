"""Sheets as an .xlsx file to be read, behind a first sheet that says what they are."""

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from assess.data.errors import InputError
from assess.data.spreadsheets import sheet_names
from layouts.components.formats import cell_text
from layouts.reports.document import REVIEW_AID, made_by, printable

MOST_ROWS = 1_048_575  # Excel's limit, less the headings.
NUMBER_WIDTH, WIDEST_COLUMN = 12, 90  # In characters.
LINE_POINTS, MOST_LINES = 15, 27  # Excel's tallest row is 409 points.
HEADING_FONT, HEADING_FILL = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor="E1EEF7")


@dataclass(frozen=True)
class Sheet:
    name: str
    about: str
    frame: pd.DataFrame


def book_bytes(title: str, facts: Iterable[tuple[str, str]], sheets: Sequence[Sheet]) -> bytes:
    """A sheet without rows is left out. Names may repeat, and are then numbered."""
    filled = [sheet for sheet in sheets if len(sheet.frame)]
    for sheet in filled:
        if len(sheet.frame) > MOST_ROWS:
            raise InputError(f"The sheet {sheet.name} has more rows than Excel. Export fewer runs.")
    names = sheet_names(["About", *(sheet.name for sheet in filled)])
    contents = [(name, sheet.about) for name, sheet in zip(names[1:], filled, strict=True)]
    rows = [("Made by", made_by()), ("", REVIEW_AID), *facts, ("", ""), ("SHEETS", ""), *contents]
    frames = [pd.DataFrame(rows, columns=["About", title]), *(sheet.frame for sheet in filled)]
    book, stream = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "Crab Review"
    for name, frame in zip(names, frames, strict=True):
        _write(book.create_sheet(name), frame)
    book.save(stream)
    return stream.getvalue()


def _write(sheet: Any, frame: pd.DataFrame) -> None:
    names = [printable(str(name)).strip() for name in frame.columns]
    columns = [[_plain(value) for value in column.tolist()] for _, column in frame.items()]
    widths = [_width(name, column) for name, column in zip(names, columns, strict=True)]
    heads = [_cell(sheet, name) for name in names]
    for place, (head, column, width) in enumerate(zip(heads, columns, widths, strict=True), 1):
        sheet.column_dimensions[get_column_letter(place)].width = width + 2
        side = "right" if any(isinstance(value, int | float) for value in column) else "left"
        head.font, head.fill = HEADING_FONT, HEADING_FILL
        head.alignment = Alignment(side, "bottom", wrap_text=True)
    sheet.freeze_panes = "B2"
    for number, row in enumerate([names, *zip(*columns, strict=True)], 1):
        # Not every program makes a row tall enough for its wrapped text.
        lines = max(_lines(value, width) for value, width in zip(row, widths, strict=True))
        if lines > 1:
            sheet.row_dimensions[number].height = LINE_POINTS * min(lines, MOST_LINES)
        cells = (None if value is None else _cell(sheet, value) for value in row)
        sheet.append(heads if number == 1 else list(cells))


def _lines(value: object, width: int) -> int:
    if not isinstance(value, str) or (len(value) <= width and "\n" not in value):
        return 1
    return sum(len(textwrap.wrap(line, width)) or 1 for line in value.split("\n"))


def _plain(value: Any) -> str | int | float | None:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool):
        return cell_text(value)
    if isinstance(value, int | float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    return None if value is None or value is pd.NA else printable(str(value)) or None


def _width(name: str, column: list[Any]) -> int:
    """A heading may take two lines."""
    lengths = [len(value) for value in column if isinstance(value, str)]
    heading = [len(name) // 2 + 4, *map(len, name.split())]
    return min(max(NUMBER_WIDTH, *heading, *lengths), WIDEST_COLUMN)


def _cell(sheet: Any, value: str | float) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"  # openpyxl takes "=1+1" for a formula and "#N/A" for an error.
        if value.lstrip().startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # So that it is still text after an edit in Excel.
        if len(value) > WIDEST_COLUMN or "\n" in value:
            cell.alignment = Alignment(wrap_text=True)
        return cell
    cell = WriteOnlyCell(sheet, repr(value))  # Given a float, openpyxl drops its 17th digit.
    cell.data_type = "n"
    cell.number_format = _number_format(value) + "_)"  # A space before the next column's text.
    return cell


def _number_format(value: float) -> str:
    if isinstance(value, int) or value == 0:
        return "0"
    return "#,##0.00" if abs(value) >= 100 else "0.000" if abs(value) >= 0.01 else "0.00E+00"
