"""Which table a sheet holds, and where its header and its rows of data are."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

import pandas as pd
from pandas.api.types import is_numeric_dtype

from assess.data.cells import cell_text
from assess.data.dataset import TableSpec
from assess.data.numbers import readings
from assess.data.problems import Problems, quoted
from assess.data.sheets import HEADER_SEARCH_ROWS, Row, Sheet, is_blank, plain_name

_YEAR_NAMES = ("season", "crabyear")
_SPLIT_THOUSANDS = re.compile(r"(?:^|,)[1-9]\d{0,2},\d{3}(?:[,.]|$)")


@dataclass(frozen=True)
class Header:
    index: int  # Among the sheet's rows.
    positions: dict[str, list[int]]  # Of each of the table's columns that it names.


def column_names(spec: TableSpec) -> dict[str, str]:
    """The table's columns by every plain name that they may go by."""
    names = dict.fromkeys(_YEAR_NAMES, "year") if "year" in spec.columns else {}
    names |= {plain_name(name + column.unit): name for name, column in spec.columns.items()}
    return names | {plain_name(name): name for name in spec.columns}


def find_header(sheet: Sheet, spec: TableSpec) -> Header:
    """The first of the rows that name the most columns."""
    names = column_names(spec)
    best = Header(0, {})
    for index, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        plain = [plain_name(cell) if isinstance(cell, str) else "" for cell in row.cells]
        if "year" in plain:  # Then a season beside it is only a label.
            plain = [
                "" if name in _YEAR_NAMES and names.get(name) == "year" else name for name in plain
            ]
        positions: dict[str, list[int]] = {}
        for position, name in enumerate(plain):
            if name in names:
                positions.setdefault(names[name], []).append(position)
        if len(positions) > len(best.positions):
            best = Header(index, positions)
        if len(positions) == len(spec.columns):
            break
    return best


def identify(sheet: Sheet, specs: Mapping[str, TableSpec]) -> list[str]:
    """The tables that a sheet may be: by its name, else by its columns, else by part of each."""
    name = plain_name(sheet.name)
    exact = [table for table in specs if name == plain_name(table)]
    exact = exact or [table for table, spec in specs.items() if name == plain_name(spec.title)]
    if len(exact) == 1:
        return exact
    found = {table: len(find_header(sheet, spec).positions) for table, spec in specs.items()}
    complete = [table for table, count in found.items() if count == len(specs[table].columns)]
    named = [table for table in specs if plain_name(table) in name and found[table]]
    most = [table for table, count in found.items() if 2 * count > len(specs[table].columns)]
    # The name comes first: a table that has lost a column may have all those of another.
    if both := [table for table in named if table in most]:
        return _greatest({table: len(table) for table in both})
    if complete:
        return _greatest({table: found[table] for table in complete})
    if named:
        return _greatest({table: len(table) for table in named})
    return _greatest({table: found[table] for table in most})


def is_prose(sheet: Sheet) -> bool:
    """Whether no row is largely numbers, however they are separated: notes, and not a table."""
    for row in sheet.rows[: 10 * HEADER_SEARCH_ROWS]:
        words = re.findall(r"[^\s,;|]+", " ".join(map(cell_text, row.cells))[:500])
        numbers = sum(bool(readings(word)) for word in words)
        if numbers >= max(2, len(words) / 3):
            return False
    return True


def _greatest(scores: dict[str, int]) -> list[str]:
    return [name for name, score in scores.items() if score == max(scores.values())]


def check_header(sheet: Sheet, header: Header, spec: TableSpec, problems: Problems) -> None:
    row = sheet.rows[header.index]
    used = {position for positions in header.positions.values() for position in positions}
    spare = [cell_text(cell) for at, cell in enumerate(row.cells[:200]) if at not in used]
    for name in spec.columns:
        if name not in header.positions:
            near = get_close_matches(name, [text[:100].lower() for text in spare], n=1)
            hint = f" Is {quoted(near[0])} meant for it?" if near else ""
            problems.add(sheet.place, f"the column is missing.{hint}", row.number, name)
        elif len(header.positions[name]) > 1:
            problems.add(sheet.place, "the column appears more than once.", row.number, name)
    for above in sheet.rows[: header.index]:
        if sum(bool(readings(cell_text(cell))) for cell in above.cells) > len(spec.columns) / 2:
            problems.add(sheet.place, "this row of data is above the header.", above.number)


def data_rows(
    sheet: Sheet, header: Header, original: pd.DataFrame, problems: Problems
) -> Iterator[Row]:
    """The rows under the header, as wide as it, without comments, footnotes or misaligned rows."""
    titles = sheet.rows[header.index].cells
    width = max(at for at, title in enumerate(titles) if not is_blank(title)) + 1
    known = set(original.select_dtypes(exclude="number").to_numpy().flat)
    first_column = next((name for name, at in header.positions.items() if 0 in at), None)
    begins_with_number = first_column is not None and is_numeric_dtype(original[first_column])
    rows = [
        row
        for row in sheet.rows[header.index + 1 :]
        if row.cells != titles and not _is_comment(row, begins_with_number)
    ]
    while (
        rows
        and len(header.positions) > 1
        and (_is_footnote(rows[-1], known) or (begins_with_number and _is_summary(rows[-1])))
    ):
        rows.pop()
    has_numbers = any(map(is_numeric_dtype, original.dtypes))
    if has_numbers and len(rows) > 1 and _is_wordy(rows[0], known):
        # Not skipped: units other than the table's would pass unnoticed.
        cause = "the row holds no numbers. If it gives units, check that they are the table's own"
        problems.add(sheet.place, f"{cause}, and remove it.", rows.pop(0).number)
    lengths = Counter([len(titles), *(len(row.cells) for row in rows)])
    usual = max(lengths.most_common(1)[0][0], width)
    # Some programs drop a row's last separators if its last cells are blank. That is believed
    # only of columns that have blanks already: elsewhere a lost cell or a cut is as likely.
    needed = 1 + max(
        (
            positions[0]
            for name, positions in header.positions.items()
            if not (original[name].isna() | (original[name] == "")).any()
        ),
        default=0,
    )
    for number, cells in rows:
        extra = [cell for cell in cells[width:] if not is_blank(cell)]
        if extra and not sheet.separator and not any(readings(cell_text(cell)) for cell in extra):
            extra = []  # A remark in a workbook's margin, where cells cannot shift.
        if extra or (len(cells) > usual and _may_be_split(cells, sheet.separator)):
            cause = "the row has more cells than the header has names."
            if sheet.separator == ",":
                cause += " Is there a comma within a number?"
            problems.add(sheet.place, cause, number)
        elif sheet.separator and len(cells) < needed:
            cause = f"the row has only {len(cells)} of the header's {width} cells."
            problems.add(sheet.place, f"{cause} Is one lost, or the file cut short?", number)
        else:
            yield Row(number, cells[:width] + [None] * (width - len(cells)))


def _is_comment(row: Row, begins_with_number: bool) -> bool:
    """Where the first column holds text, "#2 vessel" with values beside it is a row of data."""
    first, *others = row.cells
    return (
        isinstance(first, str)
        and bool(re.match(r"#(?!#|[A-Z/0]+[!?]|N/A)|#+ \w|```", first.strip()))
        and (begins_with_number or not any(readings(cell_text(cell)) for cell in others))
    )


def _is_wordy(row: Row, known: set[str]) -> bool:
    """Without a number, and without any text that the table's rows are known to hold."""
    texts = [text for cell in row.cells if (text := cell_text(cell))]
    return not any(text in known or re.fullmatch(r"\W?\d\S*", text[:50]) for text in texts)


def _is_summary(row: Row) -> bool:
    return plain_name(row.cells[0]) in ("total", "totals", "sum", "mean", "average")


def _is_footnote(row: Row, known: set[str]) -> bool:
    """Words alone in the first cell, which do not begin a row of data."""
    first, *others = row.cells
    return (
        isinstance(first, str)
        and all(map(is_blank, others))
        and bool(re.search(r"[^\W\d]{3}.*\s|\s.*[^\W\d]{3}", first[:200].strip()))
        and not re.match(r"\s*\d{4}", first)
        and first.strip() not in known
    )


def _may_be_split(cells: list[str], separator: str) -> bool:
    return separator == "," and bool(_SPLIT_THOUSANDS.search(",".join(cells)))
