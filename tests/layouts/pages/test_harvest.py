"""The titles and labels of the Harvest, Data and Meeting pages, on runs whose answers are known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from assess.data.series_file import SeriesTable
from assess.harvest.history.determination import StatusDetermination
from assess.harvest.history.records import Specification, Stock, StockHistory
from assess.models.gmacs.biology import why_not_simple
from assess.results.records import Conventions
from layouts.components.display import Display
from layouts.figures.retrospective import rho_figure
from layouts.pages import TABS
from layouts.pages.meeting import record_finding
from layouts.pages.risk import risk_page
from layouts.pages.safe_years import side_by_side_table, status_finding
from layouts.pages.scenario_names import with_labels
from layouts.pages.series import series_finding
from layouts.pages.tac import tac_finding
from layouts.pages.tiers import tiers_finding
from tests.support.invented_runs import invented_run, page_of


def named(name):
    return replace(invented_run(), name=name)


def test_an_id_gives_way_to_its_label_only_where_it_stands_whole():
    names = ["m/A1", "m/A1 (m=0.2)", "m/A10", "run"]
    shown = page_of(*map(named, names)).shown
    text = "m/A1 (m=0.2), m/A10 and m/A1. The run m/A11 is in data/m/A1."
    assert with_labels(text, shown) == (
        "Model B, Model C and Model A. The run m/A11 is in data/m/A1."
    )


def test_a_refit_that_is_not_on_show_has_the_name_of_its_import():
    library = SimpleNamespace(entries=lambda: {"import/7e35": SimpleNamespace(label="East")})
    assert with_labels("live/7e35 and live/00ff", [], library) == "East and live/00ff"


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, ""),
        ({"sexes": 2, "shells": 2}, "has females as well as males"),
        ({"shells": 2}, "keeps new and old shells apart"),
        ({"growth_season": 3}, "has its molt or its recruits before the end of the year"),
    ],
)
def test_a_refusal_names_the_condition_that_fails(changes, reason):
    simple = {"sexes": 1, "maturities": 1, "shells": 1}
    simple |= {"seasons": 5, "growth_season": 5, "recruitment_season": 5}
    inputs = SimpleNamespace(data=SimpleNamespace(**simple | changes))
    assert why_not_simple(SimpleNamespace(inputs=inputs, directed=(0,))) == reason


def test_a_run_without_an_interval_keeps_its_row():
    run = invented_run()
    uncertain = replace(run, reference_points=run.reference_points.model_copy(update={"ofl_se": 9}))
    others = [invented_run(ofl=70), invented_run(ofl=None), invented_run(confirmed=False)]
    chart = risk_page(page_of(uncertain, *others))[0]
    layout = chart.figure["layout"]
    assert layout["yaxis"]["ticktext"] == ["<b>A</b>", "B", "C"]
    (dot,) = [trace for trace in chart.figure["data"] if trace.get("text") == ["no interval"]]
    assert (dot["x"], dot["y"]) == ([70], [1])
    assert [(note["text"], note["y"]) for note in layout["annotations"]] == [("no OFL", 2)]


def test_the_published_and_the_run_s_mmb_of_one_year_each_have_a_row():
    years = (Specification(year=2010, msst=400, mmb=650), Specification(year=2011, ofl=55))
    history = StockHistory(Stock(id="a", name="Test crab"), years)
    table = side_by_side_table(page_of(invented_run()).focus, history, Display())
    assert table.title == "The 2011/12 OFL is 100.0 t in Model A; 55.00 t was adopted"
    assert table.frame[["Year", "From", "MMB at mating"]].map(str).values.tolist() == [
        ["2010/11", "Published", "650"],
        ["2010/11", "Model A †", "900"],
        ["2011/12", "Model A †", "1,500"],
    ]


@pytest.mark.parametrize(
    ("mmb", "since", "catch", "title"),
    [
        (900, None, 10, "In A the stock is not overfished; overfishing did not occur"),
        (900, 2005, None, "In A the stock is not overfished but still rebuilding"),
        (1200, 2005, None, "In A the stock is not overfished and rebuilt"),
        (400, None, 30, "In A the stock is overfished; overfishing occurred"),
        (None, None, None, "A does not determine the status"),
    ],
)
def test_the_status_in_a_title(mmb, since, catch, title):
    completed = Specification(year=2010, msst=500, mmb=mmb) if mmb else None
    specified = Specification(year=2010, ofl=20, total_catch=catch)
    status = StatusDetermination(completed, specified, None, None, since)
    assert status_finding("A", status) == title


@pytest.mark.parametrize(
    ("tac", "exceeds_abc", "ending"),
    [
        (0.0, False, "closes the fishery; the ABC is 1,000 t"),
        (800.0, False, "800 t, within the ABC of 1,000 t"),
        (990.0, True, "990 t; with discards and bycatch it exceeds the ABC of 1,000 t"),
        (1100.0, True, "1,100 t, above the ABC of 1,000 t"),
    ],
)
def test_the_tac_against_the_abc(tac, exceeds_abc, ending):
    run = SimpleNamespace(conventions=Conventions())
    result = SimpleNamespace(tac=tac, abc=1000.0, exceeds_abc=exceeds_abc, year=2011, run=run)
    assert tac_finding(result, Display()).endswith(ending)


@pytest.mark.parametrize(
    ("ofls", "title"),
    [
        ({"Tier 5": 925.0}, "The OFL of A is 925.0 t under Tier 5"),
        ({"Tier 3c": 0.0, "Tier 4c": 0.0}, "The OFL of A is 0 t under Tier 3c and Tier 4c"),
        ({"Tier 3a": 1695.0, "Tier 5": 925.0}, "By tier, the OFL of A ranges from 925 to 1,695 t"),
    ],
)
def test_the_ofl_by_tier(ofls, title):
    assert tiers_finding("A", ofls, "t") == title


def test_a_released_link_to_the_tiers_finds_them_first():
    blocks = TABS["harvest"].panels["options"].blocks(page_of(invented_run()))
    assert blocks[0].title.startswith("The OFL of Model A is 100.0 t")


@pytest.mark.parametrize(
    ("values", "title"),
    [
        ([1, 2, 3], "Pots ends in 2002 at 150% of its mean"),
        ([4], "Pots has only 2000"),
        ([0, 0], "Pots is zero from 2000 to 2001"),
    ],
)
def test_a_series_against_its_mean(values, title):
    years = 2000 + np.arange(len(values))
    series = SeriesTable("pots", years, np.array(values, float), np.full(len(values), 0.2))
    assert series_finding("Pots", series) == title


def test_a_rho_is_labeled_on_its_side_away_from_zero():
    page = page_of(invented_run(), invented_run())
    rhos = dict(zip(page.shown, (-0.05, 0.05), strict=True))
    figure = rho_figure(page.overlay, rhos, Display(), with_limits=True)
    assert [trace["textposition"] for trace in figure["data"]] == ["middle left", "middle right"]


@pytest.mark.parametrize(
    ("changes", "title"),
    [
        ([None], "1 what-if tried"),
        ([0.2, 0.2], "2 what-ifs tried: the OFL moved by +20.0%"),
        ([0.25, None, -0.1], "3 what-ifs tried: the OFL moved by -10.0% to +25.0% in 2 of them"),
    ],
)
def test_the_record_in_a_title(changes, title):
    assert record_finding(changes) == title
