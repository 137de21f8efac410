"""The diagnostics on a Gmacs run, where they must do more than for the bundled models."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import assess
from assess.diagnostics.influence import omissions
from assess.diagnostics.mcmc import Posterior
from assess.diagnostics.sampling import OUTCOMES, ChainDraws
from assess.diagnostics.selftest import SelfTest

RUN = "simulated-gmacs/base"
CLOSED = 2022  # As last year: the directed fishery was closed in the season before.


@pytest.fixture(scope="module")
def run():
    return assess.fit(RUN)


def test_the_run_says_that_it_is_simulated(run):
    assert RUN in assess.scenario_ids()
    assert run.stock == "Simulated crab"
    assert "simulated" in run.warnings[0]


def test_a_survey_year_goes_with_its_spliced_sizes(run):
    cases = {case.label: case.changes for case in omissions(run, with_sizes=True)}
    assert cases["Trawl survey index (female) 2010"] == {
        "omit": ["trawl_survey_index_female:2010", "trawl_survey_sizes:2010"]
    }


def test_a_forecast_does_not_depend_on_the_analysts_estimates(run, tmp_path):
    """They saw the year that is forecast. The export holds such estimates, as its pin."""
    assess.export_gmacs(run, tmp_path)
    from_control, from_pin = (
        assess.hindcast(each, peels=1).table["forecast"] for each in (run, assess.fit(tmp_path))
    )
    assert from_pin.tolist() == approx(from_control.tolist(), rel=1e-4)


def test_refits_without_reference_points_are_left_out_of_a_self_test(run):
    closed = assess.fit(RUN, last_year=CLOSED)
    assert closed.reference_points.ofl is None
    mixed = SelfTest(run, {1: run, 2: closed}).reference_points.set_index("quantity")
    assert (mixed.loc["ofl", "n"], mixed.loc["ofl", "median"]) == (1, 0)
    assert "no value" in SelfTest(closed, {1: run}).reference_points["remark"][0]


def test_two_samples_in_one_year_are_two_samples(run):
    fits = run.composition_fits
    years = fits["year"].mask(fits["year"] == 2001, 2000)
    doubled = replace(run, composition_fits=fits.assign(year=years))
    columns = ["n", "sdnr", "francis"]
    pd.testing.assert_frame_equal(
        assess.composition_statistics(doubled)[columns], assess.composition_statistics(run)[columns]
    )


def test_tier_5_says_that_its_catches_are_fitted_ones(run):
    rule = assess.tier5(run, (2005, 2005))
    fits = run.catch_fits.set_index(["source", "year"])
    retained = fits.loc["pot_fishery_retained_catch_male", 2005]
    assert rule.ofl == approx(retained["predicted"]) != retained["observed"]
    assert "the model's fit to the landings" in rule.note


def test_a_profile_keeps_the_prior_that_fixing_its_parameter_drops(run):
    result = assess.profile(run, "trawl_survey_catchability", points=3)
    at_estimate = result.table.set_index("value").loc[result.estimate]
    assert at_estimate["objective"] == approx(run.convergence.objective, abs=1e-6)
    assert result.runs[result.estimate].convergence.objective != approx(at_estimate["objective"])


def test_a_posterior_needs_no_reference_points():
    closed = assess.fit(RUN, last_year=CLOSED)
    arrays = {"outcomes": np.full((2, len(OUTCOMES)), np.nan), "parameters": np.array([[1], [3]])}
    chain = ChainDraws(1, names=("mean_log_recruitment",), arrays=arrays)
    assert Posterior(closed, [chain]).table.set_index("name")["mean"]["mean_log_recruitment"] == 2
