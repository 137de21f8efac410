"""One cell's value, read as its column requires."""

import datetime
import math
import re
from numbers import Real

import pandas as pd

from assess.data.dataset import Column, Datum
from assess.data.numbers import Mark, readings
from assess.data.problems import quoted
from assess.data.sheets import Cell, Unreadable, plain_name
from assess.data.spreadsheets import unguard

_MISSING_TEXT = {"", "na", "n/a", "#n/a", "<na>", "nan", "null"}
MISSING_NUMBER = _MISSING_TEXT | {"n.a.", "none", "nd", ".", "missing", "confidential", "conf"}
_DASHES = {"-", "--", "–", "—"}
_SEASON = re.compile(r"(\d{4}) ?[-/–] ?(\d{2}|\d{4})", re.ASCII)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH_AND_YEAR = re.compile(r"([a-z]{3})[a-z]*\.?[- ](?:20)?(\d\d)", re.ASCII)
_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[ t]0?0:00(?::00)?)?", re.ASCII)
_YEARS = range(1000, 10_000)
_LARGEST = 1e15  # Beyond any observation, and within what a float holds as a whole number.
_IMPLAUSIBLE_RATIO = 30


class BadCell(Exception):
    """A cell that cannot be read. The message is the cause; the caller adds the place."""


class ColumnReader:
    """Reads the cells of one column. The original's values help where spelling varies."""

    def __init__(self, column: Column, original: pd.Series) -> None:
        self.column = column
        self.familiar = set(original.dropna().tolist())
        self._spellings: dict[str, str] = {}
        self._largest = 0.0
        if column.kind == "text":
            names = column.choices or sorted(self.familiar)
            self._spellings = {plain_name(name): name for name in names if plain_name(name)}
        else:
            self._largest = max(map(abs, self.familiar), default=0)

    def read(self, cell: Cell, mark: Mark | None, *, is_key: bool) -> Datum:
        if isinstance(cell, Unreadable):
            raise BadCell(cell.cause)
        if self.column.kind == "text":
            return self._text(cell, is_key)
        text = cell_text(cell)
        if text.casefold() in MISSING_NUMBER:
            if self.column.optional and self.column.kind == "number":
                return math.nan
            raise _required(text)
        if self.column.kind == "year":
            return self._within_limits(read_year(text))
        number = self._number(cell, text, mark)
        if not abs(number) < _LARGEST:
            raise BadCell(f"{quoted(text)} is too large.")
        if self.column.kind == "number":
            return self._within_limits(number + 0.0)  # Adding zero turns -0.0 into 0.0.
        if not number.is_integer():
            raise BadCell(f"{quoted(text)} is not a whole number.")
        return self._within_limits(int(number))

    def _number(self, cell: Cell, text: str, mark: Mark | None) -> float:
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise BadCell(
                f"the cell holds a date or time, {quoted(text)}. Format it as a number, "
                "and type the value again."
            )
        found = readings(text)
        if not found:
            raise BadCell(_not_a_number(text))
        if isinstance(cell, Real):
            return found["."]
        if text.endswith("%") and (self.column.unit or self._largest > _IMPLAUSIBLE_RATIO):
            raise BadCell(f"{quoted(text)} is a percentage. Write the plain number.")
        small, large = min(found.values(), key=abs), max(found.values(), key=abs)
        if small == large or (self.column.kind == "integer" and not small.is_integer()):
            return large
        # Even where the mark is known, 2,384 typed among values near 2 is hardly thousands.
        doubtful = 0 < self._largest * _IMPLAUSIBLE_RATIO < abs(large)
        if mark is None or (found[mark] == large and doubtful):
            raise BadCell(
                f"{quoted(text)} could be {small:g} or {large:g}. Write {small:.4f} or {large:g}, "
                "and keep to one decimal mark."
            )
        return found[mark]

    def _within_limits(self, number: float) -> float:
        column = self.column
        if column.minimum is not None and number < column.minimum:
            rule = (
                "cannot be negative"
                if column.minimum == 0
                else f"must be at least {column.minimum:g}"
            )
        elif column.above is not None and number <= column.above:
            rule = f"must be above {column.above:g}"
            if number == 0 and column.optional:
                rule += ". Leave the cell blank if it is not known"
        elif column.maximum is not None and number > column.maximum:
            rule = f"must be at most {column.maximum:g}"
        else:
            return number
        raise BadCell(f"the value is {number:.15g}, but it {rule}.")

    def _text(self, cell: Cell, is_key: bool) -> str:
        column, text = self.column, unguard(cell_text(cell))
        if text in self.familiar or text in column.choices:
            return text
        if (column.choices or is_key) and plain_name(text) in self._spellings:
            return self._spellings[plain_name(text)]
        is_coded = column.choices or column.pattern
        if text.casefold() in (MISSING_NUMBER if is_coded else _MISSING_TEXT):
            if column.optional:
                return ""
            raise _required(text)
        if column.choices:
            raise BadCell(f"{quoted(text)} is not one of: {', '.join(column.choices)}.")
        if column.pattern and not re.fullmatch(column.pattern, text):
            raise BadCell(f"{quoted(text)} is not written like {column.example}.")
        return text


def cell_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return str(cell).strip().strip("\u200b")


def _required(text: str) -> BadCell:
    return BadCell(f"a value is required, but the cell is {quoted(text) if text else 'blank'}.")


def _not_a_number(text: str) -> str:
    if text in _DASHES:  # Excel's accounting format shows zero so, and reports show a gap so.
        return "a dash could mean zero or missing. Write 0, or leave the cell blank."
    if text.startswith("="):
        return f"{quoted(text)} is a formula. Write its result."
    return f"{quoted(text)} is not a number. Leave the cell blank if the value is not known."


def read_year(text: str) -> int:
    """2011 from 2011, from the season 2011/12, or from the date that Excel makes of the season."""
    if season := _SEASON.fullmatch(text):
        year = int(season[1])
        if season[2] not in (str(year + 1), f"{(year + 1) % 100:02d}"):
            raise BadCell(f"{quoted(text)} is not a season: its years are not consecutive.")
        years = [year]
    else:
        numbers = readings(text).values()
        years = [int(number) for number in numbers if number.is_integer()] or _dated_season(text)
    for year in years:
        if year in _YEARS:
            return year
    raise BadCell(f"{quoted(text)} is not a year such as 2011 or a season such as 2011/12.")


def _dated_season(text: str) -> list[int]:
    """The year of a season that Excel took for a date, as it takes 2011/12 for 1 December 2011."""
    if named := _MONTH_AND_YEAR.fullmatch(text.casefold()):
        year = int(named[2])
        is_season = year < 12 and _MONTHS.split()[year] == named[1]  # Dec-11 was 2011/12.
        return [2000 + year] if is_season else []
    if date := _DATE.fullmatch(text.casefold()):
        day, month, year = sorted(map(int, date.groups()))
        return [year] if (day, month) == (1, (year + 1) % 100) and month <= 12 else []
    return []
