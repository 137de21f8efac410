"""The briefing: a first page that stands alone, then the dashboard's pages in a review's order."""

from collections.abc import Iterator
from dataclasses import replace

from layouts.components.blocks import Block, Notice
from layouts.pages import TABS
from layouts.pages.advice import corrections_table
from layouts.pages.history import history_of, run_tables, status_of, unread_histories
from layouts.reports import safe_tables
from layouts.reports.contents import (
    BRIEFING_PANELS,
    BRIEFING_PANELS_IF_ANY,
    BRIEFING_PANELS_OF_FOCUS,
)
from layouts.reports.document import REVIEW_AID, Document, Part, Section, made_by
from layouts.reports.provenance import caveats, other_notes, repeat_section
from layouts.reports.review import ReportPage, Review
from layouts.reports.sections import (
    diagnostic_sections,
    panel_blocks,
    panel_section,
    sections_with_results,
)
from layouts.reports.summary import advice_with_changes, split_status, summary

MOST_RUNS_DRAWN = 12


def briefing(review: Review) -> Document:
    """Each stock has a first page of its own, and they all come before the detail."""
    first_pages, detail = [], []
    for stock, whole in review.pages.items():
        page = drawable(whole)
        charts, more_status = split_status(panel_blocks(page, "status", ""))
        parts = _first_page(review, whole, charts)
        first_pages.append(Section(review.heading(stock, "Summary"), parts, has_own_page=True))
        sections = [_status_section(whole, more_status), *_later_sections(page)]
        if len(review.pages) > 1:
            below = [replace(section, level=section.level + 1) for section in sections]
            sections = [Section(stock, []), *below]
        detail += sections
    sections = [*first_pages, *detail, repeat_section(review, "html")]
    return Document(review.subject, f"Briefing · {made_by()}", sections)


def drawable(whole: ReportPage) -> ReportPage:
    """The page with no more runs than a chart can hold, and aware of those that it lacks."""
    drawn = [item for item in whole.shown if item in whole.focus_first[:MOST_RUNS_DRAWN]]
    ticked = tuple(item.label for item in whole.shown if item is not whole.what_if)
    return replace(whole, shown=drawn, view=replace(whole.view, ticked=ticked))


def _first_page(review: Review, page: ReportPage, charts: list[Block]) -> list[Part]:
    parts: list[Part] = [summary(page), *charts, advice_with_changes(page)]
    if len(page.shown) > MOST_RUNS_DRAWN:
        text = f"The charts show {MOST_RUNS_DRAWN} of the {len(page.shown)} runs."
        parts.append(Notice(f"{text} A workbook has them all.", "warning"))
    return [*parts, *caveats(review, page), Notice(REVIEW_AID, "quiet")]


def _status_section(page: ReportPage, blocks: list[Block]) -> Section:
    faults = [corrections_table(item, page.display) for item in page.focus_first]
    history = history_of(page, page.focus)
    record = run_tables(page.focus, history, status_of(page, page.focus, history), page.display)
    record[0] = safe_tables.management_table(page.focus, history, page.display)
    return Section(
        "Status",
        [*filter(None, faults), *blocks, *unread_histories(page), *record, *other_notes(page)],
    )


def _later_sections(page: ReportPage) -> Iterator[Section]:
    for tab in BRIEFING_PANELS:
        if sections := list(_sections_of_tab(page, tab)):
            yield Section(TABS[tab].label, [])
            yield from sections


def _sections_of_tab(page: ReportPage, tab: str) -> Iterator[Section]:
    def with_results(panels: list[tuple[str, str]]) -> list[Section]:
        return sections_with_results(page, [pair for pair in panels if pair[0] == tab])

    yield from (panel_section(page, tab, panel) for panel in BRIEFING_PANELS[tab])
    if tab == "diagnostics":
        yield from diagnostic_sections(page)
    yield from with_results(BRIEFING_PANELS_IF_ANY)
    whose = Notice(f"Applied to {page.focus.label}.", "quiet")
    for section in with_results(BRIEFING_PANELS_OF_FOCUS):
        yield replace(section, parts=[whose, *section.parts])
