import datetime
import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import assess
from assess.fitting.tasks import Fit
from assess.version import VERSION
from assess.workspace import WhatIf, Workspace, what_if_bytes
from tests.support.dashboard import ROOT
from tests.support.disks import deny_new_files
from tests.support.exports import (
    NAMES,
    READERS,
    SHOWN_NAMES,
    Book,
    Html,
    exit_code,
    gmacs_folder,
    run_again,
)
from tests.support.three_stage_run import run_files

BASE = "smbkc-2012/base"
SMALL = "smbkc-2000/M99x3"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_fits(monkeypatch):
    monkeypatch.setattr(Fit, "content", lambda *_, **__: pytest.fail("A fit was asked for."))


def report(kind, *arguments):
    assert exit_code("report", *arguments, "-o", f"out.{kind}") == 0
    return READERS[kind](Path(f"out.{kind}").read_bytes())


def ofls(book):
    return {row["Scenario"]: row["OFL (t)"] for row in book.rows("Advice (t)")}


def ofl(*arguments, **settings):
    return approx(assess.fit(*arguments, **settings).reference_points.ofl, rel=1e-7)


def test_the_stated_command_repeats_the_export_without_the_what_if_file(tmp_path):
    settings = {"b_msy_years": [1980, 1995], "omit": ["trawl_legal_index:1990"]}
    Path("mine.toml").write_bytes(what_if_bytes(WhatIf("Mine", "", SMALL, settings)))
    folder = gmacs_folder(tmp_path / "Bob's $5 run")
    arguments = [SMALL, folder, "mine.toml", "--set", "gamma=0.8", "--unit", "1000 lb", "--pounds"]
    first = report("xlsx", *arguments)
    assert ofls(first) == {
        "2000 M99x3 what-if": ofl(SMALL, gamma=0.8),
        "Mine": ofl(SMALL, settings, gamma=0.8),
        "Bob's $5 run": approx(12 * 0.45359237),
    }
    Path("mine.toml").unlink()
    run_again(first.command)
    again = Book(Path("repeated.xlsx").read_bytes())
    assert again.numbers() == first.numbers() and again.command == first.command


def test_own_data_are_listed_and_repeated():
    assess.export_data("smbkc-2012", "my tables")
    table = Path("my tables/trawl_survey.csv")
    table.write_text(table.read_text("utf-8-sig").replace(",0.46,163", ",0.92,163"), "utf-8")
    page = report("html", BASE, BASE, "--data", "2:my tables")
    (change,) = page.rows("2012 base what-if: changes to the data")[1:]
    assert {"0.46", "0.92"} <= set(change)
    assert len({row[3] for row in page.rows("Sources")[1:]}) == 2
    assert "% from 2012 base" in page.text
    run_again(page.command)
    assert Html(Path("repeated.html").read_bytes()).figures == page.figures


def test_a_diagnostic_is_included_once_it_has_been_run(monkeypatch):
    arguments = [SMALL, "--set", "gamma=0.7"]
    assert "Retrospective" not in report("html", *arguments, "--option", "peels=3").contents
    assert exit_code("retro", *arguments, "--peels", 3) == 0
    rho = assess.retrospective(assess.fit(SMALL, gamma=0.7), peels=3).mohn_rho("mmb")
    monkeypatch.setattr("assess.fitting.tasks.solve", lambda *_, **__: pytest.fail("A refit."))
    arguments += ["--option", "peels=3"]
    page = report("html", *arguments)
    assert page.rows("Mohn's rho")[1][2].startswith(f"{rho:.3f}")
    assert "--option peels=3" in page.command
    assert "Mohn's rho" in report("docx", *arguments).titles
    (row,) = report("xlsx", *arguments).rows("Retrospective")
    assert row["Mohn's ρ, MMB (mean)"] == approx(rho, abs=5e-4)


def test_a_tree_shows_its_peels_and_says_what_it_left_out(tmp_path, capsys):
    gmacs_folder(tmp_path / "tree" / "full")
    for last in (2005, 2004):
        gmacs_folder(tmp_path / "tree" / f"to-{last}", last=last, data_last=2006, ofl=0)
    (gmacs_folder(tmp_path / "tree" / "torn") / "Gmacsall.out").write_text("nothing")
    page = report("html", "tree")
    assert [row[0] for row in page.rows("Scenarios")[1:]] == ["full", "to-2004", "to-2005"]
    assert page.rows("Mohn's rho")[1][:3] == ["full", "2 of 2", "0.000"]
    assert "Left out\ntorn" in page.text and "Left out: torn" in capsys.readouterr().err


def test_a_folder_of_gmacs_inputs_is_fitted():
    Path("inputs").mkdir()
    for name, content in run_files().files.items():
        Path("inputs", name).write_bytes(content)
    word = report("docx", "inputs", "--set", "gamma=0.5")
    stated = word.rows("Scenarios (t)")[1][6].replace(",", "")
    assert float(stated) == approx(assess.fit("inputs", gamma=0.5).reference_points.ofl, rel=1e-3)


def test_real_gmacs_output_stands_beside_its_refit(samples):
    page = report("html", samples / "gmacs/smbkc-2024-rerun", "--refit", "--unit", "t")
    live, output = page.rows("Scenarios")[1:]
    assert (live[-1], output[-1]) == ("refitted", "as in the file") and live[8] == output[8]
    titles = [heading.text_content() for heading in page.root.iter("h4")]
    (title,) = [title for title in titles if "agrees with Gmacs in all" in title]
    agreement = page.rows(title)
    assert {row[-1] for row in agreement[1:]} == {"yes"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{BASE} -o a.pdf", "must end in .html, .docx or .xlsx"),
        (f"{BASE} -o nowhere/a.html", "there is no folder nowhere"),
        (f"{BASE} -o folder.html", "it is a folder"),
        (f"{BASE} --data mine.xlsx -o mine.xlsx", "it is also an input"),
        ("-o a.html", "Name what to report"),
        (f"{BASE} smbkc-2012/bass -o a.html", "Did you mean 'smbkc-2012/base'?"),
        (f"{BASE} {SMALL} --set 2:natural_mortality=-1 -o a.html", "cannot be '-1'"),
        (f"{BASE} --set 2:gamma=1 -o a.html", "numbered 1 to 1"),
        (f"{BASE} --set gamma -o a.html", "write KEY=VALUE"),
        (f"{BASE} --set weight.trawl=1 -o a.html", "Unknown setting 'weight.trawl'"),
        (f"{BASE} --data absent -o a.html", "absent"),
        (f"{BASE} --unit t -o a.html", "use --pounds"),
        (f"{BASE} --refit -o a.html", "--refit needs a Gmacs run folder"),
        (f"{BASE} --option peel=3 -o a.html", "Did you mean 'peels'?"),
        (f"{BASE} --option peels -o a.html", "write KEY=VALUE"),
        (f"{BASE} absent.toml -o a.html", "absent.toml"),
        (f"{BASE} folder.html -o a.html", "holds no Gmacs run"),
        ("run --unit stone -o a.html", "Unknown unit 'stone'"),
        ("run --unit t --unit kg -o a.html", "one value for each source"),
        ("run --set gamma=1 -o a.html", "need a model to refit"),
        (f"{BASE} aigkc-2009-east/published --set 2:gamma=1 -o a.html", "is only results"),
        ("--meeting -o a.html", "No what-if has been tried"),
        ("--meeting 7 -o a.html", "no such meeting"),
        (f"--meeting {BASE} -o a.html", "a meeting's number"),
        ("--meeting --pounds -o a.html", "takes no option"),
    ],
)
def test_bad_input_is_refused_before_any_fit(line, message, tmp_path, capsys, no_fits, empty_home):
    gmacs_folder(tmp_path / "run")
    Path("folder.html").mkdir()
    Path("mine.xlsx").write_bytes(b"edits")
    before = set(tmp_path.iterdir())
    assert exit_code("report", *line.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("Error: ") == 1 and message in printed.err
    assert set(tmp_path.iterdir()) - {empty_home} == before


def test_a_place_that_refuses_writing_is_found_at_once(tmp_path, monkeypatch, capsys, no_fits):
    refusals = deny_new_files(tmp_path, monkeypatch)
    assert exit_code("report", BASE, "-o", "a.docx") == 2
    assert "permission is denied" in capsys.readouterr().err
    assert len(refusals) == 1


@pytest.mark.parametrize("kind", READERS)
def test_a_full_disk_leaves_the_earlier_file_whole(kind, tmp_path, monkeypatch, capsys):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path(f"a.{kind}").write_bytes(b"earlier")
    monkeypatch.setattr(os, "fsync", full)
    assert exit_code("report", "aigkc-2009-east/published", "-o", f"a.{kind}") == 2
    assert "the disk is full" in capsys.readouterr().err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_a_fit_that_fails_exits_with_1_and_writes_nothing(capsys):
    Path("a.html").write_bytes(b"earlier")
    hopeless = "--set", "2:fix.log_recruitment_deviation[2012]=1000"
    assert exit_code("report", SMALL, BASE, *hopeless, "-o", "a.html") == 1
    assert "did not converge" in capsys.readouterr().err
    assert Path("a.html").read_bytes() == b"earlier"


@pytest.mark.parametrize(
    ("option", "message"), [("peels=4", "Unknown value '4'"), ("jitter.runs=x", "whole number")]
)
def test_an_option_that_a_page_cannot_use_is_refused(option, message, capsys):
    assert exit_code("report", SMALL, "--option", option, "-o", "a.html") == 2
    assert message in capsys.readouterr().err and not Path("a.html").exists()


def test_other_commands_do_not_load_what_exports_need():
    heavy = "{'dash', 'plotly', 'docx', 'openpyxl'}"
    code = f"import sys, callbacks.cli; print(sorted({heavy} & sys.modules.keys()))"
    printed = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert printed.stdout.strip() == "[]", printed.stderr


@pytest.fixture
def two_meetings(empty_home):
    record, noon = Workspace().meeting, datetime.datetime(2026, 5, 12, 12).astimezone()
    record.start_new("May")
    fitted = {"fingerprint": "0123456789abcdef"}
    what_if = WhatIf("Less F", "Asked by the chair", SMALL, {"gamma": 0.5})
    record.log(what_if, parent_ofl=453.59237, ofl=226.796185, time=noon, **fitted)
    record.log(WhatIf("", "", SMALL, {"last_year": 1980}), parent_ofl=453.59237, ofl=None)
    record.start_new(NAMES[1])
    for number, name in enumerate(NAMES, 1):
        record.log(WhatIf(name, name, SMALL, {"gamma": 1 / number}), parent_ofl=1.0, ofl=2.0)


@pytest.mark.parametrize("kind", ["html", "docx"])
def test_the_record_gives_each_what_if_its_note_settings_and_effect(kind, two_meetings, no_fits):
    record = report(kind, "--meeting", "1")
    tried, failed = record.rows("The what-ifs")[1:]
    assert tried[1] == "12 May 12:00" and "meeting of 2026-05-12" in record.text
    assert tried[3:] == ["Less F\ngamma = 0.5", "453.6", "226.8", "-50.0%", "Asked by the chair"]
    assert failed[3:7] == ["last_year = 1980", "453.6", "failed", "n/a"]
    assert record.rows("The OFL in million lb, and the stock's status")[1][2:4] == [
        "1.000",
        "0.500",
    ]
    command = f"crabreview fit {SMALL} --set gamma=0.5"
    assert record.rows("Commands")[1] == ["1", VERSION, "0123456789abcdef", command]


def test_the_record_as_a_workbook(two_meetings):
    tried, failed = report("xlsx", "--meeting", "0001").rows("What was tried")
    assert tried["Change in OFL (fraction)"] == approx(-0.5)
    assert tried["OFL after (million lb)"] == approx(0.5)
    assert (failed["Fit"], failed["OFL after (t)"]) == ("failed", None)
    run_again(tried["Command"])


@pytest.mark.parametrize("kind", READERS)
def test_names_and_notes_in_the_latest_record_stay_text(kind, two_meetings):
    record = report(kind, "--meeting")
    assert set(SHOWN_NAMES) <= set(record.text.split("\n")) and "Less F" not in record.text
    if kind == "xlsx":
        assert {cell.data_type for cell in record.cells} == {"s", "n"}


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-20])


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize("damage", [cut_short, Path.unlink])
def test_a_meeting_that_lost_its_title_takes_no_other(kind, damage, two_meetings):
    damage(Workspace().folder / "meetings" / "0002.toml")
    lines = report(kind, "--meeting").text.split("\n")
    assert {"Meeting 2", *SHOWN_NAMES} <= set(lines) and "May" not in lines
    assert "The file with the title of meeting 2 cannot be read." in lines
    assert "be read" not in report(kind, "--meeting", "1").text


def test_a_record_says_how_many_of_its_entries_are_damaged(two_meetings, capsys):
    first, second = (Workspace().folder / "meetings" / "0001").iterdir()
    cut_short(first)
    record = report("docx", "--meeting", "1")
    assert len(record.rows("The what-ifs")) == 2 and "1 file of this record" in record.text
    cut_short(second)
    assert exit_code("report", "--meeting", "1", "-o", "a.html") == 2
    assert "2 files of this record could not be read" in capsys.readouterr().err


def test_damaged_saved_work_is_refused_with_its_cause(empty_home, capsys):
    workspace = Workspace()
    saved = workspace.what_ifs.save(WhatIf("Mine", "", SMALL, {"gamma": 0.25})).id
    run = workspace.imports.add("Run", {"Gmacsall.out": b"output"}).id
    for path in workspace.folder.rglob("*.toml"):
        cut_short(path)
    for key in (f"saved/{saved}", f"import/{run}", f"live/{run}"):
        assert exit_code("report", key, "-o", "a.html") == 2
        assert "damaged" in capsys.readouterr().err
