import os
import shlex
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.reports.recipe import Recipe, command_line, export_options, quoted, report_arguments

AWKWARD = [
    "a b",
    "it's",
    'a"b',
    "$HOME",
    "`id`",
    "a;b",
    "x[1990]=1",
    "*",
    "a\\b",
    "~",
    "é",
    "#",
    "",
]


@given(st.text())
def test_any_word_reads_back(word):
    assert shlex.split(quoted(word, windows=False)) == [word]


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_a_shell_reads_each_word_as_it_was_given(tmp_path):
    line = "printf '%s\\n' " + " ".join(map(quoted, AWKWARD))
    printed = subprocess.run(["sh", "-c", line], capture_output=True, cwd=tmp_path, check=True)
    assert printed.stdout.decode().splitlines() == AWKWARD


def test_powershell_gets_its_own_quotes():
    assert quoted("it's $5", windows=True) == "'it''s $5'"
    assert quoted("1978,1990", windows=True) == '"1978,1990"'


def test_options_are_numbered_only_among_several_sources():
    what_if = Recipe("a/b", {"b_msy_years": (1980, 2000), "last_year": None})
    assert command_line(report_arguments([what_if])) == (
        'crabreview report a/b --set "b_msy_years=1980,2000" --set last_year=none'
    )
    assert report_arguments([Recipe("-odd", unit="t"), Recipe("a/b", data="mine")]) == [
        "report",
        "./-odd",
        "a/b",
        "--unit",
        "1:t",
        "--data",
        "2:mine",
    ]


def test_only_options_that_bear_on_an_export_are_kept():
    options = (("pin", "2"), ("jitter.runs", "8"), ("peels", ""), ("table", "catch"))
    assert export_options(options) == (("jitter.runs", "8"),)
