"""The briefing: the decision numbers, and then the dashboard's pages in the order of a review."""

from collections.abc import Iterator
from dataclasses import replace

from assess.diagnostics.comparison import relative_change
from assess.results.records import ReferencePoints
from layouts.components.blocks import Chart, Notice
from layouts.components.display import Shown
from layouts.components.formats import change, number
from layouts.components.view import MAX_TICKED
from layouts.pages import TABS
from layouts.pages.page import name_cell
from layouts.pages.status import scenario_table
from layouts.reports import safe_tables
from layouts.reports.document import Document, Numbers, Part, Section, Tile, made_by
from layouts.reports.provenance import caveats, changes_text, other_notes, repeat_section
from layouts.reports.review import ReportPage, Review
from layouts.reports.sections import diagnostic_sections, panel_blocks, panel_section

TILES = {
    "projected_mmb": "Projected MMB",
    "status": "B/B_MSY",
    "tier": "Tier",
    "f_ofl": "F_OFL",
    "ofl": "OFL",
    "abc": "ABC",
}
WEIGHTS = ("projected_mmb", "ofl", "abc")
PANELS = {
    "surveys": ("indices", "catches"),
    "compositions": ("bubbles", "fits", "sizes", "qq"),
    "population": ("abundance", "mortality", "selectivity"),
    "diagnostics": (),
    "compare": ("settings", "parameters", "published"),
    "harvest": ("risk", "history", "options"),
    "data": ("coverage",),
}


def briefing(review: Review) -> Document:
    decisions = [part for stock in review.pages for part in _decision(review, stock)]
    sections = [Section("Decision numbers", decisions)]
    for stock, page in review.pages.items():
        if len(review.pages) > 1:
            sections.append(Section(stock, []))
            sections += [replace(each, level=each.level + 1) for each in _stock_sections(page)]
        else:
            sections += _stock_sections(page)
    sections.append(repeat_section(review, "html"))
    return Document(review.subject, f"Briefing · {made_by()}", sections)


def _decision(review: Review, stock: str) -> list[Part]:
    """The focus's numbers in large type, then the table of all scenarios and the caveats."""
    page = review.pages[stock]
    focus, about = page.focus, []
    if points := focus.run.reference_points:
        about.append(f"{focus.run.conventions.year_label(points.year)}, {points.basis}")
    if changed := changes_text(focus):
        about.append(changed)
    if page.what_if:
        about.append(f"changes are from {page.shown[0].label}")
    tiles = [_tile(page, key, label) for key, label in TILES.items()]
    table = scenario_table(page.shown, page.display)
    frame = table.frame.assign(
        Scenario=[name_cell(item, changes_text(item)) for item in page.shown]
    )
    return [
        Numbers(review.heading(stock, focus.label), " · ".join(about), tiles),
        replace(table, title=review.heading(stock, table.title), frame=frame),
        *caveats(review, page),
    ]


def _tile(page: ReportPage, key: str, label: str) -> Tile:
    def value_of(item: Shown) -> float | None:
        value = getattr(item.run.reference_points or ReferencePoints(year=0), key)
        return page.display.weight(item.run, value) if value and key in WEIGHTS else value

    value = value_of(page.focus)
    if value is None:
        return Tile(label, "–", "not computed")
    if key == "tier":
        return Tile(label, str(value))
    under = []
    if key in WEIGHTS:
        under.append(page.display.weight_unit(page.focus.run))
    moved = relative_change(value_of(page.shown[0]), value) if page.what_if else None
    if moved is not None:
        under.append(change(moved))
    return Tile(label, number(value), " · ".join(under))


def _stock_sections(whole: ReportPage) -> Iterator[Section]:
    """The dashboard's pages for one stock, with no more runs than a chart can hold."""
    drawn = [item for item in whole.shown if item in whole.focus_first[:MAX_TICKED]]
    page = replace(whole, shown=drawn)
    status: list[Part] = []
    if len(drawn) < len(whole.shown):
        shown = f"The charts show {len(drawn)} of the {len(whole.shown)} runs."
        status.append(Notice(f"{shown} A workbook has them all.", "warning"))
    status += [block for block in panel_blocks(page, "status", "") if isinstance(block, Chart)]
    status.append(safe_tables.management_table(page.focus, page.display))
    yield Section("Status", [*status, *other_notes(whole)])
    for tab, panels in PANELS.items():
        yield Section(TABS[tab].label, [])
        yield from (panel_section(page, tab, panel) for panel in panels)
        if tab == "diagnostics":
            yield from diagnostic_sections(page)
        elif tab == "harvest":
            strategy = panel_section(page, tab, "strategy")
            if any(isinstance(part, Chart) for part in strategy.parts):
                whose = Notice(f"Applied to {page.focus.label}.", "quiet")
                yield replace(strategy, parts=[whose, *strategy.parts])
