"""Values that an independent implementation reached from analysts' runs. Weights are in tonnes."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import assess
from assess.harvest.forward.areas import Area, CombinedAreas
from assess.harvest.forward.currencies import of_males
from assess.harvest.forward.fishing import Fishery
from assess.harvest.forward.per_recruit import Currency
from assess.harvest.forward.task import forward_model
from assess.modelling.control_rule import ControlRule
from assess.modelling.forward import RATES, ForwardModel
from assess.results.records import ReferencePoints

CLOSE = 2e-4
WEST_MMB = {0: [4279.034, 5499.294, 11201.12], 0.4: [3559.291, 4059.739, 5126.639]}


def test_the_western_aleutians_with_mean_recruits(west):
    table = assess.project(west, f=[0, 0.4], recruitment="mean").table.set_index(["f", "year"])
    for f, expected in WEST_MMB.items():
        assert table.loc[f]["mmb"][[2025, 2026, 2034]].tolist() == approx(expected, rel=CLOSE)


def test_the_mean_of_resampled_paths_is_the_path_of_mean_recruits(west):
    last_year = assess.project(west, f=0.4, paths=4000).paths["mmb"][0, -1]
    standard_error = last_year.std() / np.sqrt(len(last_year))
    assert 0 < standard_error < 0.003 * last_year.mean()
    assert last_year.mean() == approx(WEST_MMB[0.4][-1], abs=3 * standard_error)


def test_snow_crab_in_three_currencies(snow):
    table = assess.currencies(snow, maturity_sizes=95, spawning_ratios=0.65)
    rows = table[["f_msy", "b_msy", "status", "f_ofl", "ofl_males"]].to_numpy().tolist()
    assert rows[0] == approx([35.8631, 184_767.4, 0.8644093, 30.4601, 43_885.39], rel=CLOSE)
    assert rows[1] == approx([0.7235296, 94_671.46, 0.3237683, 0.1798922, 3311.842], rel=CLOSE)
    assert rows[2] == approx([0.7773918, 343_139.5, 0.5831344, 0.4173164, 6643.672], rel=CLOSE)
    assert table["ofl"][0] == approx(44_001, rel=CLOSE)


def test_the_ofl_follows_gmacs_while_the_catch_is_what_dies(snow):
    assert of_males(forward_model(snow), "catch") == approx(55_558.11, rel=CLOSE)
    assert "26.5% more" in assess.project(snow, f=0, recruitment="mean").notes[-1].text


def test_snow_crab_per_recruit(snow):
    curves = assess.per_recruit(snow, maturity_sizes=95, f=[0.5, 1, 5])
    table = curves.table
    assert table["spawning_ratio"].tolist() == approx([0.7041088, 0.6208738, 0.4811368], rel=CLOSE)
    assert table["spawning_ratio_95mm"].tolist() == approx([0.4349465, 0.281085, 0.06506797], CLOSE)
    assert table["yield"].tolist() == approx([35_044.44, 44_472.75, 53_394.07], rel=CLOSE)
    assert curves.f_0_1 == approx(0.7940019, rel=CLOSE)
    assert curves.f35 == approx(35.8631, rel=CLOSE)


def eastern_year(table, f, bycatch_f=0.00588532):
    """The step and the outcomes, by hand. No time passes in the fishing season."""
    before, to_mating, after = np.exp(-0.22 * np.array([0.41917808, 0.20821920, 0.37260270]))
    selectivity, retention, weight = table["selectivity"], table["retention"], 1000 * table["kg"]
    dying = f * selectivity * (retention + 0.2 * (1 - retention)) + 0.590769 * bycatch_f
    at_mating = before * np.exp(-dying) * to_mating
    growth = table.filter(like="to_").to_numpy()
    step = np.vstack([(at_mating * after).to_numpy()[:, None] * growth, table["recruit_share"]])
    outcomes = [at_mating * table["mature"] * weight]
    for z in (dying + 1e-30, f * selectivity + bycatch_f + 1e-30):
        exposed = before * weight * -np.expm1(-z) / z
        outcomes += [exposed * dying, exposed * f * selectivity * retention]
    return step, np.vstack([np.transpose(outcomes), np.zeros(5)])


@pytest.fixture(scope="module")
def east(samples):
    table, recruits = pd.read_csv(samples / "aigkc" / "aigkc-east-forward.csv"), 2.6891956
    steps, outcomes = map(np.array, zip(*(eastern_year(table, f) for f in RATES), strict=True))
    step, unfished = eastern_year(table, 0, 0)
    numbers = np.linalg.solve(np.eye(len(table)) - step[:-1].T, recruits * step[-1])
    parts = {
        "rule": ControlRule(closes_before_fishing=True),
        "numbers": table["thousand_crab_2025"].to_numpy() / 1000,
        "step": steps,
        "outcomes": outcomes,
        "recruit_years": np.array([2020]),
        "recruits": np.array([[recruits]]),
        "past_years": np.empty(0),
        "past_numbers": np.empty((0, len(table))),
        "unfished_mmb": numbers @ unfished[:-1, 0],
        "crab": None,
    }
    points = {"year": 2025, "b_msy": 0.35 * parts["unfished_mmb"]}
    model = ForwardModel(ReferencePoints(**points), **parts)
    points["f_msy"] = Currency("", None, model).f_leaving(0.35)
    year = ForwardModel(ReferencePoints(**points), **parts).coming_year()
    f_ofl = Fishery(year).f_ofl
    points |= {"f_ofl": f_ofl.item(), "ofl": year.outcome("ofl", f_ofl).item()}
    points["projected_mmb"] = year.outcome("mmb", f_ofl).item()
    return ForwardModel(ReferencePoints(**points), **parts)


def test_two_aleutian_areas_under_one_rule(east, west):
    both = CombinedAreas([Area("East", east, 0.75), Area("West", forward_model(west), 0.75)])
    own = both.areas[["f_msy", "b_msy", "status_separate", "ofl_separate"]].to_numpy().tolist()
    assert own[0] == approx([0.5152317, 6729.56, 1.022181, 2394.35], rel=CLOSE)
    assert own[1] == approx([0.5144115, 4529.601, 0.7880639, 764.6483], rel=CLOSE)
    assert both.areas["ofl"].tolist() == approx([2245.455, 892.4545], rel=CLOSE)
    assert (both.status, both.share_of_f_msy) == approx((0.9300498, 0.9222776), rel=CLOSE)
    assert (both.ofl, both.ofl_separate) == approx((3137.91, 3158.998), rel=CLOSE)
    assert (both.status_one_pass, both.ofl_one_pass) == approx((0.927995, 3131.67), rel=CLOSE)
    assert both.abc == approx(0.75 * both.ofl)
