"""Imported Gmacs runs, and the user's own data."""

import io
import zipfile

import pytest
from openpyxl import load_workbook

from tests.assess.gmacs.invented import MMB, new_output
from tests.support.dashboard import RunningServer

BASE = "s=smbkc-2012/base"
IMPORTS = "tab=data&panel=imports"
TRAWL = f"{BASE}&tab=data&panel=tables&o.table=trawl_survey"


def drop(tab, name, content):
    with tab.page.expect_response("**/action/import"):
        tab.page.evaluate(
            """([name, bytes]) => {
                const dataTransfer = new DataTransfer();
                dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
                document.dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
            }""",
            [name, list(content)],
        )
    return tab.settle()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def drawn_mmb(tab):
    return next(trace["y"] for trace in tab.traces() if trace["mode"] == "lines")


def refused(tab):
    """The message of a refusal, which the browser also logs as an error."""
    message = tab.text(".toast.bad")
    assert len(tab.errors) == 1 and "400" in tab.errors.pop()
    return message


@pytest.mark.slow
def test_a_dropped_run_is_confirmed_renamed_kept_and_removed(tmp_path, new_tab):
    runs = zipped({"good/Gmacsall.out": new_output(), "../../empty/Gmacsall.out": ""})
    with RunningServer(tmp_path) as server:
        tab = drop(new_tab().open(server.url), "runs.zip", runs)
        assert "Imported 1 run" in tab.text("#toasts") and "empty" in tab.text("#toasts")
        assert "Which unit?" in tab.text("#banners")
        assert drawn_mmb(tab) == list(MMB)
        assert tab.page.get_by_role("button", name="What if…").is_disabled()
        tab.page.locator('[data-field="unit"] select').select_option("1000 t")
        assert drawn_mmb(tab.press("Confirm")) == [1000 * value for value in MMB]
        assert "no model to refit" in tab.press("Retrospective", "tab").text()
        tab.open(f"{server.url}?{IMPORTS}").press("rename").answer("<b>Ours</b>")
        tab.page.goto("about:blank")
    with RunningServer(tmp_path) as server:
        tab.open(f"{server.url}?{IMPORTS}").press("<b>Ours</b>")
        assert drawn_mmb(tab)[0] == 1000 * MMB[0]
        tab.press("Data", "tab").press("Import Gmacs runs").press("remove").answer()
        assert "No run has been imported" in tab.text()
        tab.page.goto("about:blank")


def test_a_file_of_another_kind_is_refused(visit):
    assert "holiday.txt" in refused(drop(visit(BASE), "holiday.txt", b"Wish you were here"))


def test_a_real_run_is_one_row_that_becomes_live_and_takes_a_what_if(visit, samples):
    tab = visit(BASE).upload("Add Gmacs runs…", samples / "gmacs" / "smbkc-2024-rerun")
    assert "1 run of St Matthew blue king crab. Biomass is taken to be in t" in tab.text("#toasts")
    assert "refitted here" in tab.text("#decision")
    assert tab.text("#scenarios").count("smbkc-2024-rerun") == 1
    key, printed = tab.view["ref"], tab.number("ofl")
    assert tab.press("What if…").fill("w.natural_mortality", "0.3").number("ofl") != printed

    tab = visit(f"s={key.replace('import/', 'live/')}&tab=compare&panel=published")
    assert (tab.view["s"], tab.number("ofl")) == (key, printed)
    assert "agrees with Gmacs" in tab.text()


def test_a_workbook_goes_out_and_comes_back_with_a_revision(visit, tmp_path):
    tab = visit(TRAWL)
    before = tab.number("ofl")
    name, content = tab.download("Export to Excel")
    (tmp_path / name).write_bytes(content)
    assert "the same" in tab.upload("Load edited data…", tmp_path / name).text("#toasts")

    book = load_workbook(tmp_path / name)
    rows = list(book["trawl_survey"].iter_rows())
    cv = next(cell.column for row in rows for cell in row if cell.value == "cv")
    rows[-1][cv - 1].value = 0.05
    book.save(tmp_path / name)
    tab.upload("Load edited data…", tmp_path / name)
    assert tab.number("ofl") != before
    assert all(text in tab.text("#content table") for text in ("2012", "0.36", "0.05"))


def test_a_cell_is_edited_in_the_grid(visit):
    tab = visit(TRAWL)
    before = tab.number("ofl")

    def set_first_cv(text):
        tab.page.locator('.ag-row[row-index="0"] [col-id="c5"]').click()
        tab.page.locator(".ag-cell input").fill(text)
        tab.press("Apply and refit")

    set_first_cv("0")
    assert "cv" in refused(tab)
    set_first_cv("0.05")
    assert tab.number("ofl") != before and "What changed" in tab.text()


def test_a_year_is_added_in_the_grid(visit):
    tab = visit(TRAWL).press("Add a row")
    for column, text in enumerate(("2013", "1", "2", "2", "5", "0.3", "200")):
        tab.page.locator(f'[col-id="c{column}"] input').fill(text)
        tab.page.keyboard.press("Tab")
    tab.press("Apply and refit")
    assert "2013/14" in tab.text("#decision") and "The fit ends in 2013" in tab.text()
