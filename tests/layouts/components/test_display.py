import pytest

from layouts.components.blocks import Table, table_of
from layouts.components.display import COLOURS, WHAT_IF_COLOUR, Display, Style
from layouts.components.glossary import split_terms
from layouts.components.overlay import short_names


def contrast(*colours):
    """As WCAG 2 defines it."""
    levels = []
    for colour in colours:
        shares = [byte / 255 for byte in bytes.fromhex(colour[1:])]
        red, green, blue = (
            s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares
        )
        levels.append(0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05)
    return max(levels) / min(levels)


def test_no_two_scenarios_have_the_same_line():
    assert len({Style.numbered(place) for place in range(500)}) == 500


@pytest.mark.parametrize("display", [Display(), Display(dark=True)])
def test_lines_and_text_have_enough_contrast(display):
    assert min(contrast(colour, display.paper) for colour in (*COLOURS, WHAT_IF_COLOUR)) >= 3
    texts = (display.ink, display.muted, display.alarm)
    assert min(contrast(colour, display.paper) for colour in texts) >= 4.5


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["2012 base", "2012 A1", "What-if"], ["base", "A1", "What-if"]),
        (["2012 base", "2016 base"], ["2012 base", "2016 base"]),
        (["2012 A", "2012 B", "2012 C", "2016 A"], ["A", "B", "C", "2016 A"]),
        (["2012 A", "2012 B", "2012 C", "A"], ["2012 A", "2012 B", "2012 C", "A"]),
        (["eag-25.0", "eag-25.0bp"], ["25.0", "25.0bp"]),
        (["2017 Model 0", "2017 Model 4"], ["Model 0", "Model 4"]),
        (["run a final", "run b final"], ["a", "b"]),
        (["base", "base high M"], ["base", "base high M"]),
        (["2012 base"], ["2012 base"]),
        (["snow-2025", "snow-2025b"], ["snow-2025", "2025b"]),
    ],
)
def test_names_lose_what_they_all_share(labels, names):
    assert short_names(labels) == names


def test_a_column_has_one_number_of_decimals():
    columns = {"OFL": [814.3, 1645.2], "F": [0.18, 0.0961], "Year": [2011, 2012]}
    table = Table(
        "",
        "",
        table_of(
            [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        ),
    ).aligned()
    texts = {name: [table.text(name, value) for value in table.frame[name]] for name in columns}
    assert texts == {"OFL": ["814", "1,645"], "F": ["0.180", "0.096"], "Year": ["2011", "2012"]}


def test_only_whole_abbreviations_are_explained():
    pieces = split_terms("F_OFL gives the OFL in SEASON")
    assert [piece for piece, meaning in pieces if meaning] == ["F_OFL", "OFL"]
