"""The header, the scenario list and the line of notices."""

import assess
from layouts.components.formats import number

SEVEN = [f"smbkc-2012/{name}" for name in ("base", "A1", "A2", "A3", "B1", "B2", "C")]


def row(tab, key):
    return tab.page.locator(f'#scenarios [data-key="{key}"]')


def test_the_first_start_is_a_league_table_whose_rows_move_the_focus(visit):
    tab = visit()
    assert tab.view["s"].split(",") == SEVEN
    assert tab.page.get_by_role("button", name="Add Gmacs runs…").is_visible()
    assert not row(tab, "smbkc-2016/base").is_visible()
    base, b2 = (assess.fit(key).reference_points for key in (SEVEN[0], SEVEN[5]))
    header = tab.text("#decision")
    for text in ("St Matthew", "2012/13", "2012 base", "Not overfished", "2011/12", "10% buffer"):
        assert text in header
    assert number(base.ofl) in row(tab, SEVEN[0]).inner_text()
    for text in (f"{b2.status:.2f}", f"{b2.ofl / base.ofl - 1:+.0%}"):
        assert text in row(tab, SEVEN[5]).inner_text()

    row(tab, SEVEN[5]).locator(".name").click()
    assert tab.settle().number("ofl") == number(b2.ofl)
    assert f"−{1 - base.ofl / b2.ofl:.0%}" in row(tab, SEVEN[0]).inner_text()

    whole_group = "Overlay all of 2012 three-stage model"
    assert len(tab.press(whole_group, "checkbox").view["s"].split(",")) == 8
    assert tab.press(whole_group, "checkbox").view["s"] == SEVEN[5]


def test_an_opened_group_stays_open_when_the_list_is_redrawn(visit):
    tab = visit(f"s={SEVEN[0]}")
    tab.page.get_by_role("heading", name="2016 Gmacs draft").click()
    tab.press("Overlay 2012 A1", "checkbox")
    assert row(tab, "smbkc-2016/base").is_visible()


def test_notices_fold_into_one_line_with_the_fits_own_warning_first(visit):
    tab = visit("s=smbkc-2016/base&w.weight.trawl_index=0&tab=surveys")
    first, *others = assess.fit("smbkc-2016/base", weight={"trawl_index": 0}).warnings
    assert "weakly determined" in first and first in tab.text("#notices summary")
    assert f"+{len(others)} more" in tab.text("#notices") and others[-1] not in tab.text("#notices")
    assert "Now overfished" in tab.text("#stock-status")
    corner = tab.page.locator("#content").bounding_box()
    assert corner["y"] <= 170 and corner["x"] <= 270

    tab.page.locator("#notices summary").focus()
    assert others[-1] in tab.key("Enter").text("#notices")
    assert others[-1] not in tab.key("Escape").text("#notices")


def test_the_editor_is_used_from_the_keyboard_beside_the_charts(visit):
    tab = visit(f"s={SEVEN[0]}")
    before = tab.number("ofl")
    tab.page.get_by_role("button", name="What if…").focus()
    tab.key("Enter").page.get_by_role("searchbox").wait_for()
    tab.page.keyboard.type("pot survey weight")
    tab.page.keyboard.press("Enter")
    tab.page.keyboard.press("ControlOrMeta+A")
    tab.page.keyboard.type("0.5")
    assert tab.key("Enter").view["w.weight.pot_index"] == "0.5" and tab.number("ofl") != before
    chart = tab.page.locator(".plot").first.bounding_box()
    assert chart["width"] > 500 and chart["y"] + chart["height"] < 768
    tab.key("Escape").page.locator("#editor").wait_for(state="hidden")
    assert tab.page.evaluate("document.activeElement.textContent") == "What if…"
