"""Fits and batches through a running server, with workers that die, hang or fall behind."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from assess.workers.scheduler import MAX_QUEUED_FITS
from assess.workspace import Workspace
from tests.support.sharing import BASE, JITTER, Client, TroubledServer, until, what_if


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with TroubledServer(tmp_path_factory.mktemp("fits")) as running:
        Client(running.url).settle()
        yield running


@pytest.fixture
def client(server):
    return Client(server.url)


@pytest.fixture
def troubles(server):
    yield server.troubles
    server.troubles.cue("hold", "")


def test_two_people_cause_one_fit_and_refit_forces_another(server, client, troubles):
    troubles.cue("hold", "0.201")
    for each in (client, Client(server.url)):
        drawn = each.draw(what_if(0.201))
        assert drawn.status["busy"] and "fitting…" in drawn.text("decision")
    assert client.draw(f"{BASE}&tab=surveys").ofl
    troubles.cue("hold", "")
    ofl = client.settle(what_if(0.201)).ofl
    assert len(troubles.fits("0.201")) == 1
    client.act("refit", what_if(0.201)).raise_for_status()
    assert client.settle(what_if(0.201)).ofl == ofl
    assert len(troubles.fits("0.201")) == 2


def test_followers_get_the_latest_view_not_the_last_one_drawn(server, client, troubles):
    troubles.cue("hold", "0.205")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(Client(server.url).draw, what_if(0.205), moved=True)
        until(lambda: troubles.fits("0.205"))
        client.draw(BASE, moved=True)
    assert "w.natural_mortality" not in client.presenter_view()


@pytest.mark.slow
def test_fits_are_withdrawn_when_the_last_browser_moves_on(client, troubles):
    troubles.cue("hold", "0.211")
    client.draw(what_if(0.211), browser="slider")
    (worker,) = until(lambda: troubles.fits("0.211"))
    client.draw(what_if(0.211), browser="other")
    for mortality in (0.212, 0.213):
        client.draw(what_if(mortality), browser="slider")
    assert client.settle(what_if(0.213), browser="slider").ofl
    assert psutil.pid_exists(worker) and not troubles.fits("0.212")
    client.draw(BASE, browser="other")
    until(lambda: not psutil.pid_exists(worker))
    troubles.cue("hold", "")
    assert "failed" not in client.settle(what_if(0.211), browser="other").text("banners")
    assert len(troubles.fits("0.211")) == 2


def test_a_worker_killed_in_mid_fit_is_replaced(server, client, troubles):
    def recorded():
        trials = Workspace(server.home / "workspace").meeting.list()
        return [trial.ofl for trial in trials if trial.settings == {"natural_mortality": 0.202}]

    troubles.cue("hold", "0.202")
    client.draw(what_if(0.202))
    server.kill_worker(*until(lambda: troubles.fits("0.202")))
    assert "worker process ended in mid-fit" in client.settle(what_if(0.202)).text("banners")
    assert until(recorded) == [None]
    troubles.cue("hold", "")
    client.act("refit", what_if(0.202)).raise_for_status()
    drawn = client.settle(what_if(0.202))
    assert "failed" not in drawn.text("banners") and len(set(troubles.fits("0.202"))) == 2
    ofl = until(lambda: recorded()[0])
    assert float(drawn.ofl.replace(",", "")) == pytest.approx(ofl, rel=5e-3)


def test_a_batch_shows_progress_and_can_be_cancelled_and_taken_up_again(client, troubles):
    troubles.cue("hold", "100006")  # The seed of the sixth run.
    client.press("run", JITTER)
    until(lambda: "5 of 6" in client.draw(JITTER).text() and troubles.fits("100006"))
    client.press("cancel", JITTER)
    text = client.settle(JITTER).text()
    assert "Canceled" in text and "All 5 refits converged" in text
    until(lambda: not psutil.pid_exists(*troubles.fits("100006")))
    troubles.cue("hold", "")
    client.press("run", JITTER)
    assert "All 6 refits converged" in client.settle(JITTER).text()
    assert len(troubles.fits('"jitter_seed": 10000')) == 7


def test_a_what_if_does_not_wait_for_a_batch(client, troubles):
    view = f"{JITTER}&o.jitter.seed=2"
    troubles.cue("hold", "Refit")
    client.press("run", view)
    until(lambda: troubles.fits('"jitter_seed": 20000'))
    assert client.settle(what_if(0.203)).ofl != client.draw().ofl
    assert "0 of 6" in client.draw(view).text()
    troubles.cue("hold", "")
    client.settle(view)


def test_one_lost_run_is_marked_while_the_others_finish(server, client, troubles):
    view = f"{JITTER}&o.jitter.seed=3"
    troubles.cue("hold", "300002")
    client.press("run", view)
    server.kill_worker(*until(lambda: troubles.fits("300002")))
    text = client.settle(view).text()
    assert "5 of 6 refits converged" in text and text.count("FAILED. The worker process") == 1
    troubles.cue("hold", "")
    client.act("refit", view).raise_for_status()
    assert "All 6 refits converged" in client.settle(view).text()
    assert len(troubles.fits('"jitter_seed": 30000')) == 7


def test_the_queue_is_bounded(server, client, troubles):
    views = [what_if(f"0.4{n:02d}1") for n in range(MAX_QUEUED_FITS)]
    troubles.cue("hold", '"natural_mortality": 0.4')
    with ThreadPoolExecutor(10) as pool:
        assert all(drawn.status["busy"] for drawn in pool.map(client.draw, views))
    refusal = "40 fits are already waiting. Try again shortly."
    assert refusal in client.draw(what_if(0.204)).text("banners")
    assert client.act("refit").text == refusal
    assert client.draw().ofl
    troubles.cue("hold", "")
    client.settle(views[0])
    assert client.settle(what_if(0.204)).ofl != client.draw().ofl


@pytest.mark.slow
def test_a_runaway_fit_is_stopped_at_the_stated_limit(tmp_path):
    with TroubledServer(tmp_path, CRABREVIEW_TIME_LIMIT="1.5") as server:
        server.troubles.cue("hold", "Fit")
        drawn = Client(server.url).settle()
        assert "stopped at the time limit of 1.5 seconds" in drawn.text("banners")
        assert drawn.ofl is None
        assert not any(map(psutil.pid_exists, server.troubles.fits()))


@pytest.mark.slow
def test_warming_stays_behind_what_people_ask_for(tmp_path):
    (tmp_path / "cues").mkdir()
    (tmp_path / "cues" / "hold").write_text("smbkc-2012/base")
    with TroubledServer(tmp_path, CRABREVIEW_WARM="1") as server:
        client, troubles = Client(server.url), server.troubles
        until(lambda: troubles.fits("smbkc-2012/base"))
        drawn = client.settle("s=smbkc-2012/B2")
        assert drawn.ofl and "Waiting" in drawn.tooltip("2012 A1")
        assert not troubles.fits("smbkc-2012/A1")
        troubles.cue("hold", "")
        until(lambda: troubles.fits("smbkc-2012/A1"))
