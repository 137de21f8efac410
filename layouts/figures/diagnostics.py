"""Figures of the diagnostics that refit."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assess.diagnostics.hindcast import Hindcast
from assess.diagnostics.patterns import SeriesFit
from assess.diagnostics.profile import THRESHOLD, Profile
from layouts.components.display import COLOURS, Display, Shown, Style, unit_title, with_unit
from layouts.components.json_types import Figure, Trace
from layouts.components.view import what_if_patch
from layouts.figures.canvas import Canvas
from layouts.figures.fits import source_years
from layouts.figures.status import points_of
from layouts.figures.text import HOVER_PERCENT, PERCENT_TICKS, clicks

MOST_COMPONENTS = 7
YEARS_BEFORE_THE_FORECASTS = 6
MOST_DRAWS_A_CHAIN = 250


def _opening(rows: pd.DataFrame, clickable: bool) -> Trace:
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


def ofl_path_figure(
    item: Shown, x: ArrayLike, ofls: ArrayLike, x_title: str, display: Display
) -> Figure:
    """The OFL along a path of refits."""
    canvas = Canvas(display, x_title, with_unit("OFL", display.weight_unit(item.run)))
    weights = display.weight(item.run, np.asarray(ofls, float))
    canvas.run_stroke(item, x, weights, mode="lines+markers")
    return canvas.figure()


def profile_figure(result: Profile, display: Display, *, clickable: bool) -> Figure:
    canvas = Canvas(display, result.label, "Change in −log likelihood", height=380)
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
        thick, "Total", value, total, mode="lines+markers", **_opening(rows, clickable)
    )
    canvas.rule(y=THRESHOLD, label="95% limit", dash="dot")
    if result.estimate is not None:
        canvas.rule(x=result.estimate, label="In the fit", dash="dot")
    canvas.y_range(0, float(np.clip(1.05 * total.max(), 4, 40)))
    return canvas.figure()


def jitter_figure(item: Shown, table: pd.DataFrame, display: Display, *, clickable: bool) -> Figure:
    rows, unit = table[table["converged"].astype(bool)], display.weight_unit(item.run)
    labels = {"ofl": "OFL", "b_msy": "B_MSY", "projected_mmb": "Projected MMB"}
    names = [name for name in labels if rows[name].notna().any()]
    facets = ["Objective minus the fit's", *(with_unit(labels[name], unit) for name in names)]
    canvas = Canvas(display, "Run", facets=facets, columns=2, height=150 if len(names) > 1 else 300)
    dots = canvas.dots(item.style.colour, 6) | _opening(rows, clickable)
    difference = rows["difference"].to_numpy(float).round(4)
    canvas.add(dots, rows["number"], difference)
    canvas.rule(y=0)
    low, high = min(-0.1, difference.min()), max(0.1, difference.max())
    canvas.y_range(low - 0.1 * (high - low), high + 0.1 * (high - low))
    for at, name in enumerate(names, 1):
        values = display.weight(item.run, rows[name].to_numpy(float))
        canvas.add(dots, rows["number"], values, at=at)
        if (own := getattr(points_of(item), name)) is not None:
            canvas.rule(y=display.weight(item.run, own), at=at)
        canvas.y_range(0, 1.2 * np.nanmax(values) or 1, at)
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


def posterior_figure(item: Shown, mmb: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, y_title=with_unit("MMB", display.weight_unit(item.run)))
    canvas.years(item.run.conventions)
    years, levels = mmb["year"], display.weight(item.run, mmb.drop(columns="year").astype(float))
    canvas.band(item.style, years, (levels["lower"], levels["upper"]), opacity=0.22)
    canvas.labelled_line(Style(item.style.colour), "Median", years, levels["median"])
    canvas.labelled_line(Style(display.ink, "dash", 0.6), "The fit", years, levels["estimate"])
    return canvas.figure(ticks=3)


def trace_figure(item: Shown, draws: pd.DataFrame, display: Display) -> Figure:
    y_title = with_unit("OFL", display.weight_unit(item.run))
    canvas = Canvas(display, "Draw", y_title, from_zero=False)
    for place, (chain, rows) in enumerate(draws.groupby("chain")):
        thinned = rows.iloc[:: max(1, len(rows) // MOST_DRAWS_A_CHAIN)]
        style, ofls = (
            replace(Style.numbered(place), weight=0.4),
            display.weight(item.run, thinned["ofl"]),
        )
        canvas.labelled_line(style, f"Chain {chain}", thinned["draw"], ofls)
    return canvas.figure()
