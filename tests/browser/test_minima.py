def test_a_minimum_of_a_jitter_is_saved_in_one_click(visit):
    tab = visit("s=smbkc-2016/2015-model&tab=diagnostics&panel=jitter&o.jitter.runs=1")
    own_ofl = tab.number("ofl")
    lowest = tab.press("Run the jitter").page.locator("#content tbody tr").first.inner_text()
    assert "Log recruitment deviation" in lowest
    with tab.page.expect_response("**/action/*"):
        tab.page.locator("#content").get_by_role("button", name="Save").click()
    tab.page.wait_for_url("**saved**")
    saved = tab.view["s"].split(",")[-1]
    assert "minimum 1" in tab.settle().text("#scenarios")
    ofl = tab.open(f"{tab.page.url}&ref={saved}").number("ofl")
    assert ofl != own_ofl and ofl.split()[0] in lowest
