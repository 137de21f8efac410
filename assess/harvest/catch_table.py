"""A user's table of catches by year, for Tier 5: a file, pasted text or a DataFrame."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from assess.data.cells import BadCell, cell_text, read_year
from assess.data.dataset import Column
from assess.data.errors import InputError, unknown_choice
from assess.data.files import read_file
from assess.data.problems import quoted
from assess.data.sheets import Cell, Row
from assess.data.units import TONNES_PER_UNIT
from assess.data.yearly_sheet import YearlySheet, yearly_sheet
from assess.data.years import Period
from assess.modelling.average_catch import CatchByYear

RETAINED, DISCARDS = "retained", "discards"
CatchSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_CATCH = Column(optional=True, minimum=0)
_CLOSED = re.compile(r"(fishery |season )?clos(ed|ure)( fishery| season)?|no fishery|fc", re.I)
_CONFIDENTIAL = re.compile(r"confidential\b.*|conf\.?|cf|withheld", re.IGNORECASE)
# Where several columns could be the retained catch, one with a word of an earlier set wins.
_RETAINED_WORDS = ({"retained", "landed", "landings"}, {"catch", "harvest", "value", "tonnes", "t"})
_NOT_CATCH_WORDS = {"tac", "ghl", "ofl", "abc", "cv", "se", "cpue", "effort", "number", "numbers"}
_OTHER_UNIT_WORDS = {"lb", "lbs", "pound", "pounds", "kg", "kt", "1000", "thousand", "million"}


@dataclass(frozen=True)
class CatchTable:
    """Catches by kind: RETAINED, DISCARDS, and any number of bycatches. All are dead weight."""

    name: str
    catches: dict[str, CatchByYear]
    closed_years: frozenset[int] = frozenset()  # Those that the table says were closed.
    confidential_years: frozenset[int] = frozenset()
    remarks: list[str] = field(default_factory=list)

    @property
    def years(self) -> Period:
        """The first and the last, known or not, of the retained catch if there is one."""
        by_year = self.catches.get(RETAINED) or next(iter(self.catches.values()))
        return min(by_year), max(by_year)


def catch_table_at(source: CatchSource, unit: str | None = None) -> CatchTable:
    if isinstance(source, pd.DataFrame):
        text = source.to_csv(index=source.index.name is not None)
        return read_catch_table(text.encode(), "The catch table", unit)
    return read_catch_table(read_file(Path(source)), Path(source).name, unit)


def read_catch_table(content: bytes, name: str, unit: str | None = None) -> CatchTable:
    """Read a column for each kind of catch, or one column and a `kind`. The result is in tonnes."""
    if unit is not None and unit not in TONNES_PER_UNIT:
        raise unknown_choice("unit", unit, TONNES_PER_UNIT)
    sheet = yearly_sheet(content, name)
    catches: dict[str, CatchByYear] = {}
    marked: dict[re.Pattern[str], set[int]] = {_CLOSED: set(), _CONFIDENTIAL: set()}
    read = set()
    for kind, part, position in _columns(sheet):
        if kind in catches:
            raise InputError(f"{sheet.place} has two series of {kind}. Keep only one, or sum them.")
        if unit is None and _OTHER_UNIT_WORDS & set(sheet.words(position)):
            raise InputError(
                f"{sheet.place}: {quoted(sheet.headings[position])} seems not to be in tonnes. "
                f"Give the table's unit: {', '.join(TONNES_PER_UNIT)}."
            )
        read.add(position)
        values = _values(part, position) * TONNES_PER_UNIT[unit or "t"]
        if kind == RETAINED:
            for mark, years in marked.items():
                years.update(_marked_years(part, position, mark))
            values[values.isna() & values.index.isin(marked[_CLOSED])] = 0.0
            values[(values == 0) & values.index.isin(marked[_CONFIDENTIAL])] = math.nan
        catches[kind] = dict(zip(values.index.tolist(), values.tolist(), strict=True))
    unread = [quoted(sheet.headings[at]) for at in sorted(_data_positions(sheet) - read)]
    remarks = [f"Not used: {', '.join(unread)}."] if unread else []
    closed, confidential = frozenset(marked[_CLOSED]), frozenset(marked[_CONFIDENTIAL])
    return CatchTable(name, catches, closed, confidential, remarks)


def _data_positions(sheet: YearlySheet) -> set[int]:
    """The columns of numbers, and any of bycatch or discards that has none."""
    named = {at for at in range(len(sheet.headings)) if _kind(sheet.words(at)) != RETAINED}
    return named | set(sheet.number_positions)


def _columns(sheet: YearlySheet) -> Iterator[tuple[str, YearlySheet, int]]:
    """Each kind of catch, with its rows and the position of its values."""
    positions = [at for at in sheet.number_positions if not _NOT_CATCH_WORDS & {*sheet.words(at)}]
    kinds = {at: _kind(sheet.words(at)) for at in positions}
    others = [at for at in positions if kinds[at] == RETAINED]
    if not positions:
        raise InputError(f"{sheet.place} has no column of catches. Head it 'retained'.")
    for position in positions:
        if position not in others:
            yield kinds[position], sheet, position
    if not others:
        return
    retained = _retained_position(sheet, others)
    headings = [heading.casefold() for heading in sheet.headings]
    if "kind" not in headings:
        yield RETAINED, sheet, retained
        return
    kind_at = headings.index("kind")
    for label in dict.fromkeys(map(cell_text, sheet.cells(kind_at))):
        rows = [row for row in _body(sheet) if label in map(cell_text, row.cells[kind_at:][:1])]
        yield _kind(re.findall(r"[^\W_]+", label.casefold())), _with_body(sheet, rows), retained


def _kind(words: list[str]) -> str:
    if "bycatch" in words:
        return "_".join(word for word in words if word not in {"dead", "t", *_OTHER_UNIT_WORDS})
    return DISCARDS if {"discard", "discards", "discarded"} & set(words) else RETAINED


def _retained_position(sheet: YearlySheet, positions: list[int]) -> int:
    for words in _RETAINED_WORDS:
        if named := [at for at in positions if words & set(sheet.words(at))]:
            positions = named
            break
    if len(positions) > 1:
        headings = " or ".join(quoted(sheet.headings[at]) for at in positions[:6])
        raise InputError(
            f"{sheet.place}: the retained catch could be {headings}. Head only the one that is "
            "meant 'retained', and any others 'discards' or with the word 'bycatch'."
        )
    return positions[0]


def _body(sheet: YearlySheet) -> list[Row]:
    """Without a header, the table may begin with years that have a word and no number."""
    rows, header = sheet.sheet.rows, sheet.header_index
    worded = [row for row in rows[:header] if not sheet.has_header and _has_mark(row)]
    return [*worded, *rows[header + 1 :]]


def _has_mark(row: Row) -> bool:
    texts = map(cell_text, row.cells[1:])
    return any(_CLOSED.fullmatch(text) or _CONFIDENTIAL.fullmatch(text) for text in texts)


def _with_body(sheet: YearlySheet, rows: list[Row]) -> YearlySheet:
    above = sheet.sheet.rows[: sheet.header_index + 1]
    return replace(sheet, sheet=replace(sheet.sheet, rows=[*above, *rows]))


def _values(sheet: YearlySheet, position: int) -> pd.Series:
    """By year, with "closed" as 0 and "confidential" as NaN."""

    def as_number(cell: Cell) -> Cell:
        if _CLOSED.fullmatch(cell_text(cell)):
            return "0"
        return None if _CONFIDENTIAL.fullmatch(cell_text(cell)) else cell

    rows = [Row(row.number, list(map(as_number, row.cells))) for row in _body(sheet)]
    name = sheet.headings[position]
    return _with_body(sheet, rows).read({name: position}, {name: _CATCH}).set_index("year")[name]


def _marked_years(sheet: YearlySheet, position: int, mark: re.Pattern[str]) -> set[int]:
    """The years with this mark in place of the catch, or in a column of remarks."""
    other_columns, years = _data_positions(sheet) - {position}, set()
    for row in _body(sheet):
        texts = [cell_text(cell) for cell in row.cells]
        if any(mark.fullmatch(text) for at, text in enumerate(texts) if at not in other_columns):
            with suppress(BadCell, IndexError):  # A footnote, such as one that explains the mark.
                years.add(read_year(texts[sheet.year_position]))
    return years
