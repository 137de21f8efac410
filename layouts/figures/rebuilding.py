"""Figures of the state's harvest strategy, and of rebuilding under it."""

import pandas as pd

from assess.harvest.rebuilding import Rebuilding
from assess.harvest.strategy import OPTIONS, StrategyHistory
from layouts.components.display import COLOURS, Display, Shown, Style, with_unit
from layouts.components.json_types import Figure, Trace
from layouts.figures.canvas import Canvas

# The parts of the rule that can decide a year's harvest: each one's name, color and symbol.
RULE_PARTS = {
    "rate": ("By the rate", COLOURS[0], "circle"),
    "cap": ("By the cap on legal males", COLOURS[4], "square"),
    "minimum": ("Closed: below the minimum GHL", COLOURS[1], "x"),
    "threshold": ("Closed: below the threshold", COLOURS[3], "triangle-down"),
}


def _years_by_rule_part(canvas: Canvas, years: pd.DataFrame, x: pd.Series, y: pd.Series) -> None:
    for part, (name, colour, symbol) in RULE_PARTS.items():
        if (own := years["decided_by"] == part).any():
            hover: Trace = {
                "text": [str(year) for year in years["year"][own]],
                "hovertemplate": "%{text}: %{y:.1%}<extra>%{fullData.name}</extra>",
            }
            canvas.add(canvas.dots(colour, 10, symbol) | hover, x[own], y[own], name)
    canvas.y_axis(tickformat=".0%")


def strategy_figure(history: StrategyHistory, display: Display) -> Figure:
    x_title = with_unit("Mature biomass at the survey", display.unit)
    canvas = Canvas(display, x_title, "Share of mature males", height=360)
    curve, years = history.curve, history.years
    biomass = display.from_tonnes(curve["biomass"])
    canvas.line(Style(display.ink), "", biomass, curve["rate"], hoverinfo="skip")
    _years_by_rule_part(canvas, years, display.from_tonnes(years["biomass"]), years["mature_rate"])
    return canvas.figure()


def harvest_rates_figure(item: Shown, history: StrategyHistory, display: Display) -> Figure:
    canvas = Canvas(display, y_title="Share of legal males", height=360).years(item.run.conventions)
    years = history.years
    canvas.bars(Style(display.muted).tint(0.4), "Actual catch", years["year"], years["actual_rate"])
    if years["ghl_midpoint_rate"].notna().any():
        dashes = canvas.dots(display.ink, 10, "line-ew")
        canvas.add(dashes, years["year"], years["ghl_midpoint_rate"], "GHL as set")
    _years_by_rule_part(canvas, years, years["year"], years["proposed_rate"])
    return canvas.figure(ticks=4)


def _option_style(option: int) -> Style:
    """The curves often run together, so their dashes must tell them apart."""
    return Style(COLOURS[option - 1], ("solid", "dash", "dot", "dashdot")[option - 1])


def rebuilding_figure(result: Rebuilding, display: Display) -> Figure:
    canvas = Canvas(display, f"Years after {result.start_year}", "Probability of having rebuilt")
    for option, rows in result.by_year.groupby("option"):
        name = f"{option}. {OPTIONS[option]}"
        canvas.labelled_line(_option_style(option), name, rows["elapsed"], rows["probability"])
    canvas.rule(y=0.5, dash="dot")
    if result.t_min is not None:
        canvas.rule(x=result.t_min, label="Tmin", side="left")
    if result.t_max is not None:
        canvas.rule(x=result.t_max, label="Tmax")
    canvas.y_range(0, 1.12)
    canvas.y_axis(tickformat=".0%")
    return canvas.figure()


def medians_figure(result: Rebuilding, display: Display) -> Figure:
    """Each option's median MMB against the target."""
    canvas = Canvas(display, f"Years after {result.start_year}", with_unit("MMB", display.unit))
    for option, rows in result.by_year.groupby("option"):
        name, median = f"{option}. {OPTIONS[option]}", display.from_tonnes(rows["median"])
        canvas.labelled_line(_option_style(option), name, rows["elapsed"], median)
    canvas.rule(y=display.from_tonnes(result.target), label="Target", colour=display.ink)
    return canvas.figure()


def fan_figure(result: Rebuilding, display: Display) -> Figure:
    names = [f"{option}. {label}" for option, label in OPTIONS.items()]
    y_title = with_unit("MMB", display.unit)
    canvas = Canvas(
        display, "Years ahead", y_title, facets=names, columns=4, same_y=True, height=300
    )
    for at, (_, rows) in enumerate(result.by_year.groupby("option")):
        style = Style(COLOURS[at])
        levels = display.from_tonnes(rows[["q05", "q25", "median", "q75", "q95"]])
        for low, high in (("q05", "q95"), ("q25", "q75")):
            canvas.band(style, rows["elapsed"], (levels[low], levels[high]), at, opacity=0.22)
        canvas.line(style, names[at], rows["elapsed"], levels["median"], at, showlegend=False)
        canvas.rule(y=display.from_tonnes(result.target), at=at, colour=display.ink)
    return canvas.figure()
