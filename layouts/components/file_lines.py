"""The changed lines of a Gmacs file, as a reader is shown them."""

import re
from dataclasses import dataclass

from assess.diagnostics.what_changed import ChangedLines, WhatChanged
from layouts.components.formats import counted

MOST_GROUPS = 12
MOST_LINES = 6  # On each side of a group.
MOST_VALUES = 40  # Of a line. A composition has hundreds.
_LONG_NUMBER = re.compile(r"\d+\.\d{6,}(e[-+]?\d+)?")


@dataclass(frozen=True)
class Side:
    name: str  # "Before" and "After"; or "Added" or "Removed", where there is only one side.
    lines: list[str]
    more: str  # How many are left out, or "".


@dataclass(frozen=True)
class LineGroup:
    title: str
    columns: str
    sides: list[Side]


def line_groups(changed: WhatChanged) -> list[LineGroup]:
    return [_group(lines) for lines in changed.lines[:MOST_GROUPS]]


def line_remarks(changed: WhatChanged) -> list[str]:
    more = len(changed.lines) - MOST_GROUPS
    remarks = [f"The files differ in {counted(more, 'more place')}."] if more > 0 else []
    return [*remarks, changed.remark] if changed.remark else remarks


def _group(lines: ChangedLines) -> LineGroup:
    names = ("Before", "After") if lines.before and lines.after else ("Removed", "Added")
    named = zip(names, (lines.before, lines.after), strict=True)
    sides = [_side(name, own) for name, own in named if own]
    differing = ", ".join(lines.changed_columns)
    columns = f"Changed: {differing}" if differing else lines.columns
    return LineGroup(f"{lines.file.capitalize()} file: {lines.section}", columns, sides)


def _side(name: str, lines: tuple[str, ...]) -> Side:
    left_out = len(lines) - MOST_LINES
    more = f"and {counted(left_out, 'more line')}" if left_out > 0 else ""
    return Side(name, [_brief(line) for line in lines[:MOST_LINES]], more)


def _brief(line: str) -> str:
    """With six digits to a number, and without the end of a very long line."""
    values = _LONG_NUMBER.sub(lambda number: f"{float(number[0]):.6g}", line).split()
    return " ".join([*values[:MOST_VALUES], "…"] if len(values) > MOST_VALUES else values)
