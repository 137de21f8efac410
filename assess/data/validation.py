"""The one check that every table passes, whether from a file, a workbook or the editable grid."""

import math
from collections.abc import Mapping
from itertools import pairwise

import pandas as pd

from assess.data.cells import BadCell, ColumnReader, cell_text
from assess.data.dataset import Datum, Proportions, TableSpec, typed_table
from assess.data.header import check_header, find_header
from assess.data.numbers import Mark, decimal_mark, readings
from assess.data.problems import Problems
from assess.data.rows import data_rows
from assess.data.sheets import Row, Sheet

LONGEST_GAP_YEARS = 30

Values = dict[int, dict[str, Datum]]  # By row number and column, without the cells that are bad.


def read_table(
    sheet: Sheet, spec: TableSpec, original: pd.DataFrame, problems: Problems
) -> pd.DataFrame:
    """The sheet as a table of a Dataset. It is whole only if no problem was added."""
    header = find_header(sheet, spec)
    if not header.positions:
        problems.add(sheet.place, f"no row names the columns: {', '.join(spec.columns)}.")
        return original
    check_header(sheet, header, spec, problems)
    rows = list(data_rows(sheet, header, original, problems))
    positions = {name: found[0] for name, found in header.positions.items()}
    usual_mark: Mark | None = "." if sheet.separator == "," else None
    return read_rows(sheet.place, rows, positions, spec, original, problems, usual_mark)


def read_rows(
    place: str,
    rows: list[Row],
    positions: Mapping[str, int],
    spec: TableSpec,
    original: pd.DataFrame,
    problems: Problems,
    usual_mark: Mark | None,
) -> pd.DataFrame:
    """Read and check rows whose cells lie at `positions`."""
    if not rows and len(original):
        problems.add(place, "the table has no rows of data.")
    readers = {name: ColumnReader(spec.columns[name], original[name]) for name in positions}
    numbers = (
        (readings(cell_text(cell)), reader.familiar)
        for name, reader in readers.items()
        if reader.column.kind == "number"
        for row in rows
        if isinstance(cell := row.cells[positions[name]], str)
    )
    mark = decimal_mark(numbers, usual_mark)
    values: Values = {row.number: {} for row in rows}
    for number, cells in rows:
        for name, reader in readers.items():
            try:
                cell = cells[positions[name]]
                values[number][name] = reader.read(cell, mark, is_key=name in spec.key)
            except BadCell as error:
                problems.add(place, str(error), number, name)
    _check_keys(place, values, spec.key, problems)
    for name, reader in readers.items():
        if reader.column.kind == "year":
            _check_years(place, values, name, reader.familiar, problems)
    if spec.proportions:
        _check_proportions(place, values, spec.proportions, problems)
    whole = [row for row in values.values() if len(row) == len(spec.columns)]
    return typed_table(spec, {name: [row[name] for row in whole] for name in spec.columns})


def describe(row: Mapping[str, Datum], columns: tuple[str, ...]) -> str:
    """A row by its key: "source trawl, year 2011"."""
    return ", ".join(f"{name} {cell_text(row[name])[:40]}".strip() for name in columns)


def _groups(values: Values, columns: tuple[str, ...]) -> list[list[int]]:
    """The numbers of the rows that agree in `columns`."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for number, row in values.items():
        if all(name in row for name in columns):
            groups.setdefault(tuple(str(row[name]) for name in columns), []).append(number)
    return list(groups.values())


def _check_keys(place: str, values: Values, key: tuple[str, ...], problems: Problems) -> None:
    for first, *repeats in _groups(values, key):
        for number in repeats:
            cause = f"{describe(values[first], key)} appears twice, here and in row {first}."
            problems.add(place, cause, number, ", ".join(key))


def _check_years(
    place: str, values: Values, name: str, original: set[int], problems: Problems
) -> None:
    """Refuse a stray year: a mistyped 2103 would stretch the model over ninety empty ones."""
    given = {int(row[name]): number for number, row in values.items() if name in row}
    for earlier, later in pairwise(sorted(given.keys() | original)):
        if original and later - earlier > LONGEST_GAP_YEARS:
            stray = earlier if later <= min(original) else later
            if stray not in original:
                cause = f"{stray} is {later - earlier} years from the other years. Is it mistyped?"
                problems.add(place, cause, given[stray], name)


def _check_proportions(place: str, values: Values, rule: Proportions, problems: Problems) -> None:
    if any(name not in row for row in values.values() for name in rule.within):
        return  # A row's sample is unknown, so a wrong sum would only echo that problem.
    samples = _groups(values, rule.within) if rule.within else [[number] for number in values]
    for sample in samples:
        cells = [values[number].get(name) for number in sample for name in rule.columns]
        shares = [cell for cell in cells if isinstance(cell, float) and not math.isnan(cell)]
        if None in cells or not shares:
            continue
        subject = "the proportions"
        if rule.within:
            subject += f" of {describe(values[sample[0]], rule.within)}"
        total = math.fsum(shares)
        if len(shares) < len(cells):
            cause = f"some of {subject} are missing. Give all, with 0 for none, or leave all blank."
        elif round(abs(total - 1), 9) > rule.tolerance:
            cause = f"{subject} sum to {total:.4g}, not to 1 (within {rule.tolerance:g})."
        else:
            continue
        problems.add(place, cause, sample[0], ", ".join(rule.columns))
