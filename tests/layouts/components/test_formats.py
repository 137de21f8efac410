import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.components.blocks import Table, flagged, table_of
from layouts.components.formats import change, exact, number
from layouts.components.view import View
from layouts.figures.text import plain


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1017.4, "1,017"),
        (16843, "16,840"),
        (9.99996, "10.00"),
        (0.18, "0.180"),
        (-0.0123456, "-0.0123"),
        (0, "0"),
        (None, "n/a"),
        (math.nan, "n/a"),
    ],
)
def test_numbers_have_three_or_four_significant_digits(value, text):
    assert number(value) == text


def test_changes_carry_their_sign():
    assert [*map(change, (0.255, -0.084, -1e-5, 20.579))] == ["+25.5%", "-8.4%", "0.0%", "+2,058%"]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_an_observation_loses_no_digit_in_the_grid(value):
    assert float(exact(value)) == value


@given(st.text(alphabet="<>&$b/ x"))
def test_chart_text_holds_no_markup(text):
    assert not set(plain(text)) & set("<>$")


@given(st.lists(st.tuples(st.sampled_from(["s", "ref", "chart", "w.m", "o.x", "unit"]), st.text())))
def test_any_query_parses_to_a_view_that_its_own_query_restores(pairs):
    view = View.parse("&".join(f"{key}={value}" for key, value in pairs))
    assert View.parse(view.query()) == view


def test_a_flagged_number_goes_into_a_file_with_all_its_digits():
    table = Table("", "", table_of([{"SDNR": flagged(4.7341234, True)}]))
    assert table.text("SDNR", table.frame["SDNR"][0]) == "⚑ 4.734"
    assert table.is_numeric("SDNR") and table.plain()["SDNR"][0] == 4.7341234
