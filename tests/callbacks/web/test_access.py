"""A server started with no options: only this computer, and only its own pages."""

import psutil
import pytest
from flask import Flask

from assess.data.errors import InputError
from callbacks.web.access import Access
from callbacks.web.actions import ACTIONS
from callbacks.web.downloads import DOWNLOADS
from tests.support.sharing import BASE, KEYS, Client, TroubledServer, saved_files


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with TroubledServer(tmp_path_factory.mktemp("access")) as running:
        yield running


@pytest.fixture
def client(server):
    return Client(server.url)


def test_it_listens_only_on_loopback_and_needs_no_key(server, client):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert server.links == [server.url]
    assert client.draw().status["presenter"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "localhost.other.example:8050"},
        {"Host": "[broken"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": ""},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
        {"X-Forwarded-For": "192.0.2.1"},
        {"Forwarded": "for=192.0.2.1"},
    ],
    ids=str,
)
def test_foreign_requests_are_refused(server, client, headers):
    before = saved_files(server.home)
    client.session.headers.update(headers)
    answers = [client.get(path) for path in ("", "follow", "assets/view.js", "download/data")]
    answers += [client.callback(BASE), client.act("pin")]
    assert [answer.status_code for answer in answers] == [403] * 6
    assert saved_files(server.home) == before


@pytest.mark.parametrize("host", ["localhost:8050", "127.0.0.1:8050", "[::1]:8050"])
def test_each_name_of_this_computer_is_accepted(client, host):
    client.session.headers.update({"Host": host, "Origin": f"http://{host}"})
    assert client.act("pin").status_code == 200


def test_a_link_from_another_site_opens_but_cannot_be_framed(client):
    answer = client.get("", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"})
    assert answer.status_code == 200
    assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]


def test_without_keys_another_computer_is_refused_whatever_it_calls_the_server():
    app = Flask(__name__)
    Access().guard(app)
    answer = app.test_client().get("/", environ_base={"REMOTE_ADDR": "192.0.2.1"})
    assert (answer.status_code, "only the computer" in answer.text) == (403, True)


def test_a_path_from_a_browser_is_never_opened(server, client, tmp_path):
    folder = tmp_path / "private-folder"
    folder.mkdir()
    (folder / "mine.toml").write_text('format = 1\nname = "Kept private"\nbase = "smbkc-2012/base"')
    answers = []
    for path in (str(folder / "mine"), "../" * 12 + str(folder / "mine.toml").lstrip("/")):
        keys = [path, *(f"{kind}/{path}" for kind in ("saved", "import", "live", "smbkc-2012"))]
        views = [f"s={key}&ref={key}" for key in keys] + [f"{BASE}&data={path}"]
        views.append(f"{BASE}&tab=meeting&panel=record&o.meeting={path}")
        answers += [client.callback(view) for view in views]
        named = dict.fromkeys(["id", "meeting", "table", "title", "path", "format"], path)
        for name in DOWNLOADS:
            answers.append(client.get(f"download/{name}", params={"view": BASE, **named}))
        for name in ACTIONS:
            for key in keys[1:3]:
                answers.append(client.act(name, key=key, text="a", unit="t", **named))
        based = f'base = "live/{path}"'.replace("\\", "/").encode()
        answers.append(client.act("import", files=[(path, b"x"), (f"{path}/Gmacsall.out", b"x")]))
        answers.append(client.act("import", files=[(f"{path}.toml", based)]))
    assert {answer.status_code for answer in answers} == {200, 400}
    assert not any("Kept private" in answer.text for answer in answers)
    assert server.troubles.noted("touched") == []
    assert [path.name for path in folder.iterdir()] == ["mine.toml"]


def test_malformed_requests_get_a_message(client):
    for arguments in ("[", "[1]", '{"text": 1}', '{"text": "%s"}' % ("x" * 2001)):
        answer = client.session.post(client.url + "action/pin", data={"arguments": arguments})
        assert (answer.status_code, answer.headers["Content-Type"][:10]) == (400, "text/plain")
    assert "20,000 files" in client.act("import", files=[("a", b"")] * 20_001).text
    assert client.act("unheard-of").status_code == 404
    assert client.callback("x" * 1_000_001).status_code == 413


@pytest.mark.parametrize("viewer_key", ["short", KEYS["CRABREVIEW_PRESENTER_KEY"]])
def test_weak_keys_are_refused(monkeypatch, viewer_key):
    for name, key in (KEYS | {"CRABREVIEW_VIEWER_KEY": viewer_key}).items():
        monkeypatch.setenv(name, key)
    with pytest.raises(InputError, match="at least 16 characters, and the two keys must differ"):
        Access.shared()


def test_the_public_address_is_read_as_a_browser_would_write_it():
    access = Access.shared("https://Crab.Example:443/Team/crab")
    assert (access.public_url, access.prefix) == ("https://crab.example/Team/crab/", "/Team/crab/")
    assert Access.shared("https://crab.example:8443").public_url == "https://crab.example:8443/"
    for wrong in ("crab.example/crab", "https://", "https://a.example:x/", "https://a.example/?b"):
        with pytest.raises(InputError, match="CRABREVIEW_URL"):
            Access.shared(wrong)
