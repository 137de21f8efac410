"""Asking for a what-if in a reviewer's words, and the grid."""

from pytest import approx

import assess
from layouts.components.formats import number

GMACS = "simulated-gmacs/base"


def test_a_request_is_typed_refused_mended_and_answered_from_the_keyboard(visit):
    tab = visit(f"s={GMACS}")
    keyboard = tab.page.keyboard
    keyboard.press("/")
    tab.page.wait_for_selector("#editor [type=search]:focus")
    keyboard.type("split q into eras\n\n1890-\n")
    assert "not within the model's years" in tab.text("#editor .request .refusal")
    keyboard.press("Control+a")
    keyboard.type("2015-\n")
    what_if = assess.fit(GMACS, {"blocks.trawl_survey_catchability": "2015-"})
    assert tab.settle().number("ofl") == number(what_if.reference_points.ofl)
    assert tab.page.locator(".refusal").count() == 0
    outcome = tab.text("#outcome")
    assert "has its own value in 2015-" in outcome and "Changed: block group" in outcome
    assert assess.comparability(assess.fit(GMACS), what_if).text[:30] in outcome

    keyboard.press("Escape")
    keyboard.type("estimate steepness\n\n\n\n\n")
    assert "undetermined" in tab.settle().text("#tile-ofl")
    assert {"w.free.steepness", "w.blocks.trawl_survey_catchability"} <= tab.view.keys()


def test_a_refused_field_has_its_reason_beside_it(visit):
    tab = visit("s=smbkc-2012/base&edit=1&w.gamma=2&w.natural_mortality=7")
    assert "at most 1.5" in tab.text('[data-parameter="w.natural_mortality"] + .refusal')


def test_a_click_on_a_cell_of_the_grid_makes_it_the_what_if(visit):
    tab = visit("s=smbkc-2012/base&tab=compare&panel=grid&o.grid.columns=gamma")
    plot = tab.press("Fit the grid").page.locator(".js-plotly-plot .nsewdrag").first
    box = plot.bounding_box()
    first_row_middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 6
    tab.page.mouse.move(*first_row_middle)  # In one step, or a cell on the way may count.
    tab.page.wait_for_selector("[data-clickable]")
    tab.page.mouse.click(*first_row_middle)
    tab.page.wait_for_url(lambda url: "w.natural_mortality=0.144" in url)
    assert "w.gamma" not in tab.settle().view
    in_cell = tab.page.locator("#content tbody tr").nth(1).locator("td").nth(2).inner_text()
    assert float(in_cell) == approx(float(tab.number("ofl")), abs=0.5)
