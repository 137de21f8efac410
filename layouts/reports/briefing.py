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

TILES = {"projected_mmb": "Projected MMB", "status": "B/B_MSY", "tier": "Tier", "f_ofl": "F_OFL"}
TILES |= {"ofl": "OFL", "abc": "ABC"}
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
    several = len(review.pages) > 1
    opening: list[Part] = []
    for stock, page in review.pages.items():
        opening += _decision(review, page, f"{stock}: " * several)
    sections = [Section("Decision numbers", opening)]
    for stock, page in review.pages.items():
        sections += [Section(stock, [])] * several
        sections += [replace(each, level=each.level + several) for each in _pages(page)]
    sections.append(repeat_section(review, "html"))
    return Document(review.subject, f"Briefing · {made_by()}", sections)


def _decision(review: Review, page: ReportPage, prefix: str) -> list[Part]:
    lead, table = page.focus, scenario_table(page.shown, page.display)
    points = lead.run.reference_points
    about = [f"{lead.run.conventions.year_label(points.year)}, {points.basis}"] if points else []
    about += filter(None, [changes_text(lead)])
    about += [f"changes are from {page.shown[0].label}"] * bool(page.what_if)
    tiles = [_tile(page, key, label) for key, label in TILES.items()]
    names = [name_cell(item, changes_text(item)) for item in page.shown]
    return [
        Numbers(prefix + lead.label, " · ".join(about), tiles),
        replace(table, title=prefix + table.title, frame=table.frame.assign(Scenario=names)),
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
    under = [page.display.weight_unit(page.focus.run)] * (key in WEIGHTS)
    moved = relative_change(value_of(page.shown[0]), value) if page.what_if else None
    return Tile(label, number(value), " · ".join(under + [change(moved)] * (moved is not None)))


def _pages(whole: ReportPage) -> Iterator[Section]:
    drawn = [item for item in whole.shown if item in whole.focus_first[:MAX_TICKED]]
    page = replace(whole, shown=drawn)
    text = f"The charts show {len(drawn)} of the {len(whole.shown)} runs. A workbook has them all."
    charts = [block for block in panel_blocks(page, "status", "") if isinstance(block, Chart)]
    crowded = [Notice(text, "warning")] * (len(drawn) < len(whole.shown))
    history = safe_tables.management_table(page.focus, page.display)
    yield Section("Status", [*crowded, *charts, history, *other_notes(whole)])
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
