import csv
import io
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import pytest
from pytest import approx

import assess
from assess.gmacs import RunFiles
from assess.gmacs.collect import Collection
from assess.scenarios.library import Library
from assess.workspace import WhatIf, Workspace
from tests.assess.gmacs.invented import new_output
from tests.support.dashboard import RunningServer
from tests.support.exports import READERS, Book, Html, run_again

BASE = "smbkc-2012/base"
SMALL = "smbkc-2000/M99x3"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with RunningServer(tmp_path_factory.mktemp("served")) as running:
        yield running


@pytest.fixture
def library(server, monkeypatch, tmp_path):
    """The server's workspace, which commands of this process then use too."""
    monkeypatch.setenv("CRABREVIEW_HOME", str(server.home))
    monkeypatch.chdir(tmp_path)
    return Library(Workspace())


def fetch(server, what, view="", **arguments):
    query = urlencode({"view": view, **arguments})
    with build_opener(ProxyHandler({})).open(f"{server.url}download/{what}?{query}") as response:
        return response.read()


def refusal(server, what, view="", **arguments):
    with pytest.raises(HTTPError) as error:
        fetch(server, what, view, **arguments)
    assert error.value.code == 400
    return error.value.read().decode()


def download(tab, button):
    with tab.page.expect_download() as started:
        tab.page.get_by_role("button", name=button, exact=True).click()
    return started.value.suggested_filename, Path(started.value.path()).read_bytes()


def imported(library, name, unit=None, **changes):
    files = RunFiles(name, {"Gmacsall.out": new_output(**changes).encode()})
    (key,), _ = library.add_imports(Collection([files], []))
    library.workspace.imports.update(key.partition("/")[2], unit=unit)
    return key


@pytest.mark.browser
@pytest.mark.slow
def test_the_buttons_export_what_is_on_show(server, library, new_tab):
    view = f"{server.url}?s={SMALL}&ref={SMALL}&w.natural_mortality=0.25&o.peels=3"
    tab = new_tab().open(f"{view}&tab=retrospective").press("Run the retrospective")
    tab.page.get_by_role("heading", name="MMB of What-if").wait_for()
    on_screen, peels = tab.settle().number("ofl"), tab.text()
    tab.open(f"{view}&tab=meeting&panel=exports")
    files = {kind: download(tab, f"Download .{kind}") for kind in READERS}
    assert files["html"][0] == "st-matthew-blue-king-crab-briefing.html"
    page, word, book = (READERS[kind](files[kind][1]) for kind in ("html", "docx", "xlsx"))
    assert word.rows("Scenarios (t)")[2][6] == on_screen
    ofls = [float(text.replace(",", "")) for text in (page.rows("Scenarios")[2][8], on_screen)]
    assert ofls[0] == approx(ofls[1], abs=0.5)  # A column has one number of decimals.
    _, *rhos = page.rows("Mohn's rho")
    assert len(rhos) == 2 and all("\t".join(row) in peels for row in rhos)
    assert "Jitter" not in page.contents

    run_again(book.command)
    again = Book(Path("repeated.xlsx").read_bytes()).numbers()
    for sheet in ("Advice (t)", "MMB", "Parameters", "Retrospective"):
        assert again[sheet] == approx(book.numbers()[sheet], rel=1e-6, abs=1e-9)

    tab.open(f"{view}&tab=meeting&panel=record")
    for kind, name in {"docx": "Word", "xlsx": "Excel", "html": "HTML"}.items():
        file_name, content = download(tab, f"Export to {name}")
        assert file_name.startswith("record-meeting-of-") and file_name.endswith(kind)
        record = READERS[kind](content)
        assert "natural_mortality = 0.25" in record.text
        assert kind == "xlsx" or record.rows("The what-ifs")[1][5] == on_screen


def test_a_download_fits_no_what_if_and_says_what_it_left_out(server, library):
    assess.fit(BASE)
    for _ in range(2):
        page = Html(fetch(server, "report", f"s={BASE}&w.natural_mortality=0.31", format="html"))
        assert [row[0] for row in page.rows("Scenarios")[1:]] == ["2012 base"]
        assert "Left out\nWhat-if: It has not been fitted" in page.text
        assert "0.31" not in page.command


def test_a_saved_what_if_with_its_own_data_is_repeated(server, library):
    assess.export_data("smbkc-2012", "tables")
    table = Path("tables/trawl_survey.csv")
    table.write_text(table.read_text("utf-8-sig").replace(",0.46,163", ",0.05,163"), "utf-8")
    run = assess.fit(BASE, data="tables", gamma=0.5)
    data = library.workspace.datasets.save(run.scenario.dataset).id
    saved = library.workspace.what_ifs.save(WhatIf("Mine", "", BASE, {"gamma": 0.5}, data))
    page = Html(fetch(server, "report", f"s=saved/{saved.id}&unit=lb", format="html"))
    assert page.rows("Sources")[1][3] == data
    assert page.command == (
        f"crabreview report {BASE} --data {data} --set gamma=0.5 --pounds -o repeated.html"
    )
    run_again(page.command)
    again = Html(Path("repeated.html").read_bytes())
    assert again.rows("Scenarios")[1][1:] == page.rows("Scenarios")[1][1:]
    assert float(again.rows("Scenarios")[1][8]) == approx(
        run.reference_points.ofl / 453.59237, rel=1e-3
    )


def test_imported_runs_are_exported_and_repeated_under_their_names(server, library):
    keys = imported(library, "=1+1", "1000 t"), imported(library, "<b>x</b>", ofl=7)
    view = f"s={','.join(keys)}"
    book = Book(fetch(server, "report", view, format="xlsx"))
    assert [(r["Scenario"], r["OFL (t)"]) for r in book.rows("Advice (t)")] == [("=1+1", 12_000)]
    assert str(server.home) not in book.text
    run_again(book.command)
    assert Book(Path("repeated.xlsx").read_bytes()).numbers() == book.numbers()
    text = fetch(server, "table", view, title="Scenarios").decode("utf-8-sig")
    assert [row[0] for row in csv.reader(io.StringIO(text))][1:] == ["'=1+1", "<b>x</b>"]


def test_what_cannot_be_exported_is_refused_with_a_reason(server, library):
    published = "s=aigkc-2009-east/published"
    assert "Unknown format 'pdf'" in refusal(server, "report", published, format="pdf")
    assert "no such meeting" in refusal(server, "meeting", published, format="html", meeting="99")
    saved = library.workspace.what_ifs.save(WhatIf("Unfitted", "", BASE, {"gamma": 0.33}))
    assert "no results to export" in refusal(server, "report", f"s=saved/{saved.id}", format="html")


def test_a_what_if_of_a_gmacs_run_downloads_as_gmacs_files(server, library, tmp_path):
    assess.fit("simulated-gmacs/base", buffer=0.4)  # Into the server's cache.
    view = "s=simulated-gmacs/base&w.buffer=0.4"
    (tmp_path / "files.zip").write_bytes(fetch(server, "gmacs", view))
    assert assess.make_scenario(tmp_path / "files.zip").settings.buffer == 0.4
    assert "not a Gmacs run" in refusal(server, "gmacs")
