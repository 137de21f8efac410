"""A review from an empty cache, as a reviewer would make it."""

import csv
import io
import json
import os
import subprocess
import sys

import pytest
from pytest import approx

from layouts.pages import TABS
from tests.support.dashboard import ROOT, RunningServer

THREE = {"2012 base": "smbkc-2012/base", "2012 B2": "smbkc-2012/B2", "2016 base": "smbkc-2016/base"}
OVERLAID = "s=" + ",".join(THREE.values())


@pytest.fixture(scope="module")
def server(tmp_path_factory, browser):
    with RunningServer(tmp_path_factory.mktemp("reviewed")) as running:
        yield running


def command(home, *arguments):
    done = subprocess.run(
        [sys.executable, ROOT / "app.py", *arguments, "--json"],
        env=os.environ | {"CRABREVIEW_HOME": str(home)},
        capture_output=True,
        check=True,
    )
    return json.loads(done.stdout)


def figure(text):
    return float(text.replace(",", "").removeprefix("⚑ "))


def table_rows(tab, title):
    card = tab.page.locator(".card", has=tab.page.get_by_role("heading", name=title, exact=True))
    head, *rows = (row.split("\t") for row in card.locator("tr").all_inner_texts())
    return {row[0].strip(): dict(zip(head, row, strict=True)) for row in rows}


def test_three_scenarios_are_fitted_reviewed_and_agree_with_the_command_line(
    server, visit, tmp_path
):
    tab = visit("s=smbkc-2012/base").press("Overlay 2012 B2", "checkbox")
    tab.page.get_by_role("heading", name="2016 Gmacs draft").click()
    tab.press("Overlay 2016 base", "checkbox")
    assert tab.page.locator('#scenarios [title*="Fitted in"]').count() == 3
    assert {trace["name"] for trace in tab.traces() if "meta" in trace} == set(THREE)

    # The command line has a cache of its own, so that each side really fits.
    printed = {label: command(tmp_path, "fit", key) for label, key in THREE.items()}
    columns = {"BMSY (t)": "b_msy", "Projected MMB (t)": "projected_mmb", "FOFL": "f_ofl"}
    for label, row in table_rows(tab, "Scenarios").items():
        assert row["Tier"] == printed[label]["tier"]
        for heading, key in (columns | {"OFL (t)": "ofl", "ABC (t)": "abc"}).items():
            last_digit = 10.0 ** -len(row[heading].partition(".")[2])
            assert figure(row[heading]) == approx(printed[label][key], abs=last_digit / 2)
    assert table_rows(tab, "Scenarios")["2016 base"]["These numbers are"] == "recomputed"
    assert figure(tab.number("ofl")) == approx(printed["2012 base"]["ofl"], rel=5e-4)

    for name, part in TABS.items():
        assert tab.press(part.label, "tab").view["tab"] == name
        assert len(tab.text()) > 30, part.label
        assert not tab.page.locator(".notice.bad").all_inner_texts(), part.label

    tab.press("Retrospective", "tab").press("Run the retrospective")
    retro = command(tmp_path, "retro", "smbkc-2012/base")
    rho = table_rows(tab, "Mohn's rho")
    # The 2016 model's late selectivity needs the seasons up to 2011.
    assert [row["Peels used"] for row in rho.values()] == ["10 of 10", "10 of 10", "5 of 5"]
    shown = figure(rho["2012 base"]["Mohn's ρ, MMB (mean)"])
    assert shown == approx(retro["mohn_rho_mmb"], abs=5e-4)
    assert all(url.startswith((server.url, "blob:", "data:")) for url in tab.requests)


def test_the_url_restores_the_view_and_back_undoes_a_step(visit, new_tab):
    tab = visit(OVERLAID).press("million lb").press("Compositions", "tab").press("One-step-ahead")
    again = new_tab().open(tab.page.url)
    assert (again.text(), again.text("#decision")) == (tab.text(), tab.text("#decision"))
    assert "One-step-ahead residuals" in again.text()
    assert again.number("ofl") == "2.243"
    tab.page.go_back()
    assert "Pearson residuals" in tab.settle().text()


def test_charts_and_tables_download(visit):
    tab = visit(OVERLAID)
    name, png = tab.download("PNG")
    assert name.startswith("1-of-3-scenarios-ends-below") and png.startswith(b"\x89PNG")
    svg = tab.download("SVG")[1].decode()
    assert all(text in svg for text in ("<svg", "2012 B2", "1 of 3 scenarios"))
    rows = list(csv.DictReader(io.StringIO(tab.download("CSV")[1].decode("utf-8-sig"))))
    assert [row["Scenario"] for row in rows] == list(THREE)
    assert float(rows[0]["OFL (t)"]) == approx(figure(tab.number("ofl")), rel=5e-4)
    assert tab.page.locator(".modebar-btn").count() == 0


def test_the_stock_picker_leads_to_another_stock(visit):
    tab = visit(OVERLAID).choose("Stock", "Norton Sound red king crab")
    assert tab.view["ref"].startswith("nsrkc-2017/")
    assert "reconstructed" in tab.text("#decision")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("s=nonsense&tab=nowhere&chart=x", "names what is not here: nonsense"),
        ("w.natural_mortality=9", "at most 1.5"),
        ("w.no_such_setting=1", "natural_mortality"),
        ("tab=diagnostics&panel=jitter&o.jitter.runs=many", "'many' is not a whole number"),
    ],
)
def test_a_wrong_link_opens_and_says_what_is_wrong(visit, query, message):
    assert message in visit(query).text("body")
