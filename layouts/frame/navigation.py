"""The tabs."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components.blocks import Action
from layouts.components.view import Patch, View
from layouts.components.widgets import action_button, aria, data, go_button, segments
from layouts.pages import TABS

PIN = Action("pin", {"ask": "Caption for this view"})


def go_to(tab: str, panel: str = "") -> Patch:
    return {"tab": tab, "panel": panel or None, "chart": None}


def navigation(view: View, may_change: bool) -> list[Any]:
    tabs = [
        go_button(tab.label, go_to(name), "", role="tab", **aria(selected=name == view.tab))
        for name, tab in TABS.items()
    ]
    steps = data(steps={"by": "tab", "patches": [go_to(name) for name in TABS]})
    buttons = [action_button("Pin", PIN, "tool", title="Pin this view to the agenda")] * may_change
    buttons.append(go_button("Present", {"present": "1", "edit": None}, "tool"))
    children: list[Component] = [
        html.Div([html.Div(tabs, role="tablist", **steps), *buttons], className="tabs")
    ]
    if len(panels := TABS[view.tab].panels) > 1:
        names = {name: panel.label for name, panel in panels.items()}
        children.append(segments(f"Parts of {TABS[view.tab].label}", "panel", names, view.panel))
    return children
