from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import assess
from assess.data.errors import Unavailable
from assess.diagnostics.hindcast import Hindcast, hindcast
from assess.results.tables import make_table


def invented(bare, observed, forecasts):
    def run(**columns):
        block = {"source": "survey", "used": True} | columns
        return replace(bare, index_fits=make_table("index_fits", [block]))

    full = run(year=list(range(len(observed))), observed=observed)
    return Hindcast(full, {y: run(year=y, predicted=v) for y, v in enumerate(forecasts, start=1)})


def test_mase_matches_the_hand_value(bare):
    score = invented(bare, [100, 120, 90, 110], [110, 100, 105]).scores.iloc[0]
    assert (score["n"], score["flag"]) == (3, False)
    assert (score["mase"], score["adjusted_mase"]) == approx((0.35620, 0.35620), abs=1e-4)


def test_a_flat_index_has_only_the_adjusted_form(bare):
    score = invented(bare, [100, 100], [110]).scores.iloc[0]
    assert score["mase"] is None and score["flag"] is None and score["remark"]
    assert score["adjusted_mase"] == approx(np.log(1.1) / 0.1)


def test_a_forecast_does_not_see_the_observation_that_it_predicts(base, revised, watched):
    batch = watched()
    one, other = (
        result.table.set_index(["source", "year"])
        for result in (hindcast(base, 3, batch), hindcast(revised, 3))
    )
    pot, later = ("pot_index", 2010), ("trawl_index", 2011)
    assert other.loc[pot, "forecast"] == approx(one.loc[pot, "forecast"], rel=1e-6)
    assert other.loc[pot, "error"] - one.loc[pot, "error"] == approx(np.log(2), abs=1e-6)
    assert other.loc[later, "forecast"] != approx(one.loc[later, "forecast"], rel=1e-2)
    assert one.loc[pot, "previous_year"] == 2007 and batch.totals == [6] * 6


def test_a_failed_peel_loses_only_its_own_year(base, watched):
    result = hindcast(base, 3, watched(lambda task: task.scenario.settings.last_year == 2009))
    assert result.scores["n"].tolist() == [2, 0] and result.scores["mase"][1] is None
    assert "2 of 3" in result.summary
    paths = result.paths
    assert (paths["year"] <= paths["forecast_year"]).all() and paths["is_forecast"].sum() == 2


def test_an_observation_that_is_left_out_is_not_scored(base):
    run = assess.fit(base.scenario, omit=["trawl_index:2011"])
    table = hindcast(run, 2).table
    assert table[["year", "previous_year"]].to_numpy().tolist() == [[2012, 2010]]
    with pytest.raises(Unavailable, match="no index to predict"):
        hindcast(assess.fit(base.scenario, omit=["trawl_index:2012"]), 1)
