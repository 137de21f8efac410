"""Starting and stopping."""

import os
import signal
import socket
import subprocess
import sys

import pytest

from callbacks.web import serving
from tests.support.dashboard import ROOT
from tests.support.sharing import (
    JITTER,
    Client,
    TroubledServer,
    has_ended,
    posix_only,
    until,
    what_if,
)


@pytest.fixture
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        yield taken.getsockname()[1]


def test_a_port_in_use_gets_one_message(taken_port):
    command = [sys.executable, str(ROOT / "app.py"), "--no-browser", "--port", str(taken_port)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    message = f"Error: Port {taken_port} is in use. Choose another with --port.\n"
    assert (ended.returncode, ended.stderr) == (2, message)


def test_the_next_port_is_taken_if_none_was_asked_for(taken_port, monkeypatch):
    monkeypatch.setattr(serving, "USUAL_PORT", taken_port)
    with serving._listen("127.0.0.1", None) as listener:
        assert taken_port < listener.getsockname()[1] < taken_port + serving.PORTS_TRIED


def test_links_name_an_address_that_others_can_use():
    assert serving._address("0.0.0.0", 8050) == f"http://{socket.gethostname()}:8050/"
    assert serving._address("::1", 8050) == "http://[::1]:8050/"


def press_ctrl_c(server):
    os.killpg(server.process.pid, signal.SIGINT)  # A terminal signals the whole group.


@pytest.mark.parametrize(
    "stop",
    [pytest.param(press_ctrl_c, marks=posix_only), lambda server: server.process.kill()],
    ids=["Ctrl-C", "killed"],
)
def test_no_process_is_left_behind_in_mid_fit(tmp_path, stop):
    with TroubledServer(tmp_path) as server:
        client, troubles = Client(server.url), server.troubles
        client.settle()
        troubles.cue("hold", "Fit")
        client.draw(what_if(0.2))
        until(lambda: troubles.fits("natural_mortality"))
        client.press("run", JITTER)  # Its workers are still starting.
        processes = until(lambda: len(found := server.descendants()) > 2 and found)
        stop(server)
        code = server.process.wait(60)
        until(lambda: all(map(has_ended, processes)))
    if stop is press_ctrl_c:
        assert (code, server.output.splitlines()[2:]) == (0, [])
