"""Presenter mode: the bar by which a presenter steps through the views."""

from collections.abc import Mapping
from typing import Any

from dash import html

from assess.workspace import Pin
from layouts.components.view import Patch, View
from layouts.components.widgets import action_button, aria, data, go_button, typeset
from layouts.frame.navigation import PIN, go_to
from layouts.pages import TABS
from layouts.pages.meeting import replay
from layouts.pages.page import Panel


def presenter_bar(view: View, charts: int, pins: list[Pin], may_change: bool) -> list[Any]:
    """Left and right step through the tabs, or the agenda; up and down through a tab's charts."""
    tab, pin = TABS[view.tab], view.option("pin")
    title = tab.label + f": {tab.panels[view.panel].label}" * (len(tab.panels) > 1)
    steps: Patch = {"by": "tab", "patches": [go_to(name) for name in TABS]}
    if pin in map(str, range(len(pins))):
        title = f"{int(pin) + 1} of {len(pins)}: {pins[int(pin)].caption or title}"
        steps = {"by": "o.pin", "patches": [replay(pins, place) for place in range(len(pins))]}
    up, down = (_neighbour(view, tab.panels, charts, step) for step in (-1, 1))
    return [
        html.Div(
            [
                html.H2(typeset(title)),
                html.Button(
                    "←", className="tool", **data(step="-1"), **aria(label="Previous view")
                ),
                html.Button("→", className="tool", **data(step="1"), **aria(label="Next view")),
                go_button("↑", up, "tool", **data(arrow="ArrowUp"), **aria(label="Previous chart")),
                go_button("↓", down, "tool", **data(arrow="ArrowDown"), **aria(label="Next chart")),
                *[action_button("Pin", PIN, "tool")] * may_change,
                go_button(
                    "Exit", {"present": None, "chart": None, "o.pin": None}, "tool", id="exit"
                ),
            ],
            className="presenter-bar",
            **data(steps=steps),
        )
    ]


def _neighbour(view: View, panels: Mapping[str, Panel], charts: int, step: int) -> Patch:
    chart = (view.chart % charts if charts else 0) + step
    if 0 <= chart < charts:
        return {"chart": str(chart)}
    names = list(panels)
    panel = names[(names.index(view.panel) + step) % len(names)]
    return {"panel": panel, "chart": "-1" if step < 0 else None}
