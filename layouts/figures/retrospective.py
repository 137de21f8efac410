"""A run with its peels, or with the assessments before it."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from plotly.colors import sample_colorscale

from assess.diagnostics.retrospective import Retrospective
from assess.results.run import Run
from layouts.components.display import Display, Shown, Style, with_unit
from layouts.figures.canvas import HOVER, PERCENT_TICKS, Canvas


def _shades(count: int, display: Display) -> list[Style]:
    """From the nearest to the furthest back, in an order that survives colour blindness."""
    low, high = (0.35, 1.0) if display.dark else (0.1, 0.88)
    places = [low + (high - low) * place / max(count - 1, 1) for place in range(count)]
    return [Style(colour, weight=0.7) for colour in sample_colorscale("Viridis", places)]


def _ending(canvas: Canvas, style: Style, name: str, series: pd.Series, **more: Any) -> None:
    canvas.line(style, name, series.index, series, **more)
    more["showlegend"] = False
    canvas.points(style.colour, name, series.index[-1:], series.iloc[-1:], **more)


def peel_figures(
    item: Shown, result: Retrospective, quantity: str, display: Display
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The series, and their relative differences from the full fit."""
    run = item.run
    unit, factor = display.measure(run, quantity)
    label = "MMB" if quantity == "mmb" else run.quantities[quantity].label
    levels = Canvas(display, y_title=with_unit(label, unit)).years(run.conventions)
    ratios = Canvas(display, y_title="Peel against full fit").years(run.conventions)
    shades = _shades(max(10, len(result.peels)), display)
    for last_year, rows in result.relative_differences(quantity).groupby("last_year"):
        style = shades[min(run.last_year - last_year, len(shades)) - 1]
        rows, name = rows.set_index("year"), f"Data to {last_year}"
        _ending(levels, style, name, rows["peel"] * factor, showlegend=False)
        as_percent = HOVER.replace(",.4~r", "+.1%")
        _ending(
            ratios,
            style,
            name,
            rows["relative_difference"],
            showlegend=False,
            hovertemplate=as_percent,
        )
    full = pd.Series(run.by_year(quantity, projected=False))
    levels.line(
        Style(item.style.colour, weight=1.4), f"{item.label}, all data", full.index, full * factor
    )
    ratios.line(
        Style(item.style.colour), f"{item.label}, all data", full.index, full * 0, hoverinfo="skip"
    )
    ratios.y_axis(**PERCENT_TICKS)
    return levels.figure(), ratios.figure()


def history_figure(runs: Sequence[Run], display: Display) -> dict[str, Any]:
    canvas = Canvas(display, y_title=with_unit("MMB", display.weight_unit(runs[0])))
    canvas.years(runs[0].conventions)
    for run, style in zip(runs, _shades(len(runs), display), strict=True):
        series = display.weight(run, pd.Series(run.by_year("mmb", projected=False)))
        _ending(canvas, Style(style.colour), run.name, series)
    return canvas.figure(ticks=8)
