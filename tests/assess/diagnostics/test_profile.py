from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import assess
from assess.diagnostics.profile import profile, profile_of_runs
from assess.fitting.tasks import Fit
from assess.modelling import Penalty
from assess.models import smbkc_2012
from assess.results.records import Convergence
from assess.results.tables import make_table


def invented(bare, data, prior=0.0, converged=True):
    terms = {"component": ["data", "prior"], "kind": ["data", "prior"], "value": [data, prior]}
    return replace(
        bare,
        likelihood=make_table("likelihood", [terms]),
        convergence=Convergence(converged=converged, objective=data + prior),
    )


def parabola(bare, values):
    return profile_of_runs("x", values, [invented(bare, 7 + (x - 1) ** 2 / 2) for x in values])


def test_a_parabola_gives_the_normal_interval(bare):
    result = parabola(bare, [4, -2, 1, 0, 2.5])
    assert result.interval == approx((1 - 1.959964, 1 + 1.959964))
    assert result.minimum == 1 and not result.minimum_at_end and not result.has_prior


def test_an_uncrossed_side_is_open_and_an_end_minimum_is_named(bare):
    result = parabola(bare, [-3, -1, 0])
    assert result.interval[0] is not None and result.interval[1] is None
    assert result.minimum_at_end and "end of the grid" in result.summary
    assert "reaches no upper limit" in result.summary


def test_an_unconverged_run_is_shown_but_is_not_the_minimum(bare):
    runs = [invented(bare, 5), invented(bare, -99, converged=False), invented(bare, 3, prior=1)]
    result = profile_of_runs("x", [1, 2, 3], runs)
    assert result.table["total"].tolist() == [1, None, 0]
    assert result.table["without_prior"].tolist() == [2, None, 0]
    assert "2 of 3" in result.summary and 2 not in set(result.components["value"])


def test_an_estimated_parameter_agrees_with_its_standard_error(base, watched):
    name, batch = "mean_log_recruitment", watched()
    estimate, se = base.parameters.set_index("name").loc[name, ["estimate", "se"]]
    result = profile(base, name, points=5, batch=batch)
    assert result.minimum == estimate and batch.totals == [5] * 5
    assert result.interval == approx((estimate - 1.96 * se, estimate + 1.96 * se), abs=0.15 * se)
    sums = result.components.groupby("value")["objective"].sum()
    assert list(sums) == approx(list(result.table["objective"]), abs=1e-8)


def test_a_sum_of_squares_is_scaled_to_a_likelihood(small):
    name = "trawl_selectivity[stage1]"
    se = small.parameters.set_index("name").loc[name, "se"]
    lower, upper = profile(small, name, points=7).interval
    assert upper - lower == approx(2 * 1.96 * se, rel=0.05)


def test_a_fixed_m_is_followed_to_where_estimating_it_would_lead(small):
    fixed = assess.fit(small.scenario, natural_mortality=0.25, estimate_natural_mortality=False)
    result = profile(fixed, points=5)
    free = assess.fit(fixed.scenario, estimate_natural_mortality=True).parameters.set_index("name")
    assert 0.25 in result.runs and result.minimum > 0.5 and not result.minimum_at_end
    assert result.minimum == approx(free.loc["natural_mortality", "estimate"], abs=0.02)
    row = result.table.iloc[0]
    assert assess.fit(fixed.scenario, row["changes"]).reference_points.ofl == approx(row["ofl"])


def test_totals_with_and_without_the_prior_differ_by_exactly_its_own(base, empty_home, monkeypatch):
    usual = smbkc_2012.MODEL.equations

    def with_priors(structure, symbols):
        equations, p = usual(structure, symbols), symbols.parameters
        both = ((p.natural_mortality - 0.2) / 0.05) ** 2 / 2 + (p.pot_catchability - 3) ** 2
        prior = Penalty("priors", "Priors", both, "prior")
        return replace(equations, penalties=[*equations.penalties, prior])

    monkeypatch.setattr(smbkc_2012, "MODEL", replace(smbkc_2012.MODEL, equations=with_priors))
    run = assess.fit(base.scenario, estimate_natural_mortality=True)
    result = profile(run, lower=0.15, upper=0.35, points=3)
    table = result.table[["value", "total", "without_prior"]].astype(float)
    gap = table["total"] - table["without_prior"] - ((table["value"] - 0.2) / 0.05) ** 2 / 2
    assert result.has_prior and np.ptp(gap) < 1e-9


def test_failed_points_do_not_stop_the_rest(small, watched):
    def breaks(task):
        return isinstance(task, Fit) and task.scenario.settings.fix["natural_mortality"] == 0.5

    result = profile(small, lower=0.3, upper=0.6, points=4, batch=watched(breaks))
    assert result.table["converged"].tolist() == [True, True, False, True]
    nothing = profile(small, points=3, batch=watched(lambda task: True))
    assert nothing.minimum is None and nothing.interval == (None, None)
    assert "None of the 3" in nothing.summary and nothing.components.empty


@pytest.mark.parametrize(
    "options",
    [
        {"parameter": "M"},
        {"lower": -1},
        {"lower": 0.3, "upper": 0.2},
        {"points": 2},
        {"upper": "1"},
    ],
)
def test_bad_options_are_refused(base, options):
    with pytest.raises(assess.InputError):
        profile(base, **options)


def test_bad_sets_of_runs_are_refused(bare):
    for values in ([1], [1, 1], [1, float("nan")]):
        with pytest.raises(assess.InputError):
            profile_of_runs("x", values, [bare, bare])


def test_imported_profile_runs(imported):
    runs = [imported(f"eag-25.0bp-profile-{number}") for number in (1, 8, 15)]
    result = profile_of_runs("step", [1, 8, 15], runs)
    assert result.minimum == 8 and not result.notes and None not in result.interval
    sums = result.components.groupby("value")["objective"].sum()
    assert list(sums) == approx([run.convergence.objective for run in runs], abs=0.01)
