"""Past assessments: the historical retrospective of the scenario in focus."""

from assess.data.errors import Unavailable
from assess.harvest.history.records import StockHistory
from assess.harvest.history.retrospective import HistoricalRetrospective, against_past_assessments
from layouts.components.blocks import (
    Action,
    Block,
    Cell,
    Chart,
    Controls,
    Notice,
    Row,
    Table,
    table_of,
)
from layouts.components.display import Shown, with_unit
from layouts.components.formats import change, counted, sentences
from layouts.components.widgets import segments
from layouts.figures.history import MOST_NAMED_ASSESSMENTS, past_assessments_figure
from layouts.pages.history import file_buttons, history_of, unread_histories
from layouts.pages.page import Page
from layouts.pages.safe_years import DASH, ENTERED, ENTERED_NOTE, RECOMPUTED

RECENT_YEARS = 15
SPANS = {"all": "All years", "recent": "Recent years"}
HOW_TO_ADD = "A file with the columns assessment, year and mmb adds past assessments."


def past_assessments(page: Page) -> list[Block]:
    history = history_of(page, page.focus)
    controls = Controls(file_buttons(page, history))
    try:
        blocks = retrospective_blocks(page, page.focus, history)
    except Unavailable as error:
        return [controls, *unread_histories(page), Notice(f"{error} {HOW_TO_ADD}")]
    return [*unread_histories(page), *blocks, controls]


def retrospective_blocks(page: Page, item: Shown, history: StockHistory) -> list[Block]:
    found = against_past_assessments(item.run, history)
    name, are_many = page.overlay.names[item], len(found.assessments) > MOST_NAMED_ASSESSMENTS
    span = page.choice("past_years", ["recent", "all"] if are_many else list(SPANS))
    since = found.table["year"].max() - RECENT_YEARS if span == "recent" else 0
    caption = sentences(
        "A dot ends the assessment of that year." if are_many else "",
        "Models and data differ between assessments, so these are not peels.",
        _run_note(item),
    )
    chart = Chart(
        _finding(name, found),
        caption,
        past_assessments_figure(item, name, found, page.display, since),
        "main",
        [segments("Years", "o.past_years", SPANS, span)],
    )
    return [chart, _last_years_table(page, item, history, found)]


def _run_note(item: Shown) -> str:
    note = f"{RECOMPUTED} Not adopted; its MMB is for {item.run.conventions.mmb_date}."
    if item.run.conventions.is_smoothed:
        note += " It is a smoothed survey, whose scale may not be that of a model's MMB."
    return note


def _finding(name: str, found: HistoricalRetrospective) -> str:
    differences = found.table["difference"].dropna().astype(float)
    if differences.empty:
        return f"{name} has no year in common with the published estimates"
    higher, mean = int((differences > 0).sum()), change(differences.mean())
    return (
        f"Published MMB is above that of {name} in {higher or 'none'} of "
        f"{counted(len(differences), 'year')}: mean difference {mean}"
    )


def _last_years_table(
    page: Page, item: Shown, history: StockHistory, found: HistoricalRetrospective
) -> Table:
    convert, rows = page.display.from_tonnes, []
    for end in found.table.to_dict("records"):
        source = str(end["assessment"] or "Table")
        row: Row = {
            "From": f"{source} {ENTERED}" if end["is_entered"] else source,
            "Year": item.run.conventions.year_label(end["year"]),
            "Published": convert(end["published_mmb"]),
            f"Run {RECOMPUTED}": DASH if end["run_mmb"] is None else convert(end["run_mmb"]),
            "Difference": DASH if end["difference"] is None else end["difference"],
        }
        if page.may_change and end["is_entered"] and end["assessment"]:
            arguments = {"stock": history.stock.id, "year": end["assessment"]}
            removing = Action("remove-assessment", arguments, f"Remove that of {source}?")
            row["From"] = Cell(f"{source} {ENTERED} remove", action=removing)
        if page.interactive:  # Beside the chart there is no room for it.
            del row[f"Run {RECOMPUTED}"]
        rows.append(row)
    caption = sentences(
        "From the assessment of that year, or from a status table.",
        f"Against {page.overlay.names[item]}.",
        "" if page.interactive else _run_note(item),
        ENTERED_NOTE if found.table["is_entered"].any() else "",
    )
    title = with_unit("Each assessment's last MMB", page.display.unit)
    return Table(title, caption, table_of(rows), "side", {"Difference": change})
