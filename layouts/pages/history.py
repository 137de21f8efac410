"""Status and catch: a stock's published specifications, the run in focus, and the user's years."""

from collections.abc import Sequence
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from assess.data.errors import Unavailable
from assess.harvest.forward.task import forward_model, scenario_to_project
from assess.harvest.history.determination import StatusDetermination, determine_status
from assess.harvest.history.published import managed_stocks, published_history
from assess.harvest.history.records import Specification, StockHistory
from layouts.components.blocks import (
    Action,
    Block,
    Cell,
    CellValue,
    Chart,
    Controls,
    Notice,
    Row,
    Table,
    table_of,
)
from layouts.components.display import Display, Shown
from layouts.components.formats import counted, percent, sentences
from layouts.components.widgets import (
    action_button,
    download_button,
    form,
    labelled,
    option_select,
    text_input,
    upload_button,
)
from layouts.figures.history import limits_figure
from layouts.pages.page import Page
from layouts.pages.safe_years import (
    BASIS,
    DASH,
    STATUS_AND_CATCH,
    basis_table,
    determination_table,
    figure_rows,
    marks_note,
    side_by_side_table,
    status_and_catch_notes,
    status_and_catch_table,
    status_finding,
    year_cell,
)

NOT_OFFICIAL = "Gathered from public chapters and drafts: not an official record."
_TYPED = {**STATUS_AND_CATCH, **{name: BASIS[name] for name in BASIS if name != "status"}}


def history_of(page: Page, item: Shown) -> StockHistory:
    """The history of a run's stock, with what the user has added."""
    return _history_named(page, item.run.stock)


def _history_named(page: Page, stock: str) -> StockHistory:
    return (
        page.library.workspace.histories.history(stock)
        if page.library
        else published_history(stock)
    )


def unread_histories(page: Page) -> list[Block]:
    """A warning that added figures are missing. Only the presenter sees the files' paths."""
    problems = page.library.workspace.histories.problems() if page.library else []
    if not problems:
        return []
    text = f"{counted(len(problems), 'file')} of added years could not be read."
    return [Notice(text, "warning", problems if page.may_change else ())]


def added_text(histories: Sequence[StockHistory]) -> str:
    """Say what a file or a form gave of each stock."""
    parts = []
    for history in histories:
        counts = {"year": history.specifications, "past assessment": history.assessments}
        given = [counted(len(items), noun) for noun, items in counts.items() if items]
        parts.append(f"{' and '.join(given) or 'nothing'} of {history.stock.name}")
    return f"Kept {'; '.join(parts)}."


def status_and_catch(page: Page) -> list[Block]:
    """Of the stock in focus, or of any other that is chosen."""
    stocks = {id: stock.name for id, stock in managed_stocks().items()}
    for added in page.library.workspace.histories.list() if page.library else ():
        stocks.setdefault(added.stock, added.stock)
    focus = page.what_if or page.reference
    own = history_of(page, focus).stock if focus else None
    if own:
        stocks = {own.id: own.name} | stocks
    history = _history_named(page, page.choice("history", list(stocks)))
    controls = [
        option_select("Stock", "history", stocks, history.stock.id),
        *file_buttons(page, history),
    ]
    blocks = [Controls(controls), *unread_histories(page)]
    if focus and history.stock == own:
        blocks += _run_blocks(page, focus, history)
        if jobs := list(page.jobs.values()):
            about = "The approach to MSST needs a projection."
            blocks += page.job_bar("Project two years", jobs, about=about)
    blocks += published_blocks(history, page.display, may_change=page.may_change)
    return [*blocks, _year_form(page, history)] if page.may_change else blocks


def file_buttons(page: Page, history: StockHistory) -> list[Component]:
    """Buttons to take the history's tables away, and to bring more."""
    stock = history.stock.id
    buttons = [download_button("Export to Excel", "history", stock=stock)]
    if page.may_change:
        adding = Action("add-history", {"stock": stock})
        buttons.append(upload_button("Add from a file…", adding, ".csv,.tsv,.txt,.xlsx"))
    return buttons


def status_of(page: Page, item: Shown, history: StockHistory) -> StatusDetermination:
    """The four findings, with a projection if the run's forward model has been built."""
    try:
        scenario_to_project(item.run)
    except Unavailable:
        return determine_status(item.run, history)
    job = page.job(forward_model, item, refits=1)
    return determine_status(item.run, history, job.finished)


def _run_blocks(page: Page, focus: Shown, history: StockHistory) -> list[Block]:
    item, display = replace(focus, label=page.overlay.names[focus]), page.display
    status = status_of(page, focus, history)
    in_words = determination_table(item, history, status, display)
    notes = status_and_catch_notes(item, history, display)
    return [
        side_by_side_table(item, history, display),
        replace(in_words, title=status_finding(item.label, status)),
        Notice("Notes on status and catch", "quiet", notes),
        basis_table(item, history, display),
    ]


def run_tables(
    item: Shown, history: StockHistory, status: StatusDetermination, display: Display
) -> list[Block]:
    """For a document or a terminal, under a chapter's headings."""
    return [
        status_and_catch_table(item, history, display),
        determination_table(item, history, status, display),
        basis_table(item, history, display),
    ]


def published_blocks(
    history: StockHistory, display: Display, *, may_change: bool = False
) -> list[Block]:
    stock, years = history.stock, history.specifications
    if not years:
        known = [f"Its latest known tier is {stock.tier}." if stock.tier else ""]
        if stock.buffer is not None:
            known.append(f"Its latest known buffer is {stock.buffer:.0%}.")
        return [Notice(sentences(f"No specifications of {stock.name} are held here.", *known))]
    blocks: list[Block] = []
    if any(year.ofl is not None for year in years):
        caption = sentences("The limits as they were set, and what was caught.", stock.note)
        blocks.append(Chart(_overfishing_finding(years), caption, limits_figure(history, display)))
    return [*blocks, _record_table(history, display, may_change)]


def _record_table(history: StockHistory, display: Display, may_change: bool) -> Table:
    stock, years = history.stock, history.specifications
    headings = {"tier": "Tier", **STATUS_AND_CATCH, "b_msy": "B_MSY"}
    figures = figure_rows(years, headings, display)
    rows: list[Row] = []
    for year, own in zip(years, figures, strict=True):
        row: Row = {"Year": year_cell(year, stock.year_label(year.year), headings), **own}
        row["Buffer"] = DASH if year.buffer is None else year.buffer
        row |= {"Status": _status_words(year), "Source": year.source or ""}
        if may_change and any(each.entered for each in years):
            row["Added"] = _removal(history, year) if year.entered else ""
        rows.append(row)
    caption = sentences(
        NOT_OFFICIAL,
        "A dash is unknown or confidential. The status is worked out from these figures.",
        marks_note(years),
        *(f"{stock.year_label(year.year)}: {year.note}" for year in years if year.note),
    )
    title = f"{stock.name}: specifications of {counted(len(years), 'year')} ({display.unit})"
    return Table(title, caption, table_of(rows), formats={"Buffer": percent})


def _status_words(year: Specification) -> CellValue:
    words = []
    if year.is_overfished is not None:
        words.append("overfished" if year.is_overfished else "not overfished")
    if year.overfishing_occurred:
        words.append("overfishing occurred")
    is_bad = year.is_overfished or year.overfishing_occurred
    return Cell("; ".join(words).capitalize(), "bad" if is_bad else "") if words else DASH


def _removal(history: StockHistory, year: Specification) -> Cell:
    question = f"Remove the figures that were added for {history.stock.year_label(year.year)}?"
    removing = Action("remove-year", {"stock": history.stock.id, "year": year.year}, question)
    return Cell("remove", action=removing)


def _overfishing_finding(years: Sequence[Specification]) -> str:
    known = [year.overfishing_occurred for year in years if year.overfishing_occurred is not None]
    if not known:
        return "No year has both its total catch and its OFL"
    years_known = f"{counted(len(known), 'year')} in which both are known"
    if any(known):
        return f"The total catch exceeded the OFL in {known.count(True)} of the {years_known}"
    return f"The total catch was within the OFL in the {years_known}"


def _year_form(page: Page, history: StockHistory) -> Controls:
    unit = page.display.unit
    fields = [
        labelled("Stock", text_input(history.stock.name), "stock-name", field="stock"),
        labelled("Year", text_input("", "2025/26"), "short", field="year"),
        *(labelled(label, text_input(""), "short", field=name) for name, label in _TYPED.items()),
        labelled("Buffer", text_input("", "25%"), "short", field="buffer"),
        labelled("Source", text_input(""), field="source"),
        action_button("Add", Action("add-year", {"unit": unit}), "button primary"),
    ]
    hint = (
        f"Weights are in {unit}; leave blank what is not known. Another name starts a new stock. "
        "You can fill a gap in a published year, but not change its figures."
    )
    return Controls([html.P(hint), html.Div(form(fields), className="stacked")], "Add a year")
