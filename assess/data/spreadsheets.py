"""Tables as CSV and Excel files, in which text stays text and numbers keep every digit."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

# Text that a spreadsheet would run as a formula. Apostrophes before it count too, so that
# `unguard` can undo the guard exactly.
_FORMULA = re.compile(r"['\s]*[=+\-@]|'*[\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_SHEET_NAME = re.compile(r"[\\/?*\[\]:\s]+")
_SHEET_NAME_LENGTH = 31
_WIDEST_COLUMN = 70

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


def workbook_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """An .xlsx file with a sheet for each table, without its index, named by `sheet_names`."""
    # Imported here: it is slow to load, and a fit never needs it.
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    if tables:
        workbook.remove(workbook.active)
    for name, table in zip(sheet_names(tables), tables.values(), strict=True):
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for column, values in enumerate(zip(*_rows(table), strict=True), 1):
            for row, value in enumerate(values, 1):
                if value is not None:
                    _fill(sheet.cell(row, column), value)
            sheet.cell(1, column).font = Font(bold=True)
            longest = max((len(value) for value in values if isinstance(value, str)), default=0)
            width = min(max(longest, 11) + 2, _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(column)].width = width
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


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


def _fill(cell: Any, value: str | float) -> None:
    if isinstance(value, bool):
        cell.value = value
    elif isinstance(value, str) or math.isinf(value):
        cell.value = str(value)
        cell.data_type = "s"  # openpyxl takes "=1+1" for a formula and "#N/A" for an error.
        if _FORMULA.match(cell.value):
            cell.quotePrefix = True  # So that it is still text after an edit in Excel.
    else:
        cell.value = _digits(value)  # Given a float, openpyxl writes only 16 of its 17 digits.
        cell.data_type = "n"
