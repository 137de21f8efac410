import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import assess
from assess.data.export import export_dataset
from assess.data.loading import load_dataset
from assess.gmacs.live import live_scenario
from assess.harvest.tier5 import tier5
from tests.assess.models.st_matthew import (
    edited,
    extended,
    forecast,
    gradient_error,
    objective_of,
    refit,
    values,
    warnings,
    with_table,
)
from tests.support import three_stage_run as stock
from tests.support.three_stage_run import run_files


def fit(*edits, last=stock.LAST, **settings):
    run = assess.fit(live_scenario(run_files(*edits, last=last), "live/invented"), **settings)
    assert not run.failed, run.convergence.message
    return run


@pytest.fixture(scope="module")
def base():
    return fit()


def at_the_truth(*edits):
    """The predictions and terms at the true parameters, and the scenario's sources."""
    truth = dict(stock.TRUTH)
    for fleet, rates in (("fishery", stock.POT_F), ("trawl_bycatch", stock.TRAWL_F)):
        truth[f"mean_log_{fleet}_f"] = 0.0
        truth |= {f"log_{fleet}_f_deviation[{year}]": np.log(f) for year, f in rates.items()}
    for year, deviation in stock.RECRUITMENT_DEVIATION.items():
        truth[f"log_recruitment_deviation[{year + 1}]"] = deviation
    objective = objective_of(live_scenario(run_files(*edits), "live/invented"))
    point = [truth.get(*start) for start in zip(objective.names, objective.default, strict=True)]
    evaluator = objective.evaluator
    return evaluator.graph.fits(np.array(point), evaluator.given), objective.problem.sources


def test_the_equations_give_the_invented_stocks_observations():
    details, sources = at_the_truth()
    assert len(sources) == 8
    for source in sources:
        observed = source.proportions.T if source.kind == "composition" else source.observed
        assert details[source.id, "predicted"].ravel() == approx(observed.ravel(), rel=1e-9)


def test_the_recruitment_term_and_the_priors_by_hand():
    details, _ = at_the_truth(
        ("0.25 0.1 -1 # M", "0.25 0.1 1"), ("2 0 0 1 -1 # pot added", "2 4 2 30 1 #")
    )
    deviations, sd = np.array(list(stock.RECRUITMENT_DEVIATION.values())[:-1]), np.exp(-0.5)
    departures = deviations - 0.1 * np.append(0, deviations[:-1]) + sd**2 / 2
    expected = -stats.norm(0, sd).logpdf(departures).sum()
    assert details["term", "recruitment_deviations"].item() == approx(expected)
    uniform = np.log([16, 10, 10, 10, 2.9, *[0.99] * 7, 1]).sum()
    others = stats.lognorm(0.1, scale=0.25).logpdf(0.2) + stats.gamma(2, scale=1 / 30).logpdf(1e-6)
    assert details["term", "priors"].item() == approx(uniform - others)


def test_lambda_emphasis_and_added_cv_enter_as_in_gmacs():
    plain, _ = at_the_truth()
    details, _ = at_the_truth(
        ("0 1 1 0 0 0 0 0 0 0.5 # pot", "0 4 3 0 0 0 0 0 0 0.5 #"),
        ("1e-6 1e-8 2 0 0 1 -1 # pot", "0.3 1e-8 2 0 0 1 -1 #"),
        ("1 1 1 # catch emphasis", "1 2 1"),
        ("1 1 1 # composition emphasis", "0.5 1 1"),
        ("1 1 1 # composition lambdas", "1 2 1"),
        ("1 0.1 9 0 0 1 -1 # pot sample", "3 0.1 9 0 0 1 -1 #"),
    )
    variance = np.log(1 + 0.15**2) / 4 + np.log(1.09)
    assert details["pot_index", "nll"] == approx(3 * 0.5 * np.log(variance))
    assert details["discard_catch", "nll"] == approx(2 * plain["discard_catch", "nll"])
    assert details["fishery_composition", "nll"] == approx(plain["fishery_composition", "nll"] / 2)
    for source, size in (("trawl_composition", 2), ("pot_composition", 3)):
        assert details[source, "nll"] == approx(plain[source, "nll"] - 0.5 * np.log(size))


def test_the_fit_recovers_the_stock(base):
    truth = {year: stock.history()[year].mmb for year in range(stock.FIRST, stock.LAST + 1)}
    assert base.by_year("mmb", projected=False) == approx(truth, rel=0.1)
    assert (base.stock, base.conventions.mmb_date) == ("Invented crab", "15 February")
    assert base.biology.handling_mortality == 0.25


@pytest.mark.parametrize("handling", [None, 0.4])
def test_the_ofl_by_hand(handling):
    fixed = {f"fix.{name}": value for name, value in stock.TRUTH.items()}
    run = fit(ofl_handling_mortality=handling, **fixed)
    points, rates = run.reference_points, run.time_series("fishing_mortality")
    numbers = 1e6 * run.time_series("numbers").query("year == 2015")["value"].to_numpy()
    trawl_f = rates.query("group == 'Groundfish trawl' and year >= 2010")["value"].mean()
    year = stock.live_through(numbers, 2015, points.f_ofl, trawl_f, handling or 0)
    dying = stock.RETENTION + (1 - stock.RETENTION) * (handling or 0)
    assert points.projected_mmb == approx(year.mmb)
    dead = (year.potted * dying + 0.7 * year.trawled) @ stock.WEIGHT
    if handling is None:
        assert [each.ofl for each in points.corrections if each.id == "catch"] == approx([dead])
        # Gmacs's own catch equation takes Z as if every crab that is caught died.
        trawl, pots = trawl_f * stock.BYCATCH_SELECTIVITY, points.f_ofl * np.array([0.5, 0.6, 1])
        trawled = numbers * trawl * -np.expm1(-0.02 - trawl) / (0.02 + trawl)
        potted = numbers * np.exp(-0.02 - 0.7 * trawl) * -np.expm1(-pots)
        dead = (potted * dying + 0.7 * trawled) @ stock.WEIGHT
    assert points.ofl == approx(dead)
    assert points.f_ofl == approx(0.2 * min(1, (points.status - 0.1) / 0.9))
    assert points.abc == approx(0.9 * points.ofl)
    assert ("counts a closed season as 0" in warnings(run)) == (handling is None)


def test_the_ofl_takes_the_handling_mortality_of_open_seasons():
    run = fit(("2012 0 # selectivity years", "2009 2011"))
    assert run.reference_points.ofl_discards > 0
    assert "closed season" not in warnings(run)


def test_the_gradient_is_exact(base):
    assert gradient_error(base.scenario, estimated_only=True) < 1e-4


def test_m_in_the_file_is_the_setting(base):
    run = fit(("0.2 0.05 0.9 2", "0.3 0.05 0.9 2"))
    same = refit(base, {"natural_mortality": 0.3})
    assert run.reference_points.f_msy == 0.3
    assert run.mmb == approx(same.mmb)
    assert run.mmb != approx(base.mmb, rel=0.01)


@pytest.mark.parametrize(
    ("edit", "name", "bound"),
    [
        (("1.0 0.1 3 0 0 1 2 # spike", "1.0 0.1 0.4 0 0 1 2"), "spike_mortality[2006]", 0.4),
        (("-9 2 -7 7 -7 7 # pot F", "-9 -2 -7 7 -7 7"), "mean_log_fishery_f", -2),
    ],
)
def test_bounds_are_the_files(edit, name, bound):
    run = fit(edit)
    assert name in run.convergence.on_bounds
    assert values(run.parameters, "estimate")[name] == bound


def test_every_f_deviation_keeps_its_bounds():
    run = fit(("-9 2 -7 7 -7 7 # pot F", "-9 2 -7 0.1 -7 7"))
    estimates = values(run.parameters, "estimate")
    assert max(estimates[f"log_fishery_f_deviation[{year}]"] for year in stock.POT_F) == 0.1
    assert "log_fishery_f_deviation[2007]" in run.convergence.on_bounds


def test_the_tables_survive_export_and_loading(base, tmp_path):
    data = base.scenario.dataset
    for name in ("tables", "tables.xlsx"):
        export_dataset(data, tmp_path / name)
        assert load_dataset(tmp_path / name, data) == data


def test_a_block_of_several_years_shares_one_m():
    mortality = fit(("2006 2006", "2005 2007")).by_year("natural_mortality")
    assert mortality[2005] == mortality[2007] > mortality[2008] == 0.2


def test_the_harvest_rule_is_the_files():
    points = fit(("2001 2014 # B_MSY", "2003 2010"), ("1 0.9 # rule", "0.5 0.7")).reference_points
    assert (points.b_msy_years, points.f_msy, points.buffer) == ((2003, 2010), 0.1, 0.3)


def test_a_year_fewer_is_a_peel_and_a_year_more_is_fitted(base):
    shorter, peel = fit(last=2013), fit(("0 # peels", "1"))
    assert shorter.last_year == peel.last_year == 2014
    assert shorter.by_year("mmb", projected=False) == approx(peel.by_year("mmb", projected=False))
    assert fit(last=2015).reference_points.b_msy_years == (2001, 2015)


@pytest.mark.parametrize(
    "change",
    [
        {"handling_mortality": 0.6},
        {"stage_mortality": "2,1,1"},
        {"spike_years": "2006,2009"},
        {"spike_years": "none"},
        {"trawl_catchability": 0.7},
        {"estimate_trawl_catchability": True},
        {"estimate_natural_mortality": True},
        {"estimate_natural_mortality": True, "natural_mortality_prior": False},
        {"weight.retained_catch": 0, "weight.discard_catch": 0},
        {"weight.pot_index": 0},
        {"omit": "trawl_catch:2004"},
        {"last_year": 2010},
        {"simulation_seed": 2},
    ],
    ids=" ".join,
)
def test_a_setting_moves_the_fit(base, change):
    run = refit(base, change)
    assert not run.failed
    assert abs(run.convergence.objective - base.convergence.objective) > 1e-3


def test_a_hindcast_is_near_the_truth(base):
    row = forecast(base).index_fits.query("year == 2015").iloc[0]
    assert row["predicted"] == approx(row["observed"], rel=0.3)


def test_a_year_added_to_the_tables_names_what_it_lacks(base):
    survey = {"source": "trawl_index", "year": 2016, "observed": 4000.0, "cv": 0.2}
    run = refit(base, dataset=extended(base.scenario.dataset, "indices", **survey))
    assert run.reference_points.b_msy_years == (2001, 2015)
    assert "Groundfish trawl: there is no catch row for 2015/16" in warnings(run)


def test_two_handling_mortalities_in_a_year_are_refused(base):
    where = "source == 'discard_catch' and year == 2003"
    data = edited(base.scenario.dataset, "catches", where, handling_mortality=0.5)
    with pytest.raises(assess.InputError, match=r"two different handling .* in 2003"):
        base.scenario.with_data(data)


def test_a_confidential_catch_is_unknown_and_not_zero(base, tmp_path):
    export_dataset(base.scenario.dataset, tmp_path / "tables")
    table = tmp_path / "tables" / "catches.csv"
    pattern = r"(?m)^((?:retained|discard)_catch,2007),[^,]*"
    table.write_bytes(re.sub(pattern.encode(), rb"\1,CONFIDENTIAL", table.read_bytes()))
    run = assess.fit(base.scenario, data=table)
    assert "no catch is known or fitted in 2007/08" in warnings(run)
    rates = run.time_series("fishing_mortality").query("group == 'Directed pot' and year == 2007")
    assert rates["value"].item() == approx(stock.POT_F[2007], rel=0.3)
    assert tier5(run).missing_years == (2007,)


def test_tier_5_averages_the_landings_and_not_their_fit(base):
    crab = stock.history()[2003].potted @ stock.RETENTION
    assert tier5(base, (2003, 2003)).ofl == approx(crab * stock.WEIGHT[-1])


@pytest.mark.parametrize(
    ("table", "source"), [("indices", "pot_index"), ("catches", "discard_catch")]
)
def test_a_source_whose_rows_are_deleted_is_as_one_without_weight(base, table, source):
    data = base.scenario.dataset
    rows = data[table].query(f"source != '{source}'").reset_index(drop=True)
    run = refit(base, dataset=with_table(data, table, rows))
    assert run.mmb == approx(refit(base, {f"weight.{source}": 0}).mmb, rel=1e-4)


def test_an_m_that_is_freed_under_the_files_prior_says_so(base):
    run = refit(base, {"estimate_natural_mortality": True})
    assert "under the control file's lognormal prior (0.25, 0.1)" in warnings(run)
    assert "prior" not in warnings(base)


def test_the_model_starts_with_the_first_row_of_its_seasons(base):
    data = base.scenario.dataset
    run = refit(base, dataset=with_table(data, "season_shares", data["season_shares"][2:]))
    truth = {year: stock.history()[year].mmb for year in range(2003, stock.LAST + 1)}
    assert run.by_year("mmb", projected=False) == approx(truth, rel=0.1)
    assert run.reference_points.b_msy_years == (2003, 2014)
    with pytest.raises(assess.InputError, match="season_shares needs a row"):
        base.scenario.with_data(with_table(data, "season_shares", data["season_shares"][12:]))
