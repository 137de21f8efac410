from dataclasses import replace
from functools import cache

import pytest
from pytest import approx

import assess
from assess.gmacs import confirm_unit
from assess.gmacs.files import RunFiles
from assess.gmacs.live import live_scenario
from assess.scenarios.gmacs_runs import gmacs_scenario
from assess.scenarios.published_runs import published_run
from assess.version import VERSION
from layouts.components.display import Shown, Style
from layouts.figures.canvas import LONGEST_LABEL
from layouts.figures.text import clipped
from layouts.reports.files import report_bytes
from layouts.reports.recipe import Recipe
from layouts.reports.review import Review
from tests.assess.gmacs.invented import new_output, read
from tests.support.exports import NAMES, READERS, SHOWN_NAMES, Book, Html, Word
from tests.support.simulated_run import simulated_files, true_pin
from tests.support.three_stage_run import run_files

BASE = "smbkc-2012/base"
every_format = pytest.mark.parametrize("kind", READERS)


def content(kind, *named_runs):
    shown = [Shown(run, name, Style.numbered(n)) for n, (name, run) in enumerate(named_runs)]
    return report_bytes(Review(shown, [Recipe(item.run.name) for item in shown]), kind)


@cache
def base_and_what_if(kind):
    runs = ("base", assess.fit(BASE)), ("high M", assess.fit(BASE, natural_mortality=0.25))
    return READERS[kind](content(kind, *runs))


def invented(unit=None, **changes):
    run = read(new_output(**changes))
    return confirm_unit(run, unit) if unit else run


@every_format
def test_each_export_states_its_version_fingerprint_and_settings(kind):
    text = base_and_what_if(kind).text
    assert f"Crab Review {VERSION}" in text
    assert assess.make_scenario(BASE).dataset.fingerprint in text
    assert "natural_mortality=0.25" in text
    assert "not adopted specifications" in text.replace("\n", " ")


def test_past_years_are_the_reports_own_whatever_is_refitted():
    word = base_and_what_if("docx")
    base, changed = (
        word.rows(f"Management performance, {n} (million lb)") for n in ("base", "high M")
    )
    assert base[0] == [
        "Year",
        "MSST",
        "MMB at mating",
        "TAC",
        "Retained catch",
        "Total catch",
        "OFL",
        "ABC",
    ]
    assert base[-2] == ["2011/12", "3.400", "11.09", "2.539", "1.881", "2.100", "3.740", "3.400"]
    assert base[:-1] == changed[:-1] and base[-1] != changed[-1]
    # 3.74 million lb is 1,696.4 t.
    assert word.rows("Management performance, high M (t)")[-2][6] == "1,696"
    assert word.rows("Basis for the OFL, high M (million lb)")[-2] == [
        "2011/12",
        "4a",
        "6.850",
        "15.80",
        "2.307",
        "0.180",
        "1",
        "1989/90-2009/10",
        "0.180",
    ]


def test_the_coming_year_is_marked_and_has_only_mmb_ofl_and_abc():
    word, title = base_and_what_if("docx"), "Management performance, base (million lb)"
    year, msst, mmb, tac, retained, total, ofl, abc = word.rows(title)[-1]
    assert (year, msst, tac, retained, total) == ("2012/13 †", "", "", "", "")
    assert mmb and float(ofl) == approx(2.24, abs=0.01)  # As the report prints it.
    assert float(abc) == approx(0.9 * 2.24, abs=0.01)
    assert word.note(title).startswith("† Recomputed by Crab Review (refitted), not adopted.")
    assert "no compliance is claimed" in word.text


def test_word_has_every_kind_of_safe_table():
    word = base_and_what_if("docx")
    of_a_run = ["Management performance", "Basis for the OFL", "Catch options"]
    titles = [f"{name}, base ({unit})" for name in of_a_run for unit in ("t", "million lb")]
    titles += ["Scenarios (t)", "Scenarios (million lb)", "Likelihood components"]
    titles += ["Time series, base", "Surveys, base", "Parameters, base"]
    assert set(titles) <= set(word.titles)
    assert word.rows("Surveys, base")[1][:2] == ["1978/79", "6.416"]
    assert "differs from the projected MMB" in word.note("Time series, base")


def test_only_the_last_four_years_of_history_are_given():
    word = Word(content("docx", ("2016", assess.fit("smbkc-2016/base"))))
    rows = word.rows("Management performance, 2016 (t)")[1:]
    assert [row[0] for row in rows] == ["2012/13", "2013/14", "2014/15", "2015/16", "2016/17 †"]
    assert rows[3][1:] == ["1,840", "2,110", "190.0", "50.0", "53.0", "280", "220.0"]
    assert word.text.count("recomputed from an unfinished draft") == 1


def test_the_workbook_holds_real_numbers_with_every_digit():
    book, run = base_and_what_if("xlsx"), assess.fit(BASE)
    ofl = run.reference_points.ofl
    assert book.rows("Advice (t)")[0]["OFL (t)"] == ofl
    assert book.rows("Advice (million lb)")[0]["OFL (million lb)"] == approx(ofl / 453.59237)
    assert {r["Year"]: r["MMB (t)"] for r in book.rows("MMB") if r["Scenario"] == "base"} == run.mmb
    assert len(book.rows("Parameters")) == 2 * len(run.parameters)
    assert len(book.rows("Compositions")) == 2 * len(run.composition_fits)
    assert all(sheet.freeze_panes == "B2" for sheet in book.file)
    listed = [label for label, _ in book.file["About"].values]
    assert set(book.file.sheetnames) <= set(listed)
    changed = [row for row in book.rows("Settings") if row["Changed"] == "yes"]
    assert [(r["Scenario"], r["Key"], r["Value"]) for r in changed] == [
        ("high M", "natural_mortality", 0.25)
    ]


def test_the_briefing_begins_with_the_decision_and_asks_for_no_diagnostic():
    page = base_and_what_if("html")
    assert page.contents[:2] == ["Summary", "Status"]
    assert "Retrospective" not in page.contents and "Not run, and so not here" in page.text
    assert "Click" not in page.text and "Tick" not in page.text
    anchors = {f"#{name}" for name in page.root.xpath("//@id")}
    assert set(page.root.xpath("//@href | //@src")) - anchors == {"data:,"}


def test_the_first_page_has_the_status_its_chart_the_advice_and_the_caveats():
    run = assess.fit("smbkc-2016/base")
    page = Html(content("html", ("base", run)))
    first = page.root.xpath("//div[contains(@class, 'page-end')]/preceding-sibling::*")
    text = " ".join(part.text_content() for part in first).replace("\N{NO-BREAK SPACE}", " ")
    msst = f"{run.reference_points.msst:,.0f}"
    assert f"was {run.mmb[2015]:,.0f} t, above the MSST of {msst} t" in text
    in_order = ["Not overfished", "MMB ends at 58% of", "The 2016/17 OFL is 188.4 t", "Caveats"]
    places = [text.index(words) for words in in_order]
    assert places == sorted(places) and run.warnings[0] in text


@cache
def refitted_gmacs_run():
    files = RunFiles("simulated", simulated_files() | {"gmacs.pin": true_pin()})
    return assess.fit(gmacs_scenario(files, "simulated", "t"))


@every_format
def test_each_fault_of_gmacs_is_exported_with_its_size_and_its_sentence(kind):
    run = refitted_gmacs_run()
    points, export = run.reference_points, READERS[kind](content(kind, ("run", run)))
    expected = [points.ofl, *(each.ofl for each in points.corrections), points.corrected.ofl]
    if kind == "xlsx":
        ofls = [row["OFL (t)"] for row in export.rows("Gmacs faults (t)")]
    else:
        titles = export.titles if kind == "docx" else export.text.split("\n")
        title = next(text for text in titles if "t by Gmacs" in text)
        ofls = [float(row[1].replace(",", "")) for row in export.rows(title)[1:]]
    assert len(ofls) > 2 and ofls == approx(expected, abs=0.5)
    for fault in points.corrections:
        assert fault.label in export.text and fault.explanation[:40] in export.text


def test_the_template_adds_no_line_break_where_the_styles_would_show_it():
    boxes = base_and_what_if("html").root.xpath("//div[contains(@class, 'notice')] | //td")
    assert boxes and not any("\n" in box.text_content() for box in boxes)


def test_an_unconfirmed_unit_is_never_converted():
    runs = ("known", invented("1000 t")), ("unknown", invented())
    word, book = Word(content("docx", *runs)), Book(content("xlsx", *runs))
    # The file's OFL is 12; 12,000 t is 26.46 million lb.
    for unit, name, ofl in (
        ("t", "known", "12,000"),
        ("million lb", "known", "26.46"),
        ("unit not confirmed", "unknown", "12.00"),
    ):
        (row,) = word.rows(f"Scenarios ({unit})")[1:]
        assert (row[0], row[6]) == (name, ofl)
    assert [row["OFL (t)"] for row in book.rows("Advice (t)")] == [12_000]
    assert book.rows("Advice (unit not confirmed)")[0]["OFL (unit not confirmed)"] == 12
    first = [row for row in book.rows("MMB") if row["Year"] == 2001]
    assert [(r["MMB (t)"], r["MMB (unit not confirmed)"]) for r in first] == [
        (1e5, None),
        (None, 100),
    ]


def test_an_ofl_that_was_not_computed_is_never_zero():
    run = "peel", invented("t", ofl=0)
    assert Word(content("docx", run)).rows("Scenarios (t)")[1][6] == "not computed"
    assert Book(content("xlsx", run)).rows("Advice (t)")[0]["OFL (t)"] is None
    assert (
        dict(zip(*Html(content("html", run)).rows("Scenarios"), strict=True))["OFL (t)"]
        == "not computed"
    )


@every_format
def test_every_kind_of_run_exports_together(kind):
    ids = ["smbkc-2000/M99x3", "nsrkc-2017/0", "aigkc-2009-east/catch"]
    runs = [*map(assess.fit, ids), published_run("aigkc-2009-east/published"), invented()]
    runs.append(assess.fit(live_scenario(run_files(), "invented")))
    text = READERS[kind](content(kind, *((f"run {n}", run) for n, run in enumerate(runs)))).text
    for number, run in enumerate(runs):
        assert f"run {number}" in text and run.stock in text
        assert run.provenance.get("data_fingerprint", "no observations") in text
        assert all(
            warning.replace("_MSY", "MSY")[:40] in text.replace("_MSY", "MSY")
            for warning in run.warnings
        )


def test_stocks_never_share_a_chart():
    runs = ("ours", invented("t")), ("theirs", invented("t", stock="Other_crab"))
    page = Html(content("html", *runs))
    names = [{trace["name"] for trace in figure["data"]} for figure in page.figures]
    assert {"ours"} in [each & {"ours", "theirs"} for each in names]
    assert not any(each >= {"ours", "theirs"} for each in names)


def test_runs_of_one_name_are_told_apart():
    runs = [("same", invented("t", ofl=ofl)) for ofl in (10, 20)] + [("same (2)", invented("t"))]
    rows = Book(content("xlsx", *runs)).rows("Advice (t)")
    assert [(row["Scenario"], row["OFL (t)"]) for row in rows] == [
        ("same", 10),
        ("same (2)", 20),
        ("same (2) (2)", 12),
    ]


def test_many_runs_fit_the_page_and_the_charts():
    run = invented("t")
    run = replace(run, composition_fits=run.composition_fits[:0], growth=run.growth[:0])
    runs = [(f"run {n}", run) for n in range(13)]
    page, word = Html(content("html", *runs)), Word(content("docx", *runs))
    assert "The charts show 12 of the 13 runs" in page.text
    (advice,) = [text for text in page.text.split("\n") if "OFL is 12.00 t in all 13" in text]
    assert len(page.rows(advice)) == 14
    assert word.titles.count("Likelihood components") == 3
    assert max(len(table.columns) for table in word.file.tables) <= 12


def oddly_named():
    run = invented("t")
    sources = {key: s.model_copy(update={"label": NAMES[2]}) for key, s in run.sources.items()}
    return [(name, replace(run, stock=NAMES[1], sources=sources)) for name in NAMES]


@every_format
def test_names_stay_text(kind):
    export = READERS[kind](content(kind, *oddly_named()))
    assert set(SHOWN_NAMES) <= set(export.text.split("\n"))
    if kind == "xlsx":
        assert {cell.data_type for cell in export.cells} <= {"s", "n", "b"}


@pytest.mark.browser
def test_the_briefing_draws_offline_and_prints_every_chart(new_tab, tmp_path):
    path, tab = tmp_path / "briefing.html", new_tab()
    path.write_bytes(content("html", *oddly_named()))
    tab.context.set_offline(True)
    page = tab.page
    page.goto(path.as_uri())
    page.locator("nav a", has_text="Status").click()
    page.wait_for_selector(".plot .annotation")
    labels = " ".join(page.locator(".plot").first.locator(".annotation").all_text_contents())
    assert all(clipped(name, LONGEST_LABEL) in labels for name in SHOWN_NAMES)
    assert page.locator("h1").inner_text() == "<b>x</b>"
    # Pointing at a label dims the other lines: the charts are live.
    page.locator(".plot .annotation-text-g", has_text="━").first.hover()
    page.wait_for_selector(".plot .trace.dimmed", state="attached")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".plot:has(svg)").count() == page.locator(".plot").count() > 10
    assert page.locator(".modebar-btn").count() == 0
    assert page.evaluate("window.ran") is None
    assert tab.requests == [path.as_uri()]
