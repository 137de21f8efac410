from pathlib import Path

import pytest

from callbacks.cli import COMMANDS

FIT = "fit smbkc-2012/base"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fitt", "Did you mean 'fit'?"),
        ("fit smbkc-2012/bse", "Valid choices: smbkc-2012/base, smbkc-2012/A1"),
        ("fit ''", "Unknown scenario"),
        ("fit aigkc-2009-east/published", "no model to fit"),
        ("fit missing.toml", "missing.toml cannot be read"),
        ("fit .", "Gmacs"),
        (f"{FIT} --set natural_mortality", "write KEY=VALUE"),
        (f"{FIT} --set natural_mortalty=0.2", "Did you mean 'natural_mortality'?"),
        (f"{FIT} --set natural_mortality=nan", "at least 0.01 and at most 1.5"),
        (f"{FIT} --set gamma=1 --set gamma=2", "given twice"),
        (f"{FIT} --set last_year=1980", "from 1993 to 2012"),
        (f"{FIT} --set trawl_selectivity=dome", "one of stage_3_full"),
        (f"{FIT} --set weight.pot=1", "weight.pot_index"),
        (f"{FIT} --set fix.q=1", "pot_catchability"),
        (f"{FIT} --set omit=pot_index:1996", "Valid choices: 1995, 1998"),
        (f"{FIT} --data nowhere", "nowhere cannot be read"),
        (f"{FIT} --save what-if.txt", "must end in .toml"),
        ("open nowhere", "nowhere cannot be read"),
        ("settings smbkc-2012/base --of retro", "fit, strategy, rebuild"),
        ("retro smbkc-2012/base --peels 0", "from 1 to"),
        ("retro smbkc-2000/M99x3 --set last_year=1997", "cannot be peeled"),
        ("retro aigkc-2009-east/published", "needs refits"),
        ("compare smbkc-2012/base", "Name a second scenario"),
        ("waterfall smbkc-2012/base smbkc-2000/M99x3", "different models"),
        ("waterfall smbkc-2012/base smbkc-2012/A1 --quantity abc", "ofl, b_msy"),
        ("reweight smbkc-2012/base --method best", "francis"),
        ("profile smbkc-2012/base --parameter q", "pot_catchability"),
        ("profile smbkc-2012/base --lower nan", "nan"),
        ("jitter smbkc-2012/base --sd inf", "inf"),
        ("hindcast smbkc-2012/base --peels -1", "-1"),
        ("selftest smbkc-2012/base --seed -1", "-1"),
        ("mcmc smbkc-2012/base --chains 1", "from 2 to"),
        ("harvest smbkc-2012/base --tier5-buffer nan", "below 1"),
        ("harvest smbkc-2012/base --tier5-years 1900 1910", "from 1978 to 2011"),
        ("strategy smbkc-2000/M99x3 --set option=1", "legal_cap"),
        ("rebuild smbkc-2000/M99x3 --set option=5", "one of 1, 2, 3, 4"),
        ("rebuild smbkc-2012/base --set start=published", "Use 'refit'"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(crabreview, line, words):
    outcome = crabreview(f"{line} --json", code=2)
    (message,) = outcome.err.splitlines()
    assert outcome.out == "" and message.startswith("Error: ") and words in message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("base = ", "line 1"),
        ('name = "x"', "needs a base scenario"),
        ('base = "smbkc-2012/nothing"', "Valid choices"),
        ('base = "smbkc-2012/base"\ngamma = 2', "under the line [settings]"),
        ('base = "smbkc-2012/base"\n[settings]\ngamma = -1', "above 0"),
        ('base = "smbkc-2012/base"\n[settings]\nweight.pot = 1', "weight.pot_index"),
        ('base = "smbkc-2012/base"\ndata = "0123456789abcdef"', "with --data"),
    ],
)
def test_a_bad_what_if_file_is_named(crabreview, content, words):
    Path("idea.toml").write_text(content + "\n")
    (message,) = crabreview("fit idea.toml", code=2).err.splitlines()
    assert "idea.toml" in message and words in message


@pytest.mark.parametrize("line", ["fit", f"{FIT} --sett x", "retro smbkc-2012/base --peels ten"])
def test_a_malformed_command_exits_with_2(crabreview, line):
    assert "Error: " in crabreview(line, code=2).err


def test_every_command_has_help_and_a_place_in_the_manual(crabreview):
    manual = (Path(__file__).parents[3] / "docs" / "command-line.md").read_text(encoding="utf-8")
    for command in COMMANDS:
        assert f"crabreview {command}" in crabreview(f"{command} --help").out
        assert f"| `{command}" in manual
