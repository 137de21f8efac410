from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import assess
from assess.data.errors import Unavailable
from assess.harvest import risk
from assess.results.records import ReferencePoints
from assess.results.run import Run
from assess.results.tables import make_table

FUNCTIONS = [
    risk.ofl_distribution,
    risk.probability_below_msst,
    risk.phase_path,
    risk.depletion,
    risk.catch_options,
]


@pytest.fixture(scope="module")
def base():
    return assess.fit("smbkc-2012/base")


def invented(**points):
    years = [2019, 2020]
    series = [
        {"quantity": "mmb", "year": [*years, 2021], "value": [800, 600, 1], "projected": [0, 0, 1]},
        {"quantity": "dynamic_b0", "year": years, "value": [1600, 2400]},
        {"quantity": "fishing_mortality", "group": "Pot winter", "year": years, "value": 0.01},
        {"quantity": "fishing_mortality", "group": "Pot, male", "year": years, "value": [0.3, 0.1]},
    ]
    return Run(
        "invented",
        "imported",
        "A stock",
        2020,
        series=make_table("series", series),
        reference_points=ReferencePoints(year=2021, **points),
    )


def test_the_lognormal_ofl():
    result = risk.ofl_distribution(invented(ofl=100, ofl_se=20, p_star=0.49, abc=80))
    exact, curve = stats.lognorm(0.2, scale=100), result.curve
    assert result.max_abc == approx(99.5, abs=0.01) and result.abc_risk == approx(exact.cdf(80))
    assert list(result.quantiles.values()) == approx(exact.ppf(risk.LEVELS))
    assert list(curve["density"]) == approx(exact.pdf(curve["ofl"]))


def test_the_distribution_is_of_the_ofl_on_which_the_abc_rests():
    run = invented(ofl=100, ofl_se=50, ofl_retained=80, ofl_retained_se=8, abc_from="retained")
    assert risk.ofl_distribution(run).quantiles[0.975] == approx(80 * np.exp(0.1959964))
    draws = pd.DataFrame({"ofl": 0.0, "ofl_retained": np.arange(101.0)})
    result = risk.ofl_distribution(run, draws)
    assert (result.basis, result.method, result.quantiles[0.25]) == ("retained", "MCMC", 25)
    width = result.curve["ofl"].diff().mean()
    assert result.curve["density"].sum() * width == approx(1, abs=0.03)


def test_a_fit_has_the_same_maximum_abc_here_as_in_its_advice(base):
    assert risk.ofl_distribution(base).max_abc == approx(base.reference_points.max_abc)


def test_probability_below_msst():
    run = invented(b_msy=1000, projected_mmb=500, projected_status_log_se=0.3)
    draws = pd.DataFrame({"status": [0.4, 0.5, 0.6, 0.7], "current_status": [0.4, 1, 1, 1]})
    table = risk.probability_below_msst(run, draws)
    assert table["probability"].tolist() == [None, 0.25, 0.5, 0.5] and table["remark"][0]
    assert table["year"].tolist() == [2020, 2020, 2021, 2021]
    completed = risk.probability_below_msst(invented(b_msy=1000, current_status_log_se=0.2)).iloc[0]
    assert completed["probability"] == approx(stats.norm.cdf(np.log(0.5 / 0.6) / 0.2))


def test_the_completed_year_precedes_the_ofl_even_where_its_mmb_is_surveyed():
    run = assess.fit("smbkc-2000/M99x3")
    assert risk.probability_below_msst(run)["year"].tolist() == [1998, 1999]


def test_the_phase_path_follows_the_directed_fleet():
    run = invented(b_msy=1000, f_msy=0.2, f_ofl=0.05, projected_mmb=400, directed_fleet="Pot")
    path = risk.phase_path(run)
    expected = [[2019, 0.8, 1.5], [2020, 0.6, 0.5], [2021, 0.4, 0.25]]
    assert path[["year", "status", "f_ratio"]].to_numpy() == approx(np.array(expected))
    assert path["projected"].tolist() == [False, False, True]


def test_the_rule_has_its_jump_and_its_slope():
    curve = risk.rule_curve(3)
    shares = np.interp([0.25, 0.2501, 0.6, 1, 3], curve["status"], curve["f_ratio"])
    assert shares == approx([0, 1 / 6, 0.1 / 0.18, 1, 1], abs=2e-4)


def test_depletion():
    assert risk.depletion(invented())["depletion"].tolist() == [0.5, 0.25]


def test_catch_options_mark_the_ofl(base):
    table, points = risk.catch_options(base), base.reference_points
    marked = table[table["is_ofl"]][["catch", "status"]].to_numpy().tolist()
    assert marked == [approx([points.ofl, points.status])]
    assert table["status"].is_monotonic_decreasing
    assert table["above_ofl"].tolist() == (table["catch"] > points.ofl).tolist()


def test_a_closed_final_year_still_has_an_ofl():
    run = assess.fit("smbkc-2012/base", last_year=2005)
    assert risk.phase_path(run)["f"].iloc[-2] == 0
    assert risk.ofl_distribution(run).quantiles[0.025] > 0


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_run_without_the_parts_says_what_it_lacks(function):
    with pytest.raises(Unavailable, match="invented has no"):
        function(replace(invented(), series=make_table("series")))


def test_an_ofl_without_a_standard_error_has_no_distribution():
    with pytest.raises(Unavailable, match="standard error"):
        risk.ofl_distribution(invented(ofl=100))
