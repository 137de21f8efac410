"""Added years and risk tables: read as people save them, kept whole, and never a restatement."""

import shutil
from pathlib import Path

import pytest
from pytest import approx

from assess import InputError
from assess.harvest.history.published import published_history
from assess.harvest.history.reading import read_histories
from assess.harvest.history.writing import history_workbook
from assess.workspace import Rating, Workspace
from assess.workspace.risk_tables import read_buffer

FIXTURES = Path(__file__).parent / "fixtures"


def add(workspace, text, stock="", encoding="utf-8"):
    workspace.histories.add(read_histories(text.encode(encoding), "a.csv", stock), "a.csv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("year,ofl,buffer,Remarks\n2030,1500.5,0.25,2 drafts\n", "utf-8"),
        ("stock,year,ofl_t,buffer,source\ntanner,2030,1500.5,0.25,\n", "utf-8-sig"),
        ("Limits\r\n\r\nSeason;OFL (t);Buffer\r\n2030/31;1500,5;25%\r\n", "cp1252"),
        ("Year\tUnit\tOFL\tBuffer\n2030\t1000 t\t1.5005\t.25\n", "utf-16"),
    ],
)
def test_a_year_as_people_save_it(workspace, text, encoding):
    add(workspace, text, "tanner", encoding)
    (year,) = Workspace(workspace.folder).histories.history("tanner").specifications
    assert (year.year, year.ofl, year.buffer) == (2030, approx(1500.5), 0.25)
    assert year.entered == ("ofl", "buffer")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,ofl\n2030,5\n2024,5100\n", "2024/25: ofl is published as 5,020 t, not 5,100 t"),
        ("year,ofl,abc\n2030,5,6\n", "the ABC, 6 t, is above the OFL, 5 t"),
        ("year,OFL (million lb)\n2030,5\n", "row 1: 'OFL .million lb.' is not one of the columns"),
        ("year,ofl\n2030,-5\n", "row 2, column ofl: .* cannot be negative"),
        ("year,ofl\n2030,5\n2030,6\n", "appears twice"),
        ("year,ofl\n2300,5\n", "Is it mistyped"),
        ("year,ofl\n2030,\n", "no figure is given"),
        ("a,b\n1,2\n", "no row names the column year"),
        ("stock,year,ofl\nEastern Aleutian golden king crab,2030,5\n", "is one area"),
        ("stock,assessment,year,mmb\nsnow,2020,2000,5\n", "2020 is published with other values"),
    ],
)
def test_bad_additions_are_refused_whole(workspace, text, cause):
    with pytest.raises(InputError, match=cause):
        add(workspace, text, "bbrkc")
    assert workspace.histories.list() == []


def test_a_gap_is_filled_changed_and_removed(workspace):
    add(workspace, "year,mmb,ofl\n2024,19000,5021\n", "bbrkc")
    add(workspace, "year,msst\n2024,9300\n", "Bristol Bay red king crab")
    year = workspace.histories.history("bbrkc").of_year(2024)
    assert (year.msst, year.mmb, year.ofl, year.entered) == (9300, 19000, 5020, ("msst", "mmb"))
    workspace.histories.remove_year("bbrkc", 2024)
    assert workspace.histories.history("bbrkc") == published_history("bbrkc")
    with pytest.raises(InputError, match="what is published stays"):
        workspace.histories.remove_year("bbrkc", 2024)


@pytest.mark.parametrize("stock", ["snow", "bbrkc", "=Own/../crab"])
def test_an_exported_workbook_reads_back(workspace, tmp_path, stock):
    add(workspace, "year,tier,ofl,note\n2030,3a,7,=1+1\n", stock)
    before, other = workspace.histories.history(stock), Workspace(tmp_path / "other")
    other.histories.add(read_histories(history_workbook(before), "a.xlsx"), "a.xlsx")
    assert other.histories.history(stock) == before


def test_a_risk_table_belongs_to_its_meeting_and_stock(workspace):
    tables = workspace.risk_tables
    tables.update("snow", levels={"population": 2}, buffer=0.4)
    tables.update("Eastern Bering Sea snow crab", evidence={"population": "Few\nlarge males"})
    workspace.meeting.start_new("May")
    assert tables.of_stock("snow").is_blank and tables.of_stock("bbrkc", "0001").is_blank
    first = Workspace(workspace.folder).risk_tables.of_stock("snow", "0001")
    assert first.ratings == {"population": Rating(level=2, evidence="Few\nlarge males")}
    assert first.buffer == 0.4


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"levels": {"fishery": 4}}, "there are 3 levels"),
        ({"labels": ["Low", "High"]}, "population is at level 3"),
        ({"levels": {"weather": 1}}, "unknown consideration"),
        ({"buffer": 1.0}, "less than 1"),
    ],
)
def test_a_bad_rating_changes_nothing(workspace, change, cause):
    before = workspace.risk_tables.update("snow", levels={"population": 3})
    with pytest.raises(InputError, match=cause):
        workspace.risk_tables.update("snow", **change)
    assert workspace.risk_tables.of_stock("snow") == before


def test_a_buffer_is_a_share_however_it_is_typed():
    typed = ["25%", "25", "0.25", "0,25", " 25 % ", "0.5%", "0", ""]
    assert list(map(read_buffer, typed)) == [0.25, 0.25, 0.25, 0.25, 0.25, 0.005, 0, None]
    for bad in ("100", "-1", "nan", "a quarter"):
        with pytest.raises(InputError, match="not a share"):
            read_buffer(bad)


def test_a_released_workspace_takes_them_and_keeps_its_own_files(workspace, on_disk):
    shutil.copytree(FIXTURES / "format_1_every_kind" / "workspace", workspace.folder)
    before = on_disk()
    add(workspace, "year,ofl\n2030,5\n", "snow")
    assert workspace.risk_tables.update("snow", buffer=0.2).meeting == "0003"
    assert before.items() <= on_disk().items() and workspace.problems() == []


def test_format_1_opens_and_a_newer_one_is_left_alone(workspace):
    shutil.copytree(FIXTURES / "format_1_advice", workspace.folder)
    own = workspace.histories.history("invented CRAB")
    assert (own.stock.name, own.of_year(2030).ofl) == ("Invented crab", 1500)
    assert own.assessments[0].mmb == {2028: 10, 2029: 12}
    table = workspace.risk_tables.of_stock("Invented crab")
    assert (table.buffer, table.labels, table.rating("fishery").level) == (0.2, ("Low", "High"), 2)

    (path,) = workspace.risk_tables.folder.iterdir()
    path.write_text(newer := path.read_text().replace("format = 1", "format = 2"))
    with pytest.raises(InputError, match="newer Crab Review"):
        workspace.risk_tables.update("Invented crab", buffer=0.3)
    assert path.read_text() == newer and len(workspace.problems()) == 1
