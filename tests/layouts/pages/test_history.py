"""The SAFE tables' marks, and the manual's pointers to the panels."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from assess.harvest.history.records import Specification, Stock, StockHistory
from layouts.components.display import Display
from layouts.pages import TABS
from layouts.pages.safe_years import basis_table, status_and_catch_table
from tests.support.invented_runs import invented_run, page_of

HISTORY = StockHistory(
    Stock(id="a", name="Test crab"),
    (
        Specification(year=2009, tier="3b", projected_mmb=106_520, ofl=80),
        Specification(year=2010, tier="3b", ofl=90, tac=40, entered=("tac",)),
        Specification(year=2011, ofl=55),
    ),
)


def test_a_recomputed_figure_is_marked_on_the_screen_and_in_a_file():
    table = status_and_catch_table(page_of(invented_run()).focus, HISTORY, Display())
    assert table.frame[["Year", "MMB at mating", "TAC", "OFL"]].map(str).values.tolist() == [
        ["2009/10", "* 106,520", "–", "80.0"],
        ["2010/11 ‡ (MSST, MMB †)", "† 900", "‡ 40.00", "90.0"],
        ["2011/12 †", "1,500", "", "100.0"],
    ]
    assert table.plain().iloc[1, :3].tolist() == ["2010/11 ‡ (MSST, MMB †)", 500, 900]
    assert "Adopted for 2011/12: an OFL of 55.00 t." in table.caption


def test_a_change_of_tier_is_marked():
    run = invented_run()
    run = replace(run, reference_points=run.reference_points.model_copy(update={"tier": "4a"}))
    tiers = basis_table(page_of(run).focus, HISTORY, Display()).frame["Tier"]
    assert list(map(str, tiers)) == ["3b", "3b", "4a (was Tier 3)"]


@pytest.mark.parametrize("name", ["advice.md", "report-analyses.md"])
def test_the_manual_points_to_panels_that_exist(name):
    text = (Path(__file__).parents[3] / "docs" / name).read_text(encoding="utf-8")
    pointers = set(re.findall(r"\*\*([^*]+ → [^*]+)\*\*", " ".join(text.split())))
    panels = {
        f"{tab.label} → {each.label}" for tab in TABS.values() for each in tab.panels.values()
    }
    assert pointers and pointers - panels == set()
