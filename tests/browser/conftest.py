import pytest

from tests.support.dashboard import RunningServer


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="module")
def server(tmp_path_factory, browser):
    """Each module starts from an empty cache and an empty workspace."""
    with RunningServer(tmp_path_factory.mktemp("served")) as running:
        yield running


@pytest.fixture
def visit(server, new_tab):
    return lambda query="", *size: new_tab(*size).open(f"{server.url}?{query}")
