import shutil

import pytest

from tests.support.dashboard import RunningServer, Tab


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def kept_server(tmp_path_factory, browser):
    """One server for all these tests: starting it and its workers costs as much as five of them."""
    with RunningServer(tmp_path_factory.mktemp("served")) as running:
        yield running


@pytest.fixture(scope="module")
def server(kept_server):
    """Each module starts from an empty workspace. The cache is shared, so a test that presses a
    batch's button asks for a batch of its own, such as another number of peels.
    """
    shutil.rmtree(kept_server.home / "workspace", ignore_errors=True)
    return kept_server


@pytest.fixture(scope="session")
def kept_tab(browser):
    """One tab for all these tests: starting a tab costs three times as much as loading the page."""
    return Tab(browser)


@pytest.fixture
def first_tab(kept_tab):
    """The kept tab, left blank afterwards. It fails the test if it logged an error."""
    kept_tab.errors.clear()
    kept_tab.requests.clear()
    yield kept_tab
    errors = list(kept_tab.errors)
    kept_tab.page.unroute_all(behavior="ignoreErrors")
    kept_tab.page.mouse.move(0, 0)
    kept_tab.page.goto("about:blank")
    kept_tab.context.clear_cookies()
    assert errors == []


@pytest.fixture
def visit(server, first_tab, new_tab):
    """Opens a view. A second visit in one test gets a tab of its own."""
    unused = [first_tab]

    def open_view(query="", width=1366, height=768, draws_ahead=False):
        tab = unused.pop() if unused else new_tab()
        tab.page.set_viewport_size({"width": width, "height": height})
        return tab.open(f"{server.url}?{query}", draws_ahead)

    return open_view
