"""The presenter's deck on a projector, and the decks that release 0.1 saved."""

from tests.support.slides import slide_faults, stepped

SEVEN = "s=" + ",".join(
    f"smbkc-2012/{name}" for name in ["base", "A1", "A2", "A3", "B1", "B2", "C"]
)
PROJECTOR = (1280, 720)
# The end of a pin's view as release 0.1 saved it, and words from the slide that it then showed.
RELEASED_PINS = {
    "tab=status&chart=1": "Control rule",
    "tab=status&unit=lb&chart=2&o.scale=relative": "OFL (million lb)",
    "tab=surveys&panel=indices&chart=1": "ADF&G pot survey: ",
    "tab=compositions&panel=bubbles&chart=2&o.residual=osa": "Pot fishery stages: ",
    "tab=harvest&panel=options&chart=1": "a closed fishery",
    "tab=compare&panel=settings&chart=1": "Negative log-likelihood",
    "tab=population&panel=mortality&chart=1&w.natural_mortality=0.25": "Fishing mortality",
}


def check(tab):
    assert slide_faults(tab) == [], tab.page.url
    assert all(words in tab.text("#top") for words in ("St Matthew blue king crab", "2012 base"))


def test_every_slide_of_the_deck_is_named_large_and_fits(visit):
    tab = visit(f"{SEVEN}&tab=retrospective&o.peels=5", *PROJECTOR)
    tab.press("Run the retrospective").press("Status", "tab").press("Present")
    stops = []
    for _ in stepped(tab, "PageDown"):
        check(tab)
        assert tab.page.locator("#content > *").count() == 1
        stops.append(tab.text('.presenter-bar [aria-pressed="true"]'))
    surveys, residuals = ["Surveys"] * 2, ["Residuals"] * 3
    assert stops == ["Status", *surveys, *residuals, "Retrospective", "Scorecard", "Advice"]
    assert "OFL ranges from 814 to 1,645 t" in tab.text()
    assert tab.key("ArrowLeft").view["panel"] == "scorecard"
    tab.page.keyboard.press("Escape")
    tab.page.locator("#side").wait_for()


def test_a_long_table_is_cut_into_slides_that_fit(visit):
    tab = visit(f"{SEVEN}&tab=surveys&o.slide=2&present=1", *PROJECTOR)
    assert "How well the indices fit (part 1 of " in tab.text()
    check(tab)
    check(tab.key("ArrowDown"))


def test_the_presenter_asks_a_what_if_and_moves_the_focus_without_leaving(visit):
    tab = visit("s=smbkc-2012/base,smbkc-2012/B2&present=1", *PROJECTOR)
    before = tab.number("ofl")
    tab.press("What if…").fill("w.natural_mortality", "0.25")
    assert tab.number("ofl") != before and "What-if" in tab.text()
    check(tab)
    assert "edit" not in tab.key("Escape").view and tab.view["present"]
    assert "What-if" in tab.press("Advice").text()
    assert tab.choose("Scenario in focus", "B2").view["ref"] == "smbkc-2012/B2"
    assert "OFL against B2" in tab.text()


def test_a_released_agenda_shows_the_slides_that_it_meant(server, visit):
    folder = server.home / "workspace" / "agenda"
    folder.mkdir(parents=True, exist_ok=True)
    start = "stock=St+Matthew+blue+king+crab&s=smbkc-2012/base,smbkc-2012/A1&ref=smbkc-2012/base"
    for rank, view in enumerate(RELEASED_PINS, 1):
        text = f'format = 1\ncaption = ""\nview = "{start}&{view}"\nrank = {rank}.0\n'
        (folder / f"0000000{rank}.toml").write_text(text, encoding="utf-8")
    tab = visit("tab=meeting&panel=agenda", *PROJECTOR).press("Replay the agenda")
    for words, _ in zip(RELEASED_PINS.values(), stepped(tab, "ArrowRight"), strict=True):
        assert words in tab.text()
        check(tab)
