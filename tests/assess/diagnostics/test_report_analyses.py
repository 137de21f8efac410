"""Recruitment cycles and sizes, molting against temperature, harvest rates and economics."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import assess
from assess.results.records import Quantity
from assess.results.tables import make_table
from tests.support.invented_runs import invented_run


def run_with(years, **series):
    blocks = [{"quantity": name, "year": years, "value": values} for name, values in series.items()]
    quantities = {name: Quantity(label=name) for name in series}
    return invented_run(series=make_table("series", blocks), quantities=quantities)


def test_a_known_cycle_is_recovered():
    dip = 0.7 * (1 - np.cos(2 * np.pi * np.arange(1, 10) / 9))
    logs = 2 - np.concatenate([np.zeros(3), dip, np.zeros(7), dip, np.zeros(4)])
    cycle = assess.recruitment_cycle(run_with(np.arange(1970, 2002), recruitment=np.exp(logs)))
    assert cycle.low_phases == [(1973, 1981), (1989, 1997)]
    assert (cycle.high_level, cycle.depth, cycle.r_squared) == approx((2, 0.7, 1))
    assert cycle.p_value < 0.01


def test_noise_is_seldom_called_a_cycle():
    noise = np.random.default_rng(4).lognormal(size=(20, 30))
    cycles = [assess.recruitment_cycle(run_with(np.arange(30), recruitment=each)) for each in noise]
    assert sum(cycle.p_value < 0.05 for cycle in cycles) <= 3


def test_the_cycle_of_2000_is_near_the_reports():
    cycle = assess.recruitment_cycle(assess.fit("smbkc-2000/M99x3"))
    assert cycle.low_phases[0] == (1982, 1989)  # The report: 1981-88, by eye.
    assert (cycle.depth, cycle.low_sd, cycle.high_sd) == approx((0.82, 0.28, 0.24), abs=0.05)


def test_a_cycle_needs_enough_years_and_possible_lengths():
    with pytest.raises(assess.Unavailable, match="fewer than 10"):
        assess.recruitment_cycle(run_with(np.arange(9), recruitment=np.arange(1, 10)))
    with pytest.raises(assess.InputError, match="shorter length first"):
        assess.recruitment_cycle(run_with(np.arange(12), recruitment=np.arange(1, 13)), (9, 8))


def test_the_sizes_of_a_gmacs_runs_recruits_are_its_gamma_curve():
    run = assess.fit("simulated-gmacs/base")
    values = dict(zip(run.parameters["name"], run.parameters["estimate"], strict=True))
    males = assess.recruit_sizes(run).query("group == 'Males' and value > 0")
    scale, edges = (
        values["recruit_size_scale"],
        np.append(males["size"] - 5, males["size"].max() + 5),
    )
    masses = np.diff(stats.gamma.cdf(edges, values["recruit_mean_size"] / scale, scale=scale))
    assert males["value"].tolist() == approx(masses / masses.sum(), abs=1e-6)


def test_a_stage_model_recruits_to_its_first_stage():
    assert assess.recruit_sizes(assess.fit("smbkc-2012/base"))["value"].tolist() == [1, 0, 0]


def test_molting_is_regressed_on_the_lagged_temperature():
    years, random = np.arange(1980, 2010), np.random.default_rng(2)
    temperature = np.tile([9.0, 12.0], 15) + random.normal(size=30)
    midpoint = np.cumsum(random.normal(size=30)) + 120
    by_year = dict(zip(years - 1, temperature, strict=True))
    (row,) = assess.molting_against(
        run_with(years, moult_midpoint=midpoint), by_year, 1
    ).table.itertuples()
    expected = stats.linregress(temperature, midpoint)
    assert row.effective_n == 30  # Their autocorrelations have opposite signs.
    assert (row.slope, row.r, row.p_value) == approx(
        (expected.slope, expected.rvalue, expected.pvalue)
    )


def test_two_trends_count_as_few_years():
    years = np.arange(1980, 2010)
    run, warming = (
        run_with(years, moult_midpoint=np.sqrt(years - 1979)),
        dict(zip(years, years / 100, strict=True)),
    )
    assert assess.molting_against(run, warming).table["effective_n"].item() < 5
    with pytest.raises(assess.InputError, match="shares 2 years"):
        assess.molting_against(run, {1980: 1, 1981: 2})
    with pytest.raises(assess.Unavailable, match="does not vary"):
        assess.molting_against(invented_run(), warming)


def test_harvest_rates():
    run = run_with([2000, 2001, 2002], retained_catch=[10, np.nan, 0], legal_biomass=[40, 50, 60])
    assert assess.harvest_rates(run)[["year", "harvest_rate"]].values.tolist() == [
        [2000, 0.25],
        [2002, 0],
    ]


def test_the_economics_of_table_1():
    rows = assess.fishery_economics("smbkc").set_index("year")
    peak = rows.loc[1983]  # 164 vessels landed 9.45 million lb, worth $25.8 million.
    assert (peak["catch"], peak["dollars_per_lb"]) == approx((4286.4, 2.730), rel=1e-4)
    assert peak["dollars_per_vessel"] == approx(157_317, abs=1)
    assert rows.loc[1981, "ghl"] == approx(2.25 * 453.59237)  # Printed as 1.5-3.0.
    assert rows.loc[[1980, 1999], "dollars_per_lb"].isna().all()  # Confidential, and closed.
    with pytest.raises(assess.Unavailable, match="only of St Matthew"):
        assess.fishery_economics("snow")
