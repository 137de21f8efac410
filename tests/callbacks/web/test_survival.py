"""Trouble with the disk, the cache and the workspace, met through a running server."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
import requests

from assess.workspace import Workspace
from tests.support.sharing import (
    BASE,
    Client,
    TroubledServer,
    posix_only,
    saved_files,
    until,
    what_if,
)

SAVED = f"{BASE}&tab=meeting&panel=saved"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with TroubledServer(tmp_path_factory.mktemp("survival")) as running:
        yield running


@pytest.fixture
def client(server):
    return Client(server.url)


@pytest.fixture
def saved(server, client, request):
    """The file of a what-if that is saved under the test's name."""
    name = request.node.name
    reply = client.act("save", name=name, settings={"natural_mortality": 0.2}).json()
    return server.home / "workspace" / "what-ifs" / f"{reply['patch']['+s'][6:]}.toml"


@contextmanager
def disk(server, state):
    server.troubles.cue("disk", state)
    try:
        yield
    finally:
        server.troubles.cue("disk", "")


def banners_say(client, text, query=BASE):
    return until(lambda: text in (said := client.settle(query).text("banners")) and said)


def recorded(server):
    trials = Workspace(server.home / "workspace").meeting.list()
    return {trial.settings["natural_mortality"]: trial.ofl for trial in trials}


@pytest.mark.parametrize(("state", "mortality"), [("full", 0.21), ("read-only", 0.22)])
def test_a_disk_that_refuses_loses_nothing(server, client, saved, state, mortality):
    before = saved_files(server.home)
    with disk(server, state):
        answers = [
            client.act("rename", key=f"saved/{saved.stem}", text="New"),
            client.act("save", name="New", settings={"natural_mortality": 0.3}),
            client.act("import", files=[("new.toml", b'base = "smbkc-2012/B2"')]),
            client.act("pin"),
        ]
        for answer in answers:
            assert answer.status_code == 400
            assert f"the disk is {state}. Nothing saved earlier is lost." in answer.text
        assert client.settle(what_if(mortality)).ofl != client.draw().ofl
        assert f"disk is {state}" in banners_say(client, "record of the meeting is not being kept")
        assert f"loses_nothing[{state}" in client.draw(SAVED).text()
        assert saved_files(server.home) == before
    client.settle(what_if(mortality + 0.05))
    until(lambda: recorded(server).keys() >= {mortality, mortality + 0.05})
    until(lambda: "not being kept" not in client.draw().text("banners"))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda content: bytes(len(content)), "damaged"),
        (lambda content: content.replace(b"format = 1", b"format = 2"), "newer Crab Review"),
    ],
    ids=["damaged", "newer"],
)
def test_an_unreadable_file_is_named_and_left_alone(client, saved, damage, cause):
    whole, key = saved.read_bytes(), f"saved/{saved.stem}"
    saved.write_bytes(damage(whole))
    drawn = client.settle(f"s=smbkc-2012/base,{key}&ref={key}")
    assert drawn.ofl and all(text in drawn.text("banners") for text in (str(saved), cause))
    for name in ("rename", "annotate", "remove"):
        assert cause in client.act(name, key=key, text="New").text
    assert client.act("save", name=cause[0], settings={"natural_mortality": 0.2}).ok
    assert saved.read_bytes() == damage(whole)
    saved.write_bytes(whole)
    assert client.settle(f"s={key}").ofl and cause not in client.draw().text("banners")


def test_two_servers_share_a_workspace_and_outlive_a_kill_in_mid_save(server, client, saved):
    workspace, key = Workspace(server.home / "workspace"), f"saved/{saved.stem}"
    cues = server.home.parent / "cues-of-the-second"
    with TroubledServer(server.home.parent, cues=cues) as second, ThreadPoolExecutor(2) as pool:
        other = Client(second.url)

        def pin(each):
            return [each.act("pin", text=f"{each.url} {n}").status_code for n in range(10)]

        assert list(pool.map(pin, [client, other])) == [[200] * 10] * 2
        assert len({pin.caption for pin in workspace.agenda.list()}) == 20
        client.draw(SAVED)
        other.act("annotate", key=key, text="From the second").raise_for_status()
        assert "From the second" in client.draw(SAVED).text()

        before = saved_files(server.home)
        second.troubles.cue("disk", "stalled")
        saving = pool.submit(other.act, "rename", key=key, text="Never")
        until(lambda: second.troubles.noted("stalled"))
        second.process.kill()
        assert isinstance(saving.exception(), requests.ConnectionError)
    (leftover,) = saved_files(server.home).items() - before.items()
    assert leftover[0].suffix == ".tmp" and before.items() < saved_files(server.home).items()
    assert workspace.problems() == []
    client.act("rename", key=key, text="Afterwards").raise_for_status()
    assert all(text in client.draw(SAVED).text() for text in ("Afterwards", "From the second"))
    assert not leftover[0].exists()


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="it needs Linux's prlimit")
def test_fits_go_on_when_a_worker_cannot_write_to_the_cache(server, client):
    client.settle(what_if(0.23))
    worker = psutil.Process(server.troubles.fits()[-1])
    usual = worker.rlimit(psutil.RLIMIT_FSIZE)
    worker.rlimit(psutil.RLIMIT_FSIZE, (10_000, usual[1]))
    try:
        drawn = client.settle(what_if(0.24))
    finally:
        worker.rlimit(psutil.RLIMIT_FSIZE, usual)
    assert drawn.ofl != client.draw().ofl
    assert "The cache of fits cannot be used" in drawn.text("banners")


@posix_only
def test_the_cache_can_be_deleted_while_the_server_runs(server, client):
    client.settle()
    shutil.rmtree(server.home / "cache")
    assert client.settle(what_if(0.33)).ofl != client.draw().ofl
    assert list((server.home / "cache").rglob("*.val"))


@pytest.mark.slow
def test_a_corrupt_cache_is_started_afresh_and_results_then_survive_a_restart(tmp_path):
    (tmp_path / "home" / "cache").mkdir(parents=True)
    (tmp_path / "home" / "cache" / "cache.db").write_bytes(b"not a database" * 999)
    jitter = f"{BASE}&tab=diagnostics&panel=jitter&o.jitter.runs=1"
    with TroubledServer(tmp_path) as first:
        client = Client(first.url)
        banners_say(client, "cache of fits was damaged and has been started afresh")
        ofl = client.settle(what_if(0.2)).ofl
        client.press("run", jitter)
        table = client.settle(jitter).text()
        fits = first.troubles.fits()
        first.process.kill()
    with TroubledServer(tmp_path) as second:
        client = Client(second.url)
        assert client.draw(what_if(0.2)).ofl == ofl
        assert "from the cache" in client.draw().tooltip("2012 base")
        assert client.draw(jitter).text() == table and "All 1 refits converged" in table
        assert (second.troubles.fits(), len(fits)) == (fits, 3)
