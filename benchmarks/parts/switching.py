"""In Chromium: from a click on a scenario or a view to the painted charts, among cached fits."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Locator, sync_playwright

from benchmarks.cases import NO_SAMPLES
from benchmarks.measuring import empty_home, require
from benchmarks.table import Row
from tests.support.dashboard import RunningServer, Tab, find_browser, launch_browser

STOPWATCH = Path(__file__).with_name("redraw.js").read_text(encoding="utf-8")
SEVEN = [f"smbkc-2012/{name}" for name in ("base", "A1", "A2", "A3", "B1", "B2", "C")]
VIEWS = ("Status", "Survey fits", "Compositions", "Retrospective")
SNOW = ("snow-2025-v34", "snow-2024-v22")
SEVEN_MS, SNOW_MS = 200, 500


def measure(quick: bool) -> Iterator[Row]:
    if find_browser() is None:
        yield Row("Switching in the browser", None, "no Chromium or Chrome was found")
        return
    with sync_playwright() as playwright:
        browser = launch_browser(playwright)
        yield from _seven_scenarios(browser, 1 if quick else 3)
        yield from _snow_crab(browser, 4 if quick else 12)


def _seven_scenarios(browser: Browser, rounds: int) -> Iterator[Row]:
    """In the first round each is drawn anew. In later ones the server and browser have kept it."""
    starts_at_once = {"CRABREVIEW_AUTOSTART": "600"}
    with empty_home() as home, RunningServer(home, environment=starts_at_once) as server:
        tab = Tab(browser).open(f"{server.url}?s={','.join(SEVEN)}&ref={SEVEN[0]}")
        for view in VIEWS:
            tab.press(view, role="tab")  # The retrospectives are fitted here, and not timed.
            seconds = [_click(tab, _row(tab, key)) for key in [*SEVEN[1:], SEVEN[0]] * rounds]
            row = _median_row(f"Seven scenarios, {view}: a new focus", seconds, SEVEN_MS)
            first_ms = 1000 * median(seconds[: len(SEVEN) - 1])
            yield replace(row, detail=f"{row.detail}; first drawings {first_ms:.0f} ms")
        seconds = [_click(tab, _view(tab, view)) for view in VIEWS * 2 * rounds]
        yield _median_row("Seven scenarios: a new view", seconds, SEVEN_MS)
        require(not tab.errors, f"The page logged errors: {tab.errors}")


def _snow_crab(browser: Browser, clicks: int) -> Iterator[Row]:
    samples = Path(os.environ.get("CRABREVIEW_SAMPLES", "none"), "gmacs-runs")
    if not all((samples / name).is_dir() for name in SNOW):
        yield Row("Snow crab's bubbles", None, NO_SAMPLES, most=SNOW_MS, unit="ms")
        return
    folders = [str(samples / name) for name in SNOW]
    with empty_home() as home, RunningServer(home, *folders) as server:
        tab = Tab(browser).open(server.links[0]).press(VIEWS[2], role="tab")
        keys = sorted(tab.view["s"].split(","), key=lambda key: key == tab.view["ref"])
        seconds = [_click(tab, _row(tab, key)) for key in islice(cycle(keys), clicks)]
        yield _median_row("Snow crab's bubbles: a new focus", seconds, SNOW_MS)
        there_and_back = [_click(tab, _view(tab, view)) for view in VIEWS[1:3] * (clicks // 2)]
        yield _median_row("Snow crab's bubbles: from another view", there_and_back[1::2], SNOW_MS)


def _row(tab: Tab, key: str) -> Locator:
    return tab.page.locator(f'#scenarios [data-key="{key}"] button').last


def _view(tab: Tab, name: str) -> Locator:
    return tab.page.get_by_role("tab", name=name, exact=True)


def _click(tab: Tab, control: Locator) -> float:
    control.hover()
    tab.page.evaluate(STOPWATCH, None)
    control.click()
    seconds: float = tab.page.evaluate("window.redrawn")
    tab.settle()
    return seconds


def _median_row(name: str, seconds: Sequence[float], most_ms: float) -> Row:
    detail = f"the median of {len(seconds)}; the slowest {1000 * max(seconds):.0f} ms"
    return Row(name, 1000 * median(seconds), detail, most=most_ms, unit="ms")
