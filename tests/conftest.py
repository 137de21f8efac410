import os
from pathlib import Path

import pytest
from hypothesis import settings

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
