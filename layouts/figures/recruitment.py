"""Recruitment with its fitted cycle, and molting against temperature."""

import numpy as np
import pandas as pd

from assess.diagnostics.recruitment import RecruitmentCycle
from layouts.components.display import Display, Shown, Style, unit_title
from layouts.components.json_types import Figure
from layouts.components.overlay import Overlay
from layouts.figures.canvas import Canvas
from layouts.figures.fits import unit_as_read
from layouts.figures.plot import ANSWER_HEIGHT


def cycle_figure(overlay: Overlay, cycle: RecruitmentCycle, display: Display) -> Figure:
    """The focus's recruits and their cycle, on the log scale on which it was fitted."""
    item, rows = overlay.focus, cycle.table
    unit = unit_as_read(display.measure(item.run, "recruitment")[0])
    canvas = Canvas(display, y_title=unit_title(unit), height=ANSWER_HEIGHT)
    canvas.years(item.run.conventions)
    for first, last in cycle.low_phases:
        canvas.zone(Style(display.muted).tint(0.13), x=(first - 0.5, last + 0.5))
    fitted = np.exp(rows["fitted"])
    canvas.labelled_line(Style(display.ink, "dash", 0.8), "Cycle", rows["year"], fitted)
    style, name = canvas.run_style(item), overlay.focus_name
    canvas.labelled_line(style, name, rows["year"], rows["recruits"], mode="lines+markers")
    canvas.log_y(np.r_[rows["recruits"], fitted])
    return canvas.figure()


def recruit_sizes_figure(item: Shown, shares: pd.DataFrame, display: Display) -> Figure:
    """Bars by size class, as far as one class beyond the last that has recruits."""
    groups = list(shares.groupby("group", sort=False))
    last = max(np.flatnonzero(rows["value"].to_numpy() > 0.001).max() for _, rows in groups)
    facets = [str(group) for group, _ in groups] if len(groups) > 1 else [""]
    canvas = Canvas(display, "Size (mm)", "Share", facets=facets, height=170, same_y=True)
    for at, (_, rows) in enumerate(groups):
        shown = rows.iloc[: last + 2]
        classes = [name.removesuffix(" mm") for name in shown["bin"]]
        places = np.arange(len(shown))
        hover = {"text": classes, "hovertemplate": "%{text} mm: %{y:.1%}<extra></extra>"}
        canvas.bars(item.style.colour, "", places, shown["value"], at, **hover)
        canvas.x_axis(at, tickvals=places.tolist(), ticktext=classes)
    canvas.y_axis(tickformat=".0%")
    return canvas.figure()


def molting_figure(
    item: Shown, pairs: pd.DataFrame, intercept: float, slope: float, display: Display
) -> Figure:
    """One quantity's points, and its regression line."""
    canvas = Canvas(display, "Temperature", height=300, from_zero=False)
    ends = np.array([pairs["temperature"].min(), pairs["temperature"].max()])
    canvas.line(
        Style(display.ink, "dash", 0.7), "", ends, intercept + slope * ends, hoverinfo="skip"
    )
    canvas.points(
        item.style.colour,
        "",
        pairs["temperature"],
        pairs["value"],
        text=[item.run.conventions.year_label(year) for year in pairs["year"]],
        hovertemplate="%{text}: %{x}, %{y:.4g}<extra></extra>",
    )
    return canvas.figure()


def yearly_figure(item: Shown, values: dict[int, float], display: Display) -> Figure:
    canvas = Canvas(display, height=300, from_zero=False).years(item.run.conventions)
    canvas.run_stroke(item, list(values), list(values.values()))
    return canvas.figure(ticks=3)
