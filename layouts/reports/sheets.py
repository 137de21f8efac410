"""Sheets as an .xlsx file to be read, behind a first sheet that says what they are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assess.data.spreadsheets import sheet_names, workbook_bytes
from layouts.components.formats import cell_text
from layouts.reports.document import REVIEW_AID, made_by, printable


@dataclass(frozen=True)
class Sheet:
    name: str
    about: str
    frame: pd.DataFrame


def book_bytes(title: str, facts: Iterable[tuple[str, str]], sheets: Sequence[Sheet]) -> bytes:
    """The workbook. A sheet without rows is left out, and names that repeat are numbered."""
    filled = [sheet for sheet in sheets if len(sheet.frame)]
    names = sheet_names(["About", *(sheet.name for sheet in filled)])
    contents = [(name, sheet.about) for name, sheet in zip(names[1:], filled, strict=True)]
    rows = [("Made by", made_by()), ("", REVIEW_AID), *facts, ("", ""), ("SHEETS", ""), *contents]
    frames = [pd.DataFrame(rows, columns=["About", title]), *(sheet.frame for sheet in filled)]
    tables = dict(zip(names, map(_readable_table, frames), strict=True))
    return workbook_bytes(tables, for_reading=True)


def _readable_table(frame: pd.DataFrame) -> pd.DataFrame:
    headings = [printable(str(name)).strip() for name in frame.columns]
    rows = [list(map(_readable, row)) for row in frame.itertuples(index=False, name=None)]
    return pd.DataFrame(rows, columns=headings, dtype=object)


def _readable(value: object) -> object:
    """Yes or no for a truth value, and a blank cell for empty text."""
    if isinstance(value, bool | np.bool_):
        return cell_text(value)
    if isinstance(value, str):
        return printable(value) or None
    return value
