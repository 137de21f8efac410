import csv
import gc
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.data.files import StorageError
from assess.data.spreadsheets import csv_bytes, csv_text, sheet_names, unguard, workbook_bytes
from tests.support.disks import files_limited_to

FORMULAS = ["=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "\t=1", "'=1"]


def opened(tables):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(tables)))


def test_csv_guards_text_but_not_negative_numbers():
    table = pd.DataFrame({"=name": ["=1+1", "a, b"], "value": [-2.5, np.nan], "year": [1, 2]})
    assert csv_text(table) == "'=name,value,year\r\n'=1+1,-2.5,1\r\n\"a, b\",,2\r\n"
    assert csv_bytes(table).startswith(b"\xef\xbb\xbf'=name")


def test_the_guard_can_be_undone():
    texts = [*FORMULAS, "'plain", "plain"]
    rows = list(csv.reader(io.StringIO(csv_text(pd.DataFrame({"text": texts})))))[1:]
    assert all(field.startswith("'") for (field,) in rows[:-1])
    assert [unguard(field) for (field,) in rows] == texts


def test_workbook_text_stays_text():
    texts = [*FORMULAS, "#N/A", "<b>x</b>", "007"]
    cells = opened({"a": pd.DataFrame({"=x": texts})})["a"]["A"]
    assert [cell.value for cell in cells] == ["=x", *texts]
    assert {cell.data_type for cell in cells} == {"s"}


def test_odd_values_are_written():
    values = ["a\x00b\ud800", None, pd.NA, np.inf, np.True_, np.int64(3), [1, 2]]
    table = pd.DataFrame({"value": pd.Series(values, dtype=object)})
    cells = opened({"a": table, "empty": pd.DataFrame()})["a"]["A"][1:]
    assert [cell.value for cell in cells] == [
        "a\ufffdb\ufffd",
        None,
        None,
        "inf",
        True,
        3,
        "[1, 2]",
    ]
    assert b"True" in csv_bytes(table)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=5))
def test_numbers_keep_every_digit(numbers):
    numbers = [0.1 + 0.2, *numbers]
    table = pd.DataFrame({"x": numbers})
    assert [float(line) for line in csv_text(table).split()[1:]] == numbers
    assert [cell.value for cell in opened({"a": table})["a"]["A"][1:]] == numbers


def test_only_a_workbook_for_reading_shows_rounded_numbers():
    table = pd.DataFrame({"year": [2012], "ofl": [1016.98765]})
    for for_reading, formats in ((False, ["General", "General"]), (True, ["0_)", "#,##0.00_)"])):
        content = workbook_bytes({"a": table}, for_reading=for_reading)
        row = openpyxl.load_workbook(io.BytesIO(content))["a"][2]
        assert [cell.number_format for cell in row] == formats
        assert [cell.value for cell in row] == [2012, 1016.98765]


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_workbook_is_whole_or_refused_wherever_the_disk_fills():
    tables = {"small": pd.DataFrame({"x": [1]}), "large": pd.DataFrame({"x": np.arange(400) / 7})}
    with zipfile.ZipFile(io.BytesIO(workbook_bytes(tables))) as archive:
        needed = archive.getinfo("xl/worksheets/sheet2.xml").file_size
    for room in [*range(0, needed, 1500), needed - 100, needed - 1]:
        with pytest.raises(StorageError, match="temporary folder"), files_limited_to(room):
            workbook_bytes(tables)
        gc.collect(1)
    with files_limited_to(needed):
        content = workbook_bytes(tables)
    assert openpyxl.load_workbook(io.BytesIO(content))["large"]["A401"].value == 399 / 7


def test_sheet_names_are_made_acceptable():
    names = ["a/b:c", "A B C", "", "'quoted'", "History", "x" * 40, "x" * 41, "\x01"]
    expected = ["a b c", "A B C (2)", "Sheet", "quoted", "History (2)", "x" * 31]
    assert sheet_names(names) == [*expected, "x" * 27 + " (2)", "Sheet (2)"]
    assert opened(dict.fromkeys(names, pd.DataFrame({"x": [1]}))).sheetnames == sheet_names(names)
