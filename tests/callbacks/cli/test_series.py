"""--series on the command line."""

import inspect
from pathlib import Path

from pytest import approx

import assess
from callbacks.cli import COMMANDS

BASE = "smbkc-2012/base"
POT = "Year;CPUE;SE\n1995;90,5;9\n1998;120;12\n2001;60;6\n2004;20;4\n2007;80;8\n2010;100;10\n"


def test_every_command_that_takes_settings_takes_series():
    options = {name: inspect.signature(command).parameters for name, command in COMMANDS.items()}
    assert [name for name, own in options.items() if "sets" in own and "series" not in own] == []


def test_a_series_is_fitted_questioned_saved_and_compared(crabreview):
    Path("pot.csv").write_text(POT)
    found = crabreview(f"fit {BASE} --series pot_index=pot.csv --save mine.toml --json").json
    warnings = " ".join(found["warnings"])
    assert "Check pot_index: its values are about" in warnings
    assert "pot.csv: the CV is 'SE' divided by the value" in warnings
    assert found["ofl"] != approx(assess.fit(BASE).reference_points.ofl, rel=1e-3)
    assert crabreview("fit mine.toml --json").json["ofl"] == found["ofl"]
    assert not crabreview(f"compare {BASE} --series pot=pot.csv --json").json["comparable"]


def test_settings_lists_the_series_with_their_units(crabreview):
    assert crabreview(f"settings {BASE} --json").json["series"]["trawl_index"] == "million crab"


def test_bad_options(crabreview):
    assert "write SOURCE=FILE" in crabreview(f"fit {BASE} --series pot.csv", code=2).err
    assert "no such file" in crabreview(f"fit {BASE} --series pot=none.csv", code=2).err
