"""The tabs, and the parts of the chosen one."""

from dash import html
from dash.development.base_component import Component

from layouts.components.blocks import Action
from layouts.components.view import Patch, View
from layouts.components.widgets import action_button, aria, data, go_button, segments
from layouts.pages import TABS

PIN = Action("pin", {"ask": "Caption for this view"})


def go_to(tab: str, panel: str = "") -> Patch:
    return {"tab": tab, "panel": panel or None, "chart": None, "o.slide": None}


def navigation(view: View, may_change: bool, can_refit: bool) -> list[Component]:
    tabs = [
        go_button(tab.label, go_to(name), "", role="tab", **aria(selected=name == view.tab))
        for name, tab in TABS.items()
    ]
    steps = data(steps=[go_to(name) for name in TABS])
    bar: list[Component] = [html.Div(tabs, role="tablist", **steps)]
    if may_change:
        hint = "Fit the scenario in focus again, without the cache"
        bar += [
            action_button("Refit", Action("refit"), "tool", disabled=not can_refit, title=hint),
            action_button("Pin", PIN, "tool", title="Pin this view to the agenda"),
        ]
    children: list[Component] = [html.Div(bar, className="tabs")]
    if len(panels := TABS[view.tab].panels) > 1:
        names = {name: panel.label for name, panel in panels.items()}
        children.append(segments(f"Parts of {TABS[view.tab].label}", "panel", names, view.panel))
    return children
