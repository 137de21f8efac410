import pytest

from layouts.components.widgets import unbroken, without_subscripts


@pytest.mark.parametrize(
    ("text", "kept_whole"),
    [
        ("A TAC of 1,916.0 t, in 3 tests", ["1,916.0 t"]),
        ("MMB of eag-2024-v16: gradient 2.0e-07", ["eag-2024-v16:", "2.0e-07"]),
        ("What-if on a-name-too-long-for-one-line-of-a-card", ["What-if"]),
    ],
)
def test_names_and_weights_stay_on_one_line(text, kept_whole):
    parts = unbroken(text)
    assert [part.children[0] for part in parts if not isinstance(part, str)] == kept_whole
    assert "".join(part if isinstance(part, str) else part.children[0] for part in parts) == text


def test_a_grid_shows_no_underscore_of_a_subscript():
    assert without_subscripts("B/B_MSY, F_OFL, log_pot_f") == "B/BMSY, FOFL, log_pot_f"
