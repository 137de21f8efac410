from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import assess
from assess.data.units import TONNES_PER_MILLION_LB
from assess.fitting.cache import NO_CACHE
from assess.fitting.solution import objective_of
from assess.fitting.tasks import Forecast, estimates
from assess.models.catalog import bundled_scenario
from assess.results.published import published_comparison, value_of

BASE = "smbkc-2000/M99x3"
SELECTIVITIES = [f"{s}_selectivity[stage{n}]" for s in ("trawl", "pot") for n in (1, 2)]
KEYS = [f"parameter:{name}" for name in SELECTIVITIES]
KEYS += [f"derived:final_stage{n}" for n in (1, 2, 3, 4)]
# From an independent implementation: KEYS, then MMB in 1999, Q, mean recruitment and the SSQ.
REACHED = {
    3: (
        0.3940,
        0.7402,
        0.2026,
        0.5153,
        0.5660,
        0.4735,
        0.4677,
        0.5651,
        5.474,
        3.2569,
        2.2998,
        7.8027,
    ),
    1: (
        0.5527,
        0.9022,
        0.3042,
        0.6315,
        0.4035,
        0.6260,
        0.7462,
        1.1002,
        9.392,
        3.6009,
        1.6284,
        10.3109,
    ),
    5: (
        0.4296,
        0.7852,
        0.2083,
        0.5392,
        0.5191,
        0.3152,
        0.2948,
        0.3672,
        3.543,
        3.0501,
        2.0992,
        7.0562,
    ),
}
RECRUITS = [4.949, 4.099, 1.639, 2.906, 1.209, 0.671, 1.004, 0.846, 1.531, 1.704, 3.797]
RECRUITS += [2.792, 2.765, 2.802, 2.979, 2.388, 3.058, 3.303, 2.223, 1.113, 0.518]


def with_tables(**tables):
    scenario = bundled_scenario(BASE)
    data = scenario.dataset
    return scenario.with_data(replace(data, tables={**data.tables, **tables}))


def table(name):
    return bundled_scenario(BASE).dataset[name].copy()


def warnings(run):
    return " ".join(note.text for note in run.notes if note.level == "warning")


@pytest.mark.parametrize("k", REACHED)
def test_reaches_the_independent_optimum(k):
    run = assess.fit(f"smbkc-2000/M99x{k}")
    found = [value_of(run, key) for key in KEYS]
    found += [run.mmb[1999] / TONNES_PER_MILLION_LB, value_of(run, "parameter:pot_catchability")]
    found.append(np.mean(list(run.by_year("recruitment").values())))
    assert found == pytest.approx(REACHED[k][:-1], rel=0.005)
    assert run.convergence.objective == pytest.approx(REACHED[k][-1], abs=0.002)
    assert (len(run.index_fits), run.convergence.estimated_parameters) == (72, 29)
    assert (run.conventions.mmb_date, run.reference_points.basis) == ("1 July", "reconstructed")


@pytest.mark.parametrize("k", REACHED)
def test_is_near_the_report(k):
    run = assess.fit(f"smbkc-2000/M99x{k}")
    rows = published_comparison(run).set_index("key")
    gaps = (rows["refitted"] - rows["published"])[KEYS[:4]].abs()
    assert (gaps <= [0.03, 0.06, 0.04, 0.10]).all()
    assert (rows["difference"][[*KEYS[4:], "mmb:1999"]].abs() <= [0.15, 0.06, 0.2, 0.2, 0.1]).all()
    logs = np.log(pd.Series(run.by_year("recruitment")))
    assert logs.loc[1989:1996].mean() - logs.loc[1981:1988].mean() == pytest.approx(0.82, abs=0.05)


def test_base_follows_the_reports_account_of_its_first_figure():
    run, survey = assess.fit(BASE), table("trawl_survey").set_index("year")
    assert list(run.by_year("recruitment").values()) == pytest.approx(RECRUITS, rel=0.005)
    mature = pd.Series(run.by_year("mature_abundance"))
    assert mature.loc[1985:].idxmax() == 1997
    seen = survey["stage2_million"] / value_of(run, KEYS[1]) + survey["legal_million"]
    assert (mature - seen).loc[1996:1999].gt(0).tolist() == [False, False, False, True]


def log_residuals(x):
    """The base model again, in plain NumPy, of the estimated parameters in the fit's order."""
    mortality, moult = 0.364583, 0.91
    growth = np.array(
        [
            [0.11, 0, 0, 0],
            [0.83, 1 - 0.89 * moult, 0, 0],
            [0.06, 0.83 * moult, 0, 0],
            [0, 0.06 * moult, 1, 1],
        ]
    )
    stock = [np.exp(x[[5, 6, 7, 7]]) * [1, 1, 0.5, 0.5]]
    fishery = FISHERY[:21]
    for (year, time, catch, _), log_recruits in zip(fishery, x[8:], strict=True):
        rate = mortality * (3 if year == 1998 else 1)
        change = [np.exp(log_recruits), 0, 0, -catch / 1e6 * np.exp(-(1 - time) * rate)]
        stock.append(np.exp(-rate) * growth @ stock[-1] + change)
    counted = np.array([[one, two, three + four] for one, two, three, four in stock])
    trawl, pot = counted * [*x[:2], 1], counted[[17, 20]] * x[2] * [*x[3:5], 1]
    return np.log(np.concatenate([(TRAWL / trawl).T.ravel(), (POT / pot).T.ravel()]))


FISHERY = table("directed_fishery").fillna(0).to_numpy()
TRAWL, POT = table("trawl_survey").to_numpy()[:22, 1:], table("pot_survey").to_numpy()[:2, 1:]


def test_errors_and_residuals_use_the_residual_variance():
    run = assess.fit(BASE)
    free = run.parameters[run.parameters["status"] == "estimated"]
    x = free["estimate"].to_numpy()
    assert least_squares(log_residuals, x).x == pytest.approx(x, abs=1e-4)
    residuals = log_residuals(x)
    variance = residuals @ residuals / (72 - 29)
    assert run.convergence.likelihood_scale == pytest.approx(1 / (2 * variance))
    assert run.index_fits["sigma"].to_numpy() == pytest.approx(variance**0.5)
    assert run.index_fits["residual"].to_numpy() == pytest.approx(residuals / variance**0.5)

    def squares(point):
        return np.sum(log_residuals(point) ** 2)

    steps, hessian = 1e-4 * np.eye(29), np.zeros((29, 29))
    for i, j in zip(*np.triu_indices(29), strict=True):
        both, apart = steps[i] + steps[j], steps[i] - steps[j]
        change = squares(x + both) + squares(x - both) - squares(x + apart) - squares(x - apart)
        hessian[i, j] = hessian[j, i] = change / 4e-8
    errors = np.sqrt(np.diag(2 * variance * np.linalg.inv(hessian)))
    assert free["se"].to_numpy() == pytest.approx(errors, rel=1e-3)


def test_a_common_weight_changes_no_standard_error():
    run = assess.fit(BASE)
    heavier = assess.fit(BASE, weight=dict.fromkeys(run.sources, 4))
    assert heavier.convergence.objective == pytest.approx(4 * run.convergence.objective)
    assert heavier.reference_points.ofl_se == pytest.approx(run.reference_points.ofl_se, rel=1e-5)


def test_simulated_data_have_the_residual_variance():
    sums = [assess.fit(BASE, simulation_seed=seed).convergence.objective for seed in range(8)]
    assert np.mean(sums) == pytest.approx(7.8, rel=0.2)


def test_gradient_matches_differences():
    whole = objective_of(bundled_scenario(BASE), NO_CACHE)
    function = whole.holding(whole.default, np.zeros_like(whole.fixed))
    x = whole.default + np.random.default_rng(1).uniform(0, 0.02, len(whole.default))
    slopes = [(function(x + h)[0] - function(x - h)[0]) / 2e-6 for h in 1e-6 * np.eye(len(x))]
    assert function(x)[1] == pytest.approx(slopes, rel=1e-5, abs=1e-6)


def test_ofl_is_the_legal_catch_at_f_ofl():
    run = assess.fit(BASE)
    points, (one, two, three, four) = run.reference_points, run.biology.numbers
    caught = 1 - np.exp(-points.f_ofl)
    ofl = (3.51 * three + 4.83 * four) * np.exp(-0.22 * 0.364583) * caught
    grown = one * (0.83 * 2.33 + 0.06 * 3.51) + two * (
        0.1901 * 2.33 + 0.7553 * 3.51 + 0.0546 * 4.83
    )
    mmb = (grown + 4.83 * (three + four) * (1 - caught)) * np.exp(-0.364583)
    found = np.array([points.ofl, points.projected_mmb]) / TONNES_PER_MILLION_LB
    assert found == pytest.approx([ofl, mmb])
    assert all(run.by_year("dynamic_b0")[year] > run.mmb[year] for year in range(1979, 2000))


@pytest.mark.parametrize(
    ("settings", "squares"),
    [
        ({"natural_mortality": 0.18}, 9.05),
        ({"natural_mortality": 0.76}, 6.79),
        ({"jitter_sd": 0.3}, 7.80),
        ({"spike_multiplier": 5, "natural_mortality": 0.3229, "moult_probability": 0.9}, 7.06),
    ],
)
def test_settings_reach_known_sums_of_squares(settings, squares):
    assert assess.fit(BASE, settings).convergence.objective == pytest.approx(squares, abs=0.006)


def test_estimating_m_is_warned_of():
    run = assess.fit(BASE, estimate_natural_mortality=True)
    assert run.reference_points.natural_mortality == pytest.approx(0.76, abs=0.01)
    assert "barely tell M" in warnings(run)


def test_lower_catchability_means_more_crab():
    assert assess.fit(BASE, trawl_catchability=0.5).mmb[1999] > 1.8 * assess.fit(BASE).mmb[1999]


def test_any_one_source_can_be_left_out():
    for source in assess.fit(BASE).sources:
        run = assess.fit(BASE, weight={source: 0})
        assert not run.failed, source
        assert not run.index_fits.query("source == @source")["used"].any()


def test_uncounted_recruits_are_the_mean_and_say_so():
    run = assess.fit(BASE, omit=["trawl_stage1_index:1999"])
    *earlier, latest = run.by_year("recruitment").values()
    assert latest == pytest.approx(np.mean(earlier))
    assert "recruits of 1999" in warnings(run)


def test_last_year_runs_from_1997_to_2012():
    run = assess.fit(BASE)
    assert run.last_year == 1999
    assert [peel.last_year for peel in assess.retrospective(run).converged_peels] == [1998, 1997]
    assert max(assess.fit(BASE, last_year=2012).mmb) == 2012
    for year in (1996, 2013):
        with pytest.raises(assess.InputError, match="from 1997 to 2012"):
            assess.fit(BASE, last_year=year)


def test_a_peel_keeps_settings_for_years_after_the_default():
    assert not assess.fit(BASE, last_year=2005, omit=["pot_legal_index:2010"]).failed


def test_a_forecast_does_not_see_its_survey():
    peel = estimates(assess.fit(BASE, last_year=1998))
    survey = table("trawl_survey")
    survey.loc[survey["year"] >= 1999, "legal_million"] *= 5
    tasks = [Forecast(s, peel) for s in (bundled_scenario(BASE), with_tables(trawl_survey=survey))]
    usual, changed = (task.decode(task.content(NO_CACHE)) for task in tasks)
    assert usual.mmb[1999] == changed.mmb[1999]


def test_last_year_follows_an_added_survey_and_a_missing_catch_is_warned_of():
    survey = table("trawl_survey")
    added = pd.concat([survey, survey.tail(1).assign(year=2013)], ignore_index=True)
    run = assess.fit(with_tables(trawl_survey=added))
    assert max(run.mmb) == 2013
    assert "no retained_crab for 2012/13" in warnings(run)


def test_missing_and_zero_counts_are_not_fitted():
    survey = table("trawl_survey")
    survey.loc[5, "stage2_million"], survey.loc[8, "stage1_million"] = np.nan, 0
    run = assess.fit(with_tables(trawl_survey=survey))
    assert run.index_fits["used"].sum() == 70
    assert "not fitted in 1986" in warnings(run)


def test_a_missing_stage_is_refused():
    with pytest.raises(assess.InputError, match="stages needs a row"):
        with_tables(stages=table("stages").head(3))
