import pandas as pd
import pytest

from layouts.components.blocks import Chart, Controls, Notice, Table
from layouts.components.view import View
from layouts.frame.slides import as_released_link_meant, presented, slides

FIGURE = {"data": [], "layout": {"height": 300}}


def table(rows, columns, text="1,234.5"):
    names = [f"Column{number}" for number in range(columns)]
    cells = [[f"{row} {name} {text}" for name in names] for row in range(rows)]
    return Table("Numbers", "", pd.DataFrame(cells, columns=names))


@pytest.mark.parametrize(("rows", "columns"), [(0, 3), (1, 1), (3, 30), (100, 4), (40, 12)])
def test_a_table_that_is_cut_keeps_every_cell_and_its_first_column(rows, columns):
    whole = table(rows, columns)
    frames = [slide.blocks[0].frame for slide in slides([whole])]
    assert all(frame.columns[0] == "Column0" and len(frame) <= 16 for frame in frames)
    assert {cell for frame in frames for cell in frame.to_numpy().flat} == set(
        whole.frame.to_numpy().flat
    )


def test_rows_of_long_text_are_fewer_to_a_slide():
    assert len(slides([table(12, 2)])) == 1
    assert len(slides([table(12, 2, "A sentence that goes on. " * 8)])) > 2


def test_a_released_link_counts_whole_tables_and_a_new_one_slides():
    blocks = [Controls([]), table(40, 3), Chart("Last", "", FIGURE)]

    def title(query):
        return presented(blocks, View.parse(query))[0][0].title

    assert title("chart=1") == title("chart=-1") == title("o.slide=-1") == "Last"
    assert title("o.slide=1") == "Numbers (part 2 of 3)"
    assert title("o.slide=nonsense") == title("chart=2") == "Numbers (part 1 of 3)"


def test_a_slide_keeps_the_button_of_an_analysis_that_has_not_been_run():
    blocks = [Controls([]), Chart("Peels", "", FIGURE)]
    assert presented(blocks, View(), has_unfinished_job=True)[0] == blocks
    assert presented(blocks, View())[0] == blocks[1:]


def test_a_slide_keeps_the_warnings_above_its_chart():
    chart = Chart("TAC", "Bars: catch.", FIGURE)
    blocks = [Notice("Done."), Notice("Too high.", "warning"), chart, Notice("Detail.", "warning")]
    (shown,), _ = presented(blocks, View())
    assert shown.caption == "⚠ Too high. Bars: catch."


def test_a_page_of_notices_is_shown_whole():
    blocks = [Notice("Not run yet."), Controls([])]
    assert presented(blocks, View())[0] == blocks


@pytest.mark.parametrize(
    ("chart", "reference", "slide"), [(1, "a", ""), (3, "b", ""), (4, "a", "1"), (-1, "a", "2")]
)
def test_a_released_retrospective_slide_is_found_again(chart, reference, slide):
    view = View.parse(f"s=b,a&ref=a&tab=retrospective&present=1&chart={chart}")
    meant = as_released_link_meant(view, ["a", "unticked", "b"])
    assert (meant.reference, meant.option("slide"), meant.chart) == (reference, slide, 0)
