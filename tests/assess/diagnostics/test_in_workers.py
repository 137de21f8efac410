from importlib.util import find_spec

import pytest
from pytest import approx

import assess
from assess.diagnostics.hindcast import hindcast
from assess.diagnostics.mcmc import mcmc
from assess.diagnostics.profile import profile
from assess.fitting.cache import Cache
from assess.modelling import graph
from assess.workers.jobs import WorkerBatch
from assess.workers.scheduler import Scheduler


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    workers = Scheduler(Cache(tmp_path_factory.mktemp("cache")))
    yield workers
    workers.close()


@pytest.fixture
def no_graphs(monkeypatch):
    """Call it to fail any model graph that this process builds from then on."""

    def forbid():
        graph.forget_graphs()
        monkeypatch.setattr(graph, "Graph", lambda *_: pytest.fail("A graph was built here."))

    return forbid


def test_workers_do_all_the_fitting_and_give_the_same_results(scheduler, no_graphs):
    run = assess.fit("smbkc-2016/base")
    grid = {"lower": 0.15, "upper": 0.2, "points": 3}
    totals, scores = profile(run, **grid).table["total"], hindcast(run, 1).scores["mase"]
    no_graphs()
    there = profile(run, **grid, batch=WorkerBatch(scheduler))
    assert list(there.table["total"]) == approx(list(totals), abs=1e-6)
    assert there.own_prior is not None
    assert list(hindcast(run, 1, WorkerBatch(scheduler)).scores["mase"]) == approx(list(scores))


@pytest.mark.skipif(not find_spec("nutpie"), reason="nutpie is not installed")
def test_chains_run_in_workers(small, scheduler, no_graphs):
    no_graphs()
    result = mcmc(small, 2, 50, 50, batch=WorkerBatch(scheduler))
    assert len(result.draws) == 100 and result.min_ess > 1
