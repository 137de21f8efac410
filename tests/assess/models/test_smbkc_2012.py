import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import assess
from assess.models.catalog import bundled_scenario
from assess.results.published import value_of
from tests.assess.models.st_matthew import edited, gradient_error, refit, values, warnings

MILLION_LB = 453.59237
# B_MSY, OFL and projected MMB in million lb, and the two trawl selectivities.
PUBLISHED = {
    "base": (7.93, 2.24, 12.41, 0.93, 1.37),
    "A1": (7.86, 2.25, 14.01, 0.90, 1.34),
    "A2": (7.90, 3.36, 18.60, 0.84, 1.27),
    "A3": (8.72, 2.10, 11.47, 1.01, 1.48),
    "B1": (8.81, 3.18, 17.79, 0.72, 0.87),
    "B2": (14.57, 3.25, 17.87, 0.65, 0.49),
    "C": (6.81, 1.63, 9.27, 0.85, 1.29),
}
INDEPENDENT = {
    "base": (7.93, 2.24, 13.51, 0.91, 1.35),
    "A1": (7.87, 2.59, 15.58, 0.88, 1.31),
    "A2": (7.97, 3.63, 21.78, 0.82, 1.24),
    "A3": (8.69, 2.14, 12.71, 0.99, 1.45),
    "B1": (8.78, 3.13, 19.02, 0.71, 0.87),
    "B2": (14.13, 3.29, 18.76, 0.65, 0.51),
    "C": (6.83, 1.79, 11.02, 0.83, 1.26),
}
# A1's printed OFL contradicts its own projected MMB.
OFL_TOLERANCE = {"base": 0.01, "A3": 0.03, "B1": 0.03, "B2": 0.03, "A2": 0.11, "C": 0.11}


def fit(name="base", changes=None, **named):
    return assess.fit(f"smbkc-2012/{name}", changes, **named)


@pytest.fixture(scope="module")
def base():
    return fit()


def headline(run):
    points, estimates = run.reference_points, values(run.parameters, "estimate")
    weights = np.array([points.b_msy, points.ofl, points.projected_mmb]) / MILLION_LB
    return *weights, *(v for name, v in estimates.items() if name.startswith("trawl_selectivity"))


def replay(run, f_next):
    """The report's equations, a year at a time: MMB by year, and the coming year's dead catch."""
    p, rule = values(run.parameters, "estimate"), run.scenario.settings
    inputs = run.scenario.problem.inputs
    numbers = np.exp([p[f"log_initial_numbers[stage{stage}]"] for stage in (1, 2, 3)])
    selected = np.array([p["fishery_selectivity[stage1]"], p["fishery_selectivity[stage2]"], 1])
    dying = np.array([rule.handling_mortality, rule.handling_mortality, 1])
    mmb = {}
    for place, year in enumerate(range(1978, run.last_year + 1)):
        usual = rule.natural_mortality * np.exp(p.get(f"log_mortality_deviation[{year}]", 0))
        m = p.get(f"spike_mortality[{year}]", usual) * np.array(rule.stage_mortality)
        f = np.exp(p["mean_log_pot_f"] + p.get(f"log_pot_f_deviation[{year}]", -np.inf))
        trawl, fixed = (
            np.exp(p[f"mean_log_{gear}_f"] + p.get(f"log_{gear}_f_deviation[{year}]", 0))
            for gear in ("trawl", "fixed_gear")
        )
        time, tonnes = inputs["fishery_time"][place], inputs["weight_lb"][:, place] * 0.45359237
        numbers = numbers * np.exp(-m * time)
        pot = numbers * selected * dying * (1 - np.exp(-(f_next if year == run.last_year else f)))
        numbers = (numbers - pot) * np.exp(-m * (0.63 - time))
        caught = numbers * (1 - np.exp(-trawl - fixed))
        bycatch = caught * (0.8 * trawl + 0.5 * fixed) / (trawl + fixed)
        mmb[year] = ((numbers - bycatch) * tonnes)[1:].sum()
        left = (numbers - bycatch) * np.exp(-0.37 * m)
        log_recruits = p.get(f"log_recruitment_deviation[{year + 1}]", 0)
        numbers = np.array(
            [np.exp(p["mean_log_recruitment"] + log_recruits), left[0], left[1] + left[2]]
        )
    return mmb, [pot[2] * tonnes[2], pot[:2] @ tonnes[:2], bycatch @ tonnes]


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_report_is_reproduced(name):
    b_msy, ofl, _, *selectivity = headline(fit(name))
    printed = PUBLISHED[name]
    assert b_msy == approx(printed[0], rel=0.04 if name == "B2" else 0.015)
    assert selectivity == approx(printed[3:], abs=0.04)
    if name in OFL_TOLERANCE:
        assert ofl == approx(printed[1], rel=OFL_TOLERANCE[name])


@pytest.mark.parametrize("name", INDEPENDENT)
def test_an_independent_implementation_agrees_to_its_two_decimals(name):
    assert headline(fit(name)) == approx(INDEPENDENT[name], abs=0.006)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_comparison_shows_the_printed_values_and_explains_each_large_gap(name):
    rows = assess.published_comparison(fit(name)).set_index("key")
    shown = rows["published"][["b_msy", "ofl", "projected_mmb"]] / MILLION_LB
    assert list(shown) == approx(PUBLISHED[name][:3], abs=0.002)
    assert rows["refitted"].notna().all()
    assert (rows["note"][rows["difference"].abs() > 0.045] != "").all()


@pytest.mark.parametrize(
    ("name", "free"), [("base", 111), ("A2", 108), ("B2", 111), ("C", 143), ("no-spike", 110)]
)
def test_the_convergence_record(name, free):
    record = fit(name).convergence
    assert (record.estimated_parameters, record.on_bounds) == (free, ())
    assert record.max_gradient < 1e-5 and record.hessian_positive_definite
    assert not fit(name).warnings


def test_the_base_models_other_printed_values(base):
    assert value_of(base, "parameter:spike_mortality[1998]") == approx(1.055, abs=0.001)
    assert value_of(base, "parameter_se:spike_mortality[1998]") == approx(0.135, abs=0.001)
    assert value_of(base, "parameter:pot_catchability") == approx(3.88, abs=0.005)
    assert base.reference_points.ofl_retained / MILLION_LB == approx(2.15, abs=0.005)
    assert base.reference_points.abc / MILLION_LB == approx(2.02, rel=0.01)
    rise = fit("no-spike").convergence.objective - base.convergence.objective
    assert rise == approx(22, abs=0.5)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("base", {}),
        ("C", {}),
        ("base", {"last_year": 2003}),
        ("base", {"stage_mortality": (1.5, 1, 0.8), "handling_mortality": 0.5, "gamma": 0.5}),
    ],
)
def test_mmb_and_the_parts_of_the_ofl_follow_the_reports_equations(name, changes):
    run = fit(name, changes)
    points, last = run.reference_points, run.last_year
    mmb, parts = replay(run, points.f_ofl)
    assert run.mmb == approx(replay(run, 0)[0], rel=1e-9)
    assert points.b_msy == approx(np.mean([mmb[year] for year in range(1978, last)]))
    assert points.projected_mmb == approx(mmb[last])
    assert [points.ofl_retained, points.ofl_discards, points.ofl_bycatch] == approx(parts)
    assert points.ofl == approx(sum(parts))
    share = min(1, (points.status - 0.1) / 0.9)
    assert points.f_ofl == approx(run.scenario.settings.gamma * 0.18 * share)
    assert points.tier == ("4b" if last == 2003 else "4a")


def test_season_times_and_weights_by_hand(base):
    inputs = base.scenario.problem.inputs
    # 15 July to 3 September 1978; then 15 October to 1 February, which the projection keeps.
    assert inputs["fishery_time"][[0, -2, -1]] == approx([39 / 365, 160.5 / 365, 160.5 / 365])
    assert inputs["weight_lb"][:, 0] == approx([1.65, 2.57, 1984251 / 436126])
    fishery = base.scenario.dataset["directed_fishery"].query("retained_crab > 0")
    mean = (fishery["retained_lb"] / fishery["retained_crab"]).mean()
    assert inputs["weight_lb"][2, [2, 25, -1]] == approx([mean] * 3)  # 1980, a closure and 2012.


def test_the_objective_by_hand_from_the_fitted_values(base):
    terms, p = values(base.likelihood), base.parameters.set_index("name")["estimate"]
    survey = base.scenario.dataset["trawl_survey"]
    predicted = base.index_fits.query("source == 'trawl_index'")["predicted"].to_numpy()
    squares = np.log(survey["total_million"] / predicted) ** 2 / np.log(1 + survey["cv"] ** 2)
    assert terms["trawl_index"] == approx(0.5 * squares.sum())

    counts = survey[["stage1_million", "stage2_million", "stage3_million"]].to_numpy()
    shares = base.composition_fits.query("source == 'trawl_composition'")["predicted"].to_numpy()
    cells = counts / counts.sum(axis=1, keepdims=True) * np.log(shares.reshape(-1, 3) + 0.01)
    sizes = np.minimum(survey["crab_measured"].to_numpy(float), 50)
    assert terms["trawl_composition"] == approx(-sizes @ cells.sum(axis=1))

    dead = 0.8 * base.scenario.dataset["groundfish_bycatch"]["trawl_thousand_lb"].to_numpy()
    fitted = base.catch_fits.query("source == 'trawl_dead_catch'")["predicted"] / 0.45359237
    errors = np.log(dead + 0.001) - np.log(fitted + 0.001)
    assert terms["trawl_dead_catch"] == approx(0.5 * (errors**2).sum())

    deviations = p.filter(like="log_recruitment_deviation")
    assert deviations.sum() == approx(0, abs=1e-10)
    assert terms["recruitment_deviations"] == approx(0.5 * 1.25 * (deviations**2).sum())
    step = p["log_pot_f_deviation[1980]"] - p["log_pot_f_deviation[1979]"]
    assert terms["unknown_catch"] == approx(0.5 * (step / 0.5) ** 2)
    assert sum(terms.values()) == approx(base.convergence.objective)


@pytest.mark.parametrize("name", ["base", "A2", "B1", "B2", "C"])
def test_the_gradient_matches_finite_differences(name):
    assert gradient_error(bundled_scenario(f"smbkc-2012/{name}")) < 1e-4


def test_a2_has_no_pot_survey_parameters_and_draws_no_pot_survey_fit():
    run = fit("A2")
    idle = run.parameters.query("status == 'no data'")
    assert set(idle["name"]) == {"pot_catchability", *(f"pot_selectivity[stage{n}]" for n in "12")}
    assert idle["estimate"].isna().all()
    assert run.index_fits.query("source == 'pot_index'")["predicted"].isna().all()


def test_c_varies_m_about_its_base_rate_and_projects_with_that():
    mortality = fit("C").by_year("natural_mortality")
    assert np.mean(np.log([mortality[year] for year in range(1978, 2012)])) == approx(np.log(0.18))
    assert mortality[2012] == approx(0.18)
    assert len(set(mortality.values())) == 35


def test_a_peel_uses_nothing_after_its_end(base):
    altered = base.scenario.dataset
    altered = edited(altered, "trawl_survey", "year > 2009", total_million=50.0)
    altered = edited(altered, "directed_fishery", "year >= 2009", retained_lb=9e6)
    altered = edited(altered, "groundfish_bycatch", "year >= 2009", trawl_thousand_lb=900.0)
    altered = edited(altered, "observer_composition", "year >= 2009", stage1=0.9)
    peel = refit(base, {"last_year": 2009})
    assert refit(base, {"last_year": 2009}, dataset=altered).mmb == approx(peel.mmb, rel=1e-12)
    assert (max(peel.index_fits["year"]), max(peel.catch_fits["year"])) == (2009, 2008)


def test_a_recent_catch_that_is_missing_is_a_warning(base):
    gap = edited(base.scenario.dataset, "directed_fishery", "year == 2011", retained_crab=np.nan)
    assert "2011/12 is not known" in warnings(refit(base, dataset=gap))


def test_an_estimate_of_m_comes_with_a_warning():
    run = fit(estimate_natural_mortality=True)
    assert run.reference_points.natural_mortality > 1 and "far too high" in warnings(run)


def test_an_impossible_date_is_refused(base):
    wrong = edited(base.scenario.dataset, "directed_fishery", "year == 2011", closed_day=31)
    with pytest.raises(assess.InputError, match="year 2011: closed_month 2 has no day 31"):
        base.scenario.with_data(wrong)


@settings(max_examples=12)
@given(
    m=st.floats(0.08, 0.5),
    handling=st.floats(0, 1),
    weight=st.floats(0.2, 3),
    gamma=st.floats(0.2, 3),
)
def test_any_plausible_what_if_converges_and_keeps_its_books(m, handling, weight, gamma):
    run = fit(
        changes={"weight.pot_index": weight},
        natural_mortality=m,
        handling_mortality=handling,
        gamma=gamma,
    )
    points = run.reference_points
    mmb, parts = replay(run, points.f_ofl)
    assert [points.projected_mmb, points.ofl] == approx([mmb[2012], sum(parts)])
    assert 0 < points.abc < points.max_abc < points.ofl
    assert points.f_ofl <= gamma * m
    unfished = run.by_year("dynamic_b0")
    assert all(unfished[year] > value for year, value in run.mmb.items())
