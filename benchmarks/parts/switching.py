"""In Chromium: from a click on a scenario or a view to the painted charts, among cached fits.

Every click that is timed leads to a page that has not been on show before.
"""

import os
from collections.abc import Iterator, Sequence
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
# Never the next in the list, which the page would have drawn first. Views go backward likewise.
JUMPING = [SEVEN[place] for place in (5, 2, 6, 4, 1, 3)]
SNOW = ("snow-2025-v34", "snow-2024-v22")
SEVEN_MS, SNOW_MS = 200, 500
# The wait before each click, in which the page draws its neighbors ahead.
AFTER_A_LOOK, AT_ONCE = "after 1 s", "at once"
WAIT_MS = {AFTER_A_LOOK: 1000, AT_ONCE: 0}


def measure(quick: bool) -> Iterator[Row]:
    if find_browser() is None:
        yield Row("Switching in the browser", None, "no Chromium or Chrome was found")
        return
    with sync_playwright() as playwright:
        browser = launch_browser(playwright)
        for pace in (AFTER_A_LOOK,) if quick else (AFTER_A_LOOK, AT_ONCE):
            yield from _seven_scenarios(browser, pace)
        yield from _snow_crab(browser)


def _seven_scenarios(browser: Browser, pace: str) -> Iterator[Row]:
    starts_at_once = {"CRABREVIEW_AUTOSTART": "600"}
    with empty_home() as home, RunningServer(home, environment=starts_at_once) as server:
        tab = Tab(browser).open(
            f"{server.url}?s={','.join(SEVEN)}&ref={SEVEN[0]}", draws_ahead=True
        )
        for view in VIEWS:
            tab.press(view, role="tab")  # The retrospectives are fitted here, and not timed.
            seconds = [_click(tab, _row(tab, key), pace) for key in JUMPING]
            yield _median_row(f"Seven scenarios, {view}: a new focus, {pace}", seconds, SEVEN_MS)
            _click(tab, _row(tab, SEVEN[0]), AT_ONCE)
        tab.press("million lb")  # Now every page is new again.
        seconds = []
        for key in JUMPING[:4]:
            _click(tab, _row(tab, key), AT_ONCE)
            others = [view for view in reversed(VIEWS) if not _is_on_show(tab, view)]
            seconds += [_click(tab, _view(tab, view), pace) for view in others]
        yield _median_row(f"Seven scenarios: a new view, {pace}", seconds, SEVEN_MS)
        require(not tab.errors, f"The page logged errors: {tab.errors}")
        tab.context.close()


def _snow_crab(browser: Browser) -> Iterator[Row]:
    samples = Path(os.environ.get("CRABREVIEW_SAMPLES", "none"), "gmacs-runs")
    if not all((samples / name).is_dir() for name in SNOW):
        yield Row("Snow crab's bubbles", None, NO_SAMPLES, most=SNOW_MS, unit="ms")
        return
    folders = [str(samples / name) for name in SNOW]
    with empty_home() as home, RunningServer(home, *folders) as server:
        tab = Tab(browser).open(server.links[0], draws_ahead=True).press(VIEWS[2], role="tab")
        sources = tab.page.get_by_label("Data").first.locator("option").all_inner_texts()
        new_focus, new_view = [], []
        for source in sources[::2]:
            tab.choose("Data", source)
            new_focus.append(_click(tab, _other_row(tab), AT_ONCE))
        for source in sources[1::2]:
            tab.choose("Data", source).press(VIEWS[0], role="tab")
            _click(tab, _other_row(tab), AT_ONCE)
            new_view.append(_click(tab, _view(tab, VIEWS[2]), AT_ONCE))
        yield _median_row(f"Snow crab's bubbles: a new focus, {AT_ONCE}", new_focus, SNOW_MS)
        yield _median_row(f"Snow crab's bubbles: from another view, {AT_ONCE}", new_view, SNOW_MS)


def _row(tab: Tab, key: str) -> Locator:
    return tab.page.locator(f'#scenarios [data-key="{key}"] button').last


def _other_row(tab: Tab) -> Locator:
    return _row(tab, next(key for key in tab.view["s"].split(",") if key != tab.view["ref"]))


def _view(tab: Tab, name: str) -> Locator:
    return tab.page.get_by_role("tab", name=name, exact=True)


def _is_on_show(tab: Tab, view: str) -> bool:
    return _view(tab, view).get_attribute("aria-selected") == "true"


def _click(tab: Tab, control: Locator, pace: str) -> float:
    tab.page.wait_for_timeout(WAIT_MS[pace])
    control.hover()
    tab.page.evaluate(STOPWATCH, None)
    control.click()
    seconds: float = tab.page.evaluate("window.redrawn")
    tab.settle()
    return seconds


def _median_row(name: str, seconds: Sequence[float], most_ms: float) -> Row:
    detail = f"the median of {len(seconds)}; the slowest {1000 * max(seconds):.0f} ms"
    return Row(name, 1000 * median(seconds), detail, most=most_ms, unit="ms")
