"""A server on another address: two links, and what the viewer's cannot do."""

import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs

import pytest
import requests

from callbacks.web.access import Access
from callbacks.web.actions import ACTIONS
from callbacks.web.dashboard import build_dashboard
from callbacks.web.downloads import DOWNLOADS
from layouts.pages import TABS
from tests.support.sharing import (
    BASE,
    JITTER,
    Client,
    TroubledServer,
    another_address,
    saved_files,
    until,
    what_if,
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with TroubledServer(tmp_path_factory.mktemp("shared"), "--host", another_address()) as running:
        presenter = Client(running.links[0])
        presenter.settle(what_if(0.2))
        presenter.act("save", what_if(0.2), name="Higher M").raise_for_status()
        presenter.act("pin", text="First").raise_for_status()
        yield running


@pytest.fixture
def presenter(server):
    return Client(server.links[0])


@pytest.fixture
def viewer(server):
    return Client(server.links[1])


@pytest.fixture(scope="module")
def app():
    """Only to list its routes and callbacks, so that a new one cannot be forgotten here."""
    return build_dashboard(None, Access())


@pytest.fixture
def nothing_changes(server, presenter):
    def state():
        return saved_files(server.home), server.troubles.fits(), presenter.get("follow").json()

    before = state()
    yield
    assert state() == before
    # Whatever was queued or left to be recorded would come before the presenter's next what-if.
    marker = f"0.{3000 + len(before[1])}1"
    presenter.settle(what_if(marker))
    until(lambda: marker.encode() in b"".join(saved_files(server.home, with_drafts=False).values()))
    assert len(server.troubles.fits()) == len(before[1]) + 1
    assert len(saved_files(server.home)) == len(before[0]) + 1


def test_two_links_are_printed(server, presenter, viewer):
    assert re.search(r"Presenter.*\?key=\S{32}\n +Viewers.*\?key=\S{32}\n", server.output)
    assert "not encrypted" in server.output
    assert [client.draw().status["presenter"] for client in (presenter, viewer)] == [True, False]


def test_the_key_leaves_the_address_and_scripts_cannot_read_it(server, viewer):
    answer = viewer.session.get(f"{server.links[1]}&tab=data", allow_redirects=False)
    assert answer.headers["Location"] == "/?tab=data"
    assert "HttpOnly" in answer.headers["Set-Cookie"]


def test_every_route_needs_a_key(server, app, viewer):
    (cookie,) = viewer.session.cookies.keys()
    stranger = requests.Session()
    stranger.trust_env = False
    for rule in app.server.url_map.iter_rules():
        url = server.url + re.sub("<.*?>", "x", rule.rule[1:])
        for method in rule.methods:
            for wrong in ({}, {"params": {"key": ""}}, {"cookies": {cookie: "wrong"}}):
                assert stranger.request(method, url, **wrong).status_code == 403
    assert "Ask the presenter" in stranger.get(server.url, params={"key": "clé"}).text


def test_a_key_does_not_admit_another_site(presenter, nothing_changes):
    foreign = {"Origin": "http://other.example"}
    assert presenter.session.post(presenter.url + "action/pin", headers=foreign).status_code == 403


def test_the_tests_below_cover_every_way_in(app):
    own = {
        (rule.rule, *rule.methods - {"HEAD", "OPTIONS"})
        for rule in app.server.url_map.iter_rules()
        if "POST" in rule.methods or not rule.rule.startswith(("/_", "/assets/", "/static/"))
    }
    assert own == {
        ("/", "GET"),
        ("/<path:path>", "GET"),
        ("/follow", "GET"),
        ("/ahead", "GET"),
        ("/download/<name>", "GET"),
        ("/action/<name>", "POST"),
        ("/_dash-update-component", "POST"),
    }
    assert sum("callback" in entry for entry in app.callback_map.values()) == 1


def test_a_viewer_is_refused_every_action(server, presenter, viewer, nothing_changes):
    (saved,), (pin,) = ((server.home / "workspace" / n).iterdir() for n in ("what-ifs", "agenda"))
    (given,) = presenter.draw(JITTER).buttons("run")
    given |= {"key": f"saved/{saved.stem}", "id": pin.stem, "text": "Mine", "name": "Mine"}
    files = [("mine.toml", b'base = "smbkc-2012/base"')]
    for name in ACTIONS:
        answer = viewer.act(name, f"{JITTER}&w.natural_mortality=0.21", files, **given)
        assert (answer.status_code, answer.text) == (403, "Only the presenter can do that.")


def test_a_viewer_browses_every_page_and_starts_nothing(viewer, nothing_changes):
    for tab, about in TABS.items():
        for panel in about.panels:
            drawn = viewer.draw(f"{BASE}&tab={tab}&panel={panel}&edit=1", moved=True)
            assert drawn.ofl and drawn.text() and not drawn.status["busy"]
            assert not drawn.regions["settings"]["children"]
            assert not any(drawn.buttons(name) for name in ACTIONS), (tab, panel)


def test_a_viewer_sees_only_the_what_ifs_that_the_presenter_has_fitted(
    presenter, viewer, nothing_changes
):
    assert viewer.draw(what_if(0.2)).ofl == presenter.draw(what_if(0.2)).ofl != viewer.draw().ofl
    drawn = viewer.draw(what_if(0.22), moved=True, presenter=True)
    assert "only the presenter can fit it" in drawn.text("banners")


def test_a_viewers_downloads_start_nothing(viewer, nothing_changes):
    for name in DOWNLOADS:
        for view in (what_if(0.23), f"{BASE}&tab=harvest&panel=rebuilding"):
            answer = viewer.get(f"download/{name}", params={"view": view, "format": "xlsx"})
            assert answer.status_code in (200, 400)


def test_each_browser_has_its_own_view(server, presenter):
    views = [f"{each}{unit}" for each in (BASE, what_if(0.2)) for unit in ("", "&unit=lb")]
    expected = [presenter.draw(view).ofl for view in views]
    assert len(set(expected)) == 4

    def browse(view):
        client = Client(server.links[1])
        return {client.draw(view, moved=True).ofl for _ in range(10)}

    presenter.draw(f"{BASE}&tab=data&theme=dark&edit=1", moved=True)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(browse, views)) == [{ofl} for ofl in expected]
    followed = presenter.presenter_view()
    assert parse_qs(f"{BASE}&tab=data").items() <= followed.items()
    assert not followed.keys() & {"theme", "edit", "unit"}


def test_looking_ahead_is_the_presenter_s_and_starts_nothing(presenter, viewer, nothing_changes):
    assert viewer.get("ahead", params={"view": BASE}).status_code == 403
    assert presenter.get("ahead", params={"view": f"{what_if(0.27)}&tab=retrospective"}).ok
    made = presenter.get("ahead", params={"view": BASE}).text
    assert "within the bars" in made and "Not run yet" not in made
