"""A user's own tables in place of an assessment's: from disk, from uploads or from a grid."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from assess.data.dataset import Dataset
from assess.data.errors import InputError, unknown_choice
from assess.data.export import NOTE_FILE, NOTE_HEADING, NOTE_SHEET
from assess.data.files import MEGABYTE, cause_of, check_size, is_zip, read_file, unpack
from assess.data.header import column_names, identify, is_prose
from assess.data.problems import Problems
from assess.data.sheets import Budget, Cell, Row, Sheet, plain_name, read_csv, read_workbook
from assess.data.text import decode
from assess.data.validation import read_rows, read_table

MAX_FILES = 500
MAX_UNPACKED_BYTES = 100 * MEGABYTE

# What systems and editors leave beside a user's files: hidden files, locks and thumbnails.
_SYSTEM_FILES = re.compile(r"\.|~\$|(thumbs\.db|desktop\.ini)$", re.IGNORECASE)
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")


def load_dataset(path: str | os.PathLike[str], original: Dataset) -> Dataset:
    """`original` with the tables found in a folder, a workbook, a zip or one CSV file."""
    path = Path(path)
    loader = _Loader(original)
    try:
        files = [path]
        if path.is_dir():
            files = [file for file in sorted(path.iterdir()) if file.is_file()]
            files = [file for file in files if not _SYSTEM_FILES.match(file.name)]
    except OSError as error:
        raise InputError(f"{path} cannot be read: {cause_of(error)}.") from None
    _check_count(len(files), str(path))
    for file in files:
        try:
            loader.add(file.name, read_file(file))
        except InputError as error:
            loader.problems.add_error(error)
    return loader.finish(str(path))


def load_uploads(files: Iterable[tuple[str, bytes]], original: Dataset) -> Dataset:
    """`original` with the tables found in files given by name and content."""
    files = list(files)
    _check_count(len(files), "The upload")
    loader = _Loader(original)
    for name, content in files:
        loader.add(name, content)
    return loader.finish(files[0][0] if len(files) == 1 else "The upload")


def replace_table(original: Dataset, name: str, rows: Iterable[Mapping[str, Cell]]) -> Dataset:
    """`original` with one table made of `rows`, which messages count from 1.

    Cells may be numbers or typed text. An absent cell is blank, and other keys are ignored.
    """
    if name not in original.specs:
        raise unknown_choice("table", name, original.specs)
    spec, budget, problems = original.specs[name], Budget(), Problems()
    grid = (
        Row(number, [row.get(key) for key in spec.columns]) for number, row in enumerate(rows, 1)
    )
    filled = [row for row in grid if budget.keeps(row.cells, spec.title)]
    positions = {column: position for position, column in enumerate(spec.columns)}
    table = read_rows(spec.title, filled, positions, spec, original[name], problems, ".")
    problems.raise_any()
    return replace(original, tables={**original.tables, name: table})


def check_format(name: str, content: bytes, place: str) -> None:
    """Refuse an empty file, and a workbook of a kind that is not read."""
    if not content.strip():
        raise InputError(f"{place} is empty.")
    if name.lower().endswith(_OTHER_WORKBOOKS) and content.startswith((b"PK", b"\xd0\xcf")):
        raise InputError(f"{place} is in a format that is not read. Save it as .xlsx or CSV.")


def _check_count(count: int, place: str) -> None:
    if count > MAX_FILES:
        raise InputError(f"{place} holds more than the limit of {MAX_FILES} files.")


def _base_name(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


class _Loader:
    """The tables and problems found so far in a set of files."""

    def __init__(self, original: Dataset) -> None:
        self.problems = Problems()
        self._original = original
        self._tables = dict(original.tables)
        self._places: dict[str, str] = {}
        self._specs = original.possible_specs
        self._known = {name for spec in self._specs.values() for name in column_names(spec)}
        self._budget = Budget()
        self._unpacked_bytes = 0

    def add(self, name: str, content: bytes, archive: str = "") -> None:
        place = f"{name[-200:]} in {archive}" if archive else name
        try:
            check_size(len(content), place)
            for sheet in self._sheets(_base_name(name), content, place, archive):
                self._add_sheet(sheet)
        except InputError as error:
            self.problems.add_error(error)

    def finish(self, place: str) -> Dataset:
        self.problems.raise_any()
        if not self._places:
            raise InputError(f"{place} holds no tables. {self._choices()}")
        return self._original.with_tables(self._tables)

    def _sheets(self, name: str, content: bytes, place: str, archive: str) -> Iterator[Sheet]:
        if name.casefold() == NOTE_FILE.casefold():
            self._check_note(decode(content, place).partition("\n")[0], place)
            return
        check_format(name, content, place)
        if not is_zip(content):
            yield read_csv(content, place, name.rsplit(".", 1)[0], self._known, self._budget)
            return
        members = self._unpack(content, place)
        parts = dict(members)
        if "xl/workbook.xml" in parts:
            yield from self._worksheets(name, read_workbook(parts, place, self._budget))
        elif "[Content_Types].xml" in parts:
            raise InputError(f"{place} is an Office document, but not a whole .xlsx workbook.")
        elif archive:
            raise InputError(f"{place} is a zip within a zip. Unpack it first.")
        else:
            for member, packed in members:
                if not _SYSTEM_FILES.match(_base_name(member)):
                    self.add(member, packed, place)

    def _worksheets(self, file: str, sheets: list[Sheet]) -> list[Sheet]:
        tables = set(map(plain_name, self._specs))
        kept = []
        for sheet in sheets:
            if sheet.name.casefold() == NOTE_SHEET.casefold():
                self._check_note(str(sheet.rows[0].cells[0]) if sheet.rows else "", sheet.place)
            elif sheet.rows or plain_name(sheet.name) in tables:
                kept.append(sheet)
        if len(kept) == 1 and plain_name(kept[0].name) not in tables:
            # "Sheet1" says nothing, but the file's name may.
            return [replace(kept[0], name=f"{file} {kept[0].name}")]
        return kept

    def _check_note(self, heading: str, place: str) -> None:
        """Refuse an export of another assessment, whose tables may well have the same columns."""
        found = re.fullmatch(rf"{NOTE_HEADING}([\w-]{{1,60}})", heading.strip())
        if found and found[1] != self._original.assessment:
            self.problems.add(
                place,
                f"these tables were exported from {found[1]}, not {self._original.assessment}. "
                "Choose that assessment, or remove this note if you mean to use them here.",
            )

    def _unpack(self, content: bytes, place: str) -> list[tuple[str, bytes]]:
        if self._unpacked_bytes > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // MEGABYTE
            raise InputError(
                f"{place} was not read: the files before it unpack to over {limit} MB."
            )
        members = unpack(content, place, max_files=MAX_FILES, max_bytes=MAX_UNPACKED_BYTES)
        self._unpacked_bytes += sum(len(packed) for _, packed in members)
        return members

    def _add_sheet(self, sheet: Sheet) -> None:
        specs = self._specs
        tables = identify(sheet, specs)
        if not tables and is_prose(sheet):
            return
        if not tables:
            cause = f"neither its name nor its columns match a table. {self._choices()}"
            self.problems.add(sheet.place, f"{cause} Rename or remove it.")
        elif len(tables) > 1:
            self.problems.add(sheet.place, f"it could be {' or '.join(tables)}. Name it after one.")
        elif (name := tables[0]) in self._places:
            cause = f"{self._places[name]} also holds the table {name}. Keep only one of them."
            self.problems.add(sheet.place, cause)
        else:
            self._places[name] = sheet.place
            original = self._original.table_or_empty(name)
            self._tables[name] = read_table(sheet, specs[name], original, self.problems)

    def _choices(self) -> str:
        return f"The tables of {self._original.assessment} are: {', '.join(self._tables)}."
