"""The views that are one click away, made while the room reads this one. See assets/ahead.js."""

import time
from collections.abc import Iterator
from dataclasses import replace

from callbacks.web.content import finished_content_of
from callbacks.web.frame import Frame
from callbacks.web.screen import Screen
from callbacks.web.server import Server
from layouts.components.view import View
from layouts.pages import TABS

PAUSE_SECONDS = 0.3  # A presenter who is only passing through has moved on by then.
MOST_SECONDS = 1.5
MOST_FOCI = 8
MAIN_TABS = ("status", "surveys", "compositions", "retrospective")

Regions = dict[str, object]  # Those that decide the size of a view's charts, by their ids.


def views_ahead(server: Server, view: View, *, big_screen: bool) -> list[Regions]:
    """Make the neighbors of the presenter's view that need no fit and no analysis."""
    arrived_at = server.presenter_view.asked_at
    time.sleep(PAUSE_SECONDS)
    deadline = time.monotonic() + MOST_SECONDS
    made = []
    for neighbor in neighbors_of(view):
        if server.presenter_view.asked_at != arrived_at:
            return []
        if time.monotonic() > deadline:
            break
        if regions := _regions(Screen(server, neighbor, may_change=True, ask=False), big_screen):
            made.append(regions)
    return made


def neighbors_of(view: View) -> Iterator[View]:
    """Give this page with each other focus, and then the other tabs, the main ones first."""
    others = [key for key in view.ticked if key != view.reference]
    for key in others[:MOST_FOCI]:
        yield replace(view, reference=key, changes=(), data="")
    options = tuple(pair for pair in view.options if pair[0] != "slide")
    for tab in dict.fromkeys([*MAIN_TABS, *TABS]):
        if tab != view.tab:
            yield replace(view, tab=tab, panel="", chart=0, options=options)


def _regions(screen: Screen, big_screen: bool) -> Regions | None:
    page = screen.page(big_screen=big_screen)
    content = finished_content_of(screen, page)
    if content is None:
        return None
    frame = Frame(screen, page)
    regions = {
        "decision": frame.decision(),
        "banners": frame.banners(),
        "navigation": frame.navigation(content),
        "content": content.region,
    }
    return {name: region.children for name, region in regions.items() if region}
