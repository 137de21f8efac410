def test_the_projection_follows_the_slider_and_a_changed_state_rule(visit):
    tab = visit("s=smbkc-2016/base&tab=harvest&panel=projections&o.project.paths=100")
    tab.page.locator("input[type=range]").fill("0.05")
    tab.settle()
    assert "At F = 0.05, the median MMB is" in tab.text()
    assert "of those paths are below MSST in 2018/19, at worst" in tab.text()
    assert "Left out: error in today's stock" in tab.text()

    tab.page.get_by_label("Parts of Harvest").get_by_text("State TAC").click()
    tab.settle()
    assert "the rule gives a TAC of 139.4 t, within the ABC of 150.7 t" in tab.text()
    tab.fill("o.state.closed_below.mature_ratio", "0.6")
    assert "the rule closes the fishery" in tab.text()
    assert "Not confirmed" in tab.text()
