import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import assess
from assess.harvest.forward.task import forward_model
from assess.harvest.state.measures import MeasuredStock
from assess.modelling.forward import Crab
from assess.scenarios.state_strategies import own_folder, save_strategy, strategy_files

BRISTOL_BAY = {"mature_females": 10, "mature_males": 9, "legal_males": 6}


def harvest(name, **readings):
    arrays = {measure: np.array([value], float) for measure, value in readings.items()}
    return assess.state_strategy(name).harvest(arrays, mean_weight=np.ones(1))


@pytest.mark.parametrize(
    ("name", "readings", "million_crab"),
    [
        ("aigkc-east", {"mature_ratio": 4 / 5, "mature_males": 4, "legal_males": 2.5}, 0.48),
        ("aigkc-west", {"mature_ratio": 1.3, "mature_males": 4, "legal_males": 3.5}, 0.8),
        ("aigkc-west", {"mature_ratio": 0.249, "mature_males": 4, "legal_males": 3.5}, 0),
        ("smbkc", {"mature_ratio": 1.5 / 2, "mature_males": 1.5, "legal_males": 0.4}, 0.1),
        ("bbrkc", BRISTOL_BAY | {"effective_spawning_biomass": 40}, 1.125),
        ("bbrkc", BRISTOL_BAY | {"effective_spawning_biomass": 14.4}, 0),
        ("bbrkc", BRISTOL_BAY | {"effective_spawning_biomass": 14.5}, 0.9),
        ("bbrkc", BRISTOL_BAY | {"effective_spawning_biomass": 34.75}, 1.125),
        ("bbrkc", BRISTOL_BAY | {"effective_spawning_biomass": 55}, 1.35),
        ("bbrkc", BRISTOL_BAY | {"effective_spawning_biomass": 55, "mature_females": 8.3}, 0),
    ],
)
def test_the_king_crab_rules_by_hand(name, readings, million_crab):
    assert harvest(name, **readings).catch == approx([million_crab])


def test_the_rates_of_tanner_and_snow_crab_by_hand():
    stock = {"mmb": 100, "large_males": 20}
    assert harvest("tanner", male_ratio=0.7, female_ratio=0.55, **stock).rate == approx([0.086])
    assert harvest("snow", mature_ratio=0.6, **stock).rate == approx([0.15838])
    at_the_mean = harvest("snow", mature_ratio=1, **stock)
    assert (at_the_mean.rate, at_the_mean.catch) == (approx([0.225]), approx([0.58 * 20]))


def test_females_without_a_mate_are_not_in_the_effective_spawning_biomass():
    model = forward_model(assess.fit("smbkc-2016/base"))
    crab = Crab(
        is_female=np.array([False, False, False, True, True]),
        size_mm=np.array([117.5, 127.5, 172.5, 87.5, 92.5]),
        mature=np.ones(5),
        legal=np.ones(5),
        old_shell=np.zeros(5),
        tonnes_per_million=453.59237 * np.array([3, 4, 8, 1, 2]),
    )
    stock = MeasuredStock(assess.state_strategy("bbrkc"), replace(model, crab=crab))
    numbers = np.array([[9, 5, 2, 7, 10], [9, 5, 2, 7, 30]])
    mates = 5 * 1.2 + 2 * 3
    assert stock.readings(numbers)["effective_spawning_biomass"] == approx([2 * 10, 2 * mates])
    assert stock.tac(numbers) == approx(np.array([0.1, 0.1]) * 7 * 8 * 453.59237)


def test_st_matthews_tac_from_the_runs_own_series():
    run = assess.fit("smbkc-2016/base")
    mature, legal = run.by_year("mature_abundance"), run.by_year("legal_abundance")
    ratio = mature[2016] / np.mean([mature[year] for year in range(1982, 2013)])
    tonnes_per_million = run.by_year("legal_biomass")[2016] / legal[2016]
    tac = assess.state_tac(run, assess.state_strategy(run))
    assert 0.5 < ratio < 1 and tac.decided_by == "rate"
    assert tac.tac == approx(0.1 * ratio * mature[2016] * tonnes_per_million)
    assert tac.abc == approx(run.reference_points.abc)
    assert "not the state's decision" in tac.notes[0].text


def test_what_a_model_cannot_give_a_rule_is_said():
    run = assess.fit("aigkc-2009-east/catch")
    notes = assess.state_tac(run, assess.state_strategy(run)).notes
    assert "only the part of the rule's period" in notes[-1].text
    with pytest.raises(assess.Unavailable, match="this model has no females"):
        assess.state_tac(run, assess.state_strategy("bbrkc"))
    with pytest.raises(assess.Unavailable, match="No state strategy is known for Norton Sound"):
        assess.state_strategy(assess.fit("nsrkc-2017/0"))


@pytest.mark.parametrize("name", ["aigkc-east", "bbrkc", "snow", "tanner"])
def test_a_saved_strategy_reads_back_and_a_changed_one_is_no_longer_its_sources(name, tmp_path):
    changed = assess.state_strategy(name, {"base_rate": "0.01"})
    assert changed.certainty == "unconfirmed" and "with changes to base_rate" in changed.source
    save_strategy(changed, tmp_path / "own.toml")
    assert assess.state_strategy(tmp_path / "own.toml") == changed
    with pytest.raises(assess.InputError, match="already there"):
        save_strategy(changed, tmp_path / "own.toml")


def test_the_manuals_example_in_the_workspace_replaces_the_bundled_file(empty_home):
    manual = (Path(__file__).parents[4] / "docs" / "projections.md").read_text("utf-8")
    own_folder().mkdir(parents=True)
    example = re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1]
    (own_folder() / "smbkc.toml").write_bytes(example.replace("\n", "\r\n").encode("utf-16"))
    assert assess.state_strategy("smbkc").source == "Our proposal"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "newer Crab Review"),
        ("legal_males = 0.25", "legal_males = 25", "cap.legal_males"),
        ("legal_males = 0.25", "legal = 0.25", "'legal' is none of its measures"),
        ("[1, 0.1]", "[1, 10]", "write 15% as 0.15"),
        ("[[0, 0], [1, 0.1]]", "[[1, 0.1], [0, 0]]", "must not fall"),
        ("mature_ratio = 0.5", "mature_ratio = 0,5", "decimal point"),
        ('mean_weight_of = "legal_males"', "", "mean_weight_of must name"),
        ('certainty = "assessment"', "", "certainty"),
        ("[cap]", "[caps]", "caps"),
    ],
)
def test_a_faulty_file_is_refused_with_the_place(tmp_path, old, new, message):
    path = tmp_path / "mine.toml"
    path.write_text(strategy_files()["smbkc"].read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(assess.InputError, match=f"mine.toml.*{message}"):
        assess.state_strategy(path)
