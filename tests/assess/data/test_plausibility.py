"""Tables that are valid but probably mistaken, and plausible ones that must pass in silence."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import assess
from assess.data.bundled import assessment_ids, bundled_dataset
from assess.data.plausibility import data_warnings
from assess.data.spreadsheets import csv_bytes
from assess.workspace import Workspace

NEW_SURVEY = {
    "year": 2013,
    "stage1_million": 0.4,
    "stage2_million": 0.5,
    "stage3_million": 0.8,
    "total_million": 1.7,
    "cv": 0.25,
    "crab_measured": 80,
}


def with_table(dataset, table, rows):
    return replace(dataset, tables={**dataset.tables, table: rows})


def said(assessment, table, change):
    original = bundled_dataset(assessment)
    edited = with_table(original, table, change(original[table].copy()))
    return " ".join(data_warnings(original, edited))


def next_year(**values):
    def change(rows):
        added = rows.tail(1).assign(year=rows["year"].max() + 1).assign(**values)
        return pd.concat([rows, added], ignore_index=True)

    return change


def scaled(column, factor, rows=slice(None)):
    def change(table):
        table.loc[table.index[rows], column] *= factor
        return table

    return change


def measurements(assessment):
    """Every yearly column that has a unit of weight, number or density."""
    dataset = bundled_dataset(assessment)
    return [
        (table, name)
        for table, spec in dataset.specs.items()
        for name, column in spec.columns.items()
        if spec.key == ("year",)
        and column.unit
        and column.maximum is None
        and not name.endswith(("measured", "count"))
        and dataset[table][name].max() > 0
    ]


@pytest.mark.parametrize("assessment", assessment_ids())
def test_any_measurement_in_another_unit_is_named(assessment):
    for table, column in measurements(assessment):
        values = bundled_dataset(assessment)[table][column]
        usual = values[values > 0].median()
        mistakes = [scaled(column, factor) for factor in (2.20462, 1 / 2.20462, 1000, 0.001)]
        mistakes.append(next_year(**{column: 1000 * usual}))
        is_bycatch = "bycatch" in table or "bycatch" in column
        if not is_bycatch and column not in ("winter_commercial", "dead_discard_crab"):
            mistakes.append(next_year(**{column: usual / 1000}))
        for mistake in mistakes:
            assert said(assessment, table, mistake).startswith(f"Check {table}: {column} ")


@pytest.mark.parametrize("assessment", assessment_ids())
def test_the_last_five_real_years_of_every_table_would_have_passed_as_new(assessment):
    whole = bundled_dataset(assessment)
    for table, spec in whole.specs.items():
        if spec.key != ("year",) or len(whole[table]) < 12:
            continue
        for dropped in range(1, 6):
            earlier = with_table(whole, table, whole[table][:-dropped])
            later = with_table(whole, table, whole[table].head(len(earlier[table]) + 1))
            if (table, later[table]["year"].max()) != ("groundfish_bycatch", 2007):  # 30-fold.
                assert data_warnings(earlier, later) == ()


@pytest.mark.parametrize(
    "assessment, table, change",
    [
        ("smbkc-2012", "trawl_survey", next_year(**NEW_SURVEY)),
        ("smbkc-2012", "trawl_survey", next_year(total_million=25, cv=1.2, crab_measured=9000)),
        ("smbkc-2012", "trawl_survey", scaled("total_million", 2)),
        ("smbkc-2012", "trawl_survey", scaled("cv", 2)),
        ("smbkc-2012", "directed_fishery", next_year(retained_crab=0, retained_lb=0)),
        ("smbkc-2012", "directed_fishery", next_year(opened_day=1, closed_day=1)),
        ("smbkc-2012", "groundfish_bycatch", next_year(trawl_thousand_lb=0.002)),
        ("smbkc-2016", "groundfish_bycatch", lambda rows: rows.replace(0.0001, 0.03)),
        ("smbkc-2016", "directed_fishery", next_year(retained_cv=0.5)),
        ("nsrkc-2017", "retained_composition", next_year(sample_size=3500)),
    ],
)
def test_a_plausible_edit_raises_no_alarm(assessment, table, change):
    assert said(assessment, table, change) == ""


@pytest.mark.parametrize(
    "assessment, table, change, expected",
    [
        (
            "smbkc-2012",
            "trawl_survey",
            scaled(["stage1_million", "total_million"], 1e6, slice(-1, None)),
            "stage1_million is 705,000 (2012), which is 1,000,000 times the assessment's own 0.705."
            " Its unit must be million crab. Also in doubt: total_million.",
        ),
        ("smbkc-2016", "trawl_survey", scaled("biomass_t", 2204.62), "about 2,205 times"),
        ("smbkc-2016", "trawl_survey", scaled("biomass_t", 2.2, slice(-4, None)), "(2013-2016)"),
        ("smbkc-2016", "trawl_survey", next_year(cv=39.3), "write 30% as 0.3"),
        ("smbkc-2016", "stage_weights", next_year(stage1_kg=1.65), "2.2 times the largest"),
        ("aigkc-2009-east", "biology", scaled("value", 1 / 25.4, slice(1)), "(legal_mm)"),
        ("smbkc-2012", "trawl_survey", lambda _: pd.DataFrame([NEW_SURVEY]), "rows (1978-2012)"),
        ("smbkc-2012", "pot_survey", lambda rows: rows[:-1], "lacks 1 of the assessment's 6 rows"),
        ("nsrkc-2017", "tag_recoveries", lambda rows: rows[:2], "lacks 64 of"),
        (
            "smbkc-2012",
            "groundfish_bycatch",
            lambda rows: rows.assign(trawl_thousand_lb=np.nan, fixed_gear_thousand_lb=np.nan),
            "(1991-2011)",
        ),
    ],
)
def test_a_warning_says_where_and_how_far(assessment, table, change, expected):
    assert expected in said(assessment, table, change)


def test_the_warning_leads_a_fits_own_and_survives_the_workspace(tmp_path):
    (tmp_path / "trawl_survey.csv").write_bytes(csv_bytes(pd.DataFrame([NEW_SURVEY])))
    run = assess.fit("smbkc-2012/base", data=tmp_path)
    assert assess.summary(run)["warnings"][0].startswith("Check trawl_survey: it lacks 35 of")
    datasets = Workspace(tmp_path / "workspace").datasets
    stored = datasets.load(datasets.save(run.scenario.dataset).id, bundled_dataset("smbkc-2012"))
    assert assess.fit("smbkc-2012/base", data=stored, cache=False).warnings == run.warnings
