from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import assess
from assess.fitting.search import Search
from assess.models.smbkc_2015.optima import DEVIATION
from assess.models.stages import STAGES
from assess.results.published import published_comparison
from tests.assess.models.st_matthew import (
    extended,
    forecast,
    gradient_error,
    objective_of,
    refit,
    values,
    warnings,
)

SCENARIO = "smbkc-2016/2015-model"


@pytest.fixture(scope="module")
def published():
    return assess.fit(SCENARIO)


def crab(run, stage):
    rows = run.time_series("numbers")
    return rows[rows["group"] == stage].set_index("year")["value"] * 1e6


def test_table_16_is_reproduced(published):
    # Webber, Zheng and Ianelli (2016), Table 16.
    table = pd.read_csv(Path(__file__).with_name("smbkc_2015_table16.csv"), index_col="year")
    for stage, column in zip(STAGES, table, strict=True):
        assert crab(published, stage).to_dict() == approx(table[column].to_dict(), rel=5e-4)
    mmb = published_comparison(published).query("key.str.startswith('mmb')")
    assert len(mmb) == 38
    assert mmb["refitted"].tolist() == approx(mmb["published"].tolist(), abs=1)
    assert published.convergence.estimated_parameters == 124


def test_its_estimates_are_those_that_the_match_scenario_holds(published):
    found = values(published.parameters, "estimate")
    for name, held in values(published.scenario.dataset["held_values"]).items():
        stem, _, stage = name.partition("_stage")
        assert found[f"{stem}[stage{stage}]" if stage else stem] == approx(held, abs=0.001)


@pytest.mark.parametrize(
    ("optimum", "says", "objective", "expected"),
    [
        (
            "table_16",
            "is Table 16's",
            -80.879,
            (2244995, 1686, 0.9129, 4.1114, 3481.9, 0.1112, 256.9),
        ),
        (
            "better",
            "is the better",
            -84.296,
            (1010113, 2519, 0.9400, 4.0674, 3565.8, 0.1110, 261.8),
        ),
    ],
)
def test_each_optimum_agrees_with_an_independent_fit(optimum, says, objective, expected):
    run = assess.fit(SCENARIO, optimum=optimum)
    found, points = values(run.parameters, "estimate"), run.reference_points
    ours = [crab(run, STAGES[0])[1985], run.mmb[1985], found["spike_mortality[1998]"]]
    ours += [found["pot_catchability"], points.b_msy, points.f_ofl, points.ofl]
    assert run.convergence.objective == approx(objective, abs=0.001)
    assert ours == approx(expected, rel=5e-4)
    assert says in warnings(run)


@pytest.mark.parametrize(
    ("change", "optima"), [({"natural_mortality": 0.12}, 2), ({"last_year": 2014}, 1)]
)
def test_what_it_says_of_its_optima_holds_along_a_profile(published, change, optima):
    run = refit(published, change)
    search, start = Search(objective_of(run.scenario)), values(run.parameters, "estimate")
    holds = np.arange(-0.3, 1.6, 0.15)
    slopes = np.diff([search.descend(start, {DEVIATION: hold}).objective for hold in holds])
    assert ((slopes[:-1] < 0) & (slopes[1:] > 0)).sum() == optima
    assert ("have merged" in warnings(run)) == (optima == 1)
    assert ("is Table 16's" in warnings(run)) == (optima == 2) == (start[DEVIATION] > 0.8)


def test_a_jitter_or_a_fixed_recruitment_claims_neither(published):
    assert "either optimum" in warnings(refit(published, {"jitter_sd": 0.1}))
    assert "no choice" in warnings(refit(published, {f"fix.{DEVIATION}": 0.5}))


def test_the_gradient_is_exact(published):
    assert gradient_error(published.scenario) < 1e-4


def test_bycatch_that_is_left_out_does_not_soak_up_other_mortality(published):
    run = refit(published, {"weight.trawl_dead_catch": 0})
    assert run.reference_points.ofl == approx(published.reference_points.ofl, rel=0.02)


def test_the_last_year_follows_the_data(published):
    survey = {"year": 2016, "biomass_thousand_lb": 8000.0, "cv": 0.4}
    run = refit(
        published, dataset=extended(published.scenario.dataset, "model2015_trawl_survey", **survey)
    )
    assert run.reference_points.year == 2016
    assert "no catch is known or fitted in 2015/16" in warnings(run)


def test_a_hindcast_forecasts_the_last_surveys(published):
    assert forecast(published).index_fits.query("year == 2015")["predicted"].gt(0).sum() == 2
