"""CONFIDENTIAL in each catch column of each assessment."""

import re
from functools import cache

import pytest

import assess
from assess.data.bundled import assessment_ids, bundled_dataset
from assess.data.loading import load_uploads
from assess.data.spreadsheets import csv_bytes
from assess.harvest.tier5 import tier5
from tests.assess.models.st_matthew import refit

YEAR = 1997  # Every fishery was open, and observed.
CATCH_TABLE = re.compile("catch|fishery|model2015_observer")
CATCH_UNITS = ("crab", "thousand crab", "lb", "1000 lb", "t")
SCENARIOS = {
    "smbkc-2000": ["M99x3"],
    "smbkc-2012": ["base"],
    "smbkc-2016": ["base"],
    "nsrkc-2017": ["3"],
    "aigkc-2009-east": ["catch", "anchored"],
    "aigkc-2009-west": ["catch"],
}


def catch_columns():
    for assessment in assessment_ids():
        if assessment.endswith("-survey"):  # The smoother fits no catch.
            continue
        for table, spec in bundled_dataset(assessment).specs.items():
            names = ["2015-model"] if table.startswith("model2015") else SCENARIOS[assessment]
            for column, about in spec.columns.items():
                is_catch = about.unit in CATCH_UNITS and not column.endswith("_count")
                if CATCH_TABLE.search(table) and is_catch:
                    yield from ((f"{assessment}/{name}", table, [column]) for name in names)


WHOLE_ROWS = [
    ("smbkc-2000/M99x3", "directed_fishery", ["retained_crab", "retained_lb"]),
    ("nsrkc-2017/3", "catch", ["subsistence_retained", "subsistence_total"]),
    ("aigkc-2009-west/anchored", "fishery", ["retained_crab", "dead_discard_crab"]),
]
fitted = cache(assess.fit)


def withheld(dataset, table, columns, years=(YEAR,)):
    rows = dataset[table].astype(object)
    rows.loc[rows["year"].isin(years), columns] = "CONFIDENTIAL"
    return load_uploads([(f"{table}.csv", csv_bytes(rows))], dataset)


@pytest.mark.parametrize("name, table, columns", [*catch_columns(), *WHOLE_ROWS], ids=str)
def test_a_withheld_catch_changes_little_and_is_told(name, table, columns):
    whole = fitted(name)
    run = refit(whole, dataset=withheld(whole.scenario.dataset, table, columns))
    assert run.reference_points.ofl == pytest.approx(whole.reference_points.ofl, rel=0.1)
    assert run.mmb[YEAR + 1] == pytest.approx(whole.mmb[YEAR + 1], rel=0.1)
    if YEAR in run.by_year("removals"):  # The model of 2000 reports only the landed weight.
        assert run.by_year("removals")[YEAR] > whole.by_year("removals")[YEAR] / 3
    assert any(str(YEAR) in text for text in run.warnings if text not in whole.warnings)


@pytest.mark.parametrize(
    "name, table, column",
    [
        ("nsrkc-2017/3", "catch", "summer_commercial"),
        ("aigkc-2009-east/catch", "fishery", "retained_crab"),
    ],
)
def test_tier_5_leaves_a_withheld_catch_out_and_all_cannot_be_withheld(name, table, column):
    dataset = bundled_dataset(name.partition("/")[0])
    run = assess.fit(name, data=withheld(dataset, table, [column]))
    assert tier5(run, (1995, 2000)).missing_years == (YEAR,)
    assert run.reference_points.ofl_se > 0
    with pytest.raises(assess.InputError, match=column):
        assess.fit(name, data=withheld(dataset, table, [column], dataset[table]["year"]))


def test_an_exact_catch_is_interpolated_across_a_closure():
    dataset = withheld(bundled_dataset("nsrkc-2017"), "catch", ["summer_commercial"], [1992])
    problem = assess.make_scenario("nsrkc-2017/3", data=dataset).problem
    between_1990_and_1993 = 59.132 + (115.913 - 59.132) * 2 / 3
    assert problem.inputs["summer_catch"][1992 - 1976] == pytest.approx(between_1990_and_1993)
    assert "for 1992, so it is taken as 97" in problem.notes[0].text
