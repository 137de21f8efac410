"""The stock picker and the list of its scenarios."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from dash import html

from assess.scenarios.library import Entry
from layouts.components.blocks import Tone
from layouts.components.display import Style
from layouts.components.view import NO_WHAT_IF, Patch, as_reference
from layouts.components.widgets import aria, chip, data, go_button, labelled, select

MOST_ROWS_IN_A_GROUP = 30


@dataclass(frozen=True)
class Row:
    entry: Entry
    style: Style
    state: str = ""
    tone: Tone = ""
    busy: bool = False
    ticked: bool = False
    is_reference: bool = False


def sidebar(stocks: Sequence[str], rows: Sequence[Row]) -> list[Any]:
    def choosing(stock: str) -> str:
        return json.dumps({"stock": stock, "s": None, "ref": None, "o.*": None} | NO_WHAT_IF)

    reference = next(row for row in rows if row.is_reference)
    picker = select({choosing(name): name for name in stocks}, choosing(reference.entry.stock))
    children = [labelled("Stock", picker, "stock", patches="")]
    alone = sum(row.ticked for row in rows) == 1
    for title, members in groupby(rows, lambda row: row.entry.group):
        group = list(members)
        listed = [r for place, r in enumerate(group) if place < MOST_ROWS_IN_A_GROUP or r.ticked]
        numbered = reference in group
        items = [
            _row(row, reference, place if numbered and place < 10 else None, alone)
            for place, row in enumerate(listed, 1)
        ]
        if rest := [row.entry for row in group if row not in listed]:
            more = {"": f"{len(rest)} more…"} | {json.dumps({"+s": e.key}): e.name for e in rest}
            items.append(html.Li(labelled("Add", select(more, ""), patches="")))
        children += [html.H2(title), html.Ul(items)]
    return children


def _row(row: Row, reference: Row, hotkey: int | None, alone: bool) -> Any:
    entry = row.entry
    toggle: Patch = {"-s" if row.ticked else "+s": entry.key}
    if row.is_reference:
        toggle |= {"ref": None} | NO_WHAT_IF
    tick = go_button(
        chip(row.style), toggle, "tick", role="checkbox", disabled=row.ticked and alone,
        **aria(checked=row.ticked, label=f"Overlay {entry.label}"),
    )  # fmt: skip
    # A number key swaps the reference for this scenario, and leaves other overlays alone.
    swap = as_reference(entry.key) | ({} if row.ticked else {"-s": reference.entry.key})
    name = go_button(
        [
            html.B(entry.name),
            html.Span(row.state, className=f"state {row.tone}" + " busy" * row.busy),
            html.Small(entry.description),
        ],
        {} if row.is_reference else as_reference(entry.key),
        "name",
        title=f"{entry.description}\nClick to make {entry.label} the reference.",
        **aria(current=row.is_reference),
        **(data(hotkey=str(hotkey), swap={} if row.is_reference else swap) if hotkey else {}),
    )
    return html.Li([tick, name], className="reference" * row.is_reference, **data(key=entry.key))
