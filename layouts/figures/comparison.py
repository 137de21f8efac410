"""Figures that explain a difference, and those that describe parameters and data."""

import numpy as np
import pandas as pd

from layouts.components.display import COLOURS, NEGATIVE, POSITIVE, Display, Shown, Style
from layouts.components.formats import change, number, signed
from layouts.components.json_types import Attributes, Figure, Json, Trace
from layouts.components.view import what_if_patch
from layouts.figures.axes import row_axis
from layouts.figures.canvas import Canvas
from layouts.figures.population import heat_map
from layouts.figures.text import HOVER_TEXT, PERCENT_TICKS, clicks, listed, plain

SMALLEST_LABEL = 13  # A slide enlarges it to 18 pixels.


def _named_rows(canvas: Canvas, names: list[str]) -> None:
    canvas.y_axis(**row_axis(names))
    canvas.x_axis(showgrid=True)


def _by_sign(values: np.ndarray) -> list[str]:
    return [POSITIVE if value > 0 else NEGATIVE for value in values]


def waterfall_figure(
    shares: pd.DataFrame, before: Shown, after: Shown, x_title: str, display: Display
) -> Figure:
    """A bar for each row of `Waterfall.shares`, between the two scenarios' values."""
    start, end, share = (
        display.weight(before.run, shares[name].to_numpy(float))
        for name in ("start", "end", "share")
    )
    steps = [f"{row.label}: {row.before} → {row.after}" for row in shares.itertuples()]
    canvas = Canvas(display, x_title, height=170 + 44 * len(steps), from_zero=False)
    rows = range(1, len(steps) + 1)
    # A dotted line leads from the end of each bar down to the start of the next.
    joint = canvas.stroke(Style(display.muted, "dot", 0.5), shape="vh")
    levels = [start[0], *end, end[-1]]
    canvas.add({"mode": "lines", "line": joint, "hoverinfo": "skip"}, levels, range(len(levels)))
    canvas.bars(
        _by_sign(share),
        "",
        share,
        rows,
        base=listed(start),
        orientation="h",
        text=[*map(signed, share)],
        textposition="outside",
        hovertemplate=HOVER_TEXT,
        width=0.6,
        cliponaxis=False,
    )
    for item, level, row in ((before, start[0], 0), (after, end[-1], len(steps) + 1)):
        canvas.points(
            item.style.colour,
            "",
            [level],
            [row],
            symbol="diamond",
            size=15,
            mode="markers+text",
            text=[f" <b>{number(level)}</b>"],
            textposition="middle right",
            hovertemplate=HOVER_TEXT,
        )
    _named_rows(canvas, [before.label, *steps, after.label])
    low, high = min(*start, *end), max(*start, *end)
    margin = 0.15 * (high - low) or 1
    canvas.x_axis(range=[low - margin, high + margin])
    return canvas.figure()


def influence_figure(rows: pd.DataFrame, display: Display, *, clickable: bool) -> Figure:
    canvas = Canvas(display, "Change in the OFL without it", height=380, from_zero=False)
    moves = rows["ofl_relative"].to_numpy(float)
    more: Attributes = (
        {"customdata": clicks(map(what_if_patch, rows["changes"]))} if clickable else {}
    )
    canvas.bars(
        _by_sign(moves),
        "",
        moves,
        range(len(rows)),
        orientation="h",
        text=[*map(change, moves)],
        textposition="outside",
        hovertemplate=HOVER_TEXT,
        cliponaxis=False,
        **more,
    )
    _named_rows(canvas, list(rows["label"]))
    low, high = min(0, *moves), max(0, *moves)
    margin = 0.45 * (high - low) or 0.01
    left = low - margin if low < 0 else 0  # The margins hold the bars' labels.
    canvas.x_axis(**PERCENT_TICKS, range=[left, high + margin], nticks=5)
    canvas.rule(x=0, dash="solid")
    return canvas.figure()


def correlation_figure(matrix: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, height=560, from_zero=False)
    scale: Json = [[0, NEGATIVE], [0.5, display.paper], [1, POSITIVE]]
    heat_map(canvas, matrix, [plain(name) for name in matrix.index], zmin=-1, colorscale=scale)
    size = SMALLEST_LABEL if len(matrix) < 30 or display.large else 10
    font: Attributes = {"size": size * canvas.zoom}
    canvas.y_axis(autorange="reversed", tickfont=font)
    # On a slide the columns' names would take half the height. They are the rows', in order.
    canvas.x_axis(tickangle=-35, tickfont=font, showticklabels=not display.large)
    return canvas.figure()


def coverage_figure(item: Shown, coverage: pd.DataFrame, display: Display) -> Figure:
    labels = list(dict.fromkeys(coverage["label"]))
    canvas = Canvas(display, height=90 + 28 * len(labels), from_zero=False)
    canvas.years(item.run.conventions)
    kinds = {"index": "Index", "composition": "Composition", "catch": "Catch", "tags": "Tags"}
    for colour, (kind, name) in zip(COLOURS, kinds.items(), strict=False):
        rows = coverage[coverage["kind"] == kind]
        marker: Attributes = {
            "color": colour,
            "size": listed((5 + 9 * rows["precision"].fillna(0) ** 0.5) * canvas.zoom),
            "symbol": ["circle" if used else "circle-open" for used in rows["used"]],
            "opacity": 1,
            "line": {"width": 1, "color": colour},
        }
        trace: Trace = {"mode": "markers", "marker": marker, "hovertemplate": HOVER_TEXT}
        if len(rows):
            canvas.add(trace, rows["year"], [labels.index(label) for label in rows["label"]], name)
    _named_rows(canvas, labels)
    return canvas.figure(ticks=8)
