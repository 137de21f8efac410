import numpy as np
import pandas as pd
import pytest
from pytest import approx

import assess
from assess.fitting.objective import Objective
from assess.fitting.tasks import estimates
from assess.harvest.forward.task import forward_model

ONE_OF_EACH_STEP = [
    "smbkc-2012/base",
    "smbkc-2016/base",
    "smbkc-2000/M99x3",
    "nsrkc-2017/0",
    "aigkc-2009-east/catch",
    "simulated-gmacs/base",
]


@pytest.mark.parametrize("name", ONE_OF_EACH_STEP)
def test_the_first_year_is_that_of_the_reference_points_and_the_catch_options(name):
    run = assess.fit(name)
    points, options = run.reference_points, run.catch_options.iloc[1::3]
    table = assess.project(run, f=options["f"].tolist(), rule="ofl", recruitment="mean").table
    first = table[table["year"] == points.year]
    assert first["mmb"].tolist() == approx([*options["projected_mmb"], points.projected_mmb])
    at_ofl = first.iloc[-1][["f", "ofl", "abc"]].tolist()
    assert at_ofl == approx([points.f_ofl, points.ofl, points.abc], rel=1e-5)


@pytest.mark.parametrize("name", ["smbkc-2016/base", "simulated-gmacs/base"])
def test_fishing_at_f35_for_long_leads_to_b35(name):
    run = assess.fit(name)
    tier3 = run.reference_points.tier3
    table = assess.project(run, f=tier3.f35, years=150, recruitment="mean").table
    assert table["mmb"].iloc[-1] == approx(tier3.b35, rel=1e-5)
    assert assess.per_recruit(run).f35 == approx(tier3.f35, rel=1e-5)


def test_a_path_is_the_models_own_year_taken_again_and_again(st_matthew):
    scenario = st_matthew.scenario
    objective = Objective(scenario.model, scenario.problem, scenario.settings)
    parameters, evaluator = (
        objective.starting_from(dict(estimates(st_matthew))),
        objective.evaluator,
    )
    year = evaluator.graph.per_recruit(0.37, parameters, evaluator.given)
    recruits = st_matthew.by_year("recruitment")[2001]
    numbers, expected = 1e6 * np.array(st_matthew.biology.numbers), []
    for _ in range(4):
        expected.append((year["mmb"] @ numbers).item())
        numbers = year["transition"] @ numbers + recruits * year["entry"].ravel()
    futures = assess.project(st_matthew, f=0.37, years=4, recruitment_years="2001-2001", paths=3)
    assert futures.table["mmb"].tolist() == approx(expected)


def test_paths_with_their_own_f_are_stepped_as_if_each_were_alone(st_matthew):
    model, rates = forward_model(st_matthew), np.array([0.0, 0.123, 7.0])
    one = model.coming_year()
    three = type(one)([model], np.tile(np.append(model.numbers, model.mean_recruits), (3, 1)))
    alone = np.concatenate([one.next_numbers(np.array([f])) for f in rates])
    assert three.next_numbers(rates) == approx(alone)


def test_every_way_of_fishing_meets_the_same_recruits(st_matthew):
    both = assess.project(st_matthew, f=[0, 0.2], paths=50, seed=4).paths["mmb"]
    assert (both[0] > both[1]).all()
    longer = assess.project(st_matthew, f=0.2, paths=50, seed=4, years=12).paths["mmb"]
    assert longer[0, :10] == approx(both[1])
    assert assess.project(st_matthew, f=0.2, paths=50).paths["mmb"][0] != approx(both[1])


def test_the_chances_are_shares_of_the_paths(st_matthew):
    futures = assess.project(st_matthew, f=0.2, paths=200)
    mmb, points, table = futures.paths["mmb"][0], st_matthew.reference_points, futures.table
    assert table["below_msst"].tolist() == (mmb < points.msst).mean(axis=1).tolist()
    assert table["at_b_msy"].tolist() == (mmb >= points.b_msy).mean(axis=1).tolist()
    assert table["rebuilt"].iloc[-1] == (mmb.max(axis=0) >= points.b_msy).mean()
    assert 0 < table["at_b_msy"].iloc[-1] < table["rebuilt"].iloc[-1] < 1
    assert "error in today's stock" in futures.left_out[0]


@pytest.mark.parametrize(("counts", "outcome"), [("total", "catch"), ("retained", "retained")])
def test_a_constant_catch_is_taken_as_far_as_the_stock_allows(st_matthew, counts, outcome):
    futures = assess.project(st_matthew, catch=[100, 1500], catch_counts=counts, paths=40)
    taken, falls_short = futures.paths[outcome], futures.paths["falls_short"] > 0
    assert taken[0] == approx(100) and not falls_short[0].any()
    assert taken[1][~falls_short[1]] == approx(1500)
    assert falls_short[1].any() and (taken[1][falls_short[1]] < 1500).all()
    assert "cannot supply that catch" in futures.notes[0].text


def test_a_limit_lowers_f_only_where_the_catch_would_exceed_the_abc(st_matthew):
    paths = assess.project(st_matthew, f=0.1, rule="abc", limit="abc", paths=60).paths
    is_lowered = paths["f"][0] < 0.1
    assert is_lowered.any() and not is_lowered.all()
    assert paths["catch"][0][is_lowered] == approx(paths["abc"][0][is_lowered])
    assert (paths["catch"][0][~is_lowered] <= paths["abc"][0][~is_lowered]).all()
    assert paths["catch"][1] == approx(paths["abc"][1])


def test_the_state_rule_retains_the_tac_unless_the_abc_is_less(st_matthew):
    def first_year(changes):
        strategy = assess.state_strategy("smbkc", changes)
        table = assess.project(st_matthew, rule="state", strategy=strategy, paths=5).table
        return table.iloc[0], assess.state_tac(st_matthew, strategy)

    year, tac = first_year({})
    assert (year["retained"], year["catch"]) == approx((tac.tac, tac.total_catch))
    assert not tac.exceeds_abc
    year, tac = first_year({"base_rate": 0.1})
    assert tac.exceeds_abc and year["catch"] == approx(tac.abc)


def test_each_draw_has_its_own_stock_and_b_msy(st_matthew):
    """Twice the recruits in every year, and twice the first stock, make all twice as large."""
    fitted = dict(estimates(st_matthew))
    scaled = [name for name in fitted if name.startswith(("mean_log_recr", "log_initial_numbers"))]
    draws = pd.DataFrame({name: fitted[name] + np.log([1, 2]) for name in scaled})
    futures = assess.project(st_matthew, rule="ofl", posterior=draws, recruitment="mean")
    (mmb,), (status,) = futures.paths["mmb"], futures.paths["status"]
    assert mmb[0, 0] == approx(st_matthew.reference_points.projected_mmb)
    assert mmb[:, 1] == approx(2 * mmb[:, 0])
    assert status[:, 1] == approx(status[:, 0])
    assert "2 MCMC draws" in futures.basis and "today's stock" not in futures.left_out[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"f": "-0.1"}, "'f' cannot be '-0.1'"),
        ({"f": "nan"}, "'f' cannot be"),
        ({"f": "0,1,2,3,4,5,6,7,8"}, "at most 8"),
        ({"years": 0}, "'years' cannot be"),
        ({"years": 200, "paths": 20_000}, "'paths' cannot be"),
        ({"recruitment_years": "1950-1990"}, "from 1979 to 2016"),
        ({"recruitment_years": "2000-1990"}, "from 1979 to 2016"),
        ({"rule": "state"}, "needs a strategy"),
        ({"recruits": "mean"}, "Did you mean 'recruitment'"),
    ],
)
def test_bad_settings_are_refused_with_the_reason(st_matthew, settings, message):
    with pytest.raises(assess.InputError, match=message):
        assess.project(st_matthew, settings)


def test_b_msy_years_before_the_first_recruits_take_the_nearest():
    run = assess.fit("smbkc-2016/base", b_msy_years="1978-1978")
    assert assess.project(run, paths=2).settings.recruitment_years == (1979, 1979)
    assert assess.per_recruit(run).f35 == approx(0.328, abs=1e-3)


def test_runs_without_a_yearly_step_say_so():
    with pytest.raises(assess.Unavailable, match="only results"):
        assess.project(assess.load("aigkc-2009-east/published"))
    with pytest.raises(assess.Unavailable, match="needs recruits and growth"):
        assess.per_recruit(assess.fit("pigkc-survey/base"))
