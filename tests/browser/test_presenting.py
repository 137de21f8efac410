"""Presenter mode, the agenda, the keyboard, the themes and a tablet."""

import pytest

from layouts.pages import TABS

BASE = "s=smbkc-2012/base"
PROJECTOR = (1280, 720)


def overflows(tab, selector):
    return tab.page.locator(selector).evaluate(
        "(e) => e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 1"
    )


def test_one_large_chart_fills_the_screen_and_keys_step_through_the_review(visit):
    tab = visit(BASE, *PROJECTOR).press("Present")
    assert tab.page.locator(".answer").count() == 1 and not tab.page.locator("#side").is_visible()
    assert tab.page.locator(".plot").first.bounding_box()["height"] > 400
    tick = tab.page.locator(".xtick text").first
    assert float(tick.evaluate("(e) => getComputedStyle(e).fontSize").removesuffix("px")) >= 20
    assert not overflows(tab, "html") and not overflows(tab, "#content")

    assert "Control rule" in tab.key("ArrowDown").text()
    assert tab.key("ArrowRight").view["tab"] == list(TABS)[1]
    assert tab.key("ArrowLeft").view["tab"] == "status"
    before = tab.number("ofl")
    assert tab.key("6").view["ref"] == "smbkc-2012/B2"
    assert tab.number("ofl") != before
    tab.page.keyboard.press("Escape")
    tab.page.locator("#side").wait_for()


def test_pins_make_an_agenda_that_is_reordered_and_replayed(visit):
    tab = visit(f"{BASE}&w.natural_mortality=0.25")
    changed = tab.number("ofl")
    tab.press("Pin").answer("Higher M <i>?</i>")
    tab.press("Reset").press("Survey fits", "tab").press("Pin").answer("The surveys")

    tab = visit("tab=meeting&panel=agenda").press("down").press("Replay the agenda")
    assert "1 of 2: The surveys" in tab.text("#navigation")
    assert tab.number("ofl") != changed
    assert "2 of 2: Higher M <i>?</i>" in tab.key("ArrowRight").text("#navigation")
    assert tab.number("ofl") == changed


def test_the_dark_theme_reaches_the_charts(visit):
    tab = visit(BASE).press("Light or dark")
    card = tab.page.locator(".card").first.evaluate("(e) => getComputedStyle(e).backgroundColor")
    chart = tab.page.locator(".main-svg").first.evaluate("(e) => e.style.backgroundColor")
    assert card == chart == "rgb(27, 33, 43)"


def test_the_keyboard_reaches_the_controls_and_keeps_its_place(visit):
    tab = visit(BASE)
    focused = "document.activeElement.getAttribute('aria-label')"
    for _ in range(40):
        tab.page.keyboard.press("Tab")
        assert tab.page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
        if tab.page.evaluate(focused) == "Overlay 2012 A1":
            break
    assert "smbkc-2012/A1" in tab.key("Space").view["s"]
    assert tab.page.evaluate(focused) == "Overlay 2012 A1"


@pytest.mark.parametrize("size", [(768, 1024), (1024, 768), (1366, 768), (1920, 1080)])
def test_nothing_spills_off_the_screen(visit, size):
    tab = visit(f"{BASE}&w.natural_mortality=0.25&edit=1", *size)
    assert not any(overflows(tab, selector) for selector in ("html", "#top", "#decision"))
    if size[0] < 1100:
        tab.press("Scenarios")
    assert "smbkc-2012/A1" in tab.press("Overlay 2012 A1", "checkbox").view["s"]
