"""A series is pasted or dropped, drawn over the old one, and only then refitted."""

from tests.browser.test_own_files import drop

PASTED = "1995\t12050\t0.2\n1998\t12000\t0.2\n2001\t8000\t0.2\n"


def drawn(tab):
    return {trace["name"]: trace["y"] for trace in tab.traces() if trace["name"]}


def test_a_series_is_drawn_and_questioned_before_one_click_refits(visit):
    tab = visit("s=smbkc-2012/base&tab=data&panel=series&o.source=pot_index")
    ofl = tab.number("ofl")
    tab.page.locator("textarea.paste").fill(PASTED)
    tab.page.get_by_role("button", name="Draw it").click()
    tab.page.wait_for_selector(".next-step")
    assert drawn(tab.settle())["New"] == [12050, 12000, 8000]
    assert len(drawn(tab)["Old"]) == 6
    assert "Check pot_index: its values are about" in tab.text()
    assert tab.number("ofl") == ofl and "data" not in tab.view

    tab.press("Divide by 1,000")
    tab.page.wait_for_selector("text=Check pot_index", state="detached")
    assert drawn(tab.settle())["New"] == [12.05, 12, 8]

    drop(tab, "pot.csv", b"year,cpue\n1995,9\n1998,12\n2001,6\n2010,4\n")
    tab.page.wait_for_function(
        "() => document.querySelector('#content').innerText.includes('below the old')"
    )
    tab.press("Refit with it")
    assert "data" in tab.view and tab.number("ofl") != ofl
    assert drawn(tab)["New"] == [9, 12, 6, 4]
