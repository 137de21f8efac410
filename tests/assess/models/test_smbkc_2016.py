import numpy as np
import pytest
from pytest import approx

import assess
from assess.models.catalog import bundled_scenario
from assess.results.published import published_comparison
from tests.assess.models.st_matthew import (
    edited,
    extended,
    forecast,
    gradient_error,
    refit,
    values,
    warnings,
    with_table,
)

# Tier 4 by an independent implementation: B_MSY, projected MMB, F_OFL, OFL, its SE and its parts.
TIER_4 = {
    "match": (3401.0, 1978.1, 0.0963, 186.95, 32.6, 179.03, 7.79, 0.14),
    "base": (3411.5, 1980.6, 0.0961, 188.36, 41.5, 180.26, 7.97, 0.13),
    "francis": (3339.0, 1957.1, 0.0972, 188.93, 41.6, 180.54, 8.26, 0.13),
    "M": (3223.2, 1623.8, 0.0808, 129.50, 28.8, 123.78, 5.60, 0.12),
}
# The same with both slips put right: the objective, MMB after fishing in 2016, and the OFL.
CORRECTED = {
    "match": (63.34, 2147.6, 169.0),
    "base": (65.95, 2166.3, 177.5),
    "francis": (121.45, 2150.9, 179.7),
    "M": (132.80, 1757.0, 122.0),
}
FREE_AND_ON_BOUNDS = {"match": (120, 0), "base": (129, 2), "francis": (129, 3), "M": (128, 3)}
each_scenario = pytest.mark.parametrize("name", TIER_4)


def fit(name, **settings):
    return assess.fit(f"smbkc-2016/{name}", **settings)


@pytest.fixture(scope="module")
def base():
    return fit("base")


def tolerance(key, published):
    if key == "derived_se:printed_ofl":
        return 0.01 * published
    if key in ("derived:printed_ofl", "derived:printed_mmb"):
        return 0.5
    return 0.02 if key.startswith(("objective", "likelihood")) else 0.002


@each_scenario
def test_the_drafts_tables_are_reproduced(name):
    run = fit(name)
    rows = published_comparison(run).query("key != 'ofl'")
    assert len(rows) >= 35
    for row in rows.itertuples():
        assert row.refitted == approx(row.published, abs=tolerance(row.key, row.published)), row.key
    record = run.convergence
    assert (record.estimated_parameters, len(record.on_bounds)) == FREE_AND_ON_BOUNDS[name]


@each_scenario
def test_the_ofl_shown_is_tier_4s_and_not_the_printed_one(name):
    run, (*main, se, retained, discards, bycatch) = fit(name), TIER_4[name]
    points = run.reference_points
    assert [points.b_msy, points.projected_mmb, points.f_ofl, points.ofl] == approx(main, rel=0.002)
    assert points.ofl_se == approx(se, rel=0.03)
    assert [points.ofl_retained, points.ofl_discards] == approx([retained, discards], rel=0.002)
    assert points.ofl_bycatch == approx(bycatch, abs=0.005)
    assert (points.basis, points.tier) == ("recomputed", "4b")
    assert points.abc == approx(0.8 * points.ofl)
    assert "programming error" in values(published_comparison(run), "note")["ofl"]
    assert sum(note.level == "warning" for note in run.notes) <= 2


@each_scenario
def test_with_the_slips_put_right(name):
    run = refit(fit(name), {"handling_mortality": 0.2, "full_selectivity_in_2016": False})
    objective, mmb, ofl = CORRECTED[name]
    assert run.convergence.objective == approx(objective, abs=0.02)
    assert values(run.derived)["printed_mmb"] == approx(mmb, rel=0.002)
    assert run.reference_points.ofl == approx(ofl, rel=0.002)
    assert "do not die" in warnings(fit(name))
    assert "do not die" not in warnings(run)


def test_corrected_is_base_without_the_slips():
    assert fit("corrected").convergence.objective == approx(CORRECTED["base"][0], abs=0.02)


def test_mmb_is_that_of_15_february(base):
    assert base.mmb[2016] == approx(2229.25 * np.exp(-0.19 * 0.18), abs=0.5)


@pytest.mark.parametrize("name", ["base", "M"])
def test_the_gradient_is_exact(name):
    assert gradient_error(bundled_scenario(f"smbkc-2016/{name}")) < 1e-4


def test_an_index_weight_divides_sigma(base):
    halved = refit(base, {"weight.pot_index": 0.5})
    sigmas = [run.index_fits.query("source == 'pot_index'")["sigma"] for run in (base, halved)]
    assert sigmas[1].tolist() == approx((2 * sigmas[0]).tolist())


@pytest.mark.parametrize(
    "change",
    [
        {"natural_mortality": 0.25},
        {"stage_mortality": "1.5,1,1"},
        {"spike_years": "1998,2003"},
        {"handling_mortality": 0.5},
        {"fixed_gear_handling_mortality": 1},
        {"trawl_catchability": 0.8},
        {"trawl_selectivity": "flat"},
        {"stage_2_selectivity_limit": 2},
        {"recruitment_sd": 0.6},
        {"fix.pot_catchability": 5},
        {"omit": "retained_catch:1985"},
        {"weight.retained_catch": 0},
        {"weight.trawl_catch": 0},
        {"simulation_seed": 1},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_setting_moves_the_fit(base, change):
    run = refit(base, change)
    assert not run.failed
    assert abs(run.convergence.objective - base.convergence.objective) > 1e-3


def test_the_ofls_handling_mortality_needs_no_refit(base):
    run = fit("base", least_ofl_handling_mortality=0)
    assert run.convergence.objective == base.convergence.objective
    assert run.reference_points.ofl_discards == 0


def test_a_jittered_start_finds_the_same_optimum(base):
    run = refit(base, {"jitter_sd": 0.3})
    assert run.convergence.objective == approx(base.convergence.objective, abs=1e-6)


def test_the_deepest_peel_sees_nothing_later(base):
    data = edited(base.scenario.dataset, "trawl_survey", "year > 2011", biomass_t=1.0)
    data = edited(data, "directed_fishery", "year >= 2011", retained_crab=9.0, discard_t=9.0)
    data = edited(data, "groundfish_bycatch", "year >= 2011", trawl_t=500.0)
    data = edited(data, "observer_composition", "year >= 2011", stage1=0.9)
    peel, other = (refit(base, {"last_year": 2011}, dataset=each) for each in (None, data))
    assert other.mmb == approx(peel.mmb)
    assert other.reference_points.ofl == approx(peel.reference_points.ofl)
    with pytest.raises(assess.InputError, match="2011 to 2016"):
        fit("base", last_year=2010)


def test_a_hindcast_forecasts_both_surveys(base):
    rows = forecast(base).index_fits.query("year == 2016")
    assert len(rows) == 2
    assert (rows["predicted"] / rows["observed"]).between(0.3, 5).all()


def test_an_added_survey_moves_the_last_year_and_names_the_gaps(base):
    data = extended(base.scenario.dataset, "trawl_survey", year=2017, biomass_t=2000.0, cv=0.4)
    run = refit(base, dataset=data)
    assert (run.last_year, run.reference_points.b_msy_years) == (2017, (1978, 2016))
    for gap in ("Directed pot: no catch is known or fitted in 2016/17", "stage_weights has no row"):
        assert gap in warnings(run)


def test_a_withheld_catch_is_not_a_closed_season(base):
    data = edited(base.scenario.dataset, "directed_fishery", "year == 1980", retained_crab=np.nan)
    run = refit(base, dataset=data)
    assert "1980/81" in warnings(run)
    assert 1980 not in run.by_year("retained_catch")
    assert run.time_series("removals").query("year == 1980")["value"].iloc[0] > 10


def test_a_gear_that_caught_nothing_has_no_f(base):
    data = edited(base.scenario.dataset, "groundfish_bycatch", "year > 0", trawl_t=0.0)
    rates = refit(base, dataset=data).time_series("fishing_mortality")
    assert rates.query("group == 'Groundfish trawl'")["value"].eq(0).all()


def test_a_table_that_starts_late_is_refused(base):
    data = base.scenario.dataset
    with pytest.raises(assess.InputError, match="stage_weights needs a row for 1978"):
        base.scenario.with_data(with_table(data, "stage_weights", data["stage_weights"][1:]))
