"""The pages under Survey fits, Compositions and Population, on runs whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import assess
from assess.gmacs import confirm_unit
from assess.modelling.equations import QUANTITIES
from assess.results.records import Source
from assess.results.tables import make_table
from layouts.pages import compositions, population
from layouts.pages.molting import molting_page
from layouts.pages.survey_residuals import survey_residuals
from layouts.pages.surveys import catches, surveys
from tests.assess.gmacs.invented import new_output, read
from tests.support.invented_runs import YEARS, composition_run, invented_run, page_of, survey_run


def series_run(quantity, last_year=2010, **by_group):
    years = YEARS[last_year >= YEARS]
    blocks = [
        {"quantity": quantity, "group": group.strip("_"), "year": years, "value": values}
        for group, values in by_group.items()
    ]
    quantities = {quantity: QUANTITIES[quantity]}
    return invented_run(series=make_table("series", blocks), quantities=quantities)


def curve_run(curves, kind="selectivity"):
    """Straight lines over 100 to 140 mm, each reaching 50% at the size that is given."""
    sizes = np.arange(100.0, 141, 10)
    blocks = [
        {
            "kind": kind,
            "group": group,
            "bin": [f"{size:g}" for size in sizes],
            "size": sizes,
            "value": 0.5 + (sizes - half) / 100,
        }
        for group, half in curves.items()
    ]
    return invented_run(curves=make_table("curves", blocks))


def several_series(kind, **years_by_label):
    """Each series is fitted at 11 where 10 was observed."""
    tables = [
        survey_run([10] * years, 11).index_fits.assign(source=label)
        for label, years in years_by_label.items()
    ]
    fits = make_table(f"{kind}_fits", [dict(table.items()) for table in tables])
    sources = {label: Source(label=label, kind=kind, unit="t") for label in years_by_label}
    return invented_run(sources=sources, **{f"{kind}_fits": fits})


def facets(chart):
    notes = chart.figure["layout"]["annotations"]
    return [note["text"][3:-4] for note in notes if note["xref"] == "paper" and "name" not in note]


def test_an_output_shares_a_chart_with_a_fit_once_its_unit_is_known():
    fit, output = series_run("recruitment", male=0.001, female=0.001), read(new_output())
    known = population.abundance(page_of(fit, confirm_unit(output, "t")))[0]
    assert known.title == "Total recruitment in 2006/07 ranges from 0.00070 to 0.00200 million crab"
    first, second, *_ = population.abundance(page_of(fit, output))
    assert "Not drawn: B (in another unit)" in first.caption
    assert second.title == "Total recruitment in 2006/07 is 700.0 (unit not confirmed) in B"


def test_scenarios_are_compared_in_the_last_year_that_all_have():
    runs = series_run("recruitment", _=2.0), series_run("recruitment", 2005, _=3.0), invented_run()
    chart = population.abundance(page_of(*runs, failed=1))[0]
    assert chart.title == (
        "Recruitment in 2005/06 ranges from 2.000 to 3.000 million crab in 2 scenarios"
    )
    assert "Not drawn: C (no such series)" in chart.caption


def test_numbers_in_other_size_groups_are_summed():
    runs = series_run("numbers", small=1.0, large=2.0), series_run("numbers", _=3.0)
    chart = population.abundance(page_of(*runs))[1]
    assert chart.title == "Abundance in 2010/11 is 3.000 million crab in both scenarios"


def test_the_title_of_m_gives_its_peak_and_a_wild_line_does_not_set_the_axis():
    spike = np.where(YEARS == 1998, 1.0, 0.2)
    runs = [series_run("natural_mortality", _=values) for values in (spike, spike**-3, 0.2)]
    chart = population.mortality(page_of(*runs))[0]
    assert chart.title == (
        "Natural mortality of A peaks at 1.000 per year in 1998/99; its median is 0.200"
    )
    assert chart.figure["layout"]["yaxis"]["range"][1] < 2 and "runs off" in chart.caption
    level = population.mortality(page_of(*[runs[2]] * 30))[0]
    assert level.title.endswith("is 0.200 per year in all 30 scenarios") and level.width == "full"


def test_selectivity_has_a_facet_a_fleet_whatever_its_periods():
    blocks = curve_run({"Pots, 1991-2004": 105, "Pots, 2005-2010": 125, "BSFRF 2009": 110})
    yearly = curve_run({"Pots, 2006–2006": 101, "Pots, 2009": 102, "Pots from 2010": 133})
    chart = population.selectivity_and_growth(page_of(blocks, yearly))[0]
    assert sorted(facets(chart)) == ["BSFRF 2009", "Pots"]
    assert chart.title == "Pots: the size at 50% selectivity ranges from 125 to 133 mm"
    assert "earlier years of A (1991–2004)" in chart.caption


def test_a_curve_that_never_crosses_one_half_is_told_by_its_start():
    chart = population.selectivity_and_growth(page_of(curve_run({"Pots": 90})))[0]
    assert chart.title == "Pots: selectivity at 100 mm is 0.60"


def test_many_fleets_are_shown_a_sex_at_a_time_and_all_in_a_report():
    run = curve_run({f"{fleet}, {sex}": 120 for fleet in "WXYZ" for sex in ("male", "female")})
    page = page_of(run, query="o.selectivity=1")
    chart, _ = population.selectivity_and_growth(page)
    assert facets(chart) == [f"{fleet}, female" for fleet in "WXYZ"] and chart.controls
    *charts, _ = population.selectivity_and_growth(replace(page, interactive=False))
    assert sum(len(facets(chart)) for chart in charts) == 8


def test_without_yearly_molting_the_page_shows_molting_by_size():
    (chart,) = molting_page(page_of(curve_run({"Molting": 115}, "moult"), invented_run()))
    assert chart.title.startswith("A has no yearly estimates of molting. The size at 50% molting")
    assert "Model 4" in molting_page(page_of(invented_run()))[0].text


def test_the_matrix_counts_only_the_surveys_that_it_shows():
    run = several_series("index", Short=3, Long=9, Medium=6, Least=2)
    closer = replace(run, index_fits=run.index_fits.assign(predicted=10.5))
    matrix = surveys(page_of(run, run, closer, query="present=1"))[1]
    assert list(matrix.frame) == ["Scenario", "Long", "Medium"]
    assert matrix.title == "C fits 2 of 2 surveys most closely"
    assert matrix.caption.startswith("2 of the 4 surveys of A.")


def test_the_small_chart_has_a_finding_and_qq_opens_on_the_main_survey():
    page = page_of(several_series("index", Short=3, Long=9))
    assert surveys(page)[2].title == "Short: Model A is above 3 of 3 points"
    assert survey_residuals(page)[0].title.startswith("Long: ")


@pytest.mark.parametrize(("kind", "build"), [("index", surveys), ("catch", catches)])
def test_a_released_link_counts_slides_from_the_first_series(kind, build):
    page = page_of(several_series(kind, Short=3, Long=9), query="present=1&chart=1")
    slides = [block.title for block in build(page) if block.width == "main"]
    assert [title.partition(":")[0] for title in slides] == ["Short", "Long"]


def test_a_table_of_all_the_catches_stands_beside_one():
    run = several_series("catch", Retained=3, Bycatch=4)
    run = replace(run, catch_fits=run.catch_fits.assign(predicted=[11.0] * 6 + [47.0]))
    chart, table = catches(page_of(run, query="o.catch=1"))
    assert chart.title == "Bycatch: Model A is within the bars in 3 of 4 years"
    assert table.title == "Model A is always within the bars for 1 of 2 catch series"
    assert table.frame["Fitted ÷ observed"].tolist() == approx([1.1, 2])


def test_the_pearson_sdnr_is_that_of_the_bubbles():
    # Of 100 crab, 2 are where none are fitted: 20 with the floor, and 2,000 without.
    run = composition_run([[0.49, 0.49, 0.02]], [0.5, 0.5 - 1e-8, 1e-8])
    row = compositions.statistics_table(page_of(run).shown).frame.iloc[0]
    assert row["Pearson SDNR"] == approx(np.std([-0.2, -0.2, 20], ddof=1), rel=1e-3)
    assert row["SDNR, all cells"] == approx(np.std([-0.2, -0.2, 2000], ddof=1), rel=1e-3)
    plain = composition_run([[0.4, 0.6]], [0.5, 0.5])
    assert "SDNR, all cells" not in compositions.statistics_table(page_of(plain).shown).frame


def test_a_slide_has_the_latest_samples_and_a_picker_for_the_others(monkeypatch):
    monkeypatch.setattr(compositions, "MOST_PANELS_ON_A_SLIDE", 12)
    run = composition_run([[0.2] * 5] * 20, [0.2] * 5)
    chart = compositions.fits(page_of(run, query="present=1"))[0]
    assert chart.figure["data"][-1]["text"] == [str(year) for year in range(2001, 2011)]
    assert len(chart.controls) == 1


def test_effective_sample_sizes_stand_by_year_against_the_input():
    # With halves fitted, 60% is worth 0.5 / 0.02 crab and 52% is worth 0.5 / 0.0008.
    run = composition_run([[0.6, 0.4], [0.52, 0.48]], [0.5, 0.5])
    chart = compositions.sample_sizes(page_of(run))[0]
    effective, given = chart.figure["data"]
    assert effective["y"] == approx([25, 625]) and given["y"] == [100, 100]
    assert chart.title.endswith("below the input in 1 of 2 samples")


def test_a_link_to_a_composition_of_a_st_matthew_output_still_opens_it(samples):
    run = assess.open_gmacs(samples / "gmacs" / "smbkc-2022")
    chart = compositions.fits(page_of(run, query="o.source=adfg_pot_sizes:3"))[0]
    assert chart.title.startswith("ADF&G pot survey stages: ")
    assert facets(chart) == ["90-104 mm", "105-119 mm", "120+ mm"]
