"""The Excel workbook: every result of every run, a sheet for each kind of result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import pandas as pd

from assess.diagnostics import comparison
from assess.harvest.history.records import WEIGHTS, Specification
from assess.harvest.history.safe_years import safe_years
from layouts.components.blocks import Cell, Notice, Table, table_of
from layouts.components.display import Display, Shown, with_unit
from layouts.pages.advice import corrections_table
from layouts.pages.compare import what_differs
from layouts.pages.history import history_of
from layouts.pages.matrix import column_names
from layouts.pages.published import published_table
from layouts.pages.safe_years import BASIS, DASH, NOT_COMPUTED, RECOMPUTED, STATUS_AND_CATCH
from layouts.reports import provenance, run_rows
from layouts.reports.contents import WORKBOOK_PANELS
from layouts.reports.review import ReportPage, Review, in_each_unit
from layouts.reports.sections import diagnostic_sections, panel_blocks
from layouts.reports.sheets import Sheet, book_bytes

ON_OTHER_SHEETS = ("The parts of the OFL", "Other quantities", "Catch options")
YEARS = "A crab year is given by its first calendar year: 2011 is 2011/12."


def result_sheets(review: Review) -> list[Sheet]:
    return [
        *_advice(review),
        *_estimates(review),
        *_comparisons(review),
        *_correlations(review),
        *_from_pages(review),
        *_inputs(review),
    ]


def workbook(review: Review) -> bytes:
    sheets = result_sheets(review)
    about = [("This command repeats it", review.command("xlsx"))]
    about += [("", text) for text in provenance.repeat_advice(review)]
    about += [("Left out", text) for text in review.left_out]
    about += [
        (f"Data fingerprint, {item.label}", fingerprint)
        for item in review.items
        if (fingerprint := item.run.provenance.get("data_fingerprint"))
    ]
    about += [("Diagnostic", text) for text in provenance.diagnostics_included(review)]
    about += [("Assessment", text) for text in provenance.reports_cited(review)]
    about += [("Numbers", "Each holds all its digits. A blank is not computed, never zero.")]
    return book_bytes(review.subject, [*about, ("Years", YEARS)], sheets)


def _stacked(shown: Sequence[Shown], rows_of: Callable[[Shown], pd.DataFrame]) -> pd.DataFrame:
    """The rows of all the runs in one table, whose first column names the run."""
    frames = {item.label: rows for item in shown if len(rows := rows_of(item))}
    if not frames:
        return pd.DataFrame()
    whole = pd.concat([rows.astype(object) for rows in frames.values()], keys=list(frames))
    return whole.droplevel(1).rename_axis("Scenario").reset_index()


def _advice(review: Review) -> Iterator[Sheet]:
    units = list(in_each_unit(review.items))
    for unit, display, group in units:
        rows = table_of([run_rows.reference_points(item, display) for item in group])
        about = "Reference points: not adopted specifications."
        yield Sheet(with_unit("Advice", unit), about, rows)
    for unit, display, group in units:
        rows = _stacked(group, partial(_corrections, display=display))
        about = "Gmacs's own reference points, and those with each of its faults repaired."
        yield Sheet(with_unit("Gmacs faults", unit), about, rows)
    notes = _stacked(review.items, run_rows.notes)
    yield Sheet("Notes", "Read the warnings before using the numbers.", notes)
    for name, headings in (("Management", STATUS_AND_CATCH), ("OFL basis", BASIS)):
        for unit, display, group in units:
            rows = _stacked(group, partial(_safe_years, review, headings, display))
            about = "Past years as adopted, which no refit changes, and the run's coming year."
            yield Sheet(with_unit(name, unit), about, rows)
    options = _stacked(review.items, partial(run_rows.catch_options, display=Display(review.unit)))
    yield Sheet("Catch options", "What each total catch would leave.", options)


def _corrections(item: Shown, display: Display) -> pd.DataFrame:
    table = corrections_table(item, display)
    return _numbers(table) if table else pd.DataFrame()


def _safe_years(
    review: Review, headings: Mapping[str, str], display: Display, item: Shown
) -> pd.DataFrame:
    """A SAFE table of past years and the coming one, with units and the source of each row."""
    unit, rows = display.weight_unit(item.run), []
    for year in safe_years(item.run, history_of(review.pages[item.run.stock], item)):
        label = item.run.conventions.year_label(year.year)
        row: dict[str, object] = {"Year": f"{label} {RECOMPUTED}" if year.is_coming else label}
        for name, heading in headings.items():
            value = year.projected_mmb if name == "mmb" and year.is_coming else getattr(year, name)
            if name in WEIGHTS:
                row[with_unit(heading, unit)] = display.from_tonnes(value)
            else:
                row[heading] = value
        rows.append(row | {"Source": _whose(year, headings)})
    return table_of(rows)


def _whose(year: Specification, headings: Mapping[str, str]) -> str:
    if year.is_coming:
        return f"{RECOMPUTED} this run: not an adopted specification"
    parts = []
    origins = {"of this run, not adopted": year.recomputed, "entered by a user": year.entered}
    for whose, fields in origins.items():
        if named := [headings[name] for name in fields if name in headings]:
            parts.append(f"{', '.join(named)}: {whose}")
    if year.given.keys() & headings.keys() - {*year.recomputed, *year.entered}:
        parts.insert(0, f"history, as published ({year.source})")
    return "; ".join(parts)


def _estimates(review: Review) -> Iterator[Sheet]:
    def sheet(name: str, about: str, rows_of: Callable[[Shown], pd.DataFrame]) -> Sheet:
        return Sheet(name, about, _stacked(review.items, rows_of))

    def in_unit(
        rows_of: Callable[[Shown, Display], pd.DataFrame],
    ) -> Callable[[Shown], pd.DataFrame]:
        return lambda item: rows_of(item, Display(review.unit))

    yield sheet("MMB", "Mature male biomass, with its 95% interval.", run_rows.mmb)
    yield sheet("Time series", "Every series. Each row names its unit.", in_unit(run_rows.series))
    yield sheet("Other quantities", "What else each run computes.", in_unit(run_rows.derived))
    yield sheet("Survey fits", "Each index, by year.", in_unit(run_rows.survey_fits))
    yield sheet("Catch fits", "Each catch, by year.", in_unit(run_rows.catch_fits))
    yield sheet("Compositions", "Each cell of each size sample.", run_rows.compositions)
    yield sheet("Index statistics", "How well each index fits.", run_rows.index_statistics)
    about = "How well each source of sizes fits."
    yield sheet("Composition statistics", about, run_rows.composition_statistics)
    yield sheet("Selectivity", "With retention and molting.", run_rows.curves)
    yield sheet("Growth", "From one class to another.", run_rows.growth)
    yield sheet("Parameters", "All of them.", run_rows.parameters)
    yield sheet("Convergence", "How each search ended.", run_rows.convergence)


def _comparisons(review: Review) -> Iterator[Sheet]:
    for stock, page in review.pages.items():
        for block in what_differs(page)[0]:
            if isinstance(block, Table):
                yield Sheet("What differs", f"{stock}. {block.title}.", block.plain())
        if having := [item for item in page.shown if len(item.run.likelihood)]:
            rows = comparison.likelihood_table([item.run for item in having])
            frame = rows.drop(columns="component")
            frame.columns = pd.Index(["Component", "Kind", *column_names(having)])
            about = f"{stock}. A difference is blank where the totals do not compare."
            yield Sheet("Likelihood", about, frame)
        about = f"{stock}: the report's values beside the refitted ones."
        yield Sheet("Published", about, _stacked(page.shown, partial(_published, page)))


def _published(page: ReportPage, item: Shown) -> pd.DataFrame:
    table = published_table(page, item)
    return _numbers(table) if table else pd.DataFrame()


def _correlations(review: Review) -> Iterator[Sheet]:
    for item in review.items:
        if item.run.correlation is not None:
            matrix = item.run.correlation.rename_axis("Parameter").reset_index()
            yield Sheet("Correlations", f"Of the parameters of {item.label}.", matrix)


def _from_pages(review: Review) -> Iterator[Sheet]:
    """Some pages' own tables, and the diagnostics with what was said of each."""
    for stock, page in review.pages.items():
        for tab, panel in WORKBOOK_PANELS:
            for block in panel_blocks(page, tab, panel):
                if isinstance(block, Table) and not block.title.startswith(ON_OTHER_SHEETS):
                    yield Sheet(block.title, f"{stock}. {block.caption}", _numbers(block))
        parts = [(each.title, part) for each in diagnostic_sections(page) for part in each.parts]
        findings = [
            {"Diagnostic": title, "Finding": text}
            for title, part in parts
            if isinstance(part, Notice)
            for text in (part.text, *part.items)
        ]
        yield Sheet("Findings", f"{stock}: what the diagnostics found.", table_of(findings))
        for title, part in parts:
            if isinstance(part, Table):
                about = part.caption if part.title == title else f"{part.title}. {part.caption}"
                yield Sheet(title, about, _numbers(part))


def _numbers(table: Table) -> pd.DataFrame:
    """A page's table for a spreadsheet: a flag beside its number, and shares named as such."""
    frame = table.plain()
    for name in table.frame:
        flags = [isinstance(cell, Cell) and cell.value is not None for cell in table.frame[name]]
        if any(flags):
            frame.insert(list(frame).index(name) + 1, f"{name}: flagged", flags)
    shares = [name for name, form in table.formats.items() if form(0.5).endswith("%")]
    frame = frame.rename(columns={name: with_unit(name, "fraction") for name in shares})
    return frame.astype(object).where(~frame.isin(["", DASH, NOT_COMPUTED]), None)


def _inputs(review: Review) -> Iterator[Sheet]:
    sources = provenance.sources_table(review)
    yield Sheet("Sources", sources.caption, sources.plain())
    yield Sheet(
        "Settings", "Every setting of every fit.", _stacked(review.items, run_rows.settings)
    )
    for table in provenance.data_changes(review):
        yield Sheet("Changes to the data", table.title, table.plain())
