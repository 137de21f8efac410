import pytest
from pytest import approx

import assess
from assess.fitting.cache import Cache
from assess.fitting.tasks import Fit
from assess.gmacs import RunFiles
from assess.gmacs.live import live_scenario
from assess.workers.fits import Fits
from assess.workers.scheduler import Priority, Scheduler
from tests.support.sharing import until
from tests.support.simulated_run import simulated_files
from tests.support.tasks import HeldTask


@pytest.fixture
def what_if(monkeypatch):
    monkeypatch.setattr("assess.fitting.tasks.LEAST_WORK_FOR_A_FIRST_LOOK", 0)
    base = live_scenario(RunFiles("simulated", simulated_files()), "live/simulated")
    return Fit(base.with_settings(handling_mortality=0.6))


def test_a_large_what_if_is_shown_before_its_standard_errors(what_if, tmp_path, monkeypatch):
    monkeypatch.setattr("assess.workers.scheduler.MAX_BATCH_WORKERS", 1)
    scheduler = Scheduler(Cache(tmp_path / "cache"))
    try:
        (tmp_path / "hold-batch").touch()  # The standard errors have to wait behind this.
        scheduler.submit(HeldTask(tmp_path, "batch"), Priority.BATCH)
        fits = Fits(scheduler)
        fits.ask(what_if)
        until(lambda: fits.state(what_if).run)
        first = fits.state(what_if)
        assert first.pending and first.is_first_look
        assert first.run.reference_points.ofl_se is None
        (tmp_path / "hold-batch").unlink()
        until(lambda: not fits.state(what_if).pending)
        whole = fits.state(what_if)
    finally:
        scheduler.close()
    alone = assess.fit(what_if.scenario, cache=False).reference_points
    assert not whole.is_first_look
    assert first.run.reference_points.ofl == approx(alone.ofl, rel=1e-6)
    assert whole.run.reference_points.ofl_se == approx(alone.ofl_se, rel=1e-5)


def test_only_a_large_model_that_is_changed_has_a_first_look(what_if):
    unchanged = what_if.scenario.with_settings(handling_mortality=None, buffer=0.3)
    assert what_if.first_look is not None
    assert Fit(unchanged).first_look is None
    assert Fit(assess.make_scenario("smbkc-2012/base", natural_mortality=0.3)).first_look is None
