"""The scenario list: a league table of a stock's scenarios, in groups that fold."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from assess.version import VERSION
from layouts.components.blocks import Action
from layouts.components.display import Style
from layouts.components.formats import decimals, number
from layouts.components.overlay import WHAT_IF
from layouts.components.view import MAX_TICKED, NO_WHAT_IF, Patch, as_reference
from layouts.components.widgets import (
    aria,
    chip,
    data,
    go_button,
    labelled,
    segments,
    select,
    upload_button,
)

MOST_ROWS_IN_A_GROUP = 30
LONGEST_NAME_BESIDE_NUMBERS = 8
HOTKEYS = 9
STATUS_MEANING = "Projected MMB over the scenario's own BMSY"
OFL_MEANING = "The overfishing level, or its difference from the focus's in the same season"


@dataclass(frozen=True)
class Advice:
    season: str
    status: float | None
    ofl: float | None  # In the reader's unit.


@dataclass(frozen=True)
class Row:
    key: str
    name: str
    label: str
    description: str
    group: str
    style: Style | None = None  # Only a ticked row has one.
    advice: Advice | None = None
    trouble: str = ""  # A word or two, in place of its numbers.
    progress: str = ""  # How its fit went, for the tooltip.
    is_busy: bool = False
    is_reference: bool = False

    @property
    def is_ticked(self) -> bool:
        return self.style is not None


def sidebar(rows: Sequence[Row], unit: str, may_change: bool) -> list[Component]:
    table = _LeagueTable(rows, unit)
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.group].append(row)
    sections = [table.group(title, members) for title, members in groups.items()]
    version = html.Small(f"Crab Review {VERSION}", className="version")
    return [html.Div(sections, className="groups"), version, _footer(unit, may_change)]


def _footer(unit: str, may_change: bool) -> Component:
    units = segments("Unit", "unit", {"": "t", "lb": "million lb"}, "" if unit == "t" else "lb")
    theme = html.Button("Light or dark", className="tool", **data(theme=""))
    children = [html.Div([units, theme], className="row")]
    if may_change:
        hint = "Choose a folder of runs, or drop folders, files or a zip anywhere on the page"
        add = upload_button("Add Gmacs runs…", Action("import"), folder=True)
        children.insert(0, html.Div(add, className="add", title=hint))
    return html.Footer(children)


class _LeagueTable:
    def __init__(self, rows: Sequence[Row], unit: str) -> None:
        self.unit = unit
        self.reference = next(row for row in rows if row.is_reference)
        self.ticked = [row.key for row in rows if row.is_ticked and row.key != WHAT_IF]

    def group(self, title: str, rows: list[Row]) -> Component:
        scenarios = [row for row in rows if row.key != WHAT_IF]
        hotkeys = {}
        if self.reference in rows:
            hotkeys = {row.key: digit for digit, row in enumerate(scenarios[:HOTKEYS], 1)}
        rest = [row for row in rows[MOST_ROWS_IN_A_GROUP:] if not row.is_ticked]
        items = [self._item(row, hotkeys.get(row.key)) for row in rows if row not in rest]
        if rest:
            more = {"": f"{len(rest)} more…"}
            more |= {json.dumps({"+s": row.key}): row.name for row in rest}
            items.append(html.Li(labelled("Add", select(more, ""), patches=""), className="more"))
        heading = html.Summary([html.H2(title), html.Span(f"({len(scenarios)})")], title=title)
        columns = [
            html.Abbr("Status", title=STATUS_MEANING, tabIndex=0),
            html.Abbr("OFL", title=OFL_MEANING, tabIndex=0),
        ]
        has_ticks = any(row.is_ticked for row in rows)
        # A new name when the group gains or loses its ticks, so that it then opens or folds.
        fold = data(fold=f"{title} {has_ticks}")
        body = [heading, html.Div(columns, className="columns"), html.Ul(items)]
        return html.Div(
            [self._group_tick(title, scenarios), html.Details(body, open=has_ticks, **fold)],
            className="group",
        )

    def _group_tick(self, title: str, rows: list[Row]) -> Component:
        keys = [row.key for row in rows]
        unticked = [key for key in keys if key not in self.ticked]
        if unticked and len(self.ticked) < MAX_TICKED:
            ticked = [*self.ticked, *unticked]
        else:
            ticked = [key for key in self.ticked if key not in keys] or [self.reference.key]
        patch: Patch = {"s": ",".join(ticked)}
        if self.reference.key not in ticked:
            patch |= {"ref": None, **NO_WHAT_IF}
        state = "mixed" if 0 < len(unticked) < len(keys) else not unticked
        about = aria(checked=state, label=f"Overlay all of {title}")
        return go_button("", patch, "tick", role="checkbox", **about)

    def _item(self, row: Row, hotkey: int | None) -> Component:
        sample = [chip(row.style)] if row.style else []
        name = html.B([*sample, row.name], className="busy" if row.is_busy else None)
        cells = [name, *self._numbers(row), html.Small(row.description)]
        hint = "\n".join(filter(None, [row.label, row.description, row.progress]))
        if row.key == WHAT_IF:
            line = html.Div(cells, className="name", title=hint)
            return html.Li(line, className="what-if-row", **data(key=row.key))
        button = go_button(
            cells,
            {} if row.is_reference else as_reference(row.key),
            "name long" if len(row.name) > LONGEST_NAME_BESIDE_NUMBERS else "name",
            title=hint,
            **aria(current=row.is_reference),
            **(data(hotkey=str(hotkey), swap=self._swap(row)) if hotkey else {}),
        )
        kind = "reference" if row.is_reference else None
        return html.Li([self._tick(row), button], className=kind, **data(key=row.key))

    def _tick(self, row: Row) -> Component:
        patch: Patch = {"-s" if row.is_ticked else "+s": row.key}
        if row.is_reference:
            patch |= {"ref": None, **NO_WHAT_IF}
        return go_button(
            "",
            patch,
            "tick",
            role="checkbox",
            disabled=self.ticked == [row.key],
            **aria(checked=row.is_ticked, label=f"Overlay {row.label}"),
        )

    def _swap(self, row: Row) -> Patch:
        """What a number key does. An unticked row takes the place of the focus."""
        if row.is_reference:
            return {}
        if row.is_ticked:
            return as_reference(row.key)
        return {**as_reference(row.key), "-s": self.reference.key}

    def _numbers(self, row: Row) -> list[Component]:
        if row.trouble:
            return [html.Span(row.trouble, className="state bad")]
        if row.advice is None:
            return [html.Span("fitting…" if row.is_busy else "", className="state")]
        status = "–" if row.advice.status is None else decimals(2)(row.advice.status)
        return [
            html.Span(status, className="status"),
            html.Span(self._ofl_text(row.advice, row.is_reference), className="ofl"),
        ]

    def _ofl_text(self, advice: Advice, is_reference: bool) -> str:
        if advice.ofl is None:
            return "–"
        focus = self.reference.advice
        if is_reference or not (focus and focus.ofl and focus.season == advice.season):
            return f"{number(advice.ofl)} t" if self.unit == "t" else number(advice.ofl)
        percent = round(100 * (advice.ofl / focus.ofl - 1))
        return f"{percent:+,}%".replace("-", "−") if percent else "0%"
