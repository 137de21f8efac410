"""axe-core on every view, in both themes. `.ci/javascript` installs it."""

import os

import pytest

from layouts.frame.presenter import DECK
from layouts.pages import TABS
from tests.support.dashboard import ROOT

AXE = ROOT / ".ci" / "node_modules" / "axe-core" / "axe.min.js"
WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
WHAT_IF = "s=smbkc-2016/base,smbkc-2016/M&w.weight.pot_index=0.5"


@pytest.fixture
def axe_source():
    if not AXE.exists():
        message = "axe-core is not installed: run .ci/javascript"
        if os.environ.get("CRABREVIEW_NEEDS_AXE"):
            pytest.fail(message)
        pytest.skip(message)
    return AXE.read_text(encoding="utf-8")


def violations(tab, place, region="html"):
    found = tab.page.evaluate(
        """async ([region, tags]) => {
            // The marks inside a chart are many, and none is a control.
            const context = { include: [region], exclude: [".cartesianlayer"] };
            const { violations } = await axe.run(context, {
                runOnly: tags, resultTypes: ["violations"],
            });
            return violations.map(({ id, nodes }) => [id, nodes[0].html, nodes[0].failureSummary]);
        }""",
        [region, WCAG_AA],
    )
    return [f"{place}: {rule}: {html[:200]} {why}" for rule, html, why in found]


def test_every_view_draws_and_breaks_no_rule_of_wcag_aa(visit, axe_source):
    tab = visit(f"{WHAT_IF}&edit=1&tab=retrospective&o.peels=3").press("Run the retrospective")
    tab.page.evaluate(axe_source)
    found = []
    for theme in ("dark", "light"):
        tab.press("Light or dark").page.locator("#notices summary").click()
        found += violations(tab, f"the frame, {theme}")

    views = [(name, panel) for name, part in TABS.items() for panel in part.panels]
    for place, (name, panel) in enumerate(views):
        patch = {"tab": name, "panel": panel, "theme": "dark" if place % 2 else None, "edit": None}
        tab.page.evaluate("(patch) => crab.go(patch)", patch)
        found += violations(tab.settle(), f"{name} {panel}", "#content")
        assert len(tab.text()) > 30, patch
        assert not tab.page.locator("#content .notice.bad").all_inner_texts(), patch

    found += violations(tab.press("Status", "tab").press("Present"), "presenting")
    for stop in list(DECK)[1:]:
        found += violations(tab.press(stop), f"presenting {stop}", "#content")
    assert not found, "\n".join(found)

    tab.page.evaluate("document.querySelector('#content').append(document.createElement('button'))")
    assert any("button-name" in text for text in violations(tab, "a nameless button", "#content"))
