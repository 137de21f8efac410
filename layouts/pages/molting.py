"""Molting of the scenario in focus by year, and against a temperature series that is loaded."""

from dataclasses import replace

from assess.data.errors import InputError, Unavailable
from assess.data.series_file import SeriesTable, read_series
from assess.diagnostics.molting import MoltingCorrelation, molting_against, yearly_molting
from layouts.components.blocks import Action, Block, Chart, Controls, Notice, Table, renamed
from layouts.components.display import Display, Shown
from layouts.components.formats import column_format, decimals, sentences
from layouts.components.widgets import go_button, option_input, upload_button
from layouts.figures.recruitment import molting_figure, yearly_figure
from layouts.pages.common_terms import in_common_terms_page
from layouts.pages.findings import amount
from layouts.pages.page import Page
from layouts.pages.size_curves import curve_charts, growth_chart

NO_SERIES = "No temperatures are bundled. Load a file with a year and a value in each row."
WHAT_IS_NEEDED = (
    "Only a model that estimates molting for each year, as Norton Sound's Model 4 does, can be set "
    "against temperature."
)
_HEADINGS = {
    "quantity": "Molting",
    "n": "Years",
    "slope": "Slope",
    "r": "r",
    "r_squared": "R²",
    "effective_n": "Effective years",
    "p_value": "p",
}


def series_option(series: SeriesTable) -> str:
    """A series as the text of an option, so that a link or a pin carries it."""
    rows = series.frame().dropna(subset="value")
    return ",".join(
        f"{year}:{value:.6g}" for year, value in zip(rows["year"], rows["value"], strict=True)
    )


def _temperatures(option: str) -> dict[int, float]:
    table = "year,value\n" + option.replace(",", "\n").replace(":", ",")
    series = read_series(table.encode(), "The temperature series")
    return dict(zip(series.years, series.values, strict=True))


def molting_page(page: Page) -> list[Block]:
    item, given = page.focus, page.view.option("molting.temperature")
    try:
        by_year = yearly_molting(item.run)
    except Unavailable:
        return _by_size(page)
    name = page.overlay.focus_name
    yearly = [_yearly_chart(page, label, values) for label, values in by_year.items()]
    controls = []
    if page.may_change:
        controls.append(upload_button("Load temperatures…", Action("load-temperatures")))
    if not given:
        return [Controls(controls), Notice(NO_SERIES, "quiet"), *yearly]
    controls += [
        option_input("Lag, years", "molting.lag", page.view.option("molting.lag"), "0"),
        go_button("Clear", {"o.molting.temperature": None}),
    ]
    try:
        found = molting_against(item.run, _temperatures(given), page.number("molting.lag", 0))
    except InputError as error:  # The controls stay, so that it can be mended.
        return [Controls(controls), Notice(str(error), "bad"), *yearly]
    scatters = _scatter_charts(item, found, page.display)
    return [Controls(controls), *scatters, correlation_table(name, found), *yearly]


def _by_size(page: Page) -> list[Block]:
    """What there is to show in place of yearly estimates. A report has it under selectivity."""
    page = in_common_terms_page(page)
    run, absent = page.focus.run, f"{page.overlay.focus_name} has no yearly estimates of molting."
    if page.interactive and (run.curves["kind"] == "moult").any():
        chart = curve_charts(page, "moult")[0]
    elif page.interactive and len(run.growth):
        chart = growth_chart(page, page.focus)
    else:
        return [Notice(sentences(absent, WHAT_IS_NEEDED))]
    caption = sentences(chart.caption, WHAT_IS_NEEDED)
    return [replace(chart, title=sentences(absent, chart.title), caption=caption, width="main")]


def _yearly_chart(page: Page, label: str, values: dict[int, float]) -> Chart:
    low, high = min(values.values()), max(values.values())
    text_of = column_format([low, high])
    units = {about.label: about.unit for about in page.focus.run.quantities.values()}
    title = f"{label} ranges from {text_of(low)} to {amount(text_of(high), units.get(label, ''))}"
    figure = yearly_figure(page.focus, values, page.display)
    return Chart(title, f"Estimates of {page.overlay.focus_name}, by year.", figure, "third")


def _scatter_charts(item: Shown, found: MoltingCorrelation, display: Display) -> list[Chart]:
    charts = []
    for line in found.table.to_dict("records"):
        pairs = found.pairs[found.pairs["quantity"] == line["quantity"]]
        figure = molting_figure(item, pairs, line["intercept"], line["slope"], display)
        title = f"{line['quantity']}: R² = {line['r_squared']:.2f}"
        charts.append(
            Chart(title, "A point is a year; the line is least squares.", figure, "third")
        )
    return charts


def correlation_table(label: str, found: MoltingCorrelation) -> Table:
    caption = (
        "The test counts fewer years where both series are autocorrelated. It takes the estimates "
        "of molting as data, and so leaves out their error."
    )
    formats = dict.fromkeys(["r", "R²"], decimals(2))
    formats |= {"Effective years": decimals(0), "p": decimals(3)}
    frame = renamed(found.table, _HEADINGS)
    return Table(f"Molting against temperature, {label}", caption, frame, formats=formats)
