import json
import shlex
from dataclasses import dataclass

import pytest

from callbacks.cli import run_command_line


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        content = json.loads(self.out, parse_constant=refuse_constant)
        assert isinstance(content, dict)
        return content


@pytest.fixture
def crabreview(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(line, *arguments, code=0):
        with pytest.raises(SystemExit) as stop:
            run_command_line([*shlex.split(line), *map(str, arguments)])
        outcome = Outcome(stop.value.code, *capsys.readouterr())
        assert outcome.code == code, outcome.err
        return outcome

    return run
