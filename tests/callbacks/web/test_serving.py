"""Starting and stopping."""

import errno
import mimetypes
import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from assess.data.errors import InputError
from callbacks.web import listening
from callbacks.web.access import Access
from callbacks.web.dashboard import build_dashboard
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
    monkeypatch.setattr(listening, "USUAL_PORT", taken_port)
    with listening.listen("127.0.0.1", None) as listener:
        assert taken_port < listener.getsockname()[1] < taken_port + listening.PORTS_TRIED


@pytest.mark.parametrize("code", [errno.EACCES, 10013])
def test_ports_that_windows_reserves_are_passed_over(monkeypatch, code):
    def create_server(address, family):
        if address[1] in reserved:
            raise OSError(code, "An attempt was made to access a socket in a way forbidden")
        return address[1]

    monkeypatch.setattr(socket, "create_server", create_server)
    reserved = range(7953, 8053)
    assert listening.listen("127.0.0.1", None) == 8053
    with pytest.raises(InputError, match="Port 8050 is reserved by the system"):
        listening.listen("127.0.0.1", 8050)
    reserved = range(8000, 8100)
    assert listening.listen("127.0.0.1", None) == listening.ANY_FREE_PORT


@posix_only
@pytest.mark.parametrize(("ceiling", "expected"), [(1024, "500 1024"), (256, "128 256")])
def test_connections_fit_in_the_256_descriptors_of_macos(ceiling, expected):
    program = f"""
import resource
from callbacks.web.listening import make_room_for_connections
resource.setrlimit(resource.RLIMIT_NOFILE, (256, {ceiling}))
print(make_room_for_connections(), resource.getrlimit(resource.RLIMIT_NOFILE)[0])
"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert printed.strip() == expected


def test_files_have_their_types_whatever_the_windows_registry_says(monkeypatch):
    served = build_dashboard(server=None, access=Access()).server.test_client()
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("view.js")[0] == "text/plain"
    paths = re.findall(r'(?:src|href)="([^"#?]+)', served.get("/").text)
    paths += [f"/assets/{file.name}" for file in (ROOT / "assets").iterdir() if file.is_file()]
    types = {(path.rpartition(".")[2], served.get(path).mimetype) for path in paths}
    assert types == {("js", "text/javascript"), ("css", "text/css"), ("svg", "image/svg+xml")}


def test_links_name_an_address_that_others_can_use():
    assert listening.address_of("0.0.0.0", 8050) == f"http://{socket.gethostname()}:8050/"
    assert listening.address_of("::1", 8050) == "http://[::1]:8050/"


def press_ctrl_c(server):
    os.killpg(server.process.pid, signal.SIGINT)  # A terminal signals the whole group.


@pytest.mark.parametrize(
    "stop",
    [pytest.param(press_ctrl_c, marks=posix_only), lambda server: server.process.kill()],
    ids=["Ctrl-C", "killed"],
)
@pytest.mark.slow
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
