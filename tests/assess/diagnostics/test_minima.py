"""Jitter clouds, of invented restarts and of a model that is known to have two minima."""

from dataclasses import replace

import pytest
from pytest import approx

import assess
from assess.diagnostics.analyst_sets import Restarts
from assess.diagnostics.jitter import jitter
from assess.fitting.batch import refit_each
from assess.fitting.cache import NO_CACHE
from assess.fitting.search import Search


def moved(run, rise=0.0, ofl=1.0, converged=True, **standard_errors):
    """The run with its objective, OFL and some parameters changed."""
    record, points, table = run.convergence, run.reference_points, run.parameters.copy()
    for name, count in standard_errors.items():
        table.loc[table["name"] == name, "estimate"] += count * table["se"]
    changed = {"objective": record.objective + rise, "converged": converged}
    return replace(
        run,
        convergence=record.model_copy(update=changed),
        reference_points=points.model_copy(update={"ofl": ofl * points.ofl}),
        parameters=table,
    )


def test_restarts_are_grouped_by_objective_and_by_advice(base):
    runs = [
        moved(base, 0.004),
        moved(base, -2, 0.8, pot_catchability=3, mean_log_recruitment=-7),
        moved(base, -2.005, 0.801, pot_catchability=3, mean_log_recruitment=-7),
        moved(base, 0.001, 1.2),
        moved(base, -9, converged=False),
    ]
    result = Restarts(base, 0.1, {key: {} for key in range(1, 6)}, dict(enumerate(runs, start=1)))
    clouds = result.clouds
    assert list(clouds["share"]) == [0.5, 0.25, 0.25]
    assert list(clouds["is_the_run"]) == [False, True, False]
    assert list(clouds["difference"]) == approx([-2.005, 0, 0.001])
    assert list(clouds["ofl"] / base.reference_points.ofl) == approx([0.801, 1, 1.2])
    assert list(result.table["minimum"]) == [2, 1, 1, 3, None]
    assert list(clouds["differs_in"]) == [["mean_log_recruitment", "pot_catchability"], [], []]
    assert list(result.parameters["separation"]) == approx([7, 3])


def test_bands_of_ofls_are_told_apart_by_what_all_their_minima_share(base):
    runs = [
        moved(base, 1, 1.03, mean_log_recruitment=9),
        moved(base, -1, 0.82, pot_catchability=3),
        moved(base, 2, 0.85, pot_catchability=4, mean_log_recruitment=20),
    ]
    changes = {key: {} for key in (1, 2, 3)}
    bands = Restarts(base, 0.1, changes, dict(enumerate(runs, start=1))).bands
    assert list(bands["minima"]) == [[1, 4], [2, 3]] and list(bands["has_the_run"]) == [False, True]
    assert list(bands["share"]) == approx([2 / 3, 1 / 3])
    assert list(bands["difference"]) == approx([-1, 0])
    assert list(bands["separated_by"]) == [["pot_catchability"], []]


def test_the_runs_own_minimum_is_listed_though_no_restart_reaches_it(base):
    clouds = Restarts(base, 0.1, {1: {}}, {1: moved(base, 3)}).clouds
    assert list(zip(clouds["is_the_run"], clouds["runs"], strict=True)) == [(True, 0), (False, 1)]


def test_a_minimum_reopens_and_its_refits_stay_there(monkeypatch):
    run = assess.fit("smbkc-2016/2015-model")
    other = jitter(run, 1).clouds.iloc[0]
    better = assess.fit(run.scenario, optimum="better")  # Which the model's own search finds.
    assert other["objective"] == approx(better.convergence.objective)
    assert other["differs_in"][0] == "log_recruitment_deviation[1985]"
    reopened = assess.fit(run.scenario, other["changes"])
    assert reopened.reference_points.ofl == approx(other["ofl"])
    monkeypatch.setattr(Search, "jittered", lambda *_: pytest.fail("It was jittered again."))
    [refit] = refit_each(reopened, [{"buffer": 0.3}])
    assert refit.convergence.objective == approx(other["objective"])
    what_if = {"weight.pot_index": 0.9}
    ofls = [assess.fit(each.scenario, what_if).reference_points.ofl for each in (reopened, better)]
    assert ofls[0] == approx(ofls[1])


def test_a_gmacs_restart_takes_one_path_and_is_not_searched_twice(monkeypatch):
    run = assess.fit("simulated-gmacs/base")
    result = jitter(run, 1, seed=3, batch=assess.Batch(NO_CACHE))
    alone = assess.fit(run.scenario, result.changes[1], cache=False)
    assert list(alone.parameters["estimate"]) == list(result.refits[1].parameters["estimate"])
    jitter(run, 1, seed=3)
    monkeypatch.setattr(Search, "jittered", lambda *_: pytest.fail("It was jittered again."))
    assert assess.fit(run.scenario, result.changes[1]).reference_points.ofl_se > 0
