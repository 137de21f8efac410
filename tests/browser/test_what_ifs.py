"""The what-if editor, and the diagnostics that lead to what-ifs."""

import re
import tomllib

import pytest

import assess
from assess.workspace import Workspace
from layouts.components.formats import number

BASE = "smbkc-2012/base"
DRAWING = re.compile("_dash-update-component")


def ofl(**settings):
    return number(assess.fit(BASE, **settings).reference_points.ofl)


@pytest.fixture
def editor(visit):
    return visit(f"s={BASE}").press("What if…")


def test_a_change_is_drawn_over_its_parent_and_can_be_undone(editor):
    tab = editor.fill("w.natural_mortality", "0.25")
    assert tab.number("ofl") == ofl(natural_mortality=0.25) != ofl()
    assert {trace["name"] for trace in tab.traces() if "meta" in trace} == {"2012 base", "What-if"}
    assert f"{ofl()} → {ofl(natural_mortality=0.25)}" in tab.text("#tile-ofl")
    assert tab.text("body").count(f"{ofl()} → ") == 1
    assert "was 0.18" in tab.text('[data-parameter="w.natural_mortality"]')
    tab.fill("w.weight.pot_index", "0.5")
    assert tab.number("ofl") == ofl(natural_mortality=0.25, weight={"pot_index": 0.5})
    assert tab.press("Undo").number("ofl") == ofl(natural_mortality=0.25)
    assert tab.page.locator('[data-parameter="w.weight.pot_index"] input').input_value() == "1"
    assert tab.press("Reset").number("ofl") == ofl()
    assert tab.press("Undo").number("ofl") == ofl(natural_mortality=0.25)


def test_choices_and_fixed_parameters(editor):
    choice = editor.page.locator('[data-parameter="w.trawl_selectivity"] select')
    assert not choice.is_visible()
    editor.page.get_by_role("button", name="Surveys (").click()
    choice.select_option("stage_2_full")
    assert editor.settle().number("ofl") == ofl(trawl_selectivity="stage_2_full")
    editor.press("Reset")
    editor.page.get_by_role("searchbox").fill("FIX spike 1998")
    assert editor.page.locator("#editor .setting:visible").count() == 1
    editor.page.keyboard.press("Enter")
    editor.page.keyboard.type("0.5")
    assert editor.key("Enter").number("ofl") == ofl(fix={"spike_mortality[1998]": 0.5})
    editor.page.get_by_role("searchbox").fill("")
    assert "was " in editor.text("#editor .folded .setting:visible")


def test_a_bad_value_is_explained_and_can_be_mended(editor):
    assert "at most 1.5" in editor.fill("w.natural_mortality", "7").text("#banners")
    assert editor.fill("w.natural_mortality", "0.2").number("ofl") == ofl(natural_mortality=0.2)


def test_a_late_answer_does_not_overwrite_a_newer_one(editor):
    held = []

    def hold_the_first(route):
        if "natural_mortality=0.31" in route.request.post_data:
            held.append(route)
        else:
            route.continue_()

    editor.page.route(DRAWING, hold_the_first)
    field = editor.page.locator('[data-parameter="w.natural_mortality"] input')
    with editor.page.expect_request(DRAWING):
        field.fill("0.31")
        field.press("Enter")
    editor.fill("w.natural_mortality", "0.22")
    with editor.page.expect_request_finished(lambda request: request == held[0].request):
        held[0].continue_()
    editor.page.evaluate("new Promise((done) => setTimeout(done, 300))")
    assert editor.settle().number("ofl") == ofl(natural_mortality=0.22)


def test_a_click_leaves_a_survey_out_and_puts_it_back(visit):
    tab = visit(f"s={BASE}&tab=surveys").click_point(0, "Observed", 2010)
    assert tab.number("ofl") == ofl(omit=["trawl_index:2010"]) != ofl()
    observed = next(trace for trace in tab.traces() if trace["name"] == "Observed")
    marks = zip(observed["x"], observed["marker"]["symbol"], strict=True)
    assert [year for year, symbol in marks if symbol == "circle-open"] == [2010]
    assert tab.click_point(0, "Observed", 2010).number("ofl") == ofl()


def test_a_what_if_is_saved_exported_and_imported_and_its_name_stays_text(editor, tmp_path):
    name = "<b>x</b> =1+1 $M$"
    editor.page.get_by_role("searchbox").fill("handling")
    tab = editor.fill("w.handling_mortality", "0.5")
    tab.page.locator('[data-field="name"] input').fill(name)
    tab.page.locator('[data-field="note"] input').fill("Asked in the room")
    file_name, content = tab.download("Export")
    assert tomllib.loads(content.decode())["settings"] == {"handling_mortality": 0.5}
    assert not tab.press("Save").page.locator('[data-field="note"] input').input_value()
    assert name in tab.text("#scenarios") and name in tab.text("#content table")
    assert any(name in text for text in tab.page.locator(".annotation").all_text_contents())
    assert tab.page.get_by_text("x", exact=True).count() == 0

    tab.press("Meeting", "tab").press("Record")
    assert "Asked in the room" in tab.text()
    tab.press("Saved what-ifs").press("remove").answer()
    assert name not in tab.text("#scenarios")
    (tmp_path / file_name).write_bytes(content)
    tab.upload("Import a what-if file…", tmp_path / file_name).press("Status", "tab")
    assert ofl(handling_mortality=0.5) in tab.text("#content tbody tr:last-child")


def test_the_most_influential_year_opens_as_a_what_if(visit):
    tab = visit(f"s={BASE}&tab=diagnostics&panel=influence").press("Find what drives the OFL")
    assert tab.click_point(0, "", None).number("ofl") == ofl(omit=tab.view["w.omit"].split(","))


def test_the_waterfall_runs_from_one_ofl_to_the_other(visit):
    changes = "w.natural_mortality=0.25&w.weight.pot_index=0.5"
    tab = visit(f"s={BASE}&{changes}&tab=compare&panel=waterfall")
    if (button := tab.page.locator("#content .button.primary")).count():
        button.click()
    bars = next(trace for trace in tab.settle().traces() if trace["type"] == "bar")
    assert number(bars["base"][0]) == ofl()
    assert number(bars["base"][0] + sum(bars["x"])) == tab.number("ofl")


def test_reweighting_is_saved_in_one_click(visit):
    tab = visit(f"s={BASE}&tab=diagnostics&panel=reweighting&o.rounds=2").press("Reweight")
    assert "2012 base, Francis weights" in tab.press("Save as a scenario").text("#scenarios")


def test_the_scorecard_offers_what_has_not_been_run_and_links_to_its_plot(visit):
    tab = visit("s=smbkc-2012/no-spike&tab=diagnostics&o.peels=3")
    assert tab.text().count("run it") == 3
    assert tab.press("run it").text().count("run it") == 2
    tab.page.locator("tr", has_text="Mohn").get_by_role("button").click()
    assert "3 of 3" in tab.settle().text()


def test_the_record_keeps_the_data_and_the_saved_parent_of_a_what_if(server, editor):
    editor.fill("w.gamma", "0.9").page.locator('[data-field="name"] input').fill("Lower gamma")
    editor.press("Save").page.locator("#scenarios .name", has_text="Lower gamma").click()
    editor.settle().fill("w.buffer", "0.3").press("Meeting", "tab").press("Record")
    assert "2012 base with gamma = 0.9" in editor.text("#content tbody tr:first-child")
    last = Workspace(server.home / "workspace").meeting.list()[-1]
    assert last.fingerprint == assess.make_scenario(BASE).dataset.fingerprint
