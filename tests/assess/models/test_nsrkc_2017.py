"""Norton Sound against an independent implementation on the same data, and against the report."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from casadi import DM, SX, evalf

import assess
from assess.data.units import TONNES_PER_MILLION_LB as MILLION_LB
from assess.fitting.batch import Batch
from assess.fitting.objective import Objective
from assess.fitting.tasks import Forecast, estimates
from assess.modelling.projection import Projection
from assess.models.catalog import bundled_scenario
from assess.models.nsrkc_2017.inputs import subsistence_discards
from assess.models.nsrkc_2017.report import state_harvest_rate, two_season_yield
from assess.models.nsrkc_2017.settings import SETTINGS
from assess.results.published import published_comparison, value_of

MODELS = range(7)
# Each row holds Models 0 to 6.
TOTALS = (319.489, 275.549, 320.526, 279.080, 215.569, 268.064, 250.148)
FREE_PARAMETERS = (64, 71, 70, 65, 145, 84, 85)
TERMS = {
    "trawl_index": (9.86, 9.83, 13.87, 9.86, 9.57, 7.23, 9.71),
    "fishery_index": (-27.61, -27.39, -26.91, -27.38, -27.04, -26.00, -26.86),
    "trawl_composition": (106.99, 87.84, 98.92, 86.42, 49.94, 82.31, 79.43),
    "pot_composition": (42.43, 38.51, 38.64, 39.31, 37.44, 45.96, 43.81),
    "retained_composition": (68.15, 55.97, 75.87, 56.57, 45.51, 55.26, 49.09),
    "discard_composition": (32.96, 23.16, 22.48, 23.54, 12.48, 19.02, 19.29),
    "recruitment_deviations": (12.40, 12.29, 13.40, 12.25, 13.32, 13.06, 13.40),
    "tag_composition": (74.32, 75.06, 84.06, 78.50, 70.38, 62.38, 58.40),
    "smoothness": (0, 0.27, 0.17, 0, 0, 8.84, 3.88),
    "moult_walk": (0, 0, 0, 0, 3.98, 0, 0),
}
BIOMASS = {
    "projected_mmb": (5.026, 5.030, 5.418, 5.050, 4.988, 9.164, 5.705),
    "derived:selected_legal_biomass": (4.447, 4.410, 4.949, 4.400, 4.485, 4.488, 3.256),
    "ofl_retained": (0.687, 0.681, 0.765, 0.680, 0.693, 0.694, 0.961),
    "b_msy": (4.547, 4.514, 3.758, 4.495, 4.365, 7.381, 4.915),
}


@cache
def model(number):
    return assess.fit(f"nsrkc-2017/{number}")


def million_lb(run, key):
    return value_of(run, key) / MILLION_LB


def warnings(run):
    return " ".join(note.text for note in run.notes if note.level == "warning")


def edited(**changes):
    """Model 3 with some tables passed through a function each."""
    scenario = bundled_scenario("nsrkc-2017/3")
    tables = dict(scenario.dataset.tables)
    tables |= {name: change(tables[name].copy()) for name, change in changes.items()}
    return scenario.with_data(replace(scenario.dataset, tables=tables))


def repeated_as(year):
    return lambda table: pd.concat([table, table.tail(1).assign(year=year)], ignore_index=True)


def without(year):
    return lambda table: table[table["year"] != year]


def evaluated(scenario):
    """The objective and the OFL at Model 3's estimates, without a search."""
    whole = Objective(scenario.model, scenario.problem, scenario.settings)
    parameters = whole.starting_from(dict(estimates(model(3))))
    objective = whole.evaluator.objective(parameters)[0]
    return objective, Projection(whole.evaluator, parameters).ahead(0.18)["total"]


@pytest.mark.parametrize("number", MODELS)
def test_each_model_reaches_the_independent_optimum(number):
    run = model(number)
    assert run.convergence.converged
    assert run.convergence.estimated_parameters == FREE_PARAMETERS[number]
    assert run.convergence.objective == pytest.approx(TOTALS[number], abs=0.01)
    terms = dict(zip(run.likelihood["component"], run.likelihood["value"], strict=True))
    terms["fishery_index"] += terms["years_without_cpue"]
    for name, values in TERMS.items():
        assert terms.get(name, 0) == pytest.approx(values[number], abs=0.05), name
    tolerance = 0.003 if number < 5 else 0.01
    for key, values in BIOMASS.items():
        assert million_lb(run, key) == pytest.approx(values[number], rel=tolerance), key
    assert (run.reference_points.tier, run.reference_points.year) == ("4a", 2017)
    assert "recruit_log_odds[1]" in run.convergence.on_bounds


@pytest.mark.parametrize("number", MODELS)
def test_each_model_is_near_the_report(number):
    table = published_comparison(model(number)).set_index("key")
    assert table["refitted"].notna().all()
    assert abs(table["refitted"] - table["published"])["objective"] < 10
    differences = table["difference"][table.index.isin(BIOMASS)]
    assert len(differences) >= 3
    assert differences.abs().max() < (0.05 if number < 5 else 0.15)


def test_the_models_rank_as_in_the_report():
    ranked = sorted(MODELS, key=lambda number: model(number).convergence.objective)
    assert ranked[:2] == [4, 6]
    assert set(ranked[-2:]) == {0, 2}


def test_mortality_estimates():
    estimate = value_of(model(6), "parameter:natural_mortality")
    assert estimate == pytest.approx(0.420, abs=0.003)
    assert estimate == pytest.approx(0.44, abs=0.04)
    assert model(6).reference_points.f_ofl == pytest.approx(estimate)
    multipliers = [value_of(model(n), "parameter:large_crab_mortality") for n in (0, 1, 3, 4)]
    assert multipliers == pytest.approx([3.26, 3.06, 3.09, 2.49], abs=0.006)


def test_model_3_management_quantities():
    run = model(3)
    history = [run.mmb[year] / MILLION_LB for year in (1976, 1982, 1996, 2010, 2016)]
    assert history == pytest.approx([16.309, 3.787, 2.454, 5.466, 5.371], rel=0.003)
    assert million_lb(run, "derived_se:selected_legal_biomass") == pytest.approx(0.728, rel=0.03)
    expected = {
        "abc": 0.544,
        "ofl_discards": 0.021,
        "ofl": 0.701,
        "derived:printed_nonretained_ofl": 0.134,
        "derived:printed_total_ofl": 0.814,
        "derived:ghl_ceiling": 0.660,
    }
    assert {key: million_lb(run, key) for key in expected} == pytest.approx(expected, abs=0.001)
    assert run.reference_points.b_msy_years == (1980, 2017)
    assert run.reference_points.basis == "reconstructed"
    assert assess.history(run.stock).table["year"].tolist() == [2013, 2014, 2015, 2016]
    # The report's retained catch of 2016, to which no weight was fitted.
    assert run.by_year("retained_catch")[2016] / MILLION_LB == pytest.approx(0.51, rel=0.05)


def test_the_two_season_formula_turns_printed_legal_biomass_into_printed_ofls():
    def share(mortality):
        return float(two_season_yield(DM(mortality), DM(mortality), DM(0.16)))

    assert share(0.18) == pytest.approx(0.15454, abs=1e-5)
    legal = np.array([4.50, 4.44, 5.05, 4.35, 4.45, 4.85])
    assert legal * share(0.18) == pytest.approx([0.70, 0.69, 0.78, 0.67, 0.69, 0.75], abs=0.005)
    assert 2.93 * share(0.44) == pytest.approx(0.89, abs=0.005)


@pytest.mark.parametrize(
    ("legal", "rate"), [(1.24, 0), (1.25, 0.07), (2, 0.07), (2.01, 0.13), (3, 0.13), (3.01, 0.15)]
)
def test_the_state_rate_at_its_steps(legal, rate):
    steps, rates = SX(DM([1.25, 2, 3])), SX(DM([0.07, 0.13, 0.15]))
    assert float(evalf(state_harvest_rate(SX(legal), steps, rates))) == rate


def test_a_near_tie_is_told():
    # The other optima are 319.554 with an MMB of 4.904, and 250.314 with 6.030.
    assert "flat trawl selectivity the objective is only 0.065 higher" in warnings(model(0))
    assert "2.4% lower" in warnings(model(0))
    assert "5.7% higher" in warnings(model(6))
    assert "height of the summer selectivity" in warnings(model(6))
    assert not warnings(model(3))


def test_a_what_if_leaves_the_flat_curve_of_its_parent():
    assert "log_trawl_slope" in model(3).convergence.on_bounds
    free = assess.fit("nsrkc-2017/3", natural_mortality=0.25)
    flat = assess.fit("nsrkc-2017/3", {"fix.log_trawl_slope": -15}, natural_mortality=0.25)
    assert free.convergence.objective < flat.convergence.objective - 0.5


def test_mohns_rho():
    peels = assess.retrospective(model(3))
    found = peels.terminal_differences()
    assert found["year"].tolist() == list(range(2016, 2006, -1))
    # The fourth is the better of a near tie; the other optimum gives 0.021.
    expected = [0.013, -0.048, -0.135, 0.030, -0.013, -0.173, -0.144, -0.035, -0.058, -0.041]
    assert found["relative_difference"].tolist() == pytest.approx(expected, abs=0.002)
    assert peels.rho_sum() == pytest.approx(-0.613, abs=0.02)
    assert peels.rho_sum() == pytest.approx(-0.645, abs=0.1)


@pytest.mark.parametrize(
    ("changes", "total", "mmb"),
    [
        ({"winter_discard_slip": False}, 278.868, 5.070),
        ({"cpue_series": "revised_2019"}, 283.16, 4.995),
        ({"trawl_series": "revised_2019"}, 276.42, 6.012),
        ({"proportion_legal": "0,0,0,0.13,0.87,1,1,1"}, 269.43, 4.902),
        ({"jitter_sd": 0.3}, 279.080, 5.050),
    ],
)
def test_alternatives_to_model_3(changes, total, mmb):
    run = assess.fit("nsrkc-2017/3", changes)
    assert run.convergence.objective == pytest.approx(total, abs=0.01)
    assert million_lb(run, "projected_mmb") == pytest.approx(mmb, rel=0.003)


def test_a_fit_converges_where_the_slip_overdraws_the_old_shell_crab():
    run = assess.fit("nsrkc-2017/1", simulation_seed=1)
    assert run.convergence.converged
    assert value_of(run, "parameter:moult[1]") > 0.999


@pytest.mark.parametrize("source", ["trawl_index", "fishery_index", "tag_composition"])
def test_a_source_can_be_left_out(source):
    run = assess.fit("nsrkc-2017/3", {f"weight.{source}": 0})
    assert run.convergence.converged
    assert value_of(run, f"likelihood:{source}") == 0
    assert (value_of(run, "likelihood:years_without_cpue") == 0) == (source == "fishery_index")


def test_higher_mortality_in_the_last_class_alone_fits_worse():
    run = assess.fit("nsrkc-2017/0", large_classes=1)
    assert run.convergence.objective - TOTALS[0] == pytest.approx(34.5, abs=0.06)


@pytest.mark.parametrize("number", [0, 4, 6])
def test_the_gradient_is_exact(number):
    scenario = bundled_scenario(f"nsrkc-2017/{number}")
    whole = Objective(scenario.model, scenario.problem, scenario.settings)
    optimum = whole.starting_from(dict(estimates(model(number))))
    function = whole.holding(optimum, whole.fixed)
    x = (0.95 * optimum + 0.05 * whole.default)[function.free]
    steps = 1e-6 * np.eye(len(x))
    differences = [(function(x + step)[0] - function(x - step)[0]) / 2e-6 for step in steps]
    assert function(x)[1] == pytest.approx(differences, rel=1e-5, abs=1e-5)


OTHER_VALUES = {
    "large_crab_mortality": {"large_crab_mortality": 2, "estimate_large_crab_mortality": False},
    "estimate_large_crab_mortality": False,
    "large_classes": 3,
    "handling_mortality": 0.5,
    "winter_handling_mortality": 0.5,
    "winter_discard_slip": False,
    "moulting": "by_class",
    "proportion_legal": (0, 0, 0, 0, 1, 1, 1, 1),
    "recruitment_sd": 1,
    "trawl_selectivity": "by_class",
    "fishery_selectivity": "by_class",
    "free_winter_classes": 3,
    "smoothness_weight": {"smoothness_weight": 30, "moulting": "by_class"},
    "trawl_catchability": 0.8,
    "later_trawl_from": 2000,
    "early_cpue_through": 2004,
    "trawl_series": "revised_2019",
    "cpue_series": "revised_2019",
    "winter_share": 0.5,
}
# The currency is tested with the forward model, for every model alike.
OWN_SETTINGS = [s.name for s in SETTINGS if s.name not in ("maturity_size", "spawning_ratio")]


@pytest.mark.parametrize("name", OWN_SETTINGS)
def test_every_setting_acts(name):
    value = OTHER_VALUES[name]
    changes = dict(value) if isinstance(value, dict) else {name: value}
    after = bundled_scenario("nsrkc-2017/3").with_settings(changes)
    del changes[name]
    assert evaluated(after) != evaluated(bundled_scenario("nsrkc-2017/3").with_settings(changes))


def test_what_the_pages_are_given():
    run = model(3)
    assert (run.conventions.mmb_date, run.conventions.crab_years) == ("1 February", False)
    cells = run.composition_fits
    assert set(cells[cells["source"] == "trawl_composition"]["part"]) == {"New shell", "Old shell"}
    assert np.allclose(cells.groupby(["source", "year"])["predicted"].sum(), 1)
    recovered = cells[cells["source"] == "tag_composition"]
    assert run.sources["tag_composition"].kind == "tags"
    assert 2 * (recovered["observed"] * recovered["sample_size"]).sum() == pytest.approx(1869)
    assert np.allclose(run.growth.groupby("from_bin")["probability"].sum(), 1)
    assert (np.diff(run.curves[run.curves["kind"] == "moult"]["value"]) < 0).all()
    unfished = run.by_year("dynamic_b0")
    assert unfished[1977] == pytest.approx(run.mmb[1977])
    assert all(unfished[year] > run.mmb[year] for year in range(1978, 2018))
    biology = run.biology
    mature = np.prod([biology.numbers, biology.mature, biology.weight], axis=0).sum()
    assert mature == pytest.approx(run.mmb[2017])
    assert run.reference_points.tier3.f35 > 0.18


def test_a_peel_uses_nothing_after_its_end():
    def doubled(column):
        return lambda t: t.assign(**{column: t[column] * np.where(t["year"] > 2010, 2, 1)})

    later = edited(
        catch=doubled("subsistence_total"),
        trawl_survey=doubled("abundance"),
        summer_cpue=doubled("cpue"),
        observer_composition=doubled("new_1"),
    )
    original = bundled_scenario("nsrkc-2017/3")
    assert evaluated(later) != evaluated(original)
    peels = [scenario.with_settings(last_year=2010) for scenario in (later, original)]
    assert evaluated(peels[0]) == evaluated(peels[1])


def test_the_shortest_peel_and_its_forecast():
    peel = assess.fit("nsrkc-2017/3", last_year=1996)
    task = Forecast(peel.scenario.with_settings(last_year=1997), estimates(peel))
    (ahead,) = Batch().results([task])
    # Not exactly: the new year moves the mean ratio that fills in early subsistence discards.
    assert ahead.mmb[1996] == pytest.approx(peel.mmb[1996], rel=1e-4)
    forecast = ahead.index_fits[ahead.index_fits["year"] == 1997]
    assert not forecast["used"].any()
    assert 0.3 < (forecast["predicted"] / forecast["observed"]).item() < 3


def test_a_year_can_be_added():
    run = assess.fit(edited(catch=repeated_as(2017), summer_cpue=repeated_as(2017)))
    assert (run.last_year, run.reference_points.b_msy_years) == (2017, (1980, 2018))
    assert "Summer retained lengths: no value for 2017" in warnings(run)


def test_gaps_are_told():
    assert "CPUE: no value for 2005" in warnings(edited(summer_cpue=without(2005)).problem)
    assert "2017 is not used" in warnings(edited(trawl_survey=repeated_as(2017)).problem)
    with pytest.raises(assess.InputError, match="catch has no row for 2005"):
        edited(catch=without(2005))
    with pytest.raises(assess.InputError, match="sample for 2014, but trawl_survey has no row"):
        edited(trawl_survey=without(2014))
    with pytest.raises(assess.InputError, match="recapture_class 9"):
        edited(tag_recoveries=lambda table: table.replace({"recapture_class": {8: 9}}))


@pytest.mark.parametrize(
    ("legal", "message"), [("0,1", "each of the 8 length classes"), ("0," * 8, "some crab legal")]
)
def test_an_impossible_proportion_legal_is_refused(legal, message):
    with pytest.raises(assess.InputError, match=message):
        assess.fit("nsrkc-2017/3", proportion_legal=legal)


def test_unrecorded_subsistence_discards_take_the_mean_ratio():
    catch = {
        "subsistence_retained": np.array([2.0, 4, 10, 10, 5]),
        "subsistence_total": np.array([3.0, 8, np.nan, 1, 5]),
    }
    assert subsistence_discards(catch).tolist() == [1, 4, 7.5, 7.5, 0]
