import pytest
from pytest import approx

AREAS = "aigkc-2009-east/catch aigkc-2009-west/catch"


def test_several_rates_may_follow_one_option_or_each_have_their_own(crabreview):
    line = "project smbkc-2016/base {} --years 3 --set recruitment=mean --set buffer=0.5 --json"
    table = crabreview(line.format("--f 0 0.4")).json["table"]
    assert [(row["f"], row["year"]) for row in table[2:4]] == [(0, 2018), (0.4, 2016)]
    assert table[0]["abc"] == approx(0.5 * table[0]["ofl"])
    assert crabreview(line.format("--f 0 --f 0.4")).json["table"] == table
    assert "cannot be '0,-1'" in crabreview(line.format("--f 0 -1"), code=2).err
    assert "without a comma" in crabreview(line.format("--catch 1,000"), code=2).err


def test_the_text_names_each_way_of_fishing_and_what_is_left_out(crabreview):
    text = crabreview("project --rule abc state smbkc-2016/base --catch 100 --set paths=50").out
    for words in ("Catch 100 t", "State TAC", "Left out: error in today's stock", "illustration"):
        assert words in text


def test_per_recruit_and_currencies(crabreview):
    curves = crabreview("per-recruit smbkc-2016/base --ratio 0.5 --maturity-size 120 --json").json
    assert 0 < curves["f_0_1"] < 1 and curves["table"][0]["spawning_ratio_120mm"] == approx(1)
    assert "≥ 120 mm" in crabreview("currencies smbkc-2016/base --maturity-size 120").out
    assert "at most 0.95" in crabreview("per-recruit smbkc-2016/base --ratio 65", code=2).err


def test_an_option_of_combine_is_for_one_area_if_it_has_its_number(crabreview):
    usual = crabreview(f"combine {AREAS} --json").json
    changed = crabreview(f"combine {AREAS} --set 2:f_msy=0.3 --json").json
    assert usual["ofl"] == approx(sum(area["ofl"] for area in usual["areas"]))
    assert [area["f_msy"] for area in changed["areas"]] == [usual["areas"][0]["f_msy"], 0.3]
    assert "from 2 to 10 areas" in crabreview("combine smbkc-2016/base", code=2).err


def test_a_strategy_is_saved_to_edit_and_then_applied(crabreview):
    capped = crabreview("tac smbkc-2016/base --change cap.legal_males=0.01 --save my.toml --json")
    assert capped.json["decided_by"] == "cap"
    assert crabreview("tac smbkc-2016/base --strategy my.toml --json").json == capped.json
    assert "within the ABC of" in crabreview("tac smbkc-2016/base").out


def test_paths_from_mcmc_draws_differ_from_their_first_year(crabreview):
    pytest.importorskip("nutpie")
    chains = "--mcmc --chains 2 --draws 50 --warmup 50 --set draws=30 --set paths=60"
    content = crabreview(f"project smbkc-2000/M99x3 --f 0 --years 2 {chains} --json").json
    assert (content["draws"], content["paths"]) == (30, 60)
    assert content["table"][0]["mmb_q05"] < 0.95 * content["table"][0]["mmb_q95"]
    assert "Do not rely on them yet" in content["notes"][0]
