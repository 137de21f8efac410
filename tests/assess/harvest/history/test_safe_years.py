"""A run beside its stock's history: the SAFE rows, the status in words, and past assessments."""

from dataclasses import replace

import pytest
from pytest import approx

import assess
from assess.harvest.history.buffers import abc_with_buffer, past_buffers, recent_mean
from assess.harvest.history.determination import determine_status
from assess.harvest.history.published import managed_stocks, published_history
from assess.harvest.history.records import PastAssessment, Specification, Stock, StockHistory
from assess.harvest.history.retrospective import against_past_assessments
from assess.harvest.history.safe_years import safe_years
from assess.results.records import Conventions, ReferencePoints
from tests.support.invented_runs import invented_run

TEST_CRAB = Stock(id="Test crab", name="Test crab")


def history_of(*years, assessments=()):
    return StockHistory(TEST_CRAB, tuple(Specification(**year) for year in years), assessments)


@pytest.mark.parametrize(
    ("stock", "year", "ofl", "abc"),
    [
        ("snow", 2025, 20110, 12070),
        ("bbrkc", 2020, 2140, 1610),
        ("smbkc", 2011, 1696.44, 1542.21),  # 3.74 and 3.40 million lb.
        ("smbkc", 2013, 560, 450),
        ("nsrkc", 2016, 322.05, 258.55),  # 0.71 and 0.57 million lb.
        ("Western Aleutian golden king crab", 2024, 3725, 2794),
        ("pibkc", 2022, 1.16, 0.87),
    ],
)
def test_published_limits_are_in_tonnes(stock, year, ofl, abc):
    specified = published_history(stock).of_year(year)
    assert (specified.ofl, specified.abc) == approx((ofl, abc), abs=0.01)


def test_every_stated_buffer_agrees_with_its_limits():
    years = [year for id in managed_stocks() for year in published_history(id).specifications]
    stated = [year for year in years if year.buffer is not None]
    assert len(managed_stocks()) == 10 and len(stated) == 32
    assert [1 - year.abc / year.ofl for year in stated] == approx(
        [year.buffer for year in stated], abs=0.015
    )


def test_the_completed_year_takes_the_runs_status_and_keeps_its_limits():
    history = history_of(
        {"year": 2006, "ofl": 1},
        {"year": 2009, "msst": 400, "mmb": 700, "ofl": 80},
        {"year": 2010, "projected_mmb": 950, "ofl": 90, "abc": 70},
        {"year": 2011, "ofl": 55},
    )
    older, completed, coming = safe_years(invented_run(), history)
    assert older == history.of_year(2009)
    assert (completed.msst, completed.mmb, completed.ofl, completed.abc) == (500, 900, 90, 70)
    assert completed.recomputed == ("msst", "mmb")
    assert (coming.year, coming.ofl, coming.projected_mmb, coming.tac) == (2011, 100, 1500, None)
    assert coming.is_coming and "ofl" in coming.recomputed


def test_a_published_status_is_never_restated():
    history = history_of({"year": 2010, "msst": 450, "mmb": 800})
    assert safe_years(invented_run(), history)[0] == history.of_year(2010)


def test_a_run_in_another_unit_is_converted_and_one_in_no_known_unit_stands_alone():
    history = history_of({"year": 2009, "ofl": 80})
    thousands = invented_run(conventions=Conventions(unit="1000 t", tonnes_per_unit=1000))
    assert [year.ofl for year in safe_years(thousands, history)] == [80, None, 100_000]
    assert [year.ofl for year in safe_years(invented_run(confirmed=False), history)] == [None, 100]


def test_one_area_does_not_fill_a_row_of_the_whole_stock():
    whole = replace(
        history_of({"year": 2010, "ofl": 90}), stock=Stock(id="a", name="A", areas=("Test crab",))
    )
    assert safe_years(invented_run(), whole)[0].mmb is None


@pytest.mark.parametrize(
    ("mmb", "years", "words"),
    [
        (499, [], ["Overfished"]),
        (
            500,
            [{"year": 2010, "ofl": 90, "total_catch": 90}],
            ["Not overfished", "Overfishing did not occur"],
        ),
        (
            900,
            [{"year": 2010, "ofl": 90, "total_catch": 91}],
            ["Not overfished", "Overfishing occurred"],
        ),
        (999, [{"year": 2001, "msst": 5, "mmb": 4}], ["Not overfished", "Rebuilding"]),
        (1000, [{"year": 2001, "msst": 5, "mmb": 4}], ["Not overfished", "Rebuilt"]),
        (
            900,
            [{"year": 2001, "msst": 5, "mmb": 4}, {"year": 2002, "msst": 5, "mmb": 10}],
            ["Not overfished"],
        ),
    ],
)
def test_status_in_the_fixed_words(mmb, years, words):
    assert list(determine_status(invented_run(mmb=mmb), history_of(*years)).words.values()) == words


def test_a_stock_that_is_likely_to_fall_below_msst_is_approaching_it():
    def status(projected_mmb):
        points = ReferencePoints(
            year=2011, b_msy=1000, projected_mmb=projected_mmb, projected_status_log_se=0.1
        )
        return determine_status(invented_run(reference_points=points), history_of())

    assert status(450).chance_below_msst_next_year == approx(0.854, abs=0.001)  # Phi(ln(10/9)/0.1)
    assert status(450).words["approaching"] == "Approaching an overfished condition"
    assert status(550).is_approaching_overfished is None  # The second year is not known.


def test_a_projection_settles_the_second_year():
    status = assess.status_determination(assess.fit("smbkc-2012/base"))
    assert status.chance_below_msst_in_two_years == 0  # From 1.7 times B_MSY.
    assert status.words["approaching"] == "Not approaching an overfished condition"


def test_past_assessments_are_compared_in_their_last_years():
    made = [
        PastAssessment(year=year, mmb={year - 2: 1, year - 1: 1080}) for year in range(1998, 2013)
    ]
    history = history_of({"year": 2009, "mmb": 5}, assessments=tuple(made))
    found = against_past_assessments(invented_run(), history)
    assert [each.year for each in found.assessments] == list(range(2002, 2012))
    assert found.table["difference"].tolist() == approx([0.2] * 10)

    points = against_past_assessments(invented_run(), history_of({"year": 2009, "mmb": 450})).table
    assert points.iloc[0].tolist() == [None, 2009, 450, 900, -0.5, False]
    with pytest.raises(assess.Unavailable, match="Confirm the unit"):
        against_past_assessments(invented_run(confirmed=False), history)


def test_buffers():
    assert recent_mean(past_buffers(published_history("snow"))) == approx(0.41)
    assert recent_mean(past_buffers(published_history("aigkc"))) is None
    assert past_buffers(history_of({"year": 2000, "ofl": 80, "abc": 60})) == [
        (2000, 0.25, False, False)
    ]
    retained = ReferencePoints(year=2011, ofl=100, ofl_retained=80, abc_from="retained")
    assert abc_with_buffer(retained, 0.25) == 60
