"""Each scenario's parameters, and their correlations."""

import pandas as pd

from assess.diagnostics.comparison import HIGH_CORRELATION, high_correlations
from layouts.components.blocks import Block, Cell, Chart, Controls, Table, renamed
from layouts.components.display import Shown
from layouts.components.formats import counted
from layouts.components.widgets import segments
from layouts.figures.comparison import correlation_figure
from layouts.pages.page import Page, lacking

SCOPES = {"main": "Main parameters", "all": "All, with yearly deviations"}
MOST_YEARS_IN_A_MAIN_VECTOR = 3
HEADINGS = {
    "label": "Parameter",
    "estimate": "Estimate",
    "se": "SE",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "status": "Status",
    "name": "Name",
}
PAIR_HEADINGS = {"first_label": "Parameter", "second_label": "With", "correlation": "Correlation"}


def _scope(page: Page) -> tuple[Controls, bool]:
    """The choice of parameters, and whether it is of the main ones only."""
    scope = page.choice("parameters", list(SCOPES))
    return Controls([segments("Parameters", "o.parameters", SCOPES, scope)]), scope == "main"


def _main_parameters(table: pd.DataFrame) -> pd.DataFrame:
    """Without the long vectors by year."""
    vector = table["name"].str.replace(r"[\[(].*|\d{4}", "", regex=True)
    is_yearly = table["year"].notna()
    years = vector.map(vector[is_yearly].value_counts())
    return table[~(is_yearly & (years > MOST_YEARS_IN_A_MAIN_VECTOR))]


def parameters(page: Page) -> list[Block]:
    controls, main = _scope(page)
    having = [item for item in page.shown if len(item.run.parameters)]
    tables = [parameter_table(item, main=main) for item in having]
    return [controls, *tables, *lacking(page.shown, having, "parameters")]


def parameter_table(item: Shown, *, main: bool) -> Table:
    rows = _main_parameters(item.run.parameters) if main else item.run.parameters
    frame = renamed(rows, HEADINGS)
    frame["Status"] = [
        Cell(status, "warning") if status == "on bound" else status for status in frame["Status"]
    ]
    caption = "A parameter that is fixed or on a bound has no standard error."
    return Table(f"Parameters of {item.label}", caption, frame)


def correlations(page: Page) -> list[Block]:
    controls, main = _scope(page)
    blocks: list[Block] = [controls]
    having = []
    for item in page.focus_first:
        if (matrix := item.run.correlation) is None:
            continue
        if main:
            names = _main_parameters(item.run.parameters)["name"]
            kept = [name for name in names if name in matrix]
            matrix = matrix.loc[kept, kept]
        having.append(item)
        blocks += _correlation_blocks(page, item, matrix)
    return blocks + lacking(page.shown, having, "correlations")


def _correlation_blocks(page: Page, item: Shown, matrix: pd.DataFrame) -> list[Block]:
    pairs = high_correlations(item.run)
    count = counted(len(pairs), "pair") if len(pairs) else "no pair"
    title = f"Correlations in {item.label}: {count} of all parameters beyond ±{HIGH_CORRELATION}"
    caption = "Blue: they rise together. Orange: one rises as the other falls."
    blocks: list[Block] = [Chart(title, caption, correlation_figure(matrix, page.display))]
    if len(pairs):
        title = f"Pairs beyond ±{HIGH_CORRELATION} in {item.label}"
        frame = renamed(pairs, PAIR_HEADINGS)
        blocks.append(Table(title, "The data hardly tell these apart.", frame))
    return blocks
