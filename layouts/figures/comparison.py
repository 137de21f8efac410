"""Figures that explain a difference, and those that describe parameters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from assess.diagnostics.comparison import HIGH_CORRELATION
from layouts.components.display import NEGATIVE, POSITIVE, Display, Shown, Style
from layouts.components.formats import Format, change, column_format
from layouts.components.json_types import Attributes, Figure, Json, Trace
from layouts.components.view import what_if_patch
from layouts.figures.axes import row_axis
from layouts.figures.canvas import Canvas
from layouts.figures.grid import STRONGEST_TINT
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import HOVER_TEXT, PERCENT_TICKS, clicks, listed, plain


def _named_rows(canvas: Canvas, names: list[str]) -> None:
    canvas.y_axis(**row_axis(names))
    canvas.x_axis(showgrid=True)


def _by_sign(values: np.ndarray) -> list[str]:
    return [POSITIVE if value > 0 else NEGATIVE for value in values]


def waterfall_figure(
    shares: pd.DataFrame,
    names: Sequence[str],
    item: Shown,
    x_title: str,
    display: Display,
) -> Figure:
    """A bar for each row of `Waterfall.shares`, between the two scenarios' own.

    `names` are of all the bars. The axis starts at zero, so that a small change looks small.
    """
    start, end, share = (
        display.weight(item.run, shares[name].to_numpy(float)) for name in ("start", "end", "share")
    )
    canvas = Canvas(display, x_title, height=90 + 34 * len(names))
    across: Attributes = {
        "orientation": "h",
        "textposition": "outside",
        "hovertemplate": HOVER_TEXT,
        "width": 0.6,
        "cliponaxis": False,
    }
    totals = [start[0], end[-1]]
    text_of = column_format(totals)
    texts: list[Json] = [_share_text(value, text_of) for value in share]
    steps = range(1, len(share) + 1)
    canvas.bars(_by_sign(share), "", share, steps, base=listed(start), text=texts, **across)
    texts = [f"<b>{text_of(total)}</b>" for total in totals]
    canvas.bars(
        Style(display.muted).tint(0.45), "", totals, [0, len(names) - 1], text=texts, **across
    )
    # A dotted line leads from the end of each bar down to the start of the next.
    joint = canvas.stroke(Style(display.muted, "dot", 0.5), shape="vh")
    levels = [start[0], *end, end[-1]]
    canvas.add({"mode": "lines", "line": joint, "hoverinfo": "skip"}, levels, range(len(levels)))
    _named_rows(canvas, list(names))
    canvas.x_axis(range=[min(0, *end), 1.15 * max(levels) or 1])
    canvas.layout["barmode"] = "overlay"
    return canvas.figure()


def _share_text(share: float, text_of: Format) -> str:
    size = text_of(abs(share))
    return size if size == text_of(0) else f"{'+' if share > 0 else '−'}{size}"


def influence_figure(rows: pd.DataFrame, display: Display, *, clickable: bool) -> Figure:
    canvas = Canvas(display, "Change in OFL", height=90 + 24 * len(rows), from_zero=False)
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
    canvas.x_axis(**PERCENT_TICKS, range=[left, high + margin], nticks=4, tickangle=0)
    canvas.rule(x=0, dash="solid")
    return canvas.figure()


def strongest_correlations_figure(matrix: pd.DataFrame, display: Display) -> Figure:
    """The lower triangle with its numbers. A column is headed by the number of its row."""
    canvas = Canvas(display, height=ANSWER_HEIGHT, from_zero=False)
    size = len(matrix)
    below = np.where(np.tri(size, k=-1, dtype=bool), matrix.to_numpy(float), np.nan)
    cells: Trace = _heat_map(below, display) | {"xgap": 2, "ygap": 2, "hoverinfo": "skip"}
    canvas.add(cells, range(size), range(size), sets_range=False)
    rows, columns = np.nonzero(np.isfinite(below))
    texts: list[Json] = [_correlation_text(value) for value in below[rows, columns]]
    font = canvas.font()
    canvas.add(
        {"mode": "text", "text": texts, "textfont": font, "hoverinfo": "skip"}, columns, rows
    )
    _named_rows(canvas, [f"{label} ({place})" for place, label in enumerate(matrix.index, 1)])
    numbers: list[Json] = [f"({place})" for place in range(1, size)]
    canvas.x_axis(tickvals=list(range(size - 1)), ticktext=numbers, range=[-0.5, size - 1.5])
    canvas.x_axis(showgrid=False, showline=False, ticks="", tickangle=0)
    return canvas.figure()


def _correlation_text(value: float) -> str:
    text = f"{value:z.2f}".replace("-", "−")
    return f"<b>{text}</b>" if abs(value) > HIGH_CORRELATION else text


def correlation_figure(matrix: pd.DataFrame, display: Display) -> Figure:
    """A whole matrix, of any size. Pointing at a cell names its parameters."""
    canvas = Canvas(display, height=420, from_zero=False)
    names = [plain(f"{place}. {label}") for place, label in enumerate(matrix.index, 1)]
    trace = _heat_map(matrix.to_numpy(float), display)
    trace["hovertemplate"] = "%{x}<br>%{y}<br>%{z:.2f}<extra></extra>"
    canvas.add(trace, names, names, sets_range=False)
    bare: Attributes = {"type": "category", "showticklabels": False, "ticks": "", "showgrid": False}
    canvas.x_axis(**bare)
    canvas.y_axis(**bare, autorange="reversed")
    return canvas.figure()


def _heat_map(correlations: np.ndarray, display: Display) -> Trace:
    negative, positive = (Style(colour).tint(STRONGEST_TINT) for colour in (NEGATIVE, POSITIVE))
    return {
        "type": "heatmap",
        "z": listed(correlations.round(3)),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, negative], [0.5, Style(display.muted).tint(0.05)], [1, positive]],
        "showscale": False,
    }
