"""In Chromium: from a changed setting to the redrawn charts, against a switch of scenario."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.cases import BASE_MODELS, what_ifs
from benchmarks.client import view_of
from benchmarks.measuring import empty_home, require
from benchmarks.table import Row, time_ratio
from tests.support.dashboard import RunningServer, Tab, find_browser, launch_browser

STOPWATCH = Path(__file__).with_name("redraw.js").read_text(encoding="utf-8")
HOTKEYS = {"smbkc-2012/base": "21", "smbkc-2016/base": "32"}  # To the next scenario, and back.
INSTANT_MS = 250


def measure(quick: bool) -> Iterator[Row]:
    if find_browser() is None:
        yield Row("In the browser", None, "no Chromium or Chrome was found")
        return
    with empty_home() as home, RunningServer(home) as server, sync_playwright() as playwright:
        browser = launch_browser(playwright)
        for scenario in BASE_MODELS:
            switching = Tab(browser).open(f"{server.url}?{view_of(scenario).query()}")
            editing = Tab(browser).open(f"{server.url}?{view_of(scenario, editing=True).query()}")
            for key in HOTKEYS[scenario]:
                _redraw(switching, key)
            switches, changes = [], []
            for turn in range(1 if quick else 4):
                for setting, value in what_ifs(scenario).items():
                    switches += [_redraw(switching, key) for key in HOTKEYS[scenario]]
                    changes.append(_change(editing, setting, value * (1 - turn / 50)))
            for tab in (switching, editing):
                tab.context.close()
                require(not tab.errors, f"The page logged errors: {tab.errors}")
            yield time_ratio(
                f"{scenario} in the browser: what-if / switch",
                median(changes),
                median(switches),
                most=3,
            )
            yield Row(
                f"{scenario} in the browser: switch",
                1000 * median(switches),
                f"the median of {len(switches)}",
                most=INSTANT_MS,
                unit="ms",
            )


def _redraw(tab: Tab, key: str) -> float:
    tab.page.evaluate(STOPWATCH, key)
    tab.page.keyboard.press(key)
    seconds: float = tab.page.evaluate("window.redrawn")
    tab.settle()
    return seconds


def _change(tab: Tab, setting: str, value: float) -> float:
    field = tab.page.locator(f'[data-parameter="w.{setting}"] input')
    tab.page.locator("#editor input[type=search]").fill(setting)
    usual, ofl = field.input_value(), tab.number("ofl")
    field.fill(f"{value:g}")
    seconds = _redraw(tab, "Enter")
    require(tab.number("ofl") != ofl, f"{setting}={value:g} did not change the OFL on the page.")
    field.fill(usual)
    _redraw(tab, "Enter")
    return seconds
