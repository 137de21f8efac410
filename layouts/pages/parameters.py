"""Each scenario's parameters, and their correlations."""

import math

import pandas as pd

from assess.diagnostics.comparison import HIGH_CORRELATION, high_correlations, most_correlated
from assess.results.run import Run
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table, renamed
from layouts.components.display import Shown
from layouts.components.formats import counted, decimals, number, sentences
from layouts.components.widgets import segments
from layouts.figures.comparison import correlation_figure, strongest_correlations_figure
from layouts.pages.page import Page, lacking

SCOPES = {"main": "Main parameters", "all": "All, with yearly deviations"}
MOST_YEARS_IN_A_MAIN_VECTOR = 3
MOST_CORRELATED, MOST_CORRELATED_ON_A_SLIDE = 12, 8
HEADINGS = {
    "label": "Parameter",
    "estimate": "Estimate",
    "se": "SE",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "status": "Status",
    "name": "Name",
}
STATUS_ORDER = {"on bound": 0, "undetermined": 1, "estimated": 2, "no data": 3, "fixed": 4}
PAIR_HEADINGS = {"first_label": "Parameter", "second_label": "With", "correlation": "Correlation"}
CORRELATION = decimals(3)


def _scope(page: Page) -> tuple[Controls, bool]:
    """The choice of parameters, and whether it is of the main ones only."""
    scope = page.choice("parameters", list(SCOPES))
    return Controls([segments("Parameters", "o.parameters", SCOPES, scope)]), scope == "main"


def _is_main(table: pd.DataFrame) -> pd.Series:
    """Of each parameter, whether it is not in a long vector by year."""
    vector = table["name"].str.replace(r"[\[(].*|\d{4}", "", regex=True)
    is_yearly = table["year"].notna()
    years = vector.map(vector[is_yearly].value_counts())
    return ~(is_yearly & (years > MOST_YEARS_IN_A_MAIN_VECTOR))


def parameters(page: Page) -> list[Block]:
    controls, main = _scope(page)
    having = [item for item in page.focus_first if len(item.run.parameters)]
    tables = [parameter_table(page, item, main=main) for item in having]
    return [controls, *tables, *lacking(page.shown, having, "parameters")]


def parameter_table(page: Page, item: Shown, *, main: bool) -> Table:
    rows = item.run.parameters
    if main:  # One that is on a bound is listed whatever it is, since the title counts it.
        rows = rows[_is_main(rows) | (rows["status"] == "on bound")]
    rows = rows.sort_values("status", key=lambda status: status.map(STATUS_ORDER), kind="stable")
    frame = renamed(rows, HEADINGS)
    frame["Status"] = [
        Cell(status, "warning") if status == "on bound" else status for status in frame["Status"]
    ]
    caption = "Those on a bound come first, and fixed ones last. Neither has a standard error."
    formats = {HEADINGS[column]: _value_text for column in ("estimate", "se", "lower", "upper")}
    title = parameters_finding(page.overlay.names[item], item.run)
    return Table(title, caption, frame, formats=formats)


def _value_text(value: float | None) -> str:
    """Three decimals, unless that would hide a small value."""
    if value is None or not math.isfinite(value):
        return number(value)
    return f"{value:.1e}" if 0 < abs(value) < 0.001 else decimals(3)(value)


def parameters_finding(name: str, run: Run) -> str:
    status = run.parameters["status"]
    estimated = run.convergence.estimated_parameters
    if estimated is None:
        estimated = int((status != "fixed").sum())
    on_bounds = int((status == "on bound").sum())
    verb = "are" if on_bounds > 1 else "is"
    count = counted(estimated, "parameter")
    return f"{name} estimates {count}; {on_bounds or 'none'} {verb} on a bound"


def correlations(page: Page) -> list[Block]:
    controls, main = _scope(page)
    having = [item for item in page.focus_first if item.run.correlation is not None]
    blocks: list[Block] = [controls]
    for item in having:
        blocks += _correlation_blocks(page, item, main=main)
    if having and page.interactive:
        blocks.append(_whole_matrix(page, having[0], main=main))
    return blocks + lacking(page.shown, having, "correlations")


def _correlation_matrix(run: Run, *, main: bool) -> pd.DataFrame:
    """By the parameters' names."""
    assert run.correlation is not None
    table = run.parameters[_is_main(run.parameters)] if main else run.parameters
    kept = [name for name in table["name"] if name in run.correlation]
    return run.correlation.loc[kept, kept]


def _with_labels(matrix: pd.DataFrame, run: Run) -> pd.DataFrame:
    return matrix.rename(dict(zip(run.parameters["name"], run.parameters["label"], strict=True)))


def _correlation_blocks(page: Page, item: Shown, *, main: bool) -> list[Block]:
    name, matrix = page.overlay.names[item], _correlation_matrix(item.run, main=main)
    among = "main parameters" if main else "parameters"
    if len(matrix) < 2:
        return [Notice(f"{name} estimates no two {among} that could be correlated.", "quiet")]
    most = MOST_CORRELATED_ON_A_SLIDE if page.display.large else MOST_CORRELATED
    strongest = _with_labels(most_correlated(matrix, most), item.run)
    first, second, *_ = strongest.index
    value = CORRELATION(strongest.to_numpy()[1, 0]).replace("-", "−")
    title = f"Most correlated {among} of {name}: “{first}” and “{second}”, {value}"
    is_part = len(strongest) < len(matrix)
    caption = sentences(
        f"The most strongly correlated of {len(matrix)} {among}." if is_part else "",
        "Blue: they rise together. Orange: one rises as the other falls.",
    )
    figure = strongest_correlations_figure(strongest, page.display)
    blocks: list[Block] = [Chart(title, caption, figure, "main")]
    if len(pairs := high_correlations(item.run)):
        title = (
            f"{counted(len(pairs), 'pair')} of all parameters of {name} beyond ±{HIGH_CORRELATION}"
        )
        frame, formats = renamed(pairs, PAIR_HEADINGS), {"Correlation": CORRELATION}
        blocks.append(Table(title, "The data hardly tell these apart.", frame, formats=formats))
    return blocks


def _whole_matrix(page: Page, item: Shown, *, main: bool) -> Chart:
    matrix = _with_labels(_correlation_matrix(item.run, main=main), item.run)
    title = f"The whole matrix of {page.overlay.names[item]}"
    caption = "Point at a cell for its parameters. The exported workbook has the numbers."
    return Chart(title, caption, correlation_figure(matrix, page.display))
