"""Saved work on the command line, and what reaches the terminal."""

import io
import sys
from pathlib import Path

import pytest

from assess.gmacs import Collection
from assess.scenarios.library import Library
from assess.workspace import WhatIf, Workspace
from callbacks.cli import run_command_line
from tests.assess.gmacs.invented import new_output
from tests.support.three_stage_run import run_files


def test_an_import_that_is_live_can_be_the_base_of_a_what_if(crabreview, empty_home):
    library = Library()
    (key,), _ = library.add_imports(Collection([run_files()], []))
    base = key.replace("live/", "import/")
    Path("idea.toml").write_text(f'base = "{base}"\n[settings]\ngamma = 0.5\n')
    saved = library.workspace.what_ifs.save(WhatIf("Idea", base=base, settings={"gamma": 0.5}))
    for source in ("idea.toml", f"saved/{saved.id}"):
        settings = crabreview(f"settings {source} --json").json["settings"]
        assert {row["key"]: row["value"] for row in settings}["gamma"] == 0.5


def test_saved_work_that_cannot_be_listed_is_named(crabreview, empty_home):
    what_ifs = Workspace().what_ifs
    what_ifs.save(WhatIf("Orphan", base="live/0123456789ab"))
    (what_ifs.folder / "0badf11e.toml").write_text('format = 1\nbase = "smbkc-20')
    for text in (crabreview("list --all").out, str(crabreview("list --json").json["warnings"])):
        assert "0badf11e.toml" in text
        assert "live/0123456789ab" in text
    assert "0badf11e.toml" in crabreview("fit saved/0badf11e", code=2).err


def test_control_characters_never_reach_the_terminal(crabreview, empty_home):
    Workspace().what_ifs.save(WhatIf("A \x1b[35m\x9bname", "\x07note", "smbkc-2012/base"))
    text = new_output(stock="Red\x1b[31m").replace("Pots", "Pots\x1b[2J")
    Path("Gmacsall.out").write_text(text)
    Path("idea.toml").write_text('base = "\\u001b[2J"')
    outcomes = [crabreview(line) for line in ("list", "open .", "residuals . --all", "harvest .")]
    outcomes.append(crabreview("fit idea.toml", code=2))
    for outcome in outcomes:
        assert not set(outcome.out + outcome.err) & {"\x1b", "\x9b", "\x07"}


def test_a_windows_pipe_gets_words_for_the_signs_that_it_lacks(tmp_path, monkeypatch):
    (tmp_path / "ρ≥蟹").mkdir()
    (tmp_path / "ρ≥蟹/Gmacsall.out").write_text(new_output())
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", pipe)
    with pytest.raises(SystemExit) as stop:
        run_command_line(["residuals", str(tmp_path / "ρ≥蟹")])
    assert stop.value.code == 0
    assert b"rho>=?" in pipe.buffer.getvalue()
