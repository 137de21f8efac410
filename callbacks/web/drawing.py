"""The dashboard's one callback: a view comes in, and the regions that have changed go out.

Nothing that is drawn depends on an earlier request, so a late answer cannot overwrite a newer one,
and no browser's view can reach another.
"""

import logging
import time
from dataclasses import dataclass, replace

from dash import ClientsideFunction, Dash, Input, Output, State, no_update

from callbacks.web.access import may_change
from callbacks.web.content import BROKE_DOWN, content_of
from callbacks.web.frame import Frame
from callbacks.web.region import Region
from callbacks.web.screen import PATIENCE_SECONDS, Screen
from callbacks.web.server import Server
from layouts.components.view import View
from layouts.frame.banners import notice_line
from layouts.frame.shell import REGIONS

# How soon a browser should ask again, while something that it shows is unfinished.
FITTING_POLL_MS = 50
BATCH_POLL_MS = 400
WARMING_POLL_MS = 1000
VIEWER_DELAY_MS = 700  # There may be fifty viewers, and the presenter comes first.

# What a browser has on show: each region's digest, and under "frame" the view less its what-if.
Seen = dict[str, object]

log = logging.getLogger("crabreview")


@dataclass(frozen=True)
class DrawRequest:
    """What assets/view.js sends."""

    query: str
    serial: object  # Sent back, so that the browser can ignore a late answer.
    browser: str  # Tells apart those who wait for a fit.
    moved: bool  # The user went somewhere, as opposed to the page asking again.
    big_screen: bool

    @classmethod
    def parse(cls, sent: object) -> "DrawRequest":
        fields = sent if isinstance(sent, dict) else {}
        return cls(
            query=str(fields.get("query", "")),
            serial=fields.get("serial"),
            browser=str(fields.get("browser", ""))[:40],
            moved=bool(fields.get("moved")),
            big_screen=bool(fields.get("big")),
        )


def register(app: Dash, server: Server) -> None:
    @app.callback(
        *(Output(name, "children") for name in REGIONS),
        Output("seen", "data"),
        Output("status", "data"),
        Input("request", "data"),
        State("seen", "data"),
        prevent_initial_call=True,
    )
    def draw(sent: object, on_show: object) -> list[object]:
        request = DrawRequest.parse(sent)
        seen = on_show if isinstance(on_show, dict) else {}
        try:
            return _outputs(server, request, seen)
        except Exception:
            log.exception("A view could not be drawn.")
            return _outputs_after_fault(request, seen)

    app.clientside_callback(ClientsideFunction("crab", "drawn"), Input("status", "data"))


def _outputs(server: Server, request: DrawRequest, seen: Seen) -> list[object]:
    asked_at, presenter = time.monotonic(), may_change()
    patience = PATIENCE_SECONDS if presenter else 0
    screen = Screen(server, View.parse(request.query), presenter, patience, browser=request.browser)
    page = screen.page(big_screen=request.big_screen)

    # A refit never blanks the chart: the last what-if stays until the next one has arrived.
    without_what_if = replace(screen.view, changes=(), data="", editing=False).query()
    content = None
    what_if = screen.what_if
    is_awaited = what_if and what_if.is_pending and not what_if.state.is_first_look
    if not (is_awaited and seen.get("frame") == without_what_if):
        content = content_of(screen, page)
        server.jobs.want_only(request.browser, content.jobs)

    frame = Frame(screen, page)
    regions = {
        "scenarios": frame.scenarios(),
        "decision": frame.decision(),
        "tools": frame.tools(),
        "banners": frame.banners(),
        "navigation": frame.navigation(content),
        "settings": frame.settings(),
        "outcome": frame.outcome(),
        "content": content.region if content else None,
    }
    if presenter:
        _publish(screen, request, asked_at)
    children, now_seen = _changes(regions, seen)
    is_working = screen.is_sorting or (content is not None and content.has_running_job)
    return [*children, now_seen | {"frame": without_what_if}, _status(screen, request, is_working)]


def _changes(regions: dict[str, Region | None], seen: Seen) -> tuple[list[object], Seen]:
    """Give the children of each region that has changed, and what will then be on show."""
    children: list[object] = []
    now_seen = {name: seen.get(name) for name in REGIONS}
    for name in REGIONS:
        region = regions[name]
        if region is None or region.digest == seen.get(name):
            children.append(no_update)
        else:
            children.append(region.children)
            now_seen[name] = region.digest
    return children, now_seen


def _status(screen: Screen, request: DrawRequest, is_working: bool) -> dict[str, object]:
    """`is_working` is about anything but a fit: an analysis, or the reading of imported runs."""
    busy = is_working or any(choice.is_pending for choice in screen.ticked)
    return {
        "serial": request.serial,
        "query": screen.view.query(),
        "presenter": screen.may_change,
        "busy": busy,
        "again": _poll_ms(screen, busy),
    }


def _poll_ms(screen: Screen, busy: bool) -> int | None:
    if any(choice.is_awaited or choice.reading for choice in screen.ticked):
        wait = FITTING_POLL_MS
    elif busy:
        wait = BATCH_POLL_MS
    elif any(choice.state.pending for choice in screen.choices.values()):
        wait = WARMING_POLL_MS
    else:
        return None
    return wait if screen.may_change else VIEWER_DELAY_MS + 2 * wait


def _publish(screen: Screen, request: DrawRequest, asked_at: float) -> None:
    """Pass the presenter's view to followers, and its what-if to the record of the meeting."""
    if request.moved:
        query = replace(screen.view, editing=False, dark=False).query()
        screen.server.presenter_view.show(query, asked_at)
    what_if, parent = screen.what_if, screen.reference
    if what_if and what_if.run and parent.state.run and not what_if.state.is_first_look:
        screen.server.recorder.record_once(what_if.stamp, what_if.run, parent.state.run)


def _outputs_after_fault(request: DrawRequest, seen: Seen) -> list[object]:
    """Wipe the numbers: an error would leave the last view's on show under the new address."""
    wiped = {"banners": notice_line([BROKE_DOWN]), "decision": None, "content": None}
    return [
        *(wiped.get(name, no_update) for name in REGIONS),
        seen | dict.fromkeys([*wiped, "frame"]),
        {"serial": request.serial, "query": request.query, "presenter": may_change()},
    ]
