"""Figures of the diagnostics that refit."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assess.diagnostics.hindcast import Hindcast
from assess.diagnostics.patterns import SeriesFit
from assess.diagnostics.profile import THRESHOLD, Profile
from layouts.components.display import COLOURS, Display, Shown, Style, unit_title, with_unit
from layouts.components.json_types import Figure, Trace
from layouts.components.view import what_if_patch
from layouts.figures.axes import row_axis
from layouts.figures.canvas import Canvas
from layouts.figures.fits import source_years
from layouts.figures.text import HOVER_PERCENT, HOVER_TEXT, PERCENT_TICKS, clicks

MOST_COMPONENTS = 7
YEARS_BEFORE_THE_FORECASTS = 6


def opening(rows: pd.DataFrame, clickable: bool) -> Trace:
    """What makes each row's point open as a what-if."""
    usable = clickable and all(rows["changes"])
    return {"customdata": clicks(map(what_if_patch, rows["changes"]))} if usable else {}


def weights_figure(path: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, "Round", "Weight")
    for place, (label, rows) in enumerate(path.groupby("label", sort=False)):
        style, weights = Style.numbered(place), rows["weight"].astype(float)
        canvas.labelled_line(style, str(label), rows["round"], weights, mode="lines+markers")
    canvas.rule(y=1)
    canvas.x_axis(tickformat="d", dtick=1 if path["round"].max() < 13 else 5)
    return canvas.figure()


def path_figure(
    item: Shown, x: ArrayLike, weights: ArrayLike, x_title: str, display: Display, what: str = "OFL"
) -> Figure:
    """The OFL, or another weight, along a path of refits."""
    canvas = Canvas(display, x_title, with_unit(what, display.weight_unit(item.run)))
    shown = display.weight(item.run, np.asarray(weights, float))
    canvas.run_stroke(item, x, shown, mode="lines+markers")
    canvas.x_axis(nticks=4, tickangle=0)
    return canvas.figure()


def profile_figure(result: Profile, display: Display, *, clickable: bool) -> Figure:
    x_title = with_unit(result.label, result.unit)
    canvas = Canvas(display, x_title, "Change in −log likelihood", height=380)
    components = list(result.components.groupby("label", sort=False))[:MOST_COMPONENTS]
    for colour, (label, rows) in zip(COLOURS, components, strict=False):
        canvas.labelled_line(
            Style(colour, weight=0.7), str(label), rows["value"], rows["difference"]
        )
    rows = result.table[result.table["converged"].astype(bool)]
    value, total = rows["value"].astype(float), rows["total"].astype(float)
    if result.has_prior:
        without = rows["without_prior"].astype(float)
        canvas.labelled_line(Style(display.ink, "dash"), result.without_prior_label, value, without)
    thick = Style(display.ink, weight=1.4)
    canvas.labelled_line(
        thick, "Total", value, total, mode="lines+markers", **opening(rows, clickable)
    )
    canvas.rule(y=THRESHOLD, label="95% limit", dash="dot")
    if result.estimate is not None:
        canvas.rule(x=result.estimate, label="In the fit", dash="dot")
    canvas.y_range(0, float(np.clip(1.05 * total.max(), 4, 40)))
    return canvas.figure()


def shares_figure(item: Shown, rows: pd.DataFrame, display: Display) -> Figure:
    """A bar for each row's `share` of the OFL's variance."""
    canvas, shares = Canvas(display, "Share of the OFL's variance"), rows["share"].to_numpy(float)
    canvas.bars(
        item.style.colour,
        "",
        shares,
        range(len(rows)),
        orientation="h",
        text=[f"{share:.0%}" for share in shares],
        textposition="outside",
        hovertemplate=HOVER_TEXT,
        cliponaxis=False,
    )
    canvas.y_axis(**row_axis(list(rows["label"]), longest=40))
    canvas.x_axis(tickformat=".0%", range=[0, 1.2 * shares.max()], showgrid=True, nticks=4)
    return canvas.figure()


def hindcast_figure(item: Shown, result: Hindcast, source: str, display: Display) -> Figure:
    unit, factor = display.source_measure(item.run, source)
    canvas = Canvas(display, y_title=unit_title(unit)).years(source_years(item, source))
    paths = result.paths[result.paths["source"] == source]
    first = paths["forecast_year"].min() - YEARS_BEFORE_THE_FORECASTS
    colour = item.style.colour
    for _, rows in paths[paths["year"] >= first].groupby("forecast_year"):
        canvas.line(Style(colour, weight=0.4), "Peels", rows["year"], rows["predicted"] * factor)
    ahead = paths[paths["is_forecast"]]
    canvas.add(
        canvas.dots(colour, 11, "diamond"), ahead["year"], ahead["predicted"] * factor, "Forecast"
    )
    fit = SeriesFit.of(item.run, source).since(first)
    canvas.points(display.ink, "Observed", fit.years, fit.observed * factor)
    return canvas.figure()


def selftest_figure(item: Shown, errors: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, y_title="Error in MMB").years(item.run.conventions)
    canvas.band(item.style, errors["year"], (errors["lower"], errors["upper"]), opacity=0.22)
    median = errors["median"].astype(float)
    canvas.run_line(item, errors["year"].astype(float), median, hovertemplate=HOVER_PERCENT)
    canvas.rule(y=0, dash="solid")
    canvas.y_axis(**PERCENT_TICKS)
    return canvas.figure(ticks=7)
