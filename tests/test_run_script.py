"""./run, with a stand-in for Python that lays out its environment as each platform does."""

import os
import shutil
import subprocess

import pytest

from tests.support.dashboard import ROOT
from tests.support.sharing import posix_only

PYTHON = """#!/bin/sh
if [ "$2" = venv ]; then
    mkdir -p "$(dirname "$3/$PLACE")" && cp "$0" "$3/$PLACE"
fi
echo "$0 $*" >>"$CALLS"
"""


@posix_only
@pytest.mark.parametrize("place", ["bin/python", "Scripts/python.exe"], ids=["Unix", "Git Bash"])
def test_it_installs_once_and_then_passes_its_arguments_on(tmp_path, place):
    checkout, python, calls = tmp_path / "Crab Review", tmp_path / "python", tmp_path / "calls"
    checkout.mkdir()
    for name in ("run", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, checkout)
    python.write_text(PYTHON)
    python.chmod(0o755)
    environment = os.environ | {"PYTHON": str(python), "PLACE": place, "CALLS": str(calls)}
    for _ in range(2):
        subprocess.run([checkout / "run", "list", "--json"], env=environment, check=True)
    made = calls.read_text()
    assert (made.count("-m venv"), made.count("-m pip install")) == (1, 1)
    assert made.count(f"{checkout}/.venv/{place} {checkout}/app.py list --json\n") == 2
