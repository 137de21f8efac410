"""A list of what-ifs as the document or the workbook that an analyst hands in."""

from collections.abc import Iterator

from assess.diagnostics.what_if_comparison import WhatIfComparison
from layouts.components.blocks import Chart, Notice, Table
from layouts.components.display import Shown, Style
from layouts.pages.what_if_tables import changed_lines, what_if_tables
from layouts.reports.briefing import drawable
from layouts.reports.document import REVIEW_AID, Command, Document, Part, Section, made_by
from layouts.reports.html_file import html_bytes
from layouts.reports.provenance import caveats, sources_table
from layouts.reports.review import ReportPage, Review
from layouts.reports.sections import panel_blocks
from layouts.reports.sheets import Sheet, book_bytes
from layouts.reports.summary import split_status
from layouts.reports.word_file import word_bytes
from layouts.reports.word_tables import likelihood_parts
from layouts.reports.workbook import result_sheets

FIGURES = {
    "Survey fits": ("surveys", "indices"),
    "Recruitment and numbers": ("population", "abundance"),
    "Mortality": ("population", "mortality"),
    "Selectivity and growth": ("population", "selectivity"),
}


def what_ifs_bytes(result: WhatIfComparison, kind: str, unit: str, command: str) -> bytes:
    """`kind` is html, docx or xlsx. The base must have converged. Only HTML has the figures."""
    converged = [each for each in result.listed if not each.run.failed]
    shown = [
        Shown(each.run, each.name, Style.numbered(place), f"listed/{place}", str(place))
        for place, each in enumerate(converged)
    ]
    review = Review(shown, recipes=(), unit=unit)
    (page,) = review.pages.values()
    tables = what_if_tables(result, page.display)
    if kind == "xlsx":
        lines = [block for block in changed_lines(result) if isinstance(block, Table)]
        sheets = [Sheet(table.title, table.caption, table.plain()) for table in (*tables, *lines)]
        about = [("This command repeats it", command)]
        return book_bytes(result.title, about, [*sheets, *result_sheets(review)])
    sources: list[Part] = [
        sources_table(review),
        Command("This command repeats it", command),
        Notice(REVIEW_AID, "quiet"),
    ]
    sections = [
        Section("Comparison", [*tables, *caveats(review, page)]),
        *(_figure_sections(drawable(page)) if kind == "html" else ()),
        Section("Likelihood and convergence", likelihood_parts(page)),
        Section("Lines of Gmacs's files", changed_lines(result)),
        Section("Sources", sources),
    ]
    subtitle = f"{review.subject} · {made_by()}"
    document = Document(result.title, subtitle, [each for each in sections if each.parts])
    return html_bytes(document) if kind == "html" else word_bytes(document, landscape=True)


def _figure_sections(page: ReportPage) -> Iterator[Section]:
    yield Section("MMB and the OFL", split_status(panel_blocks(page, "status", ""))[0])
    for title, (tab, panel) in FIGURES.items():
        blocks = panel_blocks(page, tab, panel)
        yield Section(title, [block for block in blocks if isinstance(block, Chart)])
