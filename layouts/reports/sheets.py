"""Sheets as an .xlsx file, behind a first sheet that says what they are."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from assess.errors import InputError
from assess.spreadsheets import sheet_names, workbook_bytes
from layouts.reports.document import REVIEW_AID, made_by

MOST_ROWS = 1_048_575  # Excel's limit, less the headings.
LINE_LENGTH = 110


@dataclass(frozen=True)
class Sheet:
    name: str
    about: str
    frame: pd.DataFrame


def book_bytes(title: str, facts: Iterable[tuple[str, str]], sheets: Sequence[Sheet]) -> bytes:
    """A sheet without rows is left out. Names may repeat, and are then numbered."""
    filled = [sheet for sheet in sheets if len(sheet.frame)]
    for sheet in filled:
        if len(sheet.frame) > MOST_ROWS:
            raise InputError(f"The sheet {sheet.name} has more rows than Excel. Export fewer runs.")
    names = sheet_names(["About", *(sheet.name for sheet in filled)])
    contents = [(name, sheet.about) for name, sheet in zip(names[1:], filled, strict=True)]
    rows = [("Made by", made_by()), ("", REVIEW_AID), *facts, ("", ""), ("SHEETS", ""), *contents]
    lines = [
        (label if place == 0 else None, line or None)
        for label, text in rows
        for place, line in enumerate(_lines(text))
    ]
    about = pd.DataFrame(lines, columns=["About", title], dtype=object)
    frames = [about, *(sheet.frame for sheet in filled)]
    return workbook_bytes(dict(zip(names, frames, strict=True)))


def _lines(text: str) -> list[str]:
    """Prose is cut to the width of a screen. A command stays in one cell, to be copied."""
    return [text] if text.startswith("crabreview ") else textwrap.wrap(text, LINE_LENGTH) or [""]
