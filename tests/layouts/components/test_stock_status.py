import pytest

from assess.results.records import ReferencePoints
from assess.results.run import Run
from assess.results.tables import make_table
from layouts.components.stock_status import stock_status


def run_with(completed, projected, b_msy=100.0):
    rows = {"quantity": "mmb", "year": [2010, 2011], "value": [completed, projected]}
    points = ReferencePoints(year=2011, b_msy=b_msy, projected_mmb=projected)
    series = make_table("series", [rows | {"projected": [False, True]}])
    return Run("run", "fit", "Crab", 2011, reference_points=points, series=series)


@pytest.mark.parametrize(
    ("completed", "projected", "words", "disagreement"),
    [
        (120, 170, "Not overfished", ""),
        (50, 50, "Not overfished", ""),
        (49, 40, "Overfished", ""),
        (49, 60, "Overfished", "but projected above MSST"),
        (60, 49, "Not overfished", "but projected below MSST"),
    ],
)
def test_the_last_completed_year_decides(completed, projected, words, disagreement):
    status = stock_status(run_with(completed, projected))
    assert (status.words, status.disagreement) == (words, disagreement)
    assert (status.year, status.mmb) == (2010, completed)


def test_without_b_msy_there_is_no_verdict():
    assert stock_status(run_with(1, 1, b_msy=None)).is_overfished is None
