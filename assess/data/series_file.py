"""A series as people save it: a year, a value and perhaps its CV or standard error."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from assess.data.cells import cell_text
from assess.data.dataset import Column
from assess.data.errors import InputError
from assess.data.files import read_file
from assess.data.plausibility import LEAST_PERCENT_CV
from assess.data.problems import quoted
from assess.data.yearly_sheet import YearlySheet, yearly_sheet

Spread = Literal["cv", "log_se", "se"]

ANY_NUMBER = Column(optional=True)
_SPREAD = Column(optional=True, minimum=0)
# Where several columns could be the value, one that is headed by a word of the first set wins.
_VALUE_WORDS = (
    {"value", "observed", "obs", "observation"},
    {"estimate", "est", "index", "biomass", "abundance", "cpue", "catch", "mmb"},
)
_SE_WORDS = {"se", "sd", "stderr", "stdev", "std", "error", "deviation", "sigma"}
_LOG_WORDS = {"log", "ln"}
_INTERVAL_WORDS = {
    "lower",
    "upper",
    "lwr",
    "upr",
    "lci",
    "uci",
    "lcl",
    "ucl",
    "ci",
    "variance",
    "var",
}


@dataclass(frozen=True, eq=False)
class SeriesTable:
    """In order of year. A missing value or CV is NaN."""

    name: str  # Of its file, for messages.
    years: np.ndarray
    values: np.ndarray
    cvs: np.ndarray
    remarks: tuple[str, ...] = ()  # What the reader had to decide.

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({"year": self.years, "value": self.values, "cv": self.cvs})


def read_series_file(path: str | os.PathLike[str]) -> SeriesTable:
    return read_series(read_file(Path(path)), Path(path).name)


def read_series(
    content: bytes, name: str, limits: Column = ANY_NUMBER, like: SeriesTable | None = None
) -> SeriesTable:
    """Read CSV, a workbook or pasted text. `like` is the series that it is to replace, if any."""
    sheet = yearly_sheet(content, name)
    positions = _by_heading(sheet) if sheet.has_header else _by_order(sheet)
    columns = {column: limits if column == "value" else _SPREAD for column in positions}
    table = sheet.read(positions, columns, like.frame() if like else None)
    if table["value"].isna().all():
        raise InputError(f"{sheet.place} has no value in any year.")
    cvs, remarks = _cvs(sheet, positions, table)
    cvs = np.where(np.isfinite(cvs) & (cvs > 0), cvs, np.nan)
    return SeriesTable(name, table["year"].to_numpy(), table["value"].to_numpy(), cvs, remarks)


def _by_order(sheet: YearlySheet) -> dict[str, int]:
    positions = sheet.number_positions
    if not 1 <= len(positions) <= 2:
        raise InputError(
            f"{sheet.place} has {len(positions)} columns of numbers beside the years, and no "
            "headings. Head those that are meant: year, value and cv. Years must go down a column."
        )
    return dict(zip(("value", "cv"), positions, strict=False))


def _by_heading(sheet: YearlySheet) -> dict[str, int]:
    spreads: dict[Spread, list[int]] = {"cv": [], "log_se": [], "se": []}
    others = []
    for position in sheet.number_positions:
        words = set(sheet.words(position))
        if kind := _spread_of(sheet, words):
            spreads[kind].append(position)
        elif not words & _INTERVAL_WORDS:
            others.append(position)
    positions = {"value": _only(sheet, "value", _likeliest_values(sheet, others))}
    for kind, found in spreads.items():
        if found:
            return positions | {kind: _only(sheet, "cv", found)}
    return positions


def _spread_of(sheet: YearlySheet, words: set[str]) -> Spread | None:
    if words & {"cv", "cvs", "variation"}:
        return "cv"
    if not words & _SE_WORDS:
        return None
    # In sdmTMB's index, se is that of log_est.
    beside_a_log = ["log", "est"] in map(sheet.words, sheet.number_positions)
    return "log_se" if words & _LOG_WORDS or beside_a_log else "se"


def _likeliest_values(sheet: YearlySheet, positions: list[int]) -> list[int]:
    natural = [at for at in positions if not _LOG_WORDS & set(sheet.words(at))] or positions
    for words in _VALUE_WORDS:
        if named := [at for at in natural if words & set(sheet.words(at))]:
            return named
    return natural


def _only(sheet: YearlySheet, what: str, positions: list[int]) -> int:
    if len(positions) == 1:
        return positions[0]
    headings = " or ".join(quoted(sheet.headings[position]) for position in positions[:6])
    if not positions:
        raise InputError(f"{sheet.place} has no column of values. Head it '{what}'.")
    raise InputError(
        f"{sheet.place}: the {what} could be {headings}. Head only the one that is meant '{what}'."
    )


def _cvs(
    sheet: YearlySheet, positions: dict[str, int], table: pd.DataFrame
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The CVs, from whichever measure of spread the table has, and a remark if it was another."""
    if "cv" in positions:
        return _as_shares(sheet, positions["cv"], table["cv"].to_numpy())
    if "se" in positions:
        heading = quoted(sheet.headings[positions["se"]])
        remark = f"{sheet.place}: the CV is {heading} divided by the value."
        return (table["se"] / table["value"].abs()).to_numpy(), (remark,)
    if "log_se" in positions:
        heading = quoted(sheet.headings[positions["log_se"]])
        remark = f"{sheet.place}: {heading} is read as the SE of the logarithm, and made a CV."
        with np.errstate(over="ignore"):
            return np.sqrt(np.expm1(table["log_se"].to_numpy() ** 2)), (remark,)
    return np.full(len(table), np.nan), ()


def _as_shares(
    sheet: YearlySheet, position: int, cvs: np.ndarray
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Make 0.23 of a CV of 23. One that has a percent sign was read as 0.23 already."""
    known = cvs[cvs > 0]
    if not len(known) or any(cell_text(cell).endswith("%") for cell in sheet.cells(position)):
        return cvs, ()
    says_percent = bool({"percent", "pct"} & set(sheet.words(position)))
    if np.median(known) < (1 if says_percent else LEAST_PERCENT_CV):
        return cvs, ()
    if not sheet.has_header:
        raise InputError(
            f"{sheet.place}: {sheet.headings[position]} could be a CV in percent or a standard "
            "error. Add a row of headings: year, value, and 'cv %' or 'se'."
        )
    return cvs / 100, () if says_percent else (f"{sheet.place}: the CVs are read as percentages.",)
