"""Objectives of a Gmacs run's what-ifs. test_comparison.py has those of the bundled models."""

import math

import pytest
from pytest import approx

import assess
from assess.diagnostics.likelihood_differences import likelihood_differences

GMACS = "simulated-gmacs/base"
FREE_M = {"free.natural_mortality": True}


def without_priors(run):
    return run.likelihood.query("kind != 'prior'")["value"].sum()


def test_wider_bounds_move_the_total_and_not_the_comparison():
    base, wider = assess.fit(GMACS), assess.fit(GMACS, {"bounds.recruit_mean_size": "30,120"})
    verdict = assess.comparability(base, wider)
    assert wider.convergence.objective - base.convergence.objective == approx(math.log(90 / 30))
    assert (verdict.delta_objective, verdict.delta_aic) == approx((0, 0), abs=1e-6)
    assert verdict.change_text == "objective unchanged"


def test_a_freed_parameter_is_counted_and_its_uniform_prior_is_not():
    no_prior = {"prior.trawl_survey_catchability": "none"}
    base, freed = assess.fit(GMACS, no_prior), assess.fit(GMACS, no_prior | FREE_M)
    verdict, gain = assess.comparability(base, freed), without_priors(freed) - without_priors(base)
    assert gain < 0 and verdict.delta_constants == approx(math.log(0.6 - 0.05))
    assert (verdict.delta_objective, verdict.delta_aic) == approx((gain, 2 * gain + 2))
    assert (verdict.parameters_added, verdict.parameters_removed) == (("natural_mortality",), ())
    *parts, total = (row.deltas[1] for row in likelihood_differences(base, [base, freed]))
    assert sum(parts) == approx(total) == approx(gain)
    table = assess.likelihood_table([base, freed]).set_index("component")
    totals = table.loc["total", 1] - table.loc["total", 0]
    assert table.loc[["delta_constants", "delta_objective"], 1].sum() == approx(totals)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (FREE_M | {"prior.natural_mortality": "lognormal:0.2,0.1"}, "(0.2, 0.1), is in only one"),
        (
            {"prior.trawl_survey_catchability": "normal:0.9,0.2"},
            "(0.9, 0.05) and normal (0.9, 0.2)",
        ),
        ({"fix.trawl_survey_catchability": 0.9}, "catchability', normal (0.9, 0.05), is in only"),
        ({"fix.log_recruitment_sd": -0.2}, "'Log SD of log recruitment' differs"),
        ({"walk.trawl_survey_catchability": "2015-2018"}, "'Yearly deviations' is in only one"),
        ({"likelihood.trawl_survey_sizes": "dirichlet_multinomial"}, "another form of likelihood"),
        ({"free.trawl_survey_sizes_multiplier": True}, "estimates the weight of Trawl survey"),
        ({"first_year": 2005}, "Not comparable: the first years are 2000 and 2005"),
        ({"males_only": True}, "only one has females"),
        ({"ghost.trawl_survey": True}, "is fitted in only one"),
    ],
)
def test_what_makes_gmacs_objectives_differ_is_named(changes, words):
    verdict = assess.comparability(assess.fit(GMACS), assess.fit(GMACS, changes, evaluate=True))
    assert words in verdict.text and not verdict.comparable
    assert (verdict.delta_objective, verdict.delta_aic, verdict.change_text) == (None, None, "")
