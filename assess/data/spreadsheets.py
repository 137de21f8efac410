"""Tables as CSV and Excel files, in which text stays text and numbers keep every digit."""

import csv
import io
import re
import tempfile
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress

import pandas as pd

from assess.data.errors import InputError
from assess.data.files import StorageError, cause_of
from assess.data.spreadsheet_cells import FORMULA, NOT_IN_XML, CellValue, all_digits, plain_rows

_NOT_IN_SHEET_NAME = re.compile(r"[\\/?*\[\]:\s]+")
_SHEET_NAME_LENGTH = 31
_MOST_ROWS = 1_048_575  # Excel's limit, less the headings.
_NO_ROOM = "the disk is full, or it limits the size of a file"


def csv_text(table: pd.DataFrame) -> str:
    """The table without its index. Text that looks like a formula gets a leading apostrophe."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_csv_field(value) for value in row] for row in plain_rows(table))
    return stream.getvalue()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes a legacy code page."""
    return csv_text(table).encode("utf-8-sig")


def unguard(text: str) -> str:
    """The text that `csv_text` was given, from the field that it wrote."""
    return text[1:] if text.startswith("'") and FORMULA.match(text, 1) else text


def workbook_bytes(tables: Mapping[str, pd.DataFrame], *, for_reading: bool = False) -> bytes:
    """An .xlsx file with a sheet for each table, without its index, named by `sheet_names`.

    Cells always hold every digit. A workbook `for_reading`, as against one to edit, shows them
    rounded and keeps the first column in view.
    """
    # Imported here: openpyxl is slow to load, and a fit never needs it.
    from lxml.etree import SerialisationError
    from openpyxl import Workbook

    from assess.data.excel_sheet import write_sheet

    for name, table in tables.items():
        if len(table) > _MOST_ROWS:
            raise InputError(f"The sheet {name} has more rows than Excel. Export fewer runs.")
    workbook, stream = Workbook(write_only=True), io.BytesIO()
    workbook.properties.creator = "Crab Review"
    try:
        for name, table in zip(sheet_names(tables), tables.values(), strict=True):
            sheet = workbook.create_sheet(name)
            write_sheet(sheet, plain_rows(table), for_reading)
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


def sheet_names(names: Iterable[str]) -> list[str]:
    """The nearest names that Excel accepts: short, distinct in any case, and free of \\/?*[]:."""
    taken = {"history"}  # Excel reserves it.
    result = []
    for name in names:
        stem = _NOT_IN_SHEET_NAME.sub(" ", NOT_IN_XML.sub(" ", name)).strip("' ") or "Sheet"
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


def _csv_field(value: CellValue) -> str:
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    return "" if value is None else all_digits(value)
