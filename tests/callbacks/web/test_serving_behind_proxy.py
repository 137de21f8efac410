"""The WSGI application under a path prefix, behind a small TLS proxy."""

import http.client
import os
import re
import shutil
import signal
import ssl
import subprocess
import sys
import threading
from contextlib import closing, suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import psutil
import pytest

from tests.support.dashboard import ROOT, Tab
from tests.support.sharing import (
    BASE,
    KEYS,
    Client,
    Troubles,
    has_ended,
    posix_only,
    until,
    what_if,
)

PREFIX = "/team/crab"
pytestmark = pytest.mark.filterwarnings("ignore:Unverified HTTPS")


class Forwarding(BaseHTTPRequestHandler):
    def forward(self):
        if not self.path.startswith(PREFIX):
            return self.send_error(404)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        path = self.path.removeprefix(PREFIX) if self.server.strips else self.path
        headers = dict(self.headers) | {"X-Forwarded-For": "192.0.2.1"}
        upstream = http.client.HTTPConnection("127.0.0.1", self.server.upstream)
        with closing(upstream), suppress(OSError):
            upstream.request(self.command, path, body, headers)
            answer = upstream.getresponse()
            self.send_response_only(answer.status)
            for name, value in answer.getheaders():
                if name != "Transfer-Encoding":
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(answer.read())
        return None

    do_GET = do_POST = forward


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is needed to make a certificate")
    key, certificate = (tmp_path_factory.mktemp("tls") / name for name in ("key", "certificate"))
    making = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=127.0.0.1"
    subprocess.run([*making.split(), "-keyout", key, "-out", certificate], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with ThreadingHTTPServer(("127.0.0.1", 0), Forwarding) as server:
        server.socket = context.wrap_socket(
            server.socket, server_side=True, do_handshake_on_connect=False
        )
        server.strips = False
        server.url = f"https://127.0.0.1:{server.server_port}{PREFIX}/"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def application(proxy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wsgi")
    troubles, log = Troubles(folder / "cues"), folder / "log"
    own = {"CRABREVIEW_URL": proxy.url, "CRABREVIEW_HOME": str(folder / "home")}
    # As waitress-serve, with Ctrl-C heeded even if the tests were started with it ignored.
    script = "import signal, waitress.runner as w; signal.signal(2, signal.default_int_handler); "
    options = ["--listen=127.0.0.1:0", "--call", "app:create_app"]
    with log.open("wb") as file:
        process = subprocess.Popen(
            [sys.executable, "-c", script + "w.run()", *options],
            env=os.environ | KEYS | troubles.environment | own | {"CRABREVIEW_WARM": "0"},
            cwd=ROOT,
            stdout=file,
            stderr=subprocess.STDOUT,
        )
    try:
        proxy.upstream = int(until(lambda: re.search(r"Serving on .*:(\d+)\n", log.read_text()))[1])
        links = re.findall(r"https://\S+", log.read_text())
        yield SimpleNamespace(process=process, links=links, troubles=troubles)
    finally:
        process.kill()
        process.wait()


@pytest.mark.browser
@pytest.mark.slow
def test_the_dashboard_works_through_the_proxy(proxy, application, browser):
    trusting = SimpleNamespace(new_context=partial(browser.new_context, ignore_https_errors=True))
    tab = Tab(trusting)
    with closing(tab.context):
        tab.open(f"{application.links[0]}&{what_if(0.2)}")
        assert tab.page.url.startswith(f"{proxy.url}?") and "key" not in tab.page.url
        (cookie,) = tab.context.cookies()
        assert (cookie["secure"], cookie["path"]) == (True, f"{PREFIX}/")
        tab.press("Refit")
        with tab.page.expect_download() as download:
            tab.press("CSV")
        assert "What-if" in download.value.path().read_text(encoding="utf-8-sig")
        tab.open(f"{proxy.url[:-1]}?{BASE}&tab=data&panel=tables")
        assert tab.page.url.startswith(proxy.url) and "panel=tables" in tab.page.url
        assert tab.errors == []
        assert all(url.startswith((proxy.url[:-1], "blob:", "data:")) for url in tab.requests)


def test_the_proxy_may_strip_the_prefix(proxy, application, monkeypatch):
    monkeypatch.setattr(proxy, "strips", True)
    presenter, viewer = (Client(link, verify=False) for link in application.links)
    assert f'src="{PREFIX}/assets/follow.js' in viewer.get("").text
    assert presenter.settle().ofl == viewer.draw().ofl is not None
    assert [client.act("pin").status_code for client in (presenter, viewer)] == [200, 403]


def test_keys_and_the_public_name_are_needed_even_from_this_computer(proxy, application):
    def status(path, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", proxy.upstream)) as connection:
            connection.request("GET", path, headers=headers)
            return connection.getresponse().status

    signing_in = f"{PREFIX}/?key={KEYS['CRABREVIEW_VIEWER_KEY']}"
    assert (status(f"{PREFIX}/"), status(signing_in)) == (403, 302)
    assert status(signing_in, Host="other.example") == 403
    assert status(signing_in, Origin="https://other.example") == 403


@posix_only
def test_ctrl_c_does_not_wait_for_a_fit(proxy, application):
    application.troubles.cue("hold", "0.31")
    Client(application.links[0], verify=False).draw(what_if(0.31))
    until(lambda: application.troubles.fits("0.31"))
    workers = psutil.Process(application.process.pid).children()
    application.process.send_signal(signal.SIGINT)
    application.process.wait(60)
    until(lambda: all(map(has_ended, workers)))
