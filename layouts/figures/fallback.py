"""Figures of a smoothed survey: its biomass, and the limits that it gives."""

import numpy as np
import pandas as pd

from assess.modelling.likelihoods import log_sd
from assess.results.records import Conventions
from assess.results.run import Run
from assess.results.tables import lognormal_interval
from layouts.components.display import Display, Shown, Style, with_unit
from layouts.components.json_types import Figure
from layouts.figures.axes import padded_range
from layouts.figures.canvas import Canvas
from layouts.figures.plot import ANSWER_HEIGHT


def smoothed_figure(item: Shown, smoothed: Run, display: Display) -> Figure:
    """The surveys, the smoothed line with its interval, and the scenario's own MMB."""
    factor, points = display.weight(smoothed, 1.0), smoothed.reference_points
    y_title = with_unit("Biomass", display.weight_unit(smoothed))
    canvas = Canvas(display, y_title=y_title, height=ANSWER_HEIGHT).years(
        Conventions(crab_years=False)
    )
    line = smoothed.time_series("survey_biomass")
    if line.empty:
        line = smoothed.time_series("mmb")
    # Years before those of B_MSY, such as Bristol Bay's 1970s, would flatten all the rest.
    since = points.b_msy_years[0] if points and points.b_msy_years else 0
    surveys = smoothed.index_fits[smoothed.index_fits["year"] >= since]
    line = line[line["year"] >= since]
    observed = surveys["observed"].to_numpy() * factor
    canvas.band(item.style, line["year"], (line["lower"] * factor, line["upper"] * factor))
    interval = lognormal_interval(observed, observed * log_sd(surveys["cv"].to_numpy()))
    canvas.whiskers(Style(display.muted).tint(0.6), surveys["year"], interval, width=1)
    levels = [*observed, *(line["value"] * factor)]
    if item.run is not smoothed:
        estimates = item.run.by_year("mmb", projected=False)
        mmb = {year: value for year, value in estimates.items() if year >= since}
        weights = display.weight(item.run, np.array(list(mmb.values())))
        # The caption names it: near B_MSY, its label would seem to name that line.
        dotted = Style(display.muted, "dot", 0.7)
        canvas.line(dotted, "Model's MMB", list(mmb), weights, showlegend=False)
        levels += weights.tolist()
    canvas.labelled_line(Style(item.style.colour), "Smoothed", line["year"], line["value"] * factor)
    symbols = ["circle" if used else "circle-open" for used in surveys["used"]]
    canvas.points(
        display.ink, "Survey", surveys["year"], observed, symbol=symbols, size=5, showlegend=False
    )
    if points and points.b_msy:
        canvas.rule(y=points.b_msy * factor, label="B_MSY", colour=display.ink)
    canvas.y_range(*padded_range(np.array(levels), from_zero=True))
    return canvas.figure()


def past_limits_figure(item: Shown, smoothed: Run, past: pd.DataFrame, display: Display) -> Figure:
    """Each year's OFL from the survey, the adopted ones, and this year's from the model."""
    factor, points = display.weight(smoothed, 1.0), item.run.reference_points
    # Above the plot, since a side card has no room for a title beside it.
    heading = with_unit("OFL", display.weight_unit(smoothed))
    canvas = Canvas(display, facets=(heading,), height=ANSWER_HEIGHT).years(smoothed.conventions)
    lines = {
        "Survey": (Style(item.style.colour), past["ofl"]),
        "Adopted": (Style(display.ink, weight=0.7), past["adopted_ofl"]),
    }
    for name, (style, ofls) in lines.items():
        if ofls.notna().any():
            weights = ofls.to_numpy(dtype=float) * factor
            canvas.labelled_line(style, name, past["year"].tolist(), weights, mode="lines+markers")
    if item.run is not smoothed and points and points.ofl is not None:
        marker = canvas.dots(display.muted, 12, "diamond")["marker"]
        ofl = display.weight(item.run, points.ofl)
        canvas.labelled_line(Style(display.muted), "Model", [points.year], [ofl], marker=marker)
    return _with_only_end_years(canvas.figure(), past["year"].tolist(), smoothed.conventions)


def _with_only_end_years(figure: Figure, years: list[int], conventions: Conventions) -> Figure:
    """A side card has room to name two seasons, and round years might leave it only one."""
    axis, ends = figure["layout"]["xaxis"], sorted({*years[:1], *years[-1:]})
    if ends and isinstance(axis, dict):
        axis |= {"tickvals": ends, "ticktext": [conventions.year_label(year) for year in ends]}
    return figure
