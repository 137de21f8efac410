"""A table with a row a year, whatever its columns are called: a file, or pasted text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from assess.data.cells import MISSING_NUMBER, BadCell, cell_text, read_year
from assess.data.dataset import Column, TableSpec, typed_table
from assess.data.errors import InputError
from assess.data.files import check_size, is_zip, unpack
from assess.data.loading import MAX_FILES, MAX_UNPACKED_BYTES, check_format
from assess.data.numbers import Mark, readings
from assess.data.problems import Problems, quoted
from assess.data.rows import data_rows
from assess.data.sheets import (
    SEPARATORS,
    Budget,
    Cell,
    Header,
    Row,
    Sheet,
    read_text,
    read_workbook,
)
from assess.data.validation import read_rows

PLAUSIBLE_YEARS = range(1900, 2201)
YEAR_WORDS = ("year", "years", "yr", "season", "time")
_LINES_TO_JUDGE = 300


@dataclass(frozen=True)
class YearlySheet:
    """A sheet with its header found. One that had none is given a row of blank headings."""

    sheet: Sheet
    header_index: int
    has_header: bool

    @property
    def place(self) -> str:
        return self.sheet.place

    @cached_property
    def headings(self) -> list[str]:
        return [cell_text(cell) for cell in self.sheet.rows[self.header_index].cells]

    @cached_property
    def _dated_rows(self) -> list[Row]:
        return [row for row in self.sheet.rows[self.header_index + 1 :] if _is_data(row)]

    def cells(self, position: int) -> list[Cell]:
        return [row.cells[position] for row in self._dated_rows if position < len(row.cells)]

    def words(self, position: int) -> list[str]:
        """Of a heading, in lower case: "SD_log" has sd and log, and "C.V. (%)" cv and percent."""
        heading = self.headings[position] if self.has_header else ""
        heading = re.sub(r"(?i)\b([cs])\.([vde])\b", r"\1\2", heading[:200])
        heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).replace("%", " percent ")
        return re.findall(r"[^\W_]+", heading.casefold())

    @cached_property
    def year_position(self) -> int:
        """The column that is headed as years, or else the first that holds the most."""

        def rank(position: int) -> tuple[bool, bool, int]:
            years = {_year_in(cell) for cell in self.cells(position)} - {None}
            words = self.words(position) if years else []
            return "year" in words and len(words) < 3, bool(set(words) & {*YEAR_WORDS}), len(years)

        return max(range(len(self.headings)), key=rank)

    @cached_property
    def number_positions(self) -> list[int]:
        """The other columns that hold a number. R's row names and other unheaded ones are not."""
        return [
            position
            for position, heading in enumerate(self.headings)
            if position != self.year_position
            and heading
            and self.words(position)[-1:] not in [[word] for word in YEAR_WORDS]
            and any(readings(cell_text(cell)) for cell in self.cells(position))
        ]

    def read(
        self,
        positions: Mapping[str, int],
        columns: Mapping[str, Column],
        like: pd.DataFrame | None = None,
    ) -> pd.DataFrame:
        """The year and these columns, sorted by year.

        The values `like` them, under the same names, help to tell 1,234 from 1.234.
        """
        positions = {"year": self.year_position, **positions}
        columns = {
            "year": Column(kind="year"),
            **{name: columns[name] for name in positions.keys() - {"year"}},
        }
        spec = TableSpec(title=self.place, source="", key=("year",), columns=columns)
        known = typed_table(spec, dict.fromkeys(columns, ()))
        if like is not None:
            known = like.reindex(columns=list(columns))
        header = Header(self.header_index, {n: [at] for n, at in positions.items()}, spec.key)
        problems = Problems()
        rows = list(data_rows(self.sheet, header, known, problems))
        mark: Mark | None = "." if self.sheet.separator == "," else None
        table = read_rows(self.place, rows, positions, spec, known, problems, mark)
        problems.raise_any()
        return table


def yearly_sheet(content: bytes, name: str) -> YearlySheet:
    """Read a CSV file, a workbook with one such table, or text pasted from a spreadsheet."""
    check_size(len(content), name)
    check_format(name, content, name)
    sheets = [sheet for sheet in _sheets(content, name) if any(map(_is_data, sheet.rows))]
    if not sheets:
        raise InputError(
            f"{name} has no row with a year and a number. Give a row for each year, such as: "
            "2011, 5234.1, 0.23."
        )
    if len(sheets) > 1:
        names = ", ".join(quoted(sheet.name) for sheet in sheets[:10])
        raise InputError(
            f"{name} has years on several sheets ({names}). Keep only one, or paste it."
        )
    return _with_header(sheets[0])


def _sheets(content: bytes, name: str) -> list[Sheet]:
    if not is_zip(content):
        return [read_text(content, name, name, _separator, Budget())]
    parts = dict(unpack(content, name, max_files=MAX_FILES, max_bytes=MAX_UNPACKED_BYTES))
    if "xl/workbook.xml" not in parts:
        raise InputError(f"{name} is neither a CSV file nor an .xlsx workbook.")
    return read_workbook(parts, name, Budget())


def _separator(lines: list[str]) -> str:
    """The one that sets a year apart in the most lines. Spaces will do, as R prints a table."""

    def dated_lines(separator: str) -> int:
        split = (
            [field.strip('" ') for field in line.split(separator)]
            for line in lines[:_LINES_TO_JUDGE]
        )
        return sum(_is_data(Row(0, fields)) for fields in split)

    # A comma comes last of the marks, since it may be within the numbers.
    return max([*reversed(SEPARATORS), " "], key=dated_lines)


def _with_header(sheet: Sheet) -> YearlySheet:
    """The header is the nearest row above the data that has a word over two of its columns."""
    first = next(index for index, row in enumerate(sheet.rows) if _is_data(row))
    above = [index for index in range(first) if _is_header(sheet.rows[index])]
    headed_by_years = [index for index in above if _names_years(sheet.rows[index])]
    if above:
        return YearlySheet(sheet, (headed_by_years or above)[-1], has_header=True)
    width = max(len(row.cells) for row in sheet.rows[first:] if _is_data(row))
    numbered = Row(0, [f"column {position + 1}" for position in range(width)])
    rows = [*sheet.rows[:first], numbered, *sheet.rows[first:]]
    return YearlySheet(replace(sheet, rows=rows), first, has_header=False)


def _year_in(cell: Cell) -> int | None:
    try:
        year = read_year(cell_text(cell))
    except BadCell:
        return None
    return year if year in PLAUSIBLE_YEARS else None


def _is_data(row: Row) -> bool:
    """Whether a row has a year and another number, and is no heading, title or comment."""
    texts = [cell_text(cell) for cell in row.cells[:200]]
    dated = [position for position, text in enumerate(texts) if _year_in(text)]
    if not dated or texts[0].startswith("#") or _names_years(row):
        return False
    return any(readings(text) for position, text in enumerate(texts) if position != dated[0])


def _names_years(row: Row) -> bool:
    return any(cell_text(cell).casefold().lstrip("# ") in YEAR_WORDS for cell in row.cells[:200])


def _is_header(row: Row) -> bool:
    texts = [cell_text(cell) for cell in row.cells[:200]]
    if texts[0].startswith("#") or any(map(_year_in, texts)):
        return _names_years(row)
    return sum(text.casefold() not in MISSING_NUMBER for text in texts) > 1
