import datetime
import io
import random

import openpyxl
import pytest

from assess.data import files, sheets
from assess.data.errors import InputError
from assess.data.export import dataset_workbook, dataset_zip
from assess.data.files import pack, unpack
from assess.data.loading import load_dataset, load_uploads, replace_table
from assess.data.problems import InvalidData

HEADER = "year,catch,index,cv,vessel\n"
BODY = '1999,1234567,2.384,0.46,"Île, the first"\n2010,,0.5,0.3,\n2011,4321,12.25,0.125,=A1\n'
CLEAN = HEADER + BODY
SEMICOLONS = (
    "year;catch;index;cv;vessel\n1999;1.234.567;2,384;0,46;Île, the first\n"
    "2010;;0,5;0,3;\n2011;4.321;12,25;0,125;=A1\n"
)
SIZES = "source,year,size,share\npot,2011,1,0.25\npot,2011,2,0.75\n"

SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": SEMICOLONS.replace(";", "\t").encode("utf-16"),
    "Windows code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "semicolons and decimal commas": SEMICOLONS,
    "declared separator": "sep=;\n" + SEMICOLONS,
    "thousands": CLEAN.replace("1234567", '"1,234,567"').replace("4321", '"4,321"'),
    "spaced thousands": CLEAN.replace("1234567", "1\u202f234\u202f567"),
    "other headers": " Season , CATCH (lb),Index ,C.V.,Vessel\n" + BODY,
    "other order": "vessel,cv,index,catch,year\n=A1,.125,12.25,4321,2011\n,.3,.5,,2010\n"
    '"Île, the first",.46,2.384,1234567,1999',
    "row names from R": '"",' + HEADER + "".join(f'"9",{row}\n' for row in BODY.splitlines()),
    "title": "Survey, 1999 to 2011\n,,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "seasons": CLEAN.replace("1999", "1999/00").replace("2011", "2011-2012"),
    "a season that Excel made a date": CLEAN.replace("2011", "Dec-11"),
    "NA": CLEAN.replace("2010,,", "2010,NA,"),
    "confidential": CLEAN.replace("2010,,", "2010, CONFIDENTIAL ,"),
    "percentages": CLEAN.replace("0.46", "46%"),
    "comment, total and footnote": CLEAN + "#2012,1,1,1,\nTotal,1238888,,,\nSource: our survey\n",
    "code fence": f"```csv\n{CLEAN}```\n",
}


def survey(content, original, name="survey.csv"):
    content = content if isinstance(content, bytes) else content.encode()
    return load_uploads([(name, content)], original)["survey"]


def edited_workbook(dataset, edit):
    workbook, stream = openpyxl.load_workbook(io.BytesIO(dataset_workbook(dataset))), io.BytesIO()
    edit(workbook)
    workbook.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_result(invented, way):
    table = survey(SAVED[way], invented)
    assert table is not invented["survey"] and table.equals(invented["survey"])


@pytest.mark.parametrize("name", ["Survey (1).csv", "Summer survey.txt", "C:\\data\\Book1.csv"])
def test_a_renamed_file_is_recognised(invented, name):
    assert survey(CLEAN + "2012,1,1,1,\n", invented, name)["year"].max() == 2012


def test_a_row_whose_text_begins_like_a_comment_is_kept(invented):
    table = survey("vessel,year,catch,index,cv\n# A comment\n#2 boat,2011,1,1,1\n", invented)
    assert table["vessel"].tolist() == ["#2 boat"]


def test_names_of_sources_may_be_respelled(invented):
    content = SIZES + "Winter Trawl,2011/12,2,1\nWINTER_TRAWL,2011,1,0\n"
    assert load_uploads([("sizes.csv", content.encode())], invented) == invented


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("2012,-5,1,0.2,", "catch", "cannot be negative"),
        ("2012,5,1,0,", "cv", "must be above 0"),
        ("2011/12,5,1,0.2,", "year", "appears twice, here and in row 4"),
        ("2011/13,5,1,0.2,", "year", "not consecutive"),
        ("2102,5,1,0.2,", "year", "mistyped"),
        (",5,1,0.2,", "year", "required"),
        ("12,5,1,0.2,", "year", "not a year"),
        ("2012,-,1,0.2,", "catch", "zero or missing"),
        ("2012,about 5,1,0.2,", "catch", "not a number"),
        ("2012,5¹,1,0.2,", "catch", "not a number"),
        ("2012,inf,1,0.2,", "catch", "not a number"),
        ("2012,1e999,1,0.2,", "catch", "too large"),
        ("2012,5%,1,0.2,", "catch", "percentage"),
        ("2012,=B2,1,0.2,", "catch", "formula"),
        ('2012,5,"2,384",0.2,', "index", "could be 2.384 or 2384"),
        ("2012,5,000,1,0.2,boat", None, "comma within a number"),
        ("2012,5", None, "cut short"),
    ],
)
def test_a_bad_row_is_named_by_file_row_column_and_cause(invented, row, column, cause):
    with pytest.raises(InvalidData, match=cause) as caught:
        survey(CLEAN + row, invented)
    (problem,) = caught.value.problems
    assert (problem.place, problem.row, problem.column) == ("survey.csv", 5, column)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEADER, "no rows of data"),
        (BODY, "no row names the columns"),
        (CLEAN.replace("index", "indx"), "row 1, column index.*missing. Is 'indx' meant"),
        (CLEAN.replace("catch", "catch (t)"), "column catch: the column is missing"),
        (CLEAN.replace("vessel", "vessel,CV"), "column cv.*more than once"),
        (HEADER + ",t,million,,\n" + BODY, "row 2: the row holds no numbers"),
        ("1998,1,1,1,\n" + CLEAN, "row 1: this row of data is above the header"),
        (CLEAN + '2012,1,1,1,"boat\n2013,1,1,1,\n', "row 5: a quotation mark"),
        ("year;catch;index;cv;vessel\n2012;1.500;;;\n", "could be 1.5 or 1500"),
        ("%PDF-1.7", "PDF"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(invented, content, cause):
    with pytest.raises(InputError, match=f"survey.csv.*{cause}"):
        survey(content, invented)


def test_all_problems_come_at_once(invented):
    uploads = {
        "survey.csv": "Title\n\nyear,catch,index,vessel\n2010,-1,0,\n2010,1,1,\n",
        "sizes.csv": SIZES.replace("0.75", "0.5") + "pot,2012,1.5,1\n",
        "other.csv": "a,b\n1,2\n",
    }
    with pytest.raises(InvalidData) as caught:
        load_uploads([(name, text.encode()) for name, text in uploads.items()], invented)
    assert [(each.place, each.row, each.column) for each in caught.value.problems] == [
        ("survey.csv", 3, "cv"),
        ("survey.csv", 4, "catch"),
        ("survey.csv", 4, "index"),
        ("survey.csv", 5, "year"),
        ("sizes.csv", 2, "share"),
        ("sizes.csv", 4, "size"),
        ("other.csv", None, None),
    ]
    assert "proportions of source pot, year 2011 sum to 0.75" in str(caught.value)


def test_one_ruined_file_does_not_hide_the_faults_of_another(invented):
    ruined = HEADER + "".join(f"{year},-1,1,1,\n" for year in range(1980, 2020))
    uploads = [("survey.csv", ruined.encode()), ("sizes.csv", f"{SIZES}net,2011,1,1".encode())]
    with pytest.raises(InvalidData, match=r"(?s)41 problems.*'net' is not one of.*16 more"):
        load_uploads(uploads, invented)


def test_a_grid_is_checked_like_a_file(invented):
    with pytest.raises(InvalidData, match=r"Summer survey, row 3, column cv.*above 0"):
        replace_table(invented, "survey", [{"year": 2011}, {}, {"year": 2012, "cv": 0}])
    with pytest.raises(InputError, match="Unknown table 'surveys'"):
        replace_table(invented, "surveys", [])


def test_a_workbook_as_excel_leaves_it_gives_the_clean_result(invented):
    def edit(workbook):
        sheet = workbook["survey"]
        sheet["A4"], sheet["B2"], sheet["B3"] = datetime.date(2011, 12, 1), "1,234,567", "#N/A"
        sheet["G2"] = "checked"
        sheet.insert_rows(1, 2)
        sheet["A1"], sheet.title = "Our survey", "Survey "
        workbook.create_sheet("Notes", 0).append(["Revised in May 2012, after the 2011 survey"])
        workbook.create_sheet("Sheet3")

    assert survey(edited_workbook(invented, edit), invented, "a.xlsx").equals(invented["survey"])


def test_a_bad_workbook_is_named_by_sheet(invented):
    def edit(workbook):
        sheet = workbook["survey"]
        sheet["B2"], sheet["C3"], sheet["D4"] = "=1+1", "#DIV/0!", datetime.date(2012, 3, 1)
        workbook["sizes"].delete_rows(1, 5)

    with pytest.raises(InvalidData) as caught:
        survey(edited_workbook(invented, edit), invented, "a.xlsx")
    expected = [
        "a.xlsx, sheet survey, row 2, column catch: the formula has no stored result",
        "a.xlsx, sheet survey, row 3, column index: the cell holds the error #DIV/0!",
        "a.xlsx, sheet survey, row 4, column cv: the cell holds a date",
        "a.xlsx, sheet sizes: no row names the columns",
    ]
    for problem, start in zip(caught.value.problems, expected, strict=True):
        assert str(problem).startswith(start)


def test_a_folder_may_hold_litter_and_only_some_tables(invented, tmp_path):
    with pytest.raises(InputError, match=r"holds no tables.*survey, sizes"):
        load_dataset(tmp_path, invented)
    with pytest.raises(InputError, match="no such file"):
        load_dataset(tmp_path / "absent", invented)
    for name in (".DS_Store", "~$survey.xlsx", "Thumbs.db"):
        (tmp_path / name).write_bytes(bytes(9))
    (tmp_path / "notes.txt").write_text("Ask about 2010.")
    (tmp_path / "sizes.csv").write_text(SIZES)
    loaded = load_dataset(tmp_path, invented)
    assert (len(loaded["sizes"]), len(loaded["survey"])) == (2, 3)
    (tmp_path / "sizes - Copy.csv").write_text(SIZES)
    with pytest.raises(InputError, match="also holds the table sizes"):
        load_dataset(tmp_path, invented)


def test_the_names_in_a_zip_are_only_labels(invented, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    archive = pack({"../survey.csv": CLEAN.encode(), "__MACOSX/._survey.csv": bytes(9)})
    assert survey(archive, invented, "a.zip").equals(invented["survey"])
    assert not list(tmp_path.iterdir()) and not (tmp_path.parent / "survey.csv").exists()


def test_limits(invented, monkeypatch):
    with pytest.raises(InputError, match="limit of 500 files"):
        survey(pack({str(number): b"" for number in range(501)}), invented, "a.zip")
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        unpack(pack({"a": bytes(1_000_001)}), "a.zip", max_files=1, max_bytes=1_000_000)
    with pytest.raises(InputError, match="zip within a zip"):
        survey(pack({"b.zip": dataset_zip(invented)}), invented, "a.zip")
    monkeypatch.setattr(sheets, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="limit of 3 rows"):
        survey(CLEAN, invented)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        survey(CLEAN, invented)


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(content) + 1)
        junk = chance.choice([b"", chance.randbytes(1), *(bytes([b]) for b in b'",;\n-.e09/<')])
        content = content[:at] + junk + content[at + chance.choice([0, 1, 1, 1, 9, 9999]) :]
    return content


@pytest.mark.parametrize(("kind", "tries"), [("csv", 500), ("zip", 200), ("xlsx", 60)])
def test_damage_gives_valid_data_or_our_own_error(invented, kind, tries):
    chance, refused = random.Random(1), 0
    archive = dataset_zip(invented)
    parts = dict(unpack(dataset_workbook(invented), "a", max_files=99, max_bytes=10**6))
    for _ in range(tries):
        if kind == "xlsx":
            part = chance.choice(sorted(parts))
            content = pack({**parts, part: damaged(parts[part], chance)})
        elif kind == "zip":
            content = damaged(archive, chance)
        else:
            content = damaged(chance.choice([CLEAN, SEMICOLONS]).encode(), chance)
        try:
            table = survey(content, invented, f"survey.{kind}")
        except InputError as error:
            assert f"survey.{kind}" in str(error)
            refused += 1
        else:
            assert table["year"].is_unique and table["year"].between(1969, 2041).all()
            assert not (table[["index", "cv"]] <= 0).any(axis=None)
            assert not (table["catch"] < 0).any()
    assert refused > tries / 4


@pytest.mark.parametrize(
    "label",
    [
        "Grand total",
        "TOTAL:",
        "Subtotal",
        "Total (all years)",
        "Mean 1999-2011",
        "Avg.",
        "Sum of catch",
    ],
)
def test_a_totals_row_is_skipped_wherever_its_label_stands(invented, label):
    reordered = "cv,year,catch,index,vessel\n0.3,2010,1,1,\n"
    assert survey(f"{CLEAN}{label},1238888,15,,\n", invented).equals(invented["survey"])
    for row in (f",{label},1,1,\n", f"{label},,1,1,\n"):
        assert len(survey(f"{reordered}{row}0.2,2011,1,1,Total\n", invented)) == 2


@pytest.mark.parametrize("label", ["Total 2012", "2012 total", "Mean 2012-2013"])
def test_one_years_total_is_not_skipped(invented, label):
    with pytest.raises(InvalidData, match="row 5, column year"):
        survey(f"{CLEAN}{label},1,1,1,\n", invented)


@pytest.mark.parametrize("separator", ["\t", " ", "   ", ";", " | "])
@pytest.mark.parametrize("cells", ["Summer 2012/5/0.4/0.25", "New: 2012/NA/0.4/0.25/our boat"])
def test_a_row_pasted_into_one_cell_is_not_taken_for_a_footnote_or_a_title(
    invented, separator, cells
):
    row = cells.replace("/", separator) + "\n"
    with pytest.raises(InvalidData, match="row 5: the row looks like data"):
        survey(CLEAN + row + "Source: our survey\n", invented)
    with pytest.raises(InvalidData, match="row 1: this row of data is above the header"):
        survey(row + CLEAN, invented)


def test_a_row_pasted_into_one_cell_of_a_workbook_is_refused(invented):
    def edit(workbook):
        workbook["survey"]["A5"] = "Summer 2012,5,0.4,0.25"

    with pytest.raises(InvalidData, match="row 5: the row looks like data"):
        survey(edited_workbook(invented, edit), invented, "a.xlsx")


@pytest.mark.parametrize(
    "note",
    [
        "Revised in 1999 2010 2011",
        '"See Tables 3, 4 and 12, pages 40-45"',
        "The CV is 0.3 in 2 of 3 years",
    ],
)
def test_a_footnote_may_hold_numbers(invented, note):
    assert survey(f"{note}\n{CLEAN}{note}\n", invented).equals(invented["survey"])
