import os
import warnings
from pathlib import Path

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

from tests.support.dashboard import Tab, find_browser, launch_browser

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Keep tests out of the user's cache and workspace, while they share fits with each other."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CRABREVIEW_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture
def empty_home(tmp_path, monkeypatch):
    monkeypatch.setenv("CRABREVIEW_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def samples():
    """Analysts' real files, which are not ours to distribute."""
    folder = os.environ.get("CRABREVIEW_SAMPLES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CRABREVIEW_SAMPLES does not name a folder of analysts' sample files")
    return Path(folder)


@pytest.fixture(scope="session")
def browser():
    if find_browser() is None:
        message = "NO CHROMIUM OR CHROME WAS FOUND, SO THE DASHBOARD HAS NOT BEEN TESTED"
        if os.environ.get("CI"):
            pytest.fail(message)
        warnings.warn(message, stacklevel=1)
        pytest.skip(message)
    with sync_playwright() as playwright:
        yield launch_browser(playwright)


@pytest.fixture
def new_tab(browser):
    """Makes browser pages, and fails the test if any of them logged an error."""
    tabs = []

    def make(*size):
        tabs.append(Tab(browser, *size))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.context.close()
    assert [error for tab in tabs for error in tab.errors] == []


def pytest_configure(config):
    # xdist would start with the files that have the most tests, and end on the slowest.
    config.option.loadscopereorder = False
