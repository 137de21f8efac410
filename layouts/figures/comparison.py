"""Figures that explain a difference, and those that describe parameters and data."""

from typing import Any

import pandas as pd

from layouts.components.display import COLOURS, Display, Shown, Style
from layouts.components.formats import change, number, signed
from layouts.components.json_types import Attributes, Figure, Json, Trace
from layouts.components.view import what_if_patch
from layouts.figures.axes import row_axis
from layouts.figures.canvas import Canvas
from layouts.figures.population import heat_map
from layouts.figures.text import HOVER_TEXT, PERCENT_TICKS, clicks, listed, plain

UP, DOWN = COLOURS[0], COLOURS[1]


def _named_rows(canvas: Canvas, names: list[str]) -> None:
    canvas.y_axis(**row_axis(names))
    canvas.x_axis(showgrid=True)


def waterfall_figure(
    shares: pd.DataFrame, before: Shown, after: Shown, x_title: str, display: Display
) -> Figure:
    """Of `Waterfall.shares`, in the reader's unit."""
    start, end, share = (
        display.weight(before.run, shares[c].to_numpy(float)) for c in ("start", "end", "share")
    )
    steps = [f"{row.label}: {row.before} → {row.after}" for row in shares.itertuples()]
    canvas = Canvas(display, x_title, height=170 + 44 * len(steps), from_zero=False)
    rows = range(1, len(steps) + 1)
    path = [start[0], *(level for level in end for _ in "ab")]
    turns = [0, *(row + step for row in rows for step in (0, 1))]
    joint = canvas.stroke(Style(display.muted, "dot", 0.5), shape="vh")
    canvas.add({"mode": "lines", "line": joint, "hoverinfo": "skip"}, path, turns)
    canvas.bars(
        [UP if value > 0 else DOWN for value in share],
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
    more: dict[str, Any] = (
        {"customdata": clicks(map(what_if_patch, rows["changes"]))} if clickable else {}
    )
    canvas.bars(
        [UP if value > 0 else DOWN for value in moves],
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
    canvas.x_axis(
        **PERCENT_TICKS,
        range=[low - margin * (low < 0), high + margin * (high >= 0)],
        nticks=5,
    )
    canvas.rule(x=0, dash="solid")
    return canvas.figure()


def correlation_figure(matrix: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, height=560, from_zero=False)
    scale: Json = [[0, DOWN], [0.5, display.paper], [1, UP]]
    heat_map(canvas, matrix, [plain(name) for name in matrix.index], zmin=-1, colorscale=scale)
    small = {"tickfont": {"size": (12 if len(matrix) < 30 else 10) * canvas.zoom}}
    canvas.y_axis(autorange="reversed", **small)
    canvas.x_axis(tickangle=-35, **small)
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
