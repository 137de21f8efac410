import contextlib
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.data.errors import InputError
from assess.workspace import WhatIf, parse_what_if, what_if_bytes

TYPED = """name = "Île"
base = "smbkc-2012/base"
[settings]
last_year = "null"
weight.pot_index = 0.5
[settings.fix]
"log_recruit_deviation[1985]" = 1.1
"""
MEANT = WhatIf(
    name="Île",
    base="smbkc-2012/base",
    settings={"last_year": None, "weight.pot_index": 0.5, "fix.log_recruit_deviation[1985]": 1.1},
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_typed_file_is_read_however_it_is_saved(encoding, ending):
    assert parse_what_if(TYPED.replace("\n", ending).encode(encoding), "a.toml") == MEANT


def test_text_copied_from_a_web_page_is_read():
    copied = "```toml\n" + TYPED.replace(" = ", "\xa0= ") + "```\n"
    assert parse_what_if(copied.encode(), "a.toml") == MEANT


def test_the_file_lends_its_name():
    assert parse_what_if(b'base = "a/b"', "ideas\\High M.TOML").name == "High M"


def test_settings_become_plain_values():
    settings = {"years": (np.int64(1980), 2010), "weight": {"pot": np.float64(0.5)}}
    what_if = WhatIf(base="a/b", settings=settings)
    assert repr(what_if.settings) == "{'years': [1980, 2010], 'weight.pot': 0.5}"
    assert what_if in {what_if}


texts = st.text(max_size=12) | st.sampled_from(["null", "\\null", "none", "\ufeff", "a\r\nb"])
values = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | texts


@given(texts, st.dictionaries(st.text('ab.[]"= ', max_size=5), values | st.lists(values)))
def test_whatever_is_written_reads_back(note, settings):
    what_if = WhatIf("name", note, "a/b", settings)
    again = parse_what_if(what_if_bytes(what_if), "a.toml")
    assert repr(again) == repr(what_if)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ('name = "x"', "needs a base scenario"),
        ('format = 2\nbase = "a/b"\nnew = 1', "newer Crab Review"),
        ('format = "x"\nbase = "a/b"', "format = 1"),
        ("base = 3", "base must be text"),
        ('base = "a/b"\ndata = "../x"', "fingerprint"),
        ('base = "a/b"\ngamma = 1', r"no entry 'gamma'.*under the line \[settings\]"),
        ('base = "a/b"\nsettings = 1', "must be a table"),
        ('[settings]\n"a.b" = 1\na.b = 2', "'a.b' is given twice"),
        ("[settings]\nm = nan", "'m' must be a number"),
        ("[settings]\nm = 2011-12-01", "'m' must be a number"),
        ("[settings]\nm = 0,25", "line 2.*decimal point"),
        ("[settings]\nfix.a[1985] = 1", "line 2.*in quotes"),
        ("[settings]\nlast_year = None", 'line 2.*write "null"'),
        ("base = “a/b”", "line 1.*straight quotation"),
        ('base = "a/', "cut short"),
        pytest.param("a = " + "[" * 5000, "damaged", id="deep"),
        pytest.param("#" * 1_000_001, "limit of 1 MB", id="large"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(text, cause):
    with pytest.raises(InputError, match=f"^a.toml.*{cause}"):
        parse_what_if(text.encode(), "a.toml")


def test_a_damaged_file_gives_a_what_if_or_our_own_error(what_if):
    chance, read = random.Random(1), 0
    for _ in range(1000):
        content = bytearray(what_if_bytes(what_if))
        at = chance.randrange(len(content))
        junk = chance.choices(b"\"'[]{}=.,\n\\ 1a\x00\xff", k=chance.randrange(3))
        content[at : at + chance.choice([0, 1, 5, 500])] = junk
        with contextlib.suppress(InputError):
            found = parse_what_if(bytes(content), "a.toml")
            read += 1
            assert found.base
    assert 100 < read < 900
