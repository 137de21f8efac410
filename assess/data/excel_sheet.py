"""One sheet of a workbook: its cells, headings, column widths and row heights."""

import math
import textwrap
from collections.abc import Sequence

from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from assess.data.spreadsheet_cells import FORMULA, CellValue, all_digits

_NARROWEST_COLUMN, _WIDEST_COLUMN = 12, 100  # In characters.
_LINE_POINTS, _MOST_LINES = 15, 27  # Excel's tallest row is 409 points.


def write_sheet(sheet: Worksheet, rows: list[list[CellValue]], for_reading: bool) -> None:
    sheet.freeze_panes = "B2" if for_reading else "A2"
    headings, widths = [], []
    for place, (name, *values) in enumerate(zip(*rows, strict=True), 1):
        widths.append(_column_width(str(name), values))
        sheet.column_dimensions[get_column_letter(place)].width = widths[-1] + 2
        side = "right" if any(isinstance(value, int | float) for value in values) else "left"
        heading = _cell(sheet, name, rounded=False)
        heading.font = Font("Calibri", 11, bold=True)
        heading.fill = PatternFill("solid", fgColor="E1EEF7")
        heading.alignment = Alignment(side, "bottom", wrap_text=True)
        headings.append(heading)
    for number, row in enumerate(rows, 1):
        # Not every program makes a row tall enough for its wrapped text.
        lines = max(map(_line_count, row, widths), default=1)
        if lines > 1:
            sheet.row_dimensions[number].height = _LINE_POINTS * min(lines, _MOST_LINES)
        if number == 1:
            sheet.append(headings)
        else:
            sheet.append(
                [None if value is None else _cell(sheet, value, for_reading) for value in row]
            )


def _column_width(heading: str, values: Sequence[CellValue]) -> int:
    """In characters: room for the longest text, and for the heading on two lines."""
    lengths = [len(value) for value in values if isinstance(value, str)]
    lengths += [len(heading) // 2 + 4, *map(len, heading.split())]
    return min(max(_NARROWEST_COLUMN, *lengths), _WIDEST_COLUMN)


def _line_count(value: CellValue, width: int) -> int:
    if not isinstance(value, str) or (len(value) <= width and "\n" not in value):
        return 1
    return sum(len(textwrap.wrap(line, width)) or 1 for line in value.split("\n"))


def _cell(sheet: Worksheet, value: CellValue, rounded: bool) -> Cell:
    if value is None or isinstance(value, bool):
        return WriteOnlyCell(sheet, value)
    if isinstance(value, str) or math.isinf(value):
        return _text_cell(sheet, str(value))
    cell = WriteOnlyCell(sheet, all_digits(value))  # Given a float, openpyxl drops its 17th digit.
    cell.data_type = "n"
    if rounded:
        cell.number_format = _number_format(value) + "_)"  # A space before the next column's text.
    return cell


def _text_cell(sheet: Worksheet, text: str) -> Cell:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # openpyxl takes "=1+1" for a formula and "#N/A" for an error.
    if FORMULA.match(text):
        cell.quotePrefix = True  # So that it is still text after an edit in Excel.
    if len(text) > _WIDEST_COLUMN or "\n" in text:
        cell.alignment = Alignment(wrap_text=True)
    return cell


def _number_format(value: float) -> str:
    if isinstance(value, int) or value == 0:
        return "0"
    if abs(value) >= 100:
        return "#,##0.00"
    return "0.000" if abs(value) >= 0.01 else "0.00E+00"
