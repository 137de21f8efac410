"""A user's own specifications and past assessments, from a file or from a form."""

import re
from collections.abc import Mapping

import pandas as pd

from assess.data.cells import cell_text
from assess.data.dataset import TableSpec
from assess.data.errors import InputError
from assess.data.files import MEGABYTE, check_size, is_zip, unpack
from assess.data.header import column_names, find_header
from assess.data.problems import Problems, quoted
from assess.data.sheets import Budget, Header, Row, Sheet, plain_name, read_csv, read_workbook
from assess.data.validation import read_rows, read_table
from assess.harvest.history.columns import (
    ASSESSMENTS,
    SPECIFICATIONS,
    assessments_of,
    specifications_of,
    with_every_column,
)
from assess.harvest.history.published import assessment_rows, specification_rows, stock_named
from assess.harvest.history.records import Stock, StockHistory

_FIGURE = re.compile(r"[\d.,]+[a-c%]?$")
MAX_WORKBOOK_PARTS, MAX_WORKBOOK_BYTES = 500, 100 * MEGABYTE


def read_histories(content: bytes, name: str, stock: str = "") -> list[StockHistory]:
    """What a CSV file or a workbook gives of each stock. Rows that name none are of `stock`.

    A sheet with the column `assessment` holds past assessments, and any other specifications.
    """
    problems, histories = Problems(), []
    for sheet in _sheets(content, name):
        is_assessments = "assessment" in find_header(sheet, ASSESSMENTS).positions
        spec = ASSESSMENTS if is_assessments else SPECIFICATIONS
        rows = _read_sheet(sheet, spec, problems)
        problems.raise_any()
        histories += _by_stock(rows, spec, stock, sheet.place)
    if not histories:
        raise InputError(f"{name} has no rows of data.")
    return histories


def read_year(fields: Mapping[str, str], place: str) -> StockHistory:
    """One year of one stock, from the text typed under the columns of SPECIFICATIONS."""
    problems, columns = Problems(), list(SPECIFICATIONS.columns)
    row = Row(0, [fields.get(name, "") for name in columns])
    positions = {name: position for position, name in enumerate(columns)}
    rows = read_rows(place, [row], positions, SPECIFICATIONS, specification_rows(), problems, ".")
    problems.raise_any()
    return _by_stock(rows, SPECIFICATIONS, "", place)[0]


def _sheets(content: bytes, name: str) -> list[Sheet]:
    check_size(len(content), name)
    if not content.strip():
        raise InputError(f"{name} is empty.")
    if not is_zip(content):
        known = {*column_names(SPECIFICATIONS), *column_names(ASSESSMENTS)}
        return [read_csv(content, name, name, known, Budget())]
    parts = dict(unpack(content, name, max_files=MAX_WORKBOOK_PARTS, max_bytes=MAX_WORKBOOK_BYTES))
    if "xl/workbook.xml" not in parts:
        raise InputError(f"{name} is not a table. Save it as .xlsx or CSV.")
    sheets = read_workbook(parts, name, Budget())
    return list(filter(_has_years, sheets)) or sheets[:1]


def _has_years(sheet: Sheet) -> bool:
    """Whether a sheet is more than notes, or than a header that nobody has filled."""
    header = find_header(sheet, ASSESSMENTS)
    return "year" in header.positions and len(sheet.rows) > header.index + 1


def _read_sheet(sheet: Sheet, spec: TableSpec, problems: Problems) -> pd.DataFrame:
    """Read the columns that the sheet has. Those that it must have are asked for regardless."""
    header = find_header(sheet, spec)
    if "year" not in header.positions:
        raise InputError(
            f"{sheet.place}: no row names the column year. The columns of specifications are "
            f"{', '.join(SPECIFICATIONS.columns)}; of past assessments, "
            f"{', '.join(ASSESSMENTS.columns)}."
        )
    _check_headings(sheet, header, spec, problems)
    needed = {"assessment", "mmb"} if spec is ASSESSMENTS else set()
    columns = {n: c for n, c in spec.columns.items() if n in header.positions or n in needed}
    key = tuple(name for name in spec.key if name in columns)
    own_spec = spec.model_copy(update={"columns": columns, "key": key})
    bundled = assessment_rows() if spec is ASSESSMENTS else specification_rows()
    rows = read_table(sheet, own_spec, bundled[list(columns)], problems)
    return with_every_column(rows, spec)


def _check_headings(sheet: Sheet, header: Header, spec: TableSpec, problems: Problems) -> None:
    """Most columns are optional, so figures under a wrong name would otherwise be lost in silence.

    A column of remarks is ignored.
    """
    row, known = sheet.rows[header.index], column_names(spec)
    with_figures = {
        position
        for below in sheet.rows[header.index + 1 :]
        for position, cell in enumerate(below.cells)
        if _FIGURE.match(cell_text(cell))
    }
    for position, cell in enumerate(row.cells):
        name = plain_name(cell_text(cell))
        if name and name not in known and position in with_figures:
            cause = (
                f"{quoted(cell_text(cell))} is not one of the columns: {', '.join(spec.columns)}. "
                "Rename or remove it. Weights are in t, or in what the column unit says."
            )
            problems.add(sheet.place, cause, row.number)


def _by_stock(rows: pd.DataFrame, spec: TableSpec, default: str, place: str) -> list[StockHistory]:
    histories = []
    for name, own in rows.groupby("stock", sort=False):
        stock = _whole_stock(str(name) or default, place)
        if spec is ASSESSMENTS:
            histories.append(StockHistory(stock, assessments=assessments_of(own)))
        else:
            histories.append(StockHistory(stock, specifications_of(own)))
    return histories


def _whole_stock(name: str, place: str) -> Stock:
    if not plain_name(name):
        raise InputError(f"{place}: name the stock.")
    stock = stock_named(name)
    if plain_name(name) in map(plain_name, stock.areas):
        raise InputError(
            f"{place}: {name} is one area of {stock.name}, whose limits are set for the whole. "
            f"Give the sums of the areas, as {stock.id}."
        )
    return stock
