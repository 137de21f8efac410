"""The line below the header: what the what-if changes, and the notices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from dash import html
from dash.development.base_component import Component

from assess.diagnostics.comparison import setting_label
from assess.modelling.scenario import Scenario
from assess.settings.controls import Control, field_controls
from layouts.components.blocks import Notice
from layouts.components.view import NO_WHAT_IF, View
from layouts.components.widgets import data, go_button, own_text, typeset

LONGEST_VALUE = 30  # Characters. A longer one, such as a covariate, is left to the sentence.
SIGNS = {"bad": "✕", "warning": "⚠"}  # So that color alone does not tell them apart.


def what_if_changes(view: View, parent: Scenario | None) -> dict[str, str]:
    """Each change in a few words, by its parameter in the view."""
    changes = {}
    controls = _controls_by_key(parent) if parent and view.changes else {}
    for key, text in view.changes:
        control = controls.get(key) or _entry_control(key, parent)
        if control and len(text) > LONGEST_VALUE and control.is_map:
            changes[f"w.{key}"] = control.label
        else:
            changes[f"w.{key}"] = _change_text(control, text) if control else f"{key} = {text}"
    if view.data:
        changes["data"] = "your own data"
    return changes


@lru_cache(maxsize=16)
def _controls_by_key(scenario: Scenario) -> dict[str, Control]:
    return {control.key: control for control in scenario.controls()}


def _entry_control(key: str, parent: Scenario | None) -> Control | None:
    """The control of a map's entry that the parent does not have, such as a fixed parameter."""
    name, _, entry = key.partition(".")
    control = field_controls(type(parent.settings)).get(name) if parent else None
    if not (parent and control and entry):
        return None
    return replace(control, label=setting_label(parent, key), value=None)


def _change_text(control: Control, text: str) -> str:
    old, new = own_text(control) or control.when_blank, text or "none"
    label = control.label.replace(": ", ", ")
    if control.is_map and new == "true":
        return control.label
    if control.is_map and control.choices:
        return f"{label}: {new.replace('_', ' ')}"
    return f"{label}: {old} → {new}" if old else f"{label}: {new}"


def what_if_strip(
    changes: Mapping[str, str], may_change: bool, fold: Component | None
) -> Component:
    """`fold` opens to show what changed."""
    children: list[Component] = [html.B("What if")]
    for parameter, text in changes.items():
        if may_change:
            hint = "Take this change back"
            children.append(go_button(typeset(text), {parameter: None}, "tag", title=hint))
        else:
            children.append(html.Span(typeset(text), className="tag"))
    if may_change:
        children += [undo_button(), go_button("Reset", NO_WHAT_IF, "tool")]
    if fold is not None:
        children.append(fold)
    return html.Div(children, className="what-if")


def undo_button() -> Component:
    return html.Button("Undo", className="tool", **data(undo=""))


def notice_line(
    notices: Sequence[Notice], last: tuple[Notice, Component] | None = None
) -> Component | None:
    """The first notice and a count of the rest, which opens to show them all in full.

    `last` is a further notice, with what stands for it in the open list.
    """
    items: list[Component] = [
        html.P(_signed(notice), className=f"notice {notice.tone}") for notice in notices
    ]
    if last:
        notices = [*notices, last[0]]
        items.append(last[1])
    if not notices:
        return None
    more = f"+{len(notices) - 1} more" if len(notices) > 1 else "More"
    summary = html.Summary(
        [html.Span(_signed(notices[0])), html.B(more)], className=f"notice {notices[0].tone}"
    )
    whole = html.Div(items, tabIndex=0)
    return html.Details([summary, whole], id="notices", **data(fold="notices"))


def _signed(notice: Notice) -> list[Component | str]:
    sign = SIGNS.get(notice.tone)
    return typeset(f"{sign} {notice.text}" if sign else notice.text)
