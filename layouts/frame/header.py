"""The decision numbers, and the lines that qualify them."""

from collections.abc import Sequence
from typing import Any

from dash import html

from assess.results.records import ReferencePoints
from assess.settings.controls import Control, value_text
from layouts.components.blocks import Action, Notice
from layouts.components.display import Display, Shown
from layouts.components.formats import change, number
from layouts.components.view import NO_WHAT_IF, View
from layouts.components.widgets import action_button, aria, chip, data, go_button, segments, typeset
from layouts.frame.render import notice

NUMBERS = {
    "projected_mmb": "Projected MMB",
    "status": "B/B_MSY",
    "tier": "Tier",
    "f_ofl": "F_OFL",
    "ofl": "OFL",
    "abc": "ABC",
}
WEIGHTS = ("projected_mmb", "ofl", "abc")


def decision_numbers(
    item: Shown | None, parent: Shown | None, name: str, state: str, display: Display
) -> list[Any]:
    """Of `item`, and how they differ from `parent`'s. `state` says what is happening to them."""
    points = item.run.reference_points if item else None
    about: list[Any] = [state] if state else []
    if item and points and not state:
        about = [item.run.conventions.year_label(points.year) + " ", html.Em(points.basis)]
    title = html.H1([chip(item.style), item.label] if item else name)
    tiles = [_tile(key, label, item, parent, display) for key, label in NUMBERS.items()]
    return [
        html.Div([title, html.P(about, role="status")], className="who"),
        html.Dl(tiles, className="numbers" + " stale" * bool(state)),
    ]


def _tile(key: str, label: str, item: Shown | None, parent: Shown | None, display: Display) -> Any:
    def value_of(shown: Shown | None) -> Any:
        points = (shown.run.reference_points if shown else None) or ReferencePoints(year=0)
        value = getattr(points, key)
        return display.weight(shown.run, value) if shown and value and key in WEIGHTS else value

    value, before = value_of(item), value_of(parent)
    text = "–" if value is None else value if key == "tier" else number(value)
    under = display.weight_unit(item.run) if item and key in WEIGHTS else ""
    if value is None:
        # Under all six, it would crowd out the run's name.
        under = "not computed" if item and key in ("ofl", "abc") else ""
    elif parent and key == "tier":
        under = f"was {before}" * (before != value)
    elif before:
        under = " · ".join(filter(None, [under, change(value / before - 1)]))
    return html.Div(
        [
            html.Dt(typeset(label)),
            html.Dd(text, id=f"number-{key}"),
            html.Dd(under, className="under"),
        ]
    )


def tools(view: View, may_change: bool, can_refit: bool) -> list[Any]:
    units = segments("Unit", "unit", {"": "t", "lb": "million lb"}, "lb" * (view.unit != "t"))
    children = [units]
    if may_change:
        why_not = None if can_refit else "This run is only results: it has no model to refit."
        children += [
            action_button("Refit", Action("refit"), disabled=not can_refit, title=why_not),
            go_button(
                "What if…",
                {"edit": None if view.editing else "1"},
                "button primary",
                disabled=not (can_refit or view.editing),
                title=why_not,
                **aria(expanded=view.editing),
            ),
        ]
    else:
        children.append(html.Button(id="follow", className="button primary", **data(follow="")))
    return children


def change_text(key: str, value: Any, controls: Sequence[Control]) -> str:
    label = next((control.label for control in controls if control.key == key), key)
    return f"{label} = {value if isinstance(value, str) else value_text(value)}"


def what_if_banner(
    view: View,
    controls: Sequence[Control],
    item: Shown | None,
    parent: Shown | None,
    display: Display,
    may_change: bool,
) -> Any:
    changes = {f"w.{key}": change_text(key, text or "none", controls) for key, text in view.changes}
    changes |= {"data": "your own data"} if view.data else {}
    tags = [
        go_button(typeset(text), {parameter: None}, "tag", title="Take this change back")
        if may_change
        else html.Span(typeset(text), className="tag")
        for parameter, text in changes.items()
    ]
    effect = html.Span(typeset(_effect(item, parent, display)), id="effect", role="status")
    buttons = [undo_button(), go_button("Reset", NO_WHAT_IF, "tool")] * may_change
    return html.Div([html.B("What if"), *tags, effect, *buttons], className="what-if")


def undo_button() -> Any:
    return html.Button("Undo", className="tool", **data(undo=""))


def _effect(item: Shown | None, parent: Shown | None, display: Display) -> str:
    if not (item and parent):
        return ""
    before, after = parent.run.reference_points, item.run.reference_points
    if not (before and after):
        return ""
    mmb, ofl = (
        " → ".join(number(display.weight(item.run, getattr(p, key))) for p in (before, after))
        for key in ("projected_mmb", "ofl")
    )
    status = f"{number(before.status)} → {number(after.status)}"
    return f"MMB {mmb} {display.unit} · B/B_MSY {status} · OFL {ofl} {display.unit}"


def notices(messages: Sequence[Notice]) -> list[Any]:
    return [notice(message) for message in messages]
