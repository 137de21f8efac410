"""Tier 5 from a table of catches that the user pastes."""

from dash import dcc, html

from assess.data.errors import InputError
from assess.data.years import years_text
from assess.harvest.catch_table import read_catch_table
from assess.harvest.tier5 import USUAL_BUFFER, Tier5, tier5_from_catches
from layouts.components.blocks import Block, Controls, Notice, Row, Table, table_of
from layouts.components.display import with_unit
from layouts.components.formats import number, sentences
from layouts.components.widgets import go_button, labelled
from layouts.pages.findings import amount
from layouts.pages.page import Page

OPTION = "tier5.catches"
EXAMPLE = "year, retained\n1995, 18\n1996, closed\n1997, confidential\n1998, 35"


def pasted_catches(page: Page) -> list[Block]:
    """The box for a table, and its Tier 5 OFL over the years that the page has chosen."""
    text = page.view.option(OPTION)
    box = dcc.Textarea(value=text, placeholder=EXAMPLE, rows=5)
    field = labelled("Catches by year, in tonnes", box, "lines", parameter=f"o.{OPTION}")
    # Leaving the box is what sends it, so the button need do nothing more.
    form = html.Div([field, go_button("Compute", {})], className="stacked")
    controls = Controls([form], "Tier 5 from your own catch table")
    if not text:
        return [controls]
    try:
        table = read_catch_table(text.encode(), "The pasted table")
        first, last = table.years
        period = page.number("tier5.from", first), page.number("tier5.to", last)
        rule = tier5_from_catches(table, period, page.number("tier5.buffer", USUAL_BUFFER))
    except InputError as error:
        return [controls, Notice(str(error), "bad")]
    return [controls, *tier5_blocks(rule, page.display.unit, page.display.from_tonnes(1.0))]


def tier5_blocks(rule: Tier5, unit: str, factor: float = 1.0) -> list[Block]:
    """The OFL and its parts. `factor` takes its weights to `unit`."""
    rows: list[Row] = [
        {
            "Catch": mean.label.capitalize(),
            "Period": "{}-{}".format(*mean.years),
            "Years used": mean.years_used,
            "Left out": years_text(mean.missing_years) or "none",
            with_unit("Mean", unit): factor * mean.mean,
        }
        for mean in rule.means
    ]
    ofl, abc, max_abc = (
        amount(number(factor * value), unit) for value in (rule.ofl, rule.abc, rule.max_abc)
    )
    discards = ""
    if rule.discard_ratio is not None:
        discards = f"Dead discards add {number(rule.discard_ratio)} times the retained catch."
    caption = sentences(
        discards,
        f"Closed, and counted as 0: {years_text(rule.closed_years)}." if rule.closed_years else "",
        f"The buffer is {100 * rule.buffer:.3g}%, and the maximum ABC {max_abc}.",
        "Tier 5 has no MSST. Not adopted.",
    )
    title = f"The Tier 5 OFL is {ofl}, and the ABC {abc}"
    notes = [Notice(rule.note, "warning")] if rule.note else []
    return [Table(title, caption, table_of(rows)), *notes]
