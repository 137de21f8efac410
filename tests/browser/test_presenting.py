"""The agenda, the keyboard, the themes and a tablet."""

import pytest

BASE = "s=smbkc-2012/base"


def overflows(tab, selector):
    return tab.page.locator(selector).evaluate(
        "(e) => e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 1"
    )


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
