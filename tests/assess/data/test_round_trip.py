"""Every bundled assessment, written out and loaded back."""

import csv
import io
import math
import random
from dataclasses import replace

import pytest

from assess.data.bundled import assessment_ids, bundled_dataset
from assess.data.comparison import changes
from assess.data.errors import InputError
from assess.data.export import dataset_workbook, dataset_zip, export_dataset
from assess.data.files import StorageError
from assess.data.loading import load_dataset, load_uploads, replace_table
from assess.data.spreadsheets import csv_bytes
from assess.data.units import season_label

every_assessment = pytest.mark.parametrize("assessment", assessment_ids())


@every_assessment
@pytest.mark.parametrize("target", ["folder", "tables.zip", "tables.XLSX"])
def test_an_unchanged_round_trip_is_identical(assessment, target, tmp_path):
    original = bundled_dataset(assessment)
    export_dataset(original, tmp_path / target)
    loaded = load_dataset(tmp_path / target, original)
    assert loaded.fingerprint == original.fingerprint
    for name, table in original.tables.items():
        assert loaded[name] is not table and loaded[name].equals(table)


@every_assessment
def test_an_untouched_grid_is_identical(assessment):
    original = loaded = bundled_dataset(assessment)
    for name, table in original.tables.items():
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        loaded = replace_table(loaded, name, rows)
    assert loaded.fingerprint == original.fingerprint
    assert changes(original, loaded).empty


@every_assessment
def test_a_table_that_has_lost_a_column_is_not_taken_for_another(assessment):
    original = bundled_dataset(assessment)
    for name, table in original.tables.items():
        lost = table.columns[1]
        content = csv_bytes(table.head(2).drop(columns=lost))
        with pytest.raises(InputError, match=f"column {lost}: the column is missing"):
            load_uploads([(f"{name} (1).csv", content)], original)


def as_saved(table, spec, chance):
    """The table in a random mixture of the ways in which people save one."""
    separator, decimal, thousands = chance.choice(
        [(",", ".", ""), (",", ".", ","), (";", ",", ""), (";", ",", "."), ("\t", ",", "\xa0")]
    )
    marks = {ord("."): decimal, ord(","): thousands}
    missing, year = chance.choice(["", "NA", "CONFIDENTIAL"]), chance.choice([str, season_label])

    def spelled(value, kind):
        if kind == "text":
            return value
        if kind == "year":
            return year(value)
        return missing if math.isnan(value) else f"{value:,}".removesuffix(".0").translate(marks)

    names = chance.sample(list(table), len(table.columns))
    rows = [
        [spelled(row[name], spec.columns[name].kind) for name in names]
        for row in table.to_dict("records")
    ]
    rows += [[], [""] * len(names)]
    chance.shuffle(rows)
    header = [f" {name.replace('_', ' ').title()} " for name in names]
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator=chance.choice(["\n", "\r\n"]))
    writer.writerows([["Table 3. Data for 2012"], [], header, *rows][chance.choice([0, 2]) :])
    return stream.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"]))


@every_assessment
def test_any_mixture_of_ways_of_saving_gives_the_clean_result(assessment):
    original, chance = bundled_dataset(assessment), random.Random(1)
    for _ in range(5):
        files = [
            (f"{name.upper()}.CSV", as_saved(table, original.specs[name], chance))
            for name, table in original.tables.items()
        ]
        assert changes(original, load_uploads(files, original)).values.tolist() == []


@pytest.mark.parametrize("written", [dataset_zip, dataset_workbook])
def test_edits_survive_export(invented, written):
    unedited = replace(invented, tables={name: t.iloc[:-1] for name, t in invented.tables.items()})
    assert load_uploads([("a", written(invented))], unedited) == invented


@pytest.mark.parametrize("written", [dataset_zip, dataset_workbook])
def test_the_tables_of_another_stock_are_refused(invented, written):
    with pytest.raises(InputError, match="exported from invented, not west"):
        load_uploads([("a", written(invented))], replace(invented, assessment="west"))


def test_export_does_not_replace_edits(invented, tmp_path):
    for _ in range(2):
        export_dataset(invented, tmp_path)
    (tmp_path / "survey.csv").write_text("edited")
    with pytest.raises(InputError, match=r"Nothing was written.*survey\.csv"):
        export_dataset(invented, tmp_path)
    assert (tmp_path / "survey.csv").read_text() == "edited"
    export_dataset(invented, tmp_path, overwrite=True)
    assert load_dataset(tmp_path, invented) == invented


def test_export_to_an_impossible_place_says_why(invented, tmp_path):
    with pytest.raises(InputError, match="Name a folder"):
        export_dataset(invented, tmp_path / "all.csv")
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match="a file is in the place of a folder"):
        export_dataset(invented, tmp_path / "file")


def test_an_export_that_fails_part_way_leaves_no_new_file(invented, tmp_path):
    (tmp_path / "sizes.csv").mkdir()
    with pytest.raises(StorageError):
        export_dataset(invented, tmp_path, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["sizes.csv"]


def test_changes_lists_what_was_added_revised_and_removed(invented):
    rows = [
        {"year": 2010, "catch": 0, "index": 0.5, "cv": None},
        invented["survey"].iloc[2].to_dict(),
        {"year": "2012/13", "index": "1,5"},
        {"year": 2013},
    ]
    found = changes(invented, replace_table(invented, "survey", rows))
    assert set(found["table"]) == {"survey"}
    assert found.drop(columns="table").values.tolist() == [
        ["year 1999", "removed", "catch", 1234567, None],
        ["year 1999", "removed", "index", 2.384, None],
        ["year 1999", "removed", "cv", 0.46, None],
        ["year 1999", "removed", "vessel", "Île, the first", None],
        ["year 2010", "revised", "cv", 0.3, None],
        ["year 2010", "revised", "catch", None, 0],
        ["year 2012", "added", "index", None, 1.5],
        ["year 2013", "added", "year", None, 2013],
    ]
