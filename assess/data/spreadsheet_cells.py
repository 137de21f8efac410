"""A table's values as the cells of a CSV or Excel file can hold them."""

import math
import re

import numpy as np
import pandas as pd

# Text that a spreadsheet would run as a formula. Apostrophes before it count too, so that
# `unguard` can undo the guard exactly.
FORMULA = re.compile(r"['\s]*[=+\-@]|'*[\t\r]")
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

CellValue = str | bool | int | float | None


def plain_rows(table: pd.DataFrame) -> list[list[CellValue]]:
    """The headings and then the rows, as Python's own values. What is missing is None."""
    rows = [table.columns, *table.itertuples(index=False, name=None)]
    return [[_plain(value) for value in row] for row in rows]


def _plain(value: object) -> CellValue:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, bool | int | float):
        return value
    return NOT_IN_XML.sub("\ufffd", str(value))


def all_digits(number: float) -> str:
    """The shortest digits that read back as the same number."""
    return repr(number).removesuffix(".0")
