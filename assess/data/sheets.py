"""CSV files and workbooks as numbered rows of cells, before any meaning is given to them."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from assess.data.errors import InputError
from assess.data.files import pack
from assess.data.text import decode

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell

MAX_ROWS = 50_000
MAX_CELLS = 5_000_000
HEADER_SEARCH_ROWS = 100
SEPARATORS = ",;\t|"

_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\n"])"?[^\w\n]*\n', re.IGNORECASE)
_LONG_LINE = re.compile(r"^.{100000}", re.MULTILINE)
_END = "\x00"  # Decoded text never holds it.
_ROW_COST = 4  # In cells. Excel's million rows fit within MAX_CELLS if they are empty.


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, and why."""

    cause: str


Cell = str | float | datetime.date | datetime.time | datetime.timedelta | Unreadable | None


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    place: str  # For messages.
    name: str  # Of the file, without its extension, or of the sheet.
    rows: list[Row]  # Without the empty ones.
    separator: str = ""  # Of a text file.


@dataclass(frozen=True)
class Header:
    index: int  # Among the sheet's rows.
    positions: dict[str, list[int]]  # Of each of the table's columns that it names.
    key: tuple[str, ...] = ()  # The columns that tell the table's rows apart.


class Budget:
    """The limits on one load, shared by its files so that many small ones cannot evade them."""

    def __init__(self) -> None:
        self._rows = 0
        self._cells = 0

    def keeps(self, cells: Sequence[Cell], place: str) -> bool:
        """Count a row, and tell whether anything is in it."""
        filled = not all(map(is_blank, cells))
        if filled:
            self._rows += 1
        self._cells += max(len(cells), _ROW_COST)
        if self._rows > MAX_ROWS or self._cells > MAX_CELLS:
            raise InputError(
                f"{place} takes the data past the limit of {MAX_ROWS:,} rows, or of "
                f"{MAX_CELLS:,} cells with the empty ones."
            )
        return filled


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def plain_name(name: object) -> str:
    """A name's letters and digits in lower case: "Stage 1 (million)" is stage1_million."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)[:200]).casefold())


def read_csv(
    content: bytes, place: str, name: str, known: Collection[str], budget: Budget
) -> Sheet:
    """Split at the separator that reveals the most of the `known` plain column names."""

    def choose(lines: list[str]) -> str:
        return max(SEPARATORS, key=lambda mark: _most_names(lines, mark, known))

    return read_text(content, place, name, choose, budget)


def read_text(
    content: bytes, place: str, name: str, choose: Callable[[list[str]], str], budget: Budget
) -> Sheet:
    """Split at the separator that the text declares, or else that `choose` finds in its lines."""
    text = decode(content, place)
    if _LONG_LINE.search(text):
        raise InputError(f"{place} is not a table: it has a line of over 100,000 characters.")
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        lines = [line for line in text[:200_000].split("\n") if line.strip(SEPARATORS + " ")]
        separator = choose(lines)
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    start = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return Sheet(place, name, rows, separator)
            if cells and cells[-1].endswith(_END):
                break
            if budget.keeps(cells, place):
                rows.append(Row(start, cells))
            start = reader.line_num + 1
    except csv.Error:  # A field past the module's limit, which only an open quote can make.
        pass
    raise InputError(f"{place}, row {start}: a quotation mark opens and never closes.")


def _most_names(lines: list[str], separator: str, known: Collection[str]) -> int:
    counts = (
        sum(plain_name(field) in known for field in line.split(separator))
        for line in lines[:HEADER_SEARCH_ROWS]
    )
    return max(counts, default=0)


def read_workbook(parts: dict[str, bytes], place: str, budget: Budget) -> list[Sheet]:
    """The sheets of an .xlsx file, from its unpacked parts."""
    # Programs that cannot calculate ask Excel to, and store nothing or 0 as a formula's result.
    uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', parts["xl/workbook.xml"]))
    try:
        # Packed again, so that openpyxl meets only parts whose sizes have been checked.
        content = pack(parts, compress=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which we do not read.
            return list(_worksheets(content, place, uncalculated, budget))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets out whatever its parsers raise on a damaged file.
        raise InputError(f"{place} is damaged, and cannot be read as a workbook.") from error


def _worksheets(content: bytes, file: str, uncalculated: bool, budget: Budget) -> Iterator[Sheet]:
    from openpyxl import load_workbook  # Slow to load, and a fit never needs it.

    with (
        closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as results,
        closing(load_workbook(io.BytesIO(content), read_only=True)) as formulas,
    ):
        for shown, typed in zip(results.worksheets, formulas.worksheets, strict=True):
            place = f"{file}, sheet {shown.title}"
            shown.reset_dimensions()  # The size that a sheet declares is often wrong.
            typed.reset_dimensions()
            rows = []
            for number, pair in enumerate(zip(shown.rows, typed.rows, strict=True), 1):
                cells = [_value(*cell, uncalculated) for cell in zip(*pair, strict=True)]
                if budget.keeps(cells, place):
                    rows.append(Row(number, cells))
            yield Sheet(place, shown.title, rows)


def _value(shown: "ReadOnlyCell", typed: "ReadOnlyCell", uncalculated: bool) -> Cell:
    """A cell's value, from the same cell read for its result and for its formula."""
    if typed.data_type == "f":
        no_result = shown.value is None and shown.data_type != "str"  # "str" is a result of "".
        if no_result or (uncalculated and shown.value == 0):
            return Unreadable(
                "the formula has no stored result. Recalculate and save the workbook in Excel, "
                "or type the value."
            )
    if shown.data_type == "e" and shown.value != "#N/A":
        return Unreadable(f"the cell holds the error {shown.value}.")
    return shown.value
