"""The record of advice on the command line, and in the reports that it writes."""

from pathlib import Path

from tests.support.exports import Book, Html, Word

TYPED = "=1+1 <b>x</b>"


def test_history_gives_the_published_rows(crabreview):
    table = crabreview("history snow --unit t --json").json["table"]
    assert [(row["year"], row["ofl"]) for row in table[-2:]] == [(2024, 19600), (2025, 20110)]
    assert "106,520" in crabreview("history snow").out
    assert crabreview("history tanner --json").json["table"] == []
    assert "Did you mean 'snow'" in crabreview("history snw", code=2).err
    assert "not of" in crabreview("history snow --scenario smbkc-2012/base", code=2).err


def test_a_new_stock_is_added_from_a_file(crabreview, empty_home):
    Path("mine.csv").write_text("year,ofl\n2030,12.5\n")
    crabreview("history 'My crab' --add mine.csv")
    (row,) = crabreview("history 'my crab' --json").json["table"]
    assert (row["ofl"], row["entered"]) == (12.5, ["ofl"])


def test_the_risk_table_reaches_the_reports_as_text(crabreview, empty_home):
    crabreview("risk-table smbkc --level fishery=2 --buffer 25% --evidence", f"fishery={TYPED}")
    crabreview("report smbkc-2012/base -o a.docx")
    word = Word(Path("a.docx").read_bytes())
    rows = word.rows("Risk table, St Matthew blue king crab")
    assert rows[4][2:] == ["2: Substantially increased concern", TYPED] and rows[-1][2] == "25%"
    assert "ABC of 762.9 t" in word.text  # Three quarters of 1,017.2 t.
    assert "Past buffers, St Matthew blue king crab" in word.titles
    for name, reader in {"m.docx": Word, "m.html": Html, "m.xlsx": Book}.items():
        crabreview(f"report --meeting -o {name}")
        assert TYPED in reader(Path(name).read_bytes()).text
    assert {cell.data_type for cell in Book(Path("m.xlsx").read_bytes()).cells} == {"s"}
