"""The Word document: SAFE-style tables of each run, in t and in million lb."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from layouts.components.blocks import Chart, Notice, Table
from layouts.components.display import Display, Shown
from layouts.components.stock_status import stock_status
from layouts.pages.advice import corrections_table
from layouts.pages.compare import convergence_table, likelihood_blocks, what_differs
from layouts.pages.history import history_of, status_of, unread_histories
from layouts.pages.safe_years import basis_table, determination_table
from layouts.reports import safe_tables
from layouts.reports.contents import WORD_PANELS
from layouts.reports.document import REVIEW_AID, Document, Part, Section, in_groups, made_by
from layouts.reports.provenance import (
    caveats,
    changes_text,
    origin_text,
    other_notes,
    repeat_section,
)
from layouts.reports.review import ReportPage, Review, in_each_unit
from layouts.reports.sections import diagnostic_sections, sections_with_results
from layouts.reports.summary import status_sentences

RUNS_ACROSS = 5  # As many columns of runs as fit the page.
LONGEST_DIAGNOSTIC = 30  # Rows. The tables of every refit are in the workbook.
STYLE_ONLY = (
    "The tables are laid out like those of recent SAFE chapters. They have not been checked "
    "against the SAFE guidelines, and no compliance is claimed."
)


def word_tables(review: Review) -> Document:
    sections = [Section("", [Notice(f"{REVIEW_AID} {STYLE_ONLY}", "quiet")])]
    for stock, page in review.pages.items():
        tables = [
            safe_tables.scenarios_table(group, display)
            for _, display, group in in_each_unit(page.shown)
        ]
        notes = [*caveats(review, page), *other_notes(page)]
        sections.append(
            Section(review.heading(stock, "Scenarios"), [_status(page), *tables, *notes])
        )
        sections += [Section(item.label, list(_of_run(page, item))) for item in page.focus_first]
        for section in _for_word(sections_with_results(page, WORD_PANELS)):
            sections.append(replace(section, title=review.heading(stock, section.title), level=1))
        if differences := _differences(page):
            sections.append(Section(review.heading(stock, "What differs"), differences))
        heading = review.heading(stock, "Likelihood and convergence")
        sections.append(Section(heading, likelihood_parts(page)))
        sections.append(Section(review.heading(stock, "Diagnostics"), []))
        sections += _for_word(diagnostic_sections(page))
    sections.append(repeat_section(review, "docx"))
    return Document(review.subject, f"SAFE-style tables · {made_by()}", sections)


def _status(page: ReportPage) -> Notice:
    focus = page.focus
    reasons = status_sentences(focus, page.display)
    return Notice(f"{focus.label}: {stock_status(focus.run).words.lower()}. {reasons}")


def _differences(page: ReportPage) -> list[Part]:
    parts: list[Part] = []
    for block in what_differs(page)[0]:
        parts += _in_slices(block) if isinstance(block, Table) else [block]
    return parts


def _of_run(page: ReportPage, item: Shown) -> Iterator[Part]:
    def in_units(make: Callable[[Shown, Display], Table | None]) -> list[Table]:
        tables = (make(item, display) for _, display, _ in in_each_unit([item]))
        return [table for table in tables if table]

    origin = origin_text(item)
    if changed := changes_text(item):
        origin += f", with {changed}"
    yield Notice(f"From {origin}.", "quiet")
    if item.run.conventions.tonnes_per_unit is None:
        text = "Its unit is not confirmed, so its weights are not converted to t or million lb."
        yield Notice(text, "warning")
    history = history_of(page, item)
    yield from unread_histories(page)
    for make in (safe_tables.management_table, basis_table):
        yield from (make(item, history, display) for _, display, _ in in_each_unit([item]))
    yield determination_table(item, history, status_of(page, item, history), page.display)
    yield from in_units(corrections_table)
    yield from in_units(safe_tables.tier5_table)
    options, surveys = in_units(safe_tables.options_table), list(safe_tables.survey_tables(item))
    yield from options
    if not options:
        yield Notice("No catch options: they need a model to project.", "quiet")
    yield safe_tables.series_table(item)
    yield from surveys
    if not surveys:
        yield Notice("No survey fits.", "quiet")
    yield safe_tables.parameters_table(item) or Notice("No parameters.", "quiet")


def likelihood_parts(page: ReportPage) -> list[Part]:
    having = [item for item in page.focus_first if len(item.run.likelihood)]
    # Differences are from the first run, so it is in each table.
    others = in_groups(having[1:], RUNS_ACROSS - 1) or [[]]
    tables = [block for group in others for block in likelihood_blocks(page, having[:1] + group)]
    convergence = convergence_table(page.shown)
    # The scorecard has room for the remarks.
    frame = convergence.frame.drop(columns="Remark", errors="ignore")
    return [*tables, replace(convergence, frame=frame)]


def _for_word(sections: list[Section]) -> Iterator[Section]:
    """The sections without their charts and long tables, and with wide tables cut to the page."""
    for section in sections:
        parts: list[Part] = []
        for part in section.parts:
            if isinstance(part, Table) and part.headings:
                parts += _in_slices(part)
            elif _suits_word(part):
                parts.append(part)
        if parts:
            yield replace(section, parts=parts)


def _suits_word(part: Part) -> bool:
    if isinstance(part, Table):
        return len(part.frame) <= LONGEST_DIAGNOSTIC
    return not isinstance(part, Chart)


def _in_slices(table: Table) -> list[Table]:
    """Cut a wide table into some that fit the page, each with the first column."""
    first, *rest = table.frame.columns
    groups = in_groups(rest, RUNS_ACROSS - 1)
    return [replace(table, frame=table.frame[[first, *group]]) for group in groups]
