"""The titles and figures of the four main views, on runs whose answers are known."""

import base64
import re
from itertools import pairwise
from types import SimpleNamespace

import pandas as pd
import pytest
from plotly.io.json import to_json_plotly
from pytest import approx

from assess.diagnostics.retrospective import Retrospective
from assess.results.records import Convergence, Correction, ReferencePoints
from layouts.components.blocks import Chart, Table
from layouts.pages.bubbles import bubbles
from layouts.pages.rebuilding import rebuilding_finding
from layouts.pages.refits import path_finding
from layouts.pages.retrospective import retrospective_blocks
from layouts.pages.status import status
from layouts.pages.surveys import surveys
from tests.support.invented_runs import composition_run, invented_run, page_of, survey_run


def titles(blocks):
    return [block.title for block in blocks if isinstance(block, Chart | Table)]


def lines(chart):
    return [
        t for t in chart.figure["data"] if "meta" in t and t.get("mode", "").startswith("lines")
    ]


def notes(chart):
    return [re.sub("<.*?>", "", note["text"]) for note in chart.figure["layout"]["annotations"]]


@pytest.mark.parametrize(
    ("statuses", "title"),
    [
        ([1.7], "MMB ends above B_MSY, at 170% of it"),
        ([0.8], "MMB ends at 80% of B_MSY, above MSST"),
        ([0.3], "MMB ends at 30% of B_MSY, below MSST"),
        ([0.999], "MMB ends just below B_MSY"),
        ([0.5], "MMB ends at MSST"),
        ([1.2, 1.3], "Both scenarios end above B_MSY"),
        ([1.0, 1.3, 2], "All 3 scenarios end at or above B_MSY"),
        ([0.9, 1.3, 2], "1 of 3 scenarios ends below B_MSY, none below MSST"),
        ([0.9, 0.4, 2], "2 of 3 scenarios end below B_MSY, 1 below MSST"),
        ([0.4, 0.4, 0.4], "All 3 scenarios end below MSST"),
        ([1.5] * 30, "All 30 scenarios end above B_MSY"),
    ],
)
def test_the_status_title_is_true(statuses, title):
    assert status(page_of(*map(invented_run, statuses)))[0].title == title


def test_a_failed_fit_is_not_counted_among_all():
    found = titles(status(page_of(invented_run(ofl=80), invented_run(ofl=1200), failed=1)))
    assert found[:2] == [
        "Both scenarios shown end above B_MSY",
        "OFL ranges from 80 to 1,200 t in 2 scenarios",
    ]


def test_each_line_is_over_its_own_b_msy_and_the_focus_is_last_and_thick():
    chart = status(page_of(invented_run(b_msy=450), invented_run(b_msy=3000, mmb=1500)))[0]
    other, focus = (line for line in lines(chart) if len(line["x"]) > 2)
    assert (focus["y"][0], other["y"][0]) == approx((2, 0.5))
    assert focus["line"]["width"] > 2 * other["line"]["width"]
    assert other["meta"]["go"]["ref"] == "test/B" and "go" not in focus["meta"]
    assert "Overfished" in notes(chart)


@pytest.mark.parametrize("query", ["o.scale=weight", "o.scale="])
def test_in_tonnes_the_reference_lines_say_whose_they_are(query):
    chart = status(page_of(invented_run(), invented_run(b_msy=3000), query=query))[0]
    assert {"BMSY of A", "MSST of A"} <= set(notes(chart)) and "Overfished" not in notes(chart)


def test_a_run_without_b_msy_is_named_and_drawn_apart():
    blocks = status(page_of(invented_run(), invented_run(), invented_run(b_msy=None, ofl=None)))
    assert "Not drawn: C (no B_MSY" in blocks[0].caption
    assert "The last MMB is 900.0 t in C" in titles(blocks)
    assert status(page_of(invented_run(b_msy=None)))[0].title == "The last MMB is 900.0 t"


def test_ofls_in_different_units_are_never_compared():
    runs = invented_run(ofl=0), invented_run(ofl=0), invented_run(ofl=7, confirmed=False)
    ofl = status(page_of(*runs))[1]
    assert ofl.title == "OFL is 0 t in both scenarios shown" and "Not drawn: C" in ofl.caption
    assert status(page_of(*runs[::-1]))[1].title == "OFL is 7.000 (unit not confirmed) in A"


def test_a_corrected_ofl_stands_beside_the_official_one():
    fault = Correction(id="x", label="A fault", explanation="Why", ofl=90, b_msy=None, f_ofl=0.1)
    points = ReferencePoints(year=2011, ofl=100, corrected=fault, corrections=(fault,))
    blocks = status(page_of(invented_run(reference_points=points)))
    assert blocks[1].title == "OFL is 100.0 t" and "corrected OFL, 90.00 t" in blocks[1].caption
    assert "Model A: the OFL is 100.0 t by Gmacs, 90.0 t corrected" in titles(blocks)


def test_thirty_tied_labels_do_not_overlap():
    figure = status(page_of(*[invented_run() for _ in range(30)]))[0].figure
    layout = figure["layout"]
    levels = sorted(note["y"] for note in layout["annotations"] if note.get("name"))
    low, high = layout["yaxis"]["range"]
    pixels = (layout["height"] - layout["margin"]["t"] - layout["margin"]["b"]) / (high - low)
    assert len(levels) == 30 and low <= levels[0] and levels[-1] <= high + 1e-9
    assert min(above - below for below, above in pairwise(levels)) * pixels >= 16
    assert "NaN" not in to_json_plotly(figure)


def test_labels_of_lines_that_end_near_zero_stay_apart_above_the_residuals():
    runs = [survey_run([100, 50, 1], 1) for _ in range(7)]
    layout = surveys(page_of(*runs))[0].figure["layout"]
    levels = sorted(note["y"] for note in layout["annotations"] if note.get("name"))
    (low, high), (bottom, top) = layout["yaxis"]["range"], layout["yaxis"]["domain"]
    pixels = (top - bottom) * (layout["height"] - layout["margin"]["t"] - layout["margin"]["b"])
    closest = min(above - below for below, above in pairwise(levels))
    assert len(levels) == 7 and closest / (high - low) * pixels >= 16


def test_recent_years_leave_out_the_early_ones():
    chart = status(page_of(invented_run(), query="o.years=recent"))[0]
    assert lines(chart)[0]["x"] == list(range(1996, 2011))


def test_the_longest_error_bar_does_not_set_the_axis():
    chart = surveys(page_of(survey_run([10, 10, 30], 10, cv=[3, 0.1, 0.1], sigma=0.1)))[0]
    assert chart.title == "Trawl survey: Model A is within the bars in 2 of 3 years"
    assert 30 < chart.figure["layout"]["yaxis"]["range"][1] < 40


def test_an_added_cv_is_a_second_thinner_bar():
    def bars(run):
        traces = surveys(page_of(run))[0].figure["data"]
        return [(t["line"]["width"], t["y"][1]) for t in traces if t.get("hoverinfo") == "skip"]

    (own,) = bars(survey_run([10, 12], 11))
    thin, thick = bars(survey_run([10, 12], 11, sigma=0.5))
    assert thick == own and thin[0] < thick[0] and thin[1] == approx(26.644, abs=1e-3)


@pytest.mark.parametrize(("label", "tick"), [("NMFS Trawl index", "2010"), ("Pot CPUE", "2010/11")])
def test_a_survey_has_years_and_a_fishery_has_seasons(label, tick):
    layout = surveys(page_of(survey_run([10, 12], 11, label=label)))[0].figure["layout"]
    assert layout["xaxis2"]["ticktext"][-1] == tick


def test_who_fits_best_ignores_weights_and_other_data_and_admits_ties():
    loose, close = survey_run([10, 10], 20, sigma=9), survey_run([10, 10], 11)
    other_data = survey_run([50, 50], 50)
    matrix = surveys(page_of(loose, close, close, other_data))[1]
    assert matrix.title == "B and C fit Trawl survey most closely"
    assert [str(cell) for cell in matrix.frame["Trawl survey"]] == [
        "0.693",
        "★ 0.095",
        "★ 0.095",
        "† 0.000",
    ]
    assert surveys(page_of(close, close))[1].title == "RMSE is 0.095"


def circles(chart):
    """The radii of the negative, the positive and the ringed bubbles."""
    source = chart.figure["layout"]["images"][0]["source"]
    groups = base64.b64decode(source.partition(",")[2]).decode().split("<g ")[1:]
    return [[float(radius) for radius in re.findall(r' r="(.*?)"', group)] for group in groups]


def test_bubbles_have_areas_in_proportion_and_the_large_are_ringed():
    # With 100 crab and halves fitted, 70% is a residual of 4 and 55% one of 1.
    run = composition_run([[0.55, 0.45, 0], [0.7, 0.3, 0]], [0.5, 0.5, 0])
    (chart,) = bubbles(page_of(run))
    assert chart.title.startswith("Survey sizes: 2 of 4 residuals in Model A are beyond ±3")
    _, (small, large), rings = circles(chart)
    assert (large / small) ** 2 == approx(4, rel=0.03) and len(rings) == 2
    assert chart.figure["layout"]["yaxis3"]["ticktext"] == ["100", "110"]  # 120 holds no crab.


def test_a_lower_weight_is_not_shown_as_a_better_fit():
    observed = [[0.7, 0.3], [0.4, 0.6]]
    base, light = (composition_run(observed, [0.5, 0.5], size) for size in (100, 4))
    closer = composition_run(observed, [0.7, 0.3])
    change = "o.residual=change&o.against=test/"
    assert (
        "B and A fit all 4 cells alike"
        in bubbles(page_of(base, light, query=f"{change}B"))[0].title
    )
    chart = bubbles(page_of(base, light, closer, query=f"{change}C"))[0]
    assert chart.title.endswith("C is closer than A in 2 of 4 cells, and further in 2")


def test_a_year_opens_its_sizes():
    run = composition_run([[0.5, 0.3, 0.2], [0.7, 0.2, 0.1]], [0.5, 0.3, 0.2])
    chart = bubbles(page_of(run, query="o.year=2010"))[1]
    assert chart.title == "2010: 70.0% observed and 50.0% fitted at 100 mm"


def peels_of(item, rho, failed=()):
    peels = [
        invented_run(
            mmb=900 * (1 + rho),
            last_year=year,
            convergence=Convergence(converged=year not in failed),
        )
        for year in (2009, 2008, 2007)
    ]
    return Retrospective(item.run, peels)


@pytest.mark.parametrize(
    ("rho", "words"),
    [
        (0.31, "has been revised down: ρ = +0.31, outside −0.15 to +0.20"),
        (-0.1, "has been revised up: ρ = −0.10, within −0.15 to +0.20"),
        (0.203, "has been revised down: ρ = +0.203, outside −0.15 to +0.20"),
        (0.2001, "has been revised down: ρ = +0.20, within −0.15 to +0.20"),
        (0.001, "has not been revised on average: ρ = 0.00, within −0.15 to +0.20"),
    ],
)
def test_rho_in_words(rho, words):
    page = page_of(invented_run())
    blocks = retrospective_blocks(page, {page.focus: peels_of(page.focus, rho)}, "mmb")
    assert blocks[0].title == f"MMB {words}"


def test_failed_peels_are_marked_and_every_scenario_has_a_row():
    page = page_of(*[invented_run() for _ in range(4)])
    a, b, c, _ = page.shown
    results = {a: peels_of(a, 0.3, [2008]), b: peels_of(b, 0.1), c: peels_of(c, 0, range(2011))}
    peels, rhos, *_ = retrospective_blocks(page, results, "mmb")
    assert next(t["x"] for t in peels.figure["data"] if t["name"] == "Failed") == [2008]
    assert "left out of ρ: 2008" in peels.caption
    assert rhos.title == "ρ is outside the accepted range in 1 of 2 scenarios with peels"
    texts = [trace["text"][0].strip() for trace in rhos.figure["data"]]
    assert texts == ["+0.30", "+0.10", "all peels failed", "no peels"]
    assert "has no ρ" in retrospective_blocks(page, {a: results[c]}, "mmb")[0].title


def test_another_scenario_s_peels_never_stand_in_for_those_of_the_focus():
    page = page_of(invented_run(), invented_run())
    other = page.shown[1]
    blocks = retrospective_blocks(page, {other: peels_of(other, 0.3)}, "mmb")
    assert [block.title for block in blocks if isinstance(block, Chart)] == ["ρ is +0.30 in B"]


@pytest.mark.parametrize(
    ("ofls", "ending"),
    [([100, 150, 200], "200.0 t"), ([100, 300, 200], "by way of 300.0"), ([100, 50, 200], "50.0")],
)
def test_a_path_s_title_admits_a_detour(ofls, ending):
    page = page_of(invented_run())
    title = path_finding(page, page.focus, pd.Series(ofls))
    assert title.startswith("The OFL goes from 100.0 to 200.0 t") and title.endswith(ending)


@pytest.mark.parametrize(
    ("is_rebuilt", "complies", "words"),
    [
        (True, [None, None], "there is nothing to rebuild"),
        (False, [None, None], "too few to judge"),
        (False, [True, None], "at least 1 of 2 options"),
        (False, [True, False], "A, 1 of 2 options"),
    ],
)
def test_the_rebuilding_title_says_why_an_option_is_not_judged(is_rebuilt, complies, words):
    options = pd.DataFrame({"complies": complies}, dtype=object)
    result = SimpleNamespace(starts_above_target=is_rebuilt, options=options)
    assert words in rebuilding_finding("A", result)
