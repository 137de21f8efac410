"""The views that are one click away, made while the room reads this one. See assets/ahead.js."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from callbacks.web.content import finished_content_of
from callbacks.web.frame import Frame
from callbacks.web.screen import Screen
from callbacks.web.server import Server
from layouts.components.view import View
from layouts.pages import TABS

MOST_SECONDS = 3.0
MOST_FOCI = 8
MAIN_TABS = ("status", "surveys", "compositions", "retrospective")

Regions = dict[str, object]  # Those that decide the size of a view's charts, by their ids.


def views_ahead(server: Server, view: View, *, big_screen: bool) -> Iterator[Regions]:
    """Make the neighbors that need no fit and no analysis, until the presenter moves on."""
    arrived_at, deadline = server.presenter_view.asked_at, time.monotonic() + MOST_SECONDS
    for neighbor in neighbors_of(view):
        if server.presenter_view.asked_at != arrived_at or time.monotonic() > deadline:
            return
        if regions := _regions(Screen(server, neighbor, may_change=True, ask=False), big_screen):
            yield regions


def neighbors_of(view: View) -> list[View]:
    """Give this page with each other focus, and the other tabs. The likeliest come first."""
    foci = [
        replace(view, reference=key, changes=(), data="")
        for key in _following(view.reference, view.ticked)[:MOST_FOCI]
    ]
    options = tuple(pair for pair in view.options if pair[0] != "slide")
    names = sorted(_following(view.tab, list(TABS)), key=lambda tab: tab not in MAIN_TABS)
    tabs = [replace(view, tab=tab, panel="", chart=0, options=options) for tab in names]
    return [*foci[:1], *tabs[:1], *foci[1:], *tabs[1:]]


def _following(current: str, names: Sequence[str]) -> list[str]:
    """The other names, from the one after `current` round to the one before it."""
    place = names.index(current) if current in names else 0
    return [*names[place + 1 :], *names[:place]]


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
