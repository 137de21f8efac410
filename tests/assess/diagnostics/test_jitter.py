from dataclasses import replace

import pytest
from pytest import approx

import assess
from assess.diagnostics.jitter import jitter
from assess.diagnostics.scorecard import scorecard
from assess.fitting.batch import Batch, Cancelled


def verdict(result):
    return scorecard(result.run, jitter=result).set_index("check").loc["jitter", "verdict"]


def test_jitters_return_to_the_optimum_and_are_seeded(base):
    result = jitter(base, 3, sd=0.3, seed=7)
    assert result.share_at_best == 1 and result.better is None and verdict(result) == "pass"
    assert list(result.table["ofl"]) == approx([base.reference_points.ofl] * 3, rel=1e-5)
    seeds = [changes["jitter_seed"] for changes in result.table["changes"]]
    assert len(set(seeds)) == 3
    assert jitter(base, 1, sd=0.3, seed=7).changes[1] == result.changes[1]
    assert jitter(base, 1, sd=0.3, seed=8).changes[1]["jitter_seed"] not in seeds


def test_a_better_fit_is_announced_and_offered(small):
    record = small.convergence
    worse = record.model_copy(update={"objective": record.objective + 1})
    result = jitter(replace(small, convergence=worse), 2)
    assert result.improvement == approx(record.likelihood_scale)
    assert "not the optimum" in result.summary and verdict(result) == "flag"
    assert assess.fit(small.scenario, result.better).convergence.objective == approx(
        record.objective
    )


def test_failures_are_marked_and_the_rest_finish(small, watched):
    batch = watched(lambda task: task.scenario.settings.jitter_seed % 10 == 2)
    result = jitter(small, 3, batch=batch)
    assert result.table["at_best"].tolist() == [True, None, True] and "2 of 3" in result.summary
    assert [list(partial.refits) for partial in batch.partials] == [[3], [2, 3], [1, 2, 3]]
    nothing = jitter(small, 2, batch=watched(lambda task: True))
    assert nothing.share_at_best is None and verdict(nothing) == "n/a"
    assert "None of the 2" in nothing.summary


def test_cancelling_stops_the_refits(small):
    batch = Batch(on_progress=lambda done, total: batch.cancel())
    with pytest.raises(Cancelled):
        jitter(small, 5, batch=batch)
    assert batch.partial.used == 1


@pytest.mark.parametrize(
    "options", [{"runs": 0}, {"runs": 10**400}, {"sd": 0}, {"sd": 10**400}, {"seed": None}]
)
def test_bad_options_are_refused(small, options):
    with pytest.raises(assess.InputError, match="must be"):
        jitter(small, **options)
