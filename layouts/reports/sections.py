"""The dashboard's pages as sections of a document."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from layouts.components.blocks import Block, Chart, Controls, Notice, Table
from layouts.pages import TABS
from layouts.reports.contents import ANALYSES_OF_EACH_RUN
from layouts.reports.document import Part, Section
from layouts.reports.review import ReportPage

# These are of one run at a time, and show nothing until they have been run.
ONE_RUN = ("influence", "reweighting", "profile", "jitter", "hindcast", "selftest", "mcmc")
# Notices that ask for a click.
_ONLY_ON_SCREEN = re.compile(r"^Tick |\. Import its peels|“What if…”")


def panel_blocks(page: ReportPage, tab: str, panel: str) -> list[Block]:
    return [
        block
        for block in TABS[tab].panels[panel].blocks(page)
        if not isinstance(block, Controls)
        and not (isinstance(block, Notice) and _ONLY_ON_SCREEN.search(block.text))
    ]


def panel_section(page: ReportPage, tab: str, panel: str) -> Section:
    return Section(TABS[tab].panels[panel].label, panel_blocks(page, tab, panel), 2)


def sections_with_results(page: ReportPage, panels: Iterable[tuple[str, str]]) -> list[Section]:
    """A section for each pair of tab and panel that has a chart or a table."""
    sections = (panel_section(page, tab, panel) for tab, panel in panels)
    return [section for section in sections if _has_results(section.parts)]


def diagnostic_sections(page: ReportPage) -> list[Section]:
    """The scorecard, and each diagnostic that has results."""
    checks = [panel_section(page, "retrospective", "")]
    checks += [_of_each_run(page, "diagnostics", panel) for panel in ONE_RUN]
    others = [_waterfalls(page), *(_of_each_run(page, *pair) for pair in ANALYSES_OF_EACH_RUN)]
    scorecard = panel_section(page, "diagnostics", "scorecard")
    if absent := [section.title for section in checks if not _has_results(section.parts)]:
        text = f"Not run, and so not here: {', '.join(absent)}. An export starts no diagnostic."
        scorecard = replace(scorecard, parts=[*scorecard.parts, Notice(text, "quiet")])
    return [scorecard, *(section for section in checks + others if _has_results(section.parts))]


def _has_results(parts: Iterable[Part]) -> bool:
    return any(isinstance(part, Chart | Table) for part in parts)


def _of_each_run(page: ReportPage, tab: str, panel: str) -> Section:
    blocks: list[Block] = []
    seen = set()
    for item in page.focus_first:
        own = panel_blocks(page.about(item), tab, panel)
        # Each imported run of a profile leads to that same profile.
        content = tuple(block.frame.to_csv() for block in own if isinstance(block, Table))
        if _has_results(own) and content not in seen:
            seen.add(content)
            blocks += _named(own, item.label)
    return Section(TABS[tab].panels[panel].label, blocks, 2)


def _waterfalls(page: ReportPage) -> Section:
    blocks: list[Block] = []
    for item in page.shown[1:]:
        pair = replace(page, shown=[page.shown[0], item], what_if=item)
        if _has_results(own := panel_blocks(pair, "compare", "waterfall")):
            blocks += _named(own, f"{page.shown[0].label} to {item.label}")
    return Section(TABS["compare"].panels["waterfall"].label, blocks, 2)


def _named(blocks: Iterable[Block], label: str) -> Iterator[Block]:
    """Put the run's label on each block, since a document has no header that names it."""
    for block in blocks:
        if isinstance(block, Chart | Table) and label not in block.title:
            yield replace(block, title=f"{label}: {block.title}")
        elif isinstance(block, Notice) and label not in block.text:
            yield replace(block, text=f"{label}: {block.text}")
        else:
            yield block
