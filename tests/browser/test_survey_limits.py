def test_the_fallback_follows_its_fields_and_a_pasted_table_gives_tier_5(visit):
    tab = visit("s=simulated-gmacs/base&tab=harvest&panel=fallback")
    assert "the model's Tier 3 OFL" in tab.text()
    tab.fill("o.fallback.natural_mortality", "0.1")
    assert "with M 0.1," in tab.text()
    tab.fill("o.fallback.b_msy_years", "1900-1910")
    assert "within the series" in tab.text()

    tab.press("Tiers")
    tab.page.locator("#content textarea").fill(
        "year,catch\n2000,30\n2001,closed\n2002,conf\n2003,60"
    )
    tab.press("Compute")
    assert "The Tier 5 OFL is 30.00 t" in tab.text()
    assert "Confidential, and left out of the mean: 2002" in tab.text()
