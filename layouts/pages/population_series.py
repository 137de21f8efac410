"""A chart of one yearly quantity of the population, such as recruitment or M."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from layouts.components.blocks import Chart, Width
from layouts.components.display import Shown, grouped, with_unit
from layouts.components.formats import column_format, sentences
from layouts.components.overlay import Overlay
from layouts.figures.compositions import Tables
from layouts.figures.fits import unit_as_read
from layouts.figures.population import are_level, runs_off, series_figure
from layouts.pages.common_terms import not_drawn_text
from layouts.pages.facet_choice import chosen_facets
from layouts.pages.findings import amount, range_finding
from layouts.pages.page import Page

RATES = ("natural_mortality", "fishing_mortality")
MOST_SIZE_GROUPS = 9
_COUNTED_IN_A_SEASON = ("numbers", "mature_abundance")
_SEASON_TEXT = "An output counts crab in a season of its own, and a fit at the start of the year."


def series_charts(page: Page, quantity: str, caption: str, width: Width) -> list[Chart]:
    """A chart for each unit in which the runs have the quantity, as wide as suits it."""
    having = [item for item in page.focus_first if len(item.run.time_series(quantity))]

    def kinds(item: Shown) -> list[tuple[str, str]]:
        return [(item.run.quantities[quantity].label, page.display.measure(item.run, quantity)[0])]

    charts = []
    for items in grouped(having, kinds).values():
        tables = {item: _rows(page, item, quantity) for item in items}
        if quantity == "numbers":
            tables = _in_shared_groups(tables)
        groups = {item: list(dict.fromkeys(rows["group"])) for item, rows in tables.items()}
        facets = list(grouped(items, groups.__getitem__))
        parts, picker = chosen_facets(page, quantity, facets, groups[items[0]])
        for part in parts:
            overlay = page.overlay.only(item for item in items if set(part) & set(groups[item]))
            chart = _chart(page, overlay, quantity, tables, part)
            elsewhere = [item for item in having if item not in items]
            absent = not_drawn_text(page, overlay, [*overlay.items, *elsewhere], "series")
            whole = sentences(caption, chart.caption, absent) or "By year."
            suited = _suited_width(width, tables, part)
            charts.append(replace(chart, caption=whole, width=suited, controls=picker))
    return charts


def _suited_width(wanted: Width, tables: Tables, facets: Sequence[str]) -> Width:
    """Facets need the whole width, and level lines do not deserve the whole screen."""
    if (wanted == "half" and len(facets) > 1) or (wanted == "main" and are_level(tables)):
        return "full"
    return wanted


def _rows(page: Page, item: Shown, quantity: str) -> pd.DataFrame:
    rows, factor = item.run.time_series(quantity), page.display.measure(item.run, quantity)[1]
    return rows.assign(**{name: rows[name] * factor for name in ("value", "lower", "upper")})


def _in_shared_groups(tables: Tables) -> dict[Shown, pd.DataFrame]:
    """Numbers by size, if the runs have the same few sizes. Otherwise, their sums by sex."""
    groups = {frozenset(rows["group"]) for rows in tables.values()}
    if len(groups) == 1 and len(groups.pop()) <= MOST_SIZE_GROUPS:
        return dict(tables)
    return {item: _summed_by_sex(rows) for item, rows in tables.items()}


def _summed_by_sex(rows: pd.DataFrame) -> pd.DataFrame:
    sexes = rows["group"].str.extract("^((?:fe)?male)", expand=False).fillna("")
    if sexes.nunique() == rows["group"].nunique():
        return rows.assign(group=sexes)
    by_sex = rows.assign(group=sexes).groupby(["group", "year"], sort=False, as_index=False)
    sums = by_sex.agg({"value": "sum", "projected": "any"})
    return sums.assign(lower=float("nan"), upper=float("nan"))


def _chart(
    page: Page, overlay: Overlay, quantity: str, tables: Tables, facets: Sequence[str]
) -> Chart:
    focus, own = overlay.focus, tables[overlay.focus]
    label = focus.run.quantities[quantity].label
    unit = unit_as_read(page.display.measure(focus.run, quantity)[0])
    drawn = own[own["group"].isin(facets)]
    if quantity == "natural_mortality" and (drawn.groupby("group")["value"].nunique() > 1).any():
        title = _peak_finding(label, overlay, drawn, unit)
    elif quantity in RATES:  # They do not add up.
        first = drawn["group"].iloc[0]
        rates = {item: rows[rows["group"] == first] for item, rows in tables.items()}
        title = _last_year_finding(with_unit(label, first), overlay, rates, unit)
    else:
        subject = f"Total {label.lower()}" if own["group"].nunique() > 1 else label
        title = _last_year_finding(subject, overlay, tables, unit)
    has_both_kinds = {"fit", "imported"} <= {item.run.kind for item in overlay.items}
    caption = sentences(
        f"Band: 95% interval of {overlay.focus_name}." if drawn["lower"].notna().any() else "",
        _SEASON_TEXT if has_both_kinds and quantity in _COUNTED_IN_A_SEASON else "",
        "A line far above the others runs off its panel."
        if runs_off(overlay, tables, facets)
        else "",
    )
    return Chart(title, caption, series_figure(overlay, tables, facets, unit, page.display))


def _peak_finding(label: str, overlay: Overlay, rows: pd.DataFrame, unit: str) -> str:
    """The highest value of the focus's first group that changes, against that group's median."""
    changing = next(
        own for _, own in rows.groupby("group", sort=False) if own["value"].nunique() > 1
    )
    peak, median = changing.loc[changing["value"].idxmax()], changing["value"].median()
    text_of = column_format([peak["value"], median])
    season = overlay.focus.run.conventions.year_label(int(peak["year"]))
    if (years := int((changing["value"] == peak["value"]).sum())) > 1:
        season = f"{years} years, the first {season}"
    return (
        f"{with_unit(label, str(peak['group']))} of {overlay.focus_name} peaks at "
        f"{amount(text_of(peak['value']), unit)} in {season}; its median is {text_of(median)}"
    )


def _last_year_finding(subject: str, overlay: Overlay, tables: Tables, unit: str) -> str:
    """The values in the last year that all have estimated, or failing that, the focus's last."""
    years = {
        item: set(rows["year"][~rows["projected"]]) or set(rows["year"])
        for item, rows in tables.items()
        if len(rows) and item in overlay.items
    }
    year = int(max(set.intersection(*years.values()) or years[overlay.focus]))
    values = {
        item: float(tables[item]["value"][tables[item]["year"] == year].sum())
        for item in years
        if year in years[item]
    }
    season = overlay.focus.run.conventions.year_label(year)
    return range_finding(f"{subject} in {season}", overlay, values, unit)
