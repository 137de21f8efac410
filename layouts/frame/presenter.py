"""The presenter's bar: the deck or the agenda, and the keys that step through it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from assess.workspace import Pin
from layouts.components.view import Patch, View, as_reference
from layouts.components.widgets import (
    action_button,
    aria,
    data,
    go_button,
    labelled,
    select,
    typeset,
)
from layouts.frame.navigation import PIN, go_to
from layouts.frame.slides import SlidePosition
from layouts.pages import TABS
from layouts.pages.meeting import replay
from layouts.pages.page import Page

DECK = {  # The tab and the panel of each stop.
    "Status": ("status", ""),
    "Surveys": ("surveys", "indices"),
    "Residuals": ("compositions", "bubbles"),
    "Retrospective": ("retrospective", ""),
    "Scorecard": ("diagnostics", "scorecard"),
    "Advice": ("compare", "advice"),
}
PAGES = [(name, panel) for name, tab in TABS.items() for panel in tab.panels]
EXIT: Patch = {"present": None, "edit": None, "chart": None, "o.slide": None, "o.pin": None}


@dataclass(frozen=True)
class Arrow:
    sign: str
    label: str
    keys: str  # A remote control sends the page keys.
    step: int


ALONG_THE_DECK = (
    Arrow("←", "Previous slide", "ArrowLeft PageUp", -1),
    Arrow("→", "Next slide", "ArrowRight PageDown", 1),
)
INTO_THE_DETAIL = (
    Arrow("↑", "Previous detail", "ArrowUp", -1),
    Arrow("↓", "More detail", "ArrowDown", 1),
)


def presenter_bar(page: Page, position: SlidePosition, pins: list[Pin]) -> list[Component]:
    """Left and right step through the deck or the agenda; up and down through a tab's detail."""
    view, pin = page.view, _pin_on_show(page.view, pins)
    if pin is None:
        children = [_deck(view), _other_pages(view)]
        patches = [_along_the_deck(view, position, arrow.step) for arrow in ALONG_THE_DECK]
    else:
        caption = pins[pin].caption or _page_label(view.tab, view.panel)
        children = [html.H2(typeset(f"{pin + 1} of {len(pins)}: {caption}"))]
        places = [pin + arrow.step for arrow in ALONG_THE_DECK]
        patches = [replay(pins, place) if 0 <= place < len(pins) else None for place in places]
    patches += [_into_the_detail(view, position, arrow.step) for arrow in INTO_THE_DETAIL]
    children += _focus_picker(page)
    children += map(_arrow_button, (*ALONG_THE_DECK, *INTO_THE_DETAIL), patches)
    if page.may_change:
        children.append(action_button("Pin", PIN, "tool"))
    children.append(go_button("Exit", EXIT, "tool", id="exit"))
    return [html.Div(children, className="presenter-bar")]


def _pin_on_show(view: View, pins: Sequence[Pin]) -> int | None:
    return next((place for place in range(len(pins)) if view.option("pin") == str(place)), None)


def _page_label(tab: str, panel: str) -> str:
    panels = TABS[tab].panels
    return f"{TABS[tab].label}: {panels[panel].label}" if len(panels) > 1 else TABS[tab].label


def _deck(view: View) -> Component:
    stops = [
        go_button(label, go_to(*stop), "", **aria(pressed=stop == (view.tab, view.panel)))
        for label, stop in DECK.items()
    ]
    return html.Div(stops, className="segments", role="group", **aria(label="Deck"))


def _other_pages(view: View) -> Component:
    others = [page for page in PAGES if page not in DECK.values() and page[0] != "meeting"]
    choices = {"": "More…"} | {json.dumps(go_to(*page)): _page_label(*page) for page in others}
    here = json.dumps(go_to(view.tab, view.panel))
    return labelled("Other views", select(choices, here if here in choices else ""), patches="")


def _focus_picker(page: Page) -> list[Component]:
    scenarios = [item for item in page.shown if item.key]
    if len(scenarios) < 2 or page.reference is None:
        return []
    choices = {json.dumps(as_reference(item.key)): page.overlay.names[item] for item in scenarios}
    chosen = json.dumps(as_reference(page.reference.key))
    return [labelled("Scenario in focus", select(choices, chosen), patches="")]


def _arrow_button(arrow: Arrow, patch: Patch | None) -> Component:
    return go_button(
        arrow.sign,
        patch or {},
        "tool",
        disabled=patch is None,
        title=arrow.label,
        **data(keys=arrow.keys),
        **aria(label=arrow.label),
    )


def _slide(place: int) -> Patch:
    return {"chart": None, "o.slide": str(place) if place else None}


def _along_the_deck(view: View, position: SlidePosition, step: int) -> Patch | None:
    """The next of this page's answers, or else the deck's next stop. A step of -1 goes back."""
    here = (view.tab, view.panel)
    ahead = [place for place in position.answers[::step] if (place - position.place) * step > 0]
    if ahead and here in DECK.values():
        return _slide(ahead[0])
    pages = PAGES[::step]
    stops = [page for page in pages[pages.index(here) + 1 :] if page in DECK.values()]
    return go_to(*stops[0]) if stops else None


def _into_the_detail(view: View, position: SlidePosition, step: int) -> Patch | None:
    """The next slide of this page, or else of the tab's next page."""
    if 0 <= position.place + step < position.count:
        return _slide(position.place + step)
    panels = list(TABS[view.tab].panels)
    place = panels.index(view.panel) + step
    if not 0 <= place < len(panels):
        return None
    return {"panel": panels[place], **_slide(0 if step > 0 else -1)}
