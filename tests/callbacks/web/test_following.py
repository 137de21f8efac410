"""A presenter and a viewer, each in a browser."""

import pytest
from playwright.sync_api import expect

from tests.support.sharing import BASE, JITTER, TroubledServer, another_address

pytestmark = pytest.mark.browser
WAIT = {"timeout": 90_000}


def shows(tab, name):
    expect(tab.page.get_by_role("tab", selected=True)).to_have_text(name, **WAIT)
    return tab.settle()


def follows(tab):
    return tab.page.evaluate("document.body.classList.contains('following')")


def test_a_viewer_follows_breaks_away_and_rejoins(tmp_path, new_tab):
    with TroubledServer(tmp_path, "--host", another_address()) as server:
        presenter = new_tab().open(f"{server.links[0]}&{BASE}&tab=population")
        viewer = shows(new_tab().open(server.links[1]), "Population")
        assert "key" not in presenter.page.url + viewer.page.url
        assert viewer.page.get_by_role("button", name="Refit").count() == 0

        before = presenter.press("Status", "tab").press("What if…").number("ofl")
        after = presenter.fill("w.natural_mortality", "0.25").number("ofl")
        expect(viewer.page.locator("#number-ofl")).to_have_text(after, **WAIT)
        assert after != before and "0.25" in viewer.text("#banners")
        assert not viewer.page.locator("#editor").is_visible()

        viewer.press("Light or dark")
        assert follows(viewer)
        viewer.press("Survey fits", "tab")
        presenter.press("Reset").press("Compare", "tab")
        for _ in range(2):  # By the second, the first has been acted on.
            viewer.page.wait_for_event("response", lambda answer: answer.url.endswith("/follow"))
        assert not follows(shows(viewer, "Survey fits")) and viewer.number("ofl") == after
        assert shows(presenter, "Compare").number("ofl") == before

        viewer.page.locator("#follow").click()
        assert shows(viewer, "Compare").number("ofl") == before
        assert "theme=dark" in viewer.page.url and "theme" not in presenter.page.url

        presenter.press("Present").press("Surveys").key("ArrowRight")
        expect(viewer.page.locator(".card.main h2")).to_contain_text("pot survey", **WAIT)
        assert viewer.page.locator("#follow").is_visible() and follows(viewer)
        assert viewer.page.get_by_role("button", name="What if…").count() == 0

        viewer.page.reload()
        presenter.open(f"{server.url}?{JITTER}")
        expect(viewer.page.locator("#content")).to_contain_text("Only the presenter", **WAIT)
        presenter.press("Run the jitter")
        expect(viewer.page.locator("#content")).to_contain_text("All 6 refits converged", **WAIT)

        viewer.open(f"{server.url}?{BASE}&tab=data")
        assert not follows(shows(viewer, "Data"))
        for tab in (presenter, viewer):
            tab.page.close()
