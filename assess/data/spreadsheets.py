"""Tables as CSV and Excel files, in which text stays text and numbers keep every digit."""

import csv
import io
import math
import re
import tempfile
import textwrap
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assess.data.errors import InputError
from assess.data.files import StorageError, cause_of

# openpyxl is imported by the functions that use it: it is slow to load, and a fit never needs it.
if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

# Text that a spreadsheet would run as a formula. Apostrophes before it count too, so that
# `unguard` can undo the guard exactly.
_FORMULA = re.compile(r"['\s]*[=+\-@]|'*[\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_SHEET_NAME = re.compile(r"[\\/?*\[\]:\s]+")
_SHEET_NAME_LENGTH = 31
_MOST_ROWS = 1_048_575  # Excel's limit, less the headings.
_NARROWEST_COLUMN, _WIDEST_COLUMN = 12, 100  # In characters.
_LINE_POINTS, _MOST_LINES = 15, 27  # Excel's tallest row is 409 points.
_NO_ROOM = "the disk is full, or it limits the size of a file"

_Value = str | bool | int | float | None


def csv_text(table: pd.DataFrame) -> str:
    """The table without its index. Text that looks like a formula gets a leading apostrophe."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_csv_field(value) for value in row] for row in _rows(table))
    return stream.getvalue()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes a legacy code page."""
    return csv_text(table).encode("utf-8-sig")


def unguard(text: str) -> str:
    """The text that `csv_text` was given, from the field that it wrote."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


def workbook_bytes(tables: Mapping[str, pd.DataFrame], *, for_reading: bool = False) -> bytes:
    """An .xlsx file with a sheet for each table, without its index, named by `sheet_names`.

    Cells always hold every digit. A workbook `for_reading`, as against one to edit, shows them
    rounded and keeps the first column in view.
    """
    from lxml.etree import SerialisationError
    from openpyxl import Workbook

    for name, table in tables.items():
        if len(table) > _MOST_ROWS:
            raise InputError(f"The sheet {name} has more rows than Excel. Export fewer runs.")
    workbook, stream = Workbook(write_only=True), io.BytesIO()
    workbook.properties.creator = "Crab Review"
    try:
        for name, table in zip(sheet_names(tables), tables.values(), strict=True):
            sheet = workbook.create_sheet(name)
            _write_sheet(sheet, _rows(table), for_reading)
            sheet.close()  # Each open sheet holds a file descriptor, and macOS has few.
        workbook.save(stream)
    except (OSError, SerialisationError) as error:
        # A sheet left open would fail again when it is collected, and print a traceback.
        for sheet in workbook:
            with suppress(Exception):
                sheet.close()
        raise _not_made(cause_of(error) if isinstance(error, OSError) else _NO_ROOM) from error
    if not _sheets_are_whole(stream):
        raise _not_made(_NO_ROOM)
    return stream.getvalue()


def _sheets_are_whole(workbook: io.BytesIO) -> bool:
    """Check each sheet's end: openpyxl misses a failure of the last write to its temporary file."""
    with zipfile.ZipFile(workbook) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
        return all(archive.read(name).endswith(b"</worksheet>") for name in sheets)


def _not_made(cause: str) -> StorageError:
    if tempfile.tempdir is None:
        return StorageError(
            "The workbook was not made: no temporary folder can be written to. Is the disk full?"
        )
    return StorageError(
        "The workbook was not made. Its sheets could not be written to the temporary folder "
        f"{tempfile.gettempdir()}: {cause}."
    )


def _write_sheet(sheet: "Worksheet", rows: list[list[_Value]], for_reading: bool) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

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
            sheet.append([_cell(sheet, value, rounded=for_reading) for value in row])


def _column_width(heading: str, values: Sequence[_Value]) -> int:
    """In characters: room for the longest text, and for the heading on two lines."""
    lengths = [len(value) for value in values if isinstance(value, str)]
    lengths += [len(heading) // 2 + 4, *map(len, heading.split())]
    return min(max(_NARROWEST_COLUMN, *lengths), _WIDEST_COLUMN)


def _line_count(value: _Value, width: int) -> int:
    if not isinstance(value, str) or (len(value) <= width and "\n" not in value):
        return 1
    return sum(len(textwrap.wrap(line, width)) or 1 for line in value.split("\n"))


def _cell(sheet: "Worksheet", value: _Value, *, rounded: bool) -> "Cell":
    from openpyxl.cell import WriteOnlyCell

    if value is None or isinstance(value, bool):
        return WriteOnlyCell(sheet, value)
    if isinstance(value, str) or math.isinf(value):
        return _text_cell(sheet, str(value))
    cell = WriteOnlyCell(sheet, _digits(value))  # Given a float, openpyxl drops its 17th digit.
    cell.data_type = "n"
    if rounded:
        cell.number_format = _number_format(value) + "_)"  # A space before the next column's text.
    return cell


def _text_cell(sheet: "Worksheet", text: str) -> "Cell":
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment

    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # openpyxl takes "=1+1" for a formula and "#N/A" for an error.
    if _FORMULA.match(text):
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


def sheet_names(names: Iterable[str]) -> list[str]:
    """The nearest names that Excel accepts: short, distinct in any case, and free of \\/?*[]:."""
    taken = {"history"}  # Excel reserves it.
    result = []
    for name in names:
        stem = _NOT_IN_SHEET_NAME.sub(" ", _NOT_IN_XML.sub(" ", name)).strip("' ") or "Sheet"
        candidate, copy = _shorten(stem, _SHEET_NAME_LENGTH), 1
        while candidate.lower() in taken:
            copy += 1
            suffix = f" ({copy})"
            candidate = _shorten(stem, _SHEET_NAME_LENGTH - len(suffix)) + suffix
        taken.add(candidate.lower())
        result.append(candidate)
    return result


def _shorten(name: str, length: int) -> str:
    """Excel counts UTF-16 units."""
    return name.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore").rstrip("' ")


def _rows(table: pd.DataFrame) -> list[list[_Value]]:
    rows = [table.columns, *table.itertuples(index=False, name=None)]
    return [[_plain(value) for value in row] for row in rows]


def _plain(value: object) -> _Value:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, bool | int | float):
        return value
    return _NOT_IN_XML.sub("\ufffd", str(value))


def _digits(number: float) -> str:
    """The shortest digits that read back as the same number."""
    return repr(number).removesuffix(".0")


def _csv_field(value: _Value) -> str:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return "" if value is None else _digits(value)
