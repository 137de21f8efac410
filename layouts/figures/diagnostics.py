"""Figures of the diagnostics that refit."""

from typing import Any

import numpy as np
import pandas as pd

from assess.diagnostics.hindcast import Hindcast
from assess.diagnostics.profile import THRESHOLD, Profile
from layouts.components.display import COLOURS, Display, Shown, Style, unit_title, with_unit
from layouts.components.view import what_if_patch
from layouts.figures.canvas import HOVER, PERCENT_TICKS, Canvas, clicks
from layouts.figures.fits import source_rows

Figure = dict[str, Any]
MOST_COMPONENTS = 7
PERCENT = HOVER.replace(",.4~r", "+.1%")


def _opening(rows: pd.DataFrame, clickable: bool) -> dict[str, Any]:
    usable = clickable and all(rows["changes"])
    return {"customdata": clicks(map(what_if_patch, rows["changes"]))} if usable else {}


def weights_figure(path: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, "Round", "Weight")
    for place, (label, rows) in enumerate(path.groupby("label", sort=False)):
        weights = rows["weight"].astype(float)
        canvas.line(Style.numbered(place), str(label), rows["round"], weights, mode="lines+markers")
    canvas.rule(y=1)
    canvas.x_axis(tickformat="d", dtick=1 if path["round"].max() < 13 else 5)
    return canvas.figure()


def outcome_figure(
    item: Shown, x: Any, values: Any, x_title: str, y_title: str, display: Display
) -> Figure:
    """A weight, such as the OFL, along a path of refits."""
    canvas = Canvas(display, x_title, with_unit(y_title, display.weight_unit(item.run)))
    canvas.run_line(
        item, x, display.weight(item.run, np.asarray(values, float)), mode="lines+markers"
    )
    return canvas.figure()


def profile_figure(result: Profile, display: Display, *, clickable: bool) -> Figure:
    canvas = Canvas(display, result.label, "Above its own minimum", height=400)
    components = list(result.components.groupby("label", sort=False))[:MOST_COMPONENTS]
    for place, (label, rows) in enumerate(components):
        canvas.line(
            Style(COLOURS[place], weight=0.75), str(label), rows["value"], rows["difference"]
        )
    rows = result.table[result.table["converged"].astype(bool)]
    value, total = rows["value"].astype(float), rows["total"].astype(float)
    if result.has_prior:
        without = rows["without_prior"].astype(float)
        canvas.line(Style(display.ink, "dash"), result.without_prior_label, value, without)
    total_style = Style(display.ink, weight=1.4)
    canvas.line(
        total_style, "Total", value, total, mode="lines+markers", **_opening(rows, clickable)
    )
    canvas.rule(y=THRESHOLD, label="95%", dash="dot", place="margin")
    if result.estimate is not None:
        canvas.rule(x=result.estimate, label="in the fit", dash="dot")
    canvas.y_axis(range=[0, float(np.clip(1.05 * total.max(), 4, 40))])
    return canvas.figure()


def jitter_figure(item: Shown, table: pd.DataFrame, display: Display, *, clickable: bool) -> Figure:
    rows = table[table["converged"].astype(bool)]
    names = {"ofl": "OFL", "b_msy": "B_MSY", "projected_mmb": "Projected MMB"}
    unit = display.weight_unit(item.run)
    facets = ["Objective less the fit's", *(with_unit(name, unit) for name in names.values())]
    canvas = Canvas(display, "Run", facets=facets, columns=2, height=150)
    difference = rows["difference"].to_numpy(float).round(4)
    columns = [difference, *(display.weight(item.run, rows[c].to_numpy(float)) for c in names)]
    own = [0, *(display.weight(item.run, getattr(item.run.reference_points, c)) for c in names)]
    for at, (values, level) in enumerate(zip(columns, own, strict=True)):
        canvas.points(
            item.style.colour, "", rows["number"], values, at, size=6, **_opening(rows, clickable)
        )
        canvas.rule(y=level, at=at)
        canvas.y_axis(at, range=[0, 1.2 * values.max()])
    low, high = min(-0.1, difference.min()), max(0.1, difference.max())
    canvas.y_axis(0, range=[low - 0.1 * (high - low), high + 0.1 * (high - low)])
    return canvas.figure()


def hindcast_figure(item: Shown, result: Hindcast, source: str, display: Display) -> Figure:
    unit, factor = display.source_measure(item.run, source)
    canvas = Canvas(display, y_title=unit_title(unit)).years(item.run.conventions)
    paths = result.paths[result.paths["source"] == source]
    first = paths["forecast_year"].min() - 6
    for _, rows in paths[paths["year"] >= first].groupby("forecast_year"):
        thin = Style(item.style.colour, weight=0.5)
        canvas.line(thin, "Shortened fits", rows["year"], rows["predicted"] * factor, opacity=0.6)
    forecasts = paths[paths["is_forecast"]]
    canvas.points(
        item.style.colour,
        "Forecast",
        forecasts["year"],
        forecasts["predicted"] * factor,
        symbol="diamond",
        size=11,
    )
    observed = source_rows(item, source)
    observed = observed[observed["year"] >= first]
    canvas.points(display.ink, "Observed", observed["year"], observed["observed"] * factor)
    return canvas.figure()


def selftest_figure(item: Shown, errors: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, y_title="Error in MMB").years(item.run.conventions)
    year, median, lower, upper = (
        errors[c].astype(float) for c in ("year", "median", "lower", "upper")
    )
    canvas.band(item.style, item.label, year, lower, upper, opacity=0.22)
    canvas.run_line(item, year, median, hovertemplate=PERCENT)
    canvas.rule(y=0, dash="solid")
    canvas.y_axis(**PERCENT_TICKS)
    return canvas.figure(ticks=8)


def posterior_figure(item: Shown, mmb: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, y_title=with_unit("MMB", display.weight_unit(item.run)))
    canvas.years(item.run.conventions)
    level = {c: display.weight(item.run, mmb[c].astype(float)) for c in mmb if c != "year"}
    canvas.band(
        item.style, "Posterior median", mmb["year"], level["lower"], level["upper"], opacity=0.22
    )
    canvas.line(Style(item.style.colour), "Posterior median", mmb["year"], level["median"])
    canvas.line(Style(display.ink, "dash", 0.6), "The fit", mmb["year"], level["estimate"])
    return canvas.figure()


def trace_figure(item: Shown, draws: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(
        display, "Draw", with_unit("OFL", display.weight_unit(item.run)), from_zero=False
    )
    for place, (chain, rows) in enumerate(draws.groupby("chain")):
        rows = rows.iloc[:: max(1, len(rows) // 250)]
        style = Style(COLOURS[place % len(COLOURS)], weight=0.4)
        canvas.line(style, f"Chain {chain}", rows["draw"], display.weight(item.run, rows["ofl"]))
    return canvas.figure()
