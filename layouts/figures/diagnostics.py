"""Figures of the diagnostics that refit."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assess.diagnostics.hindcast import Hindcast
from assess.diagnostics.patterns import SeriesFit
from assess.diagnostics.profile import THRESHOLD, Profile
from layouts.components.display import COLOURS, Display, Shown, Style, with_unit
from layouts.components.formats import number
from layouts.components.json_types import Figure, Trace
from layouts.components.view import what_if_patch
from layouts.figures.axes import log_axis, padded_range, row_axis
from layouts.figures.canvas import Canvas
from layouts.figures.end_labels import EndLabel
from layouts.figures.fits import index_title, source_years
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import HOVER_PERCENT, HOVER_TEXT, PERCENT_TICKS, clicks, clipped

# Of a profile's components: the palette without its second blue and its second orange.
COMPONENT_COLOURS = (*COLOURS[:4], COLOURS[6])
LONGEST_COMPONENT = 44
YEARS_BEFORE_THE_FORECASTS = 6


def opening(rows: pd.DataFrame, clickable: bool) -> Trace:
    """What makes each row's point open as a what-if."""
    usable = clickable and all(rows["changes"])
    return {"customdata": clicks(map(what_if_patch, rows["changes"]))} if usable else {}


def weights_figure(item: Shown, path: pd.DataFrame, display: Display) -> Figure:
    """A row for each source: a ring for each round's weight, and a dot for the last."""
    by_source = [rows for _, rows in path.groupby("source", sort=False)]
    canvas = Canvas(display, "Weight", height=max(ANSWER_HEIGHT, 80 + 20 * len(by_source)))
    for row, rounds in enumerate(by_source):
        weights = rounds["weight"].to_numpy(float)
        rings = canvas.dots(display.muted, 7, "circle-open")
        rings |= {"mode": "lines+markers", "line": canvas.stroke(Style(display.grid))}
        rings["text"] = [f"Round {each}: {number(w)}" for each, w in enumerate(weights)]
        canvas.add(rings | {"hovertemplate": HOVER_TEXT}, weights, np.full(len(weights), row))
    last = [float(rounds["weight"].iloc[-1]) for rounds in by_source]
    canvas.points(item.style.colour, "", last, range(len(last)), size=13, hoverinfo="skip")
    canvas.rule(x=1)
    labels = [rounds["label"].iloc[0] for rounds in by_source]
    names = [f"{label}: {weight:.3g}" for label, weight in zip(labels, last, strict=True)]
    canvas.y_axis(**row_axis(names))
    exponents = padded_range(np.log10([0.5, 2, *path["weight"].astype(float)]), from_zero=False)
    canvas.x_axis(**log_axis(exponents, widest_with_steps=2), tickangle=0)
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


def drawn_components(result: Profile) -> list[str]:
    """The labels of those that change most."""
    return list(dict.fromkeys(result.components["label"]))[: len(COMPONENT_COLOURS)]


def profile_figure(result: Profile, display: Display, *, clickable: bool) -> Figure:
    x_title = with_unit(result.label, result.unit)
    canvas = Canvas(display, x_title, "Change in −log likelihood", height=ANSWER_HEIGHT)
    for colour, label in zip(COMPONENT_COLOURS, drawn_components(result), strict=False):
        rows = result.components[result.components["label"] == label]
        style, last = Style(colour, weight=0.7), rows.iloc[-1]
        canvas.line(style, label, rows["value"], rows["difference"], showlegend=False)
        text = clipped(label, LONGEST_COMPONENT)
        canvas.label(EndLabel(text, last["value"], last["difference"], style))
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
        canvas.rule(x=result.estimate, label="In the scenario", dash="dot")
    canvas.y_range(0, float(np.clip(1.05 * total.max(), 4, 40)))
    return canvas.figure()


def shares_figure(item: Shown, rows: pd.DataFrame, display: Display) -> Figure:
    """A bar for each row's `share` of the OFL's variance."""
    canvas, shares = Canvas(display, "Share"), rows["share"].to_numpy(float)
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
    canvas.y_axis(**row_axis(list(rows["label"]), longest=44))
    canvas.x_axis(
        tickformat=".0%", range=[0, 1.3 * shares.max()], showgrid=True, nticks=4, tickangle=0
    )
    return canvas.figure()


def hindcast_figure(item: Shown, result: Hindcast, source: str, display: Display) -> Figure:
    unit, factor = display.source_measure(item.run, source)
    canvas = Canvas(display, y_title=index_title(unit)).years(source_years(item, source))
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
    canvas.run_stroke(item, errors["year"].astype(float), median, hovertemplate=HOVER_PERCENT)
    canvas.rule(y=0, dash="solid")
    canvas.y_axis(**PERCENT_TICKS)
    return canvas.figure(ticks=7)
