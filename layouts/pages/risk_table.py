"""Risk table: the concerns and the buffer that people type, beside the stock's past buffers."""

from dash import html
from dash.development.base_component import Component

from assess.harvest.history.buffers import (
    RECENT_BUFFERS,
    abc_with_buffer,
    past_buffers,
    recent_mean,
)
from assess.harvest.history.records import StockHistory
from assess.workspace import UnreadableFile, Workspace
from assess.workspace.risk_tables import CONSIDERATIONS, MOST_LEVELS, RiskTable
from layouts.components.blocks import Action, Block, Cell, Controls, Notice, Row, Table, table_of
from layouts.components.formats import number, sentences
from layouts.components.static import Static
from layouts.components.widgets import (
    action_button,
    form,
    go_button,
    labelled,
    option_select,
    select,
    text_input,
)
from layouts.figures.status import points_of
from layouts.pages.findings import amount
from layouts.pages.history import history_of
from layouts.pages.page import Page
from layouts.pages.safe_years import DASH, ENTERED, ENTERED_NOTE

NO_FORMULA = "People typed the levels and the evidence. No formula leads from them to a buffer."
MOST_BUFFERS = 8  # As many years as fit across a page.
BUFFER, LABELS = "buffer", "labels"  # What can be edited, beside the considerations.


def risk_table_page(page: Page) -> list[Block]:
    workspace, history = page.workspace, history_of(page, page.focus)
    meetings = workspace.meeting.titles()
    meeting = page.choice("risk_meeting", list(meetings)[::-1]) if meetings else None
    try:
        table = workspace.risk_tables.of_stock(history.stock.id, meeting)
    except UnreadableFile as error:  # Only the presenter sees the file's path.
        cause = [str(error)] if page.may_change else []
        lost = Notice("The file of this meeting's risk table cannot be read.", "warning", cause)
        return [lost, _published_buffers(history)]
    may_change = page.may_change and not page.view.presenting  # A slide has no forms.
    blocks: list[Block] = []
    if len(meetings) > 1:
        choosing = option_select("Meeting", "risk_meeting", meetings, table.meeting)
        blocks.append(Controls([choosing]))
    if may_change:
        blocks += _editor(table, page.view.option("rating"))
    if page.interactive or not table.is_blank:
        blocks.append(ratings_table(table, history.stock.name, may_change=may_change))
        blocks += _abc_notice(page, table)
    else:
        blocks.append(Notice("No risk table has been typed at this meeting.", "quiet"))
    blocks += buffers_blocks(workspace, history, table)
    if may_change:
        blocks.append(Controls([go_button("Rename the levels", {"o.rating": LABELS})]))
    return blocks


def buffer_text(buffer: float) -> str:
    return f"{100 * buffer:.3g}%"


def ratings_table(table: RiskTable, stock: str, *, may_change: bool = False) -> Table:
    def cell(text: str, blank: str, key: str) -> Cell | str:
        return Cell(text or blank, go={"o.rating": key}) if may_change else text or DASH

    rows: list[Row] = []
    for key, consideration in CONSIDERATIONS.items():
        rating = table.rating(key)
        level = f"{rating.level}: {table.labels[rating.level - 1]}" if rating.level else ""
        rows.append(
            {
                "Consideration": consideration.category,
                "Term": consideration.term,
                "Level": cell(level, "set the level", key),
                "Evidence": rating.evidence or cell("", "add evidence", key),
            }
        )
    buffer = "" if table.buffer is None else buffer_text(table.buffer)
    rows.append(
        {
            "Consideration": Cell("ABC buffer", "focus"),
            "Term": "",
            "Level": cell(buffer, "set the buffer", BUFFER),
            "Evidence": table.reason or cell("", "add the reason", BUFFER),
        }
    )
    levels = "; ".join(f"{level}, {label}" for level, label in enumerate(table.labels, 1))
    hint = "Click a level to edit its row." if may_change else ""
    caption = sentences(NO_FORMULA, f"Levels: {levels}.", hint)
    return Table(f"Risk table, {stock}", caption, table_of(rows))


def _abc_notice(page: Page, table: RiskTable) -> list[Block]:
    item, points = page.focus, points_of(page.focus)
    abc = None if table.buffer is None else abc_with_buffer(points, table.buffer)
    if abc is None or table.buffer is None:
        return []

    def weight(value: float | None) -> str:
        text = number(page.display.weight(item.run, value))
        return amount(text, page.display.weight_unit(item.run))

    text = (
        f"A buffer of {buffer_text(table.buffer)} on the {points.abc_from} OFL of {item.label} "
        f"leaves an ABC of {weight(abc)} for {item.run.conventions.year_label(points.year)}: "
        "recomputed, not adopted."
    )
    if points.buffer is not None and points.buffer != table.buffer:
        text += f" Its ABC elsewhere keeps the scenario's own buffer, {buffer_text(points.buffer)}."
    if points.max_abc is not None and abc > points.max_abc:
        return [Notice(f"{text} That is above the maximum, {weight(points.max_abc)}.", "warning")]
    return [Notice(text)]


def buffers_blocks(workspace: Workspace, history: StockHistory, table: RiskTable) -> list[Block]:
    """The published buffers, then those typed at earlier meetings."""
    titles = workspace.meeting.titles()
    earlier = [
        f"{titles.get(each.meeting, each.meeting)}: {buffer_text(each.buffer)}"
        for each in workspace.risk_tables.list()
        if each.stock == table.stock and each.meeting < table.meeting and each.buffer is not None
    ]
    blocks = [_published_buffers(history)]
    if earlier:
        blocks.append(Notice("Buffers typed at earlier meetings", "quiet", earlier))
    return blocks


def _published_buffers(history: StockHistory) -> Block:
    buffers = past_buffers(history)[-MOST_BUFFERS:]
    if not buffers:
        return _no_buffers(history)
    row = {}
    for past in buffers:
        season = history.stock.year_label(past.year)
        heading = f"{season} {ENTERED}" if past.is_entered else season
        row[heading] = buffer_text(past.buffer) if past.is_stated else f"about {past.buffer:.0%}"
    mean, are_stated = recent_mean(buffers), all(past.is_stated for past in buffers)
    caption = sentences(
        "" if mean is None else f"The last {RECENT_BUFFERS} average {mean:.0%}.",
        "" if are_stated else "“About” is worked out from the rounded OFL and ABC.",
        ENTERED_NOTE if any(past.is_entered for past in buffers) else "",
        history.stock.note,
    )
    return Table(f"Past buffers, {history.stock.name}", caption, table_of([row]))


def _no_buffers(history: StockHistory) -> Block:
    stock = history.stock
    latest = "" if stock.buffer is None else f"The latest known is {buffer_text(stock.buffer)}."
    return Notice(sentences(f"No buffers of {stock.name} are held by year.", latest), "quiet")


def _editor(table: RiskTable, key: str) -> list[Block]:
    """The form for the row that was clicked, if one was."""
    if key in CONSIDERATIONS:
        rating, (category, term) = table.rating(key), CONSIDERATIONS[key]
        levels = {str(level): f"{level}: {label}" for level, label in enumerate(table.labels, 1)}
        choice = select({"": "not set"} | levels, str(rating.level or ""))
        title, action = f"{category}: {term.lower()} concerns", "rate-risk"
        fields = [labelled("Level", choice, field="level"), _lines("Evidence", rating.evidence)]
    elif key == BUFFER:
        typed = "" if table.buffer is None else f"{100 * table.buffer:g}%"
        title, action = "ABC buffer", "set-buffer"
        share = labelled("Buffer", text_input(typed, "25%"), "short", field="buffer")
        fields = [share, _lines("Reason", table.reason)]
    elif key == LABELS:
        labels = dict(enumerate(table.labels, 1))
        title, action = "The levels' labels", "label-levels"
        fields = [
            labelled(f"Level {n}", text_input(labels.get(n, ""), "not used"), field=f"label{n}")
            for n in range(1, MOST_LEVELS + 1)
        ]
    else:
        return []
    saving = Action(action, {"stock": table.stock, "meeting": table.meeting, "key": key})
    buttons = [
        action_button("Save", saving, "button primary"),
        go_button("Cancel", {"o.rating": None}),
    ]
    # Its key keeps what was typed for one row from showing in the form of another.
    whole = html.Div(form([*fields, *buttons]), className="stacked", key=f"{table.id}-{key}")
    return [Controls([whole], title)]


def _lines(label: str, text: str) -> Component:
    return labelled(label, Static(html.Textarea(text, rows=3)), "lines", field="text")
