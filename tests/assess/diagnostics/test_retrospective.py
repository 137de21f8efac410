from dataclasses import replace

import pytest
from pytest import approx

import assess
from assess.diagnostics.retrospective import Retrospective, most_peels, retrospective
from assess.results.tables import make_table


def with_mmb(bare, mmb):
    """The last of `mmb` is a projection."""
    last = max(mmb)
    block = {
        "quantity": "mmb",
        "year": list(mmb),
        "value": list(mmb.values()),
        "projected": [year == last for year in mmb],
    }
    return replace(bare, last_year=last, series=make_table("series", [block]))


def test_rho_is_the_mean_over_last_estimated_years(bare):
    full = with_mmb(bare, {2000: 100, 2001: 80, 2002: 100, 2003: 70, 2004: 60})
    peels = [
        {2000: 1, 2001: 1, 2002: 90, 2003: 999},
        {2000: 1, 2001: 96, 2002: 999},
        {2000: 110, 2001: 999},
    ]
    result = Retrospective(full, [with_mmb(bare, peel) for peel in peels])
    assert (result.mohn_rho(), result.rho_sum()) == approx((0.06667, 0.2), abs=1e-4)
    assert result.mohn_rho("recruitment") is None


def test_a_peel_stops_at_its_end_and_ignores_later_data(base, revised):
    peels, other = retrospective(base, 3).peels, retrospective(revised, 3).peels
    assert [peel.series["year"].max() for peel in peels] == [2011, 2010, 2009]
    assert peels[2].reference_points.b_msy_years == (1978, 2008)
    assert other[2].mmb == approx(peels[2].mmb, rel=1e-6)
    assert other[1].mmb != approx(peels[1].mmb, rel=1e-2)


def test_failed_peels_are_listed_but_not_summarized(base, watched):
    result = retrospective(base, 3, watched(lambda task: task.scenario.settings.last_year == 2010))
    assert [peel.failed for peel in result.peels] == [False, True, False]
    assert list(result.terminal_differences()["last_year"]) == [2011, 2009]
    assert retrospective(base, 2, watched(lambda task: True)).mohn_rho() is None


def test_the_number_of_peels_is_checked_and_capped(small):
    assert len(retrospective(small, 99).peels) == most_peels(small)
    for peels in (0, -1, 1.5, "3", True):
        with pytest.raises(assess.InputError, match="number of peels"):
            retrospective(small, peels)
