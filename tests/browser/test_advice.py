"""Typing a year and a risk table."""


def save(tab, button, **typed):
    for name, text in typed.items():
        tab.page.locator(f'[data-field="{name}"] :is(input, textarea)').fill(text)
    with tab.page.expect_response("**/action/*"):
        tab.page.get_by_role("button", name=button, exact=True).click()


def test_a_year_and_a_rating_are_typed_and_kept(visit):
    tab = visit("s=smbkc-2012/base&tab=harvest&panel=status")
    save(tab, "Add", year="2030/31", ofl="1,500", abc="900")
    tab.page.get_by_role("cell", name="‡ 1,500").wait_for()

    tab.press("Meeting", "tab").press("Risk table").press("set the level")
    tab.page.locator('[data-field="level"] select').select_option("2")
    save(tab, "Save", text="<b>Few</b> recruits")
    tab.page.get_by_role("cell", name="<b>Few</b> recruits").wait_for()
    assert "about 40%" in tab.text() and "rating" not in tab.page.url
    tab.press("2: Substantially increased concern")
    assert tab.page.locator("textarea").input_value() == "<b>Few</b> recruits"
