"""Which of a sheet's rows are data, and which are comments, totals or footnotes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd
from pandas.api.types import is_numeric_dtype

from assess.data.cells import MISSING_NUMBER, cell_text
from assess.data.numbers import readings
from assess.data.problems import Problems
from assess.data.sheets import Cell, Header, Row, Sheet, is_blank

_SPLIT_THOUSANDS = re.compile(r"(?:^|,)[1-9]\d{0,2},\d{3}(?:[,.]|$)")
_SUMMARY = re.compile(
    r"(?<![a-z])((sub|grand)?totals?|sums?|mean|average|avg|median|overall|all years)(?![a-z])",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(?<![\d.])(?:19|20)\d\d(?![\d.])")
_IN_ONE_CELL = (
    "the row looks like data, but its values are all in one cell. "
    "Separate them as in the other rows, or begin the row with # if it is a note."
)


def data_rows(
    sheet: Sheet, header: Header, original: pd.DataFrame, problems: Problems
) -> Iterator[Row]:
    """The rows of data, each as wide as the header. What cannot be skipped safely is a problem."""
    for row in sheet.rows[: header.index]:
        numbers = sum(_is_number(cell) for cell in row.cells)
        if numbers > len(original.columns) / 2 or _is_data_in_one_cell(row, len(original.columns)):
            problems.add(sheet.place, "this row of data is above the header.", row.number)
    rows = _without_remarks(sheet, header, original)
    has_numbers = any(map(is_numeric_dtype, original.dtypes))
    if has_numbers and len(rows) > 1 and _is_wordy(rows[0], _known_texts(original)):
        # Not skipped: units other than the table's would pass unnoticed.
        cause = "the row holds no numbers. If it gives units, check that they are the table's own"
        problems.add(sheet.place, f"{cause}, and remove it.", rows.pop(0).number)
    return _aligned(sheet, header, rows, original, problems)


def _without_remarks(sheet: Sheet, header: Header, original: pd.DataFrame) -> list[Row]:
    """The rows under the header, less repeated headers, comments, totals and final footnotes."""
    titles = sheet.rows[header.index].cells
    numeric = {
        at[0]: name for name, at in header.positions.items() if is_numeric_dtype(original[name])
    }
    numeric_keys = [position for position, name in numeric.items() if name in header.key]
    rows = [
        row
        for row in sheet.rows[header.index + 1 :]
        if row.cells != titles
        and not _is_comment(row, begins_with_number=0 in numeric)
        and not _is_summary(row, numeric_keys)
    ]
    known, columns = _known_texts(original), len(header.positions)
    while rows and columns > 1 and _is_footnote(rows[-1], known, columns):
        rows.pop()
    return rows


def _aligned(
    sheet: Sheet, header: Header, rows: list[Row], original: pd.DataFrame, problems: Problems
) -> Iterator[Row]:
    """The rows whose cells lie under their names, padded or cut to the header's width."""
    titles = sheet.rows[header.index].cells
    width = max(at for at, title in enumerate(titles) if not is_blank(title)) + 1
    lengths = Counter([len(titles), *(len(row.cells) for row in rows)])
    usual = max(lengths.most_common(1)[0][0], width)
    # Some programs drop a row's last separators if its last cells are blank. That is believed
    # only of columns that have blanks already: elsewhere a lost cell or a cut is as likely.
    always_filled = [
        positions[0]
        for name, positions in header.positions.items()
        if not (original[name].isna() | (original[name] == "")).any()
    ]
    needed = max(always_filled, default=0) + 1
    for row in rows:
        number, cells = row
        extra = [cell for cell in cells[width:] if not is_blank(cell)]
        if not sheet.separator and not any(map(_is_number, extra)):
            extra = []  # A remark in a workbook's margin, where cells cannot shift.
        if _is_data_in_one_cell(row, len(header.positions)):
            problems.add(sheet.place, _IN_ONE_CELL, number)
        elif extra or (len(cells) > usual and _may_be_split(cells, sheet.separator)):
            cause = "the row has more cells than the header has names."
            if sheet.separator == ",":
                cause += " Is there a comma within a number?"
            problems.add(sheet.place, cause, number)
        elif sheet.separator and len(cells) < needed:
            cause = f"the row has only {len(cells)} of the header's {width} cells."
            problems.add(sheet.place, f"{cause} Is one lost, or the file cut short?", number)
        else:
            yield Row(number, [*cells[:width], *[None] * (width - len(cells))])


def _known_texts(original: pd.DataFrame) -> set[str]:
    return set(original.select_dtypes(exclude="number").to_numpy().flat)


def _is_number(cell: Cell) -> bool:
    return bool(readings(cell_text(cell)))


def _is_comment(row: Row, *, begins_with_number: bool) -> bool:
    """Whether a row begins with #. In a column of text, "#2 vessel" beside values is data."""
    first, *others = row.cells
    return (
        isinstance(first, str)
        and bool(re.match(r"#(?!#|[A-Z/0]+[!?]|N/A)|#+ \w|```", first.strip()))
        and (begins_with_number or not any(map(_is_number, others)))
    )


def _is_wordy(row: Row, known: set[str]) -> bool:
    """Whether a row has no number, and no text that the table's rows are known to hold."""
    texts = [text for cell in row.cells if (text := cell_text(cell))]
    has_value = any(text in known or re.fullmatch(r"\W?\d\S*", text[:50]) for text in texts)
    return not has_value and not _is_data_in_one_cell(row, len(row.cells))


def _is_summary(row: Row, numeric_keys: list[int]) -> bool:
    """Whether a row is labeled as a total or a mean. "Total 2013" is one year's data instead."""
    keys = [cell_text(cell) for at, cell in enumerate(row.cells) if at in numeric_keys]
    if not numeric_keys or any(key[:1].isdigit() for key in keys):
        return False
    labels = [
        cell[:200] for cell in row.cells if isinstance(cell, str) and _SUMMARY.search(cell[:200])
    ]
    return any(not _names_one_year(label) for label in labels)


def _names_one_year(label: str) -> bool:
    """True of "2013" and of the season "2013-2014", but not of the span "1991-2011"."""
    years = [int(year) for year in _YEAR.findall(label)]
    return bool(years) and max(years) - min(years) <= 1


def _is_footnote(row: Row, known: set[str], columns: int) -> bool:
    """Whether a row is only words in its first cell, which do not begin a row of data."""
    first, *others = row.cells
    return (
        isinstance(first, str)
        and all(map(is_blank, others))
        and bool(re.search(r"[^\W\d]{3}.*\s|\s.*[^\W\d]{3}", first[:200].strip()))
        and not re.match(r"\s*\d{4}", first)
        and first.strip() not in known
        and not _is_data_in_one_cell(row, columns)
    )


def _is_data_in_one_cell(row: Row, columns: int) -> bool:
    """Whether a row was pasted with another separator than the table's, and so never split."""
    filled = [cell for cell in row.cells if not is_blank(cell)]
    if len(filled) != 1 or not isinstance(filled[0], str) or _is_number(filled[0]):
        return False
    text = filled[0][:2000].strip()
    if text.startswith("#"):
        return False
    # A sentence may hold a few numbers, but not several in a row, and none after a tab.
    if _most_values_in_a_row(text.split("\t")[1:]):
        return True
    splits = [text.split(), *(text.split(separator) for separator in ",;|")]
    enough = min(max(columns - 1, 2), 3)
    return any(_most_values_in_a_row(fields) >= enough for fields in splits)


def _most_values_in_a_row(fields: list[str]) -> int:
    """The longest run of numbers and marks for a missing one. A list of years does not count."""
    longest = 0
    run: list[str] = []
    for field in map(str.strip, fields):
        is_value = (_is_number(field) and field[-1].isdigit()) or field.casefold() in MISSING_NUMBER
        run = [*run, field] if is_value else []
        if any(_is_number(value) and not _YEAR.fullmatch(value) for value in run):
            longest = max(longest, len(run))
    return longest


def _may_be_split(cells: Sequence[Cell], separator: str) -> bool:
    """Whether an unquoted 1,234 may have been split into two cells."""
    return separator == "," and bool(_SPLIT_THOUSANDS.search(",".join(map(str, cells))))
