"""Which table a sheet holds, and where its header is."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from assess.data.cells import cell_text
from assess.data.dataset import TableSpec
from assess.data.numbers import readings
from assess.data.problems import Problems, quoted
from assess.data.rows import data_rows as data_rows  # A released import path.
from assess.data.sheets import HEADER_SEARCH_ROWS, Header, Sheet, plain_name

_YEAR_NAMES = ("season", "crabyear")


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
            best = Header(index, positions, spec.key)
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
