"""The commands for several what-ifs, and what `fit` and `compare` say of one."""

import zipfile

import openpyxl
import pytest
from pytest import approx

import assess

BASE = "smbkc-2012/base"
LIST = f"""
title = "Requests <b>of May</b>"
base = "{BASE}"

[[what_if]]
name = "25.10"
note = "SSC, June"
settings.estimate_natural_mortality = true

[[what_if]]
name = "25.2"
builds_on = "25.10"
[what_if.settings]
"weight.pot_index" = 0.5
"""


def test_a_grid_has_a_row_for_each_pair(crabreview):
    line = f"grid {BASE} --vary natural_mortality=0.18,0.25 --vary gamma"
    found = crabreview(f"{line} --json").json
    assert found["columns"]["values"] == ["0.8", "1", "1.2"] and len(found["table"]) == 6
    last = found["table"][-1]
    assert last["ofl"] == approx(assess.fit(BASE, last["changes"]).reference_points.ofl, rel=1e-5)
    assert "overfished in none of 6 fits" in crabreview(line).out
    assert "Give --vary twice" in crabreview(f"grid {BASE} --vary gamma", code=2).err


def test_a_list_of_what_ifs_becomes_tables_and_figures(crabreview, tmp_path):
    (tmp_path / "may.toml").write_text(LIST.replace("\n", "\r\n"), encoding="utf-8-sig")
    base, first, second = crabreview("what-ifs may.toml -o a.html -o a.docx --json").json["table"]
    both = assess.fit(BASE, {"weight.pot_index": 0.5}, estimate_natural_mortality=True)
    assert (second["ofl"], second["delta_aic"]) == (approx(both.reference_points.ofl), None)
    assert first["delta_aic"] == approx(2 * (first["objective"] - base["objective"]) + 2)
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Requests &lt;b&gt;" in page and page.count('class="plot"') >= 5
    with zipfile.ZipFile(tmp_path / "a.docx") as word:
        assert "SSC, June" in word.read("word/document.xml").decode()


def test_a_list_of_what_ifs_becomes_a_workbook(crabreview, tmp_path):
    text = 'base = "pigkc-survey/base"\n[[what_if]]\nname = "M"\nsettings.natural_mortality = 0.21'
    (tmp_path / "m.toml").write_text(text)
    assert "is set to 0.21" in crabreview("what-ifs m.toml -o a.xlsx").out
    rows = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["Status and advice"].values)
    ofl = assess.fit("pigkc-survey/base", natural_mortality=0.21).reference_points.ofl
    assert dict(zip(rows[0], rows[-1], strict=True))["OFL (t)"] == approx(ofl)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('name = "25.10"', "name = 25.10", "what-if 1: put the name in quotes"),
        ('name = "25.2"', 'name = "25.10"', "That name is taken"),
        ('builds_on = "25.10"', 'builds_on = "25.3"', "Unknown earlier what-if"),
        ("settings.estimate", "estimate", "A setting is written as settings.KEY"),
        ("= 0.5", "= -1", "what-if '25.2': Setting 'weight.pot_index' cannot be '-1'"),
        ("settings.estimate_natural_mortality = true", "", "It changes nothing"),
        (BASE, "nowhere", "may.toml, base: Unknown scenario"),
    ],
)
def test_a_faulty_list_is_refused_with_its_place(crabreview, tmp_path, old, new, words):
    (tmp_path / "may.toml").write_text(LIST.replace(old, new))
    assert words in crabreview("what-ifs may.toml -o a.html", code=2).err
    assert not (tmp_path / "a.html").exists()


def test_fit_says_what_changed_and_compare_what_was_added(crabreview):
    what_if = "simulated-gmacs/base --set free.steepness=true"
    sheet = crabreview(f"fit {what_if}").out
    assert "What changed: Steepness is estimated" in sheet and "Changed: phase" in sheet
    assert sheet.index("⚑ The new parameter 'Steepness'") < sheet.index("Warnings")
    found = crabreview(f"fit {what_if} --json").json
    assert found["doubtful_new_parameters"][0]["name"] == "steepness"
    assert found["what_changed"]["lines"][0]["after"][0].startswith("0.75 0.2 1")
    assert crabreview(f"compare {what_if} --json").json["parameters_added"] == ["steepness"]
