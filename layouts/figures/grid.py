"""A grid of what-ifs as two heat maps, of the OFL and of the status, with the numbers on them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from assess.diagnostics.comparison import outcome, relative_change
from assess.diagnostics.grid import Axis, Grid, Pair
from assess.results.records import MSST_SHARE
from assess.results.run import Run
from layouts.components.display import NEGATIVE, POSITIVE, Display, Style, with_unit
from layouts.components.formats import change, column_format, decimals
from layouts.components.json_types import Attributes, Figure, Json, Trace
from layouts.components.stock_status import stock_status
from layouts.components.view import Patch
from layouts.figures.canvas import Canvas
from layouts.figures.text import HOVER_TEXT, clicks, plain, short

STRONGEST_TINT = 0.55  # The numbers must stay legible on it, in both themes.
LEAST_FULL_CHANGE = 0.1  # Of the OFL. Smaller changes never get the strongest color.
MOST_VALUES_WITH_REMARKS = 5
BELOW_MSST, BELOW_B_MSY, ABOVE_B_MSY = "#D62718", "#F0B000", "#009E73"


@dataclass(frozen=True)
class Tile:
    """What one heat map shows of one fit."""

    level: float | None  # From -1 to 1, along its color scale.
    text: str
    remark: str = ""


def setting_value_text(value: str) -> str:
    """A setting's value as a reader would say it."""
    words = value
    if value.isidentifier() and value.islower():  # A choice, such as stages_2_3_equal.
        words = re.sub(r"(?<=\d)_(?=\d)", ", ", value).replace("_", " ")
    return {"true": "yes", "false": "no"}.get(value, words)


def grid_figure(
    grid: Grid, display: Display, marked: Pair | None, patches: Mapping[Pair, Patch]
) -> Figure:
    """`marked` is the cell of the scenario in focus, and `patches` say what a click on one does."""
    titles = [with_unit("OFL", display.weight_unit(grid.run)), "Projected MMB ÷ B_MSY"]
    height = 130 + 34 * len(grid.rows.values)
    canvas = Canvas(display, facets=titles, columns=2, widths=[1, 1], height=height)
    maps = [(_ofl_tiles(grid, display), _change_scale()), (_status_tile, _status_scale())]
    for at, (tile_of, scale) in enumerate(maps):
        tiles = {pair: _tile(grid.runs.get(pair), tile_of) for pair in grid.pairs}
        _colors(canvas, grid, tiles, scale, at, patches)
        _numbers(canvas, grid, tiles, at)
        canvas.x_title(grid.columns.label, at)
        if marked in tiles:
            _outline(canvas, grid, marked, at)
    canvas.y_title(grid.rows.label)
    canvas.x_axis(**_ticks(grid.columns), range=[-0.5, len(grid.columns.values) - 0.5])
    canvas.y_axis(**_ticks(grid.rows), range=[len(grid.rows.values) - 0.5, -0.5])
    canvas.y_axis(1, showticklabels=False)
    return canvas.figure()


def _tile(run: Run | None, tile_of: Callable[[Run], Tile]) -> Tile:
    if run is None:
        return Tile(None, "…")
    return Tile(None, "✕ failed") if run.failed else tile_of(run)


def _ofl_tiles(grid: Grid, display: Display) -> Callable[[Run], Tile]:
    start = outcome(grid.run, "ofl")
    ofls = [ofl for run in grid.runs.values() if (ofl := outcome(run, "ofl")) is not None]
    text_of = column_format([display.weight(grid.run, ofl) for ofl in ofls])
    largest = max([LEAST_FULL_CHANGE, *(abs(relative_change(start, ofl) or 0) for ofl in ofls)])

    def tile(run: Run) -> Tile:
        if (ofl := outcome(run, "ofl")) is None:
            return Tile(None, "no OFL")
        moved = relative_change(start, ofl)
        remark = "" if moved is None else change(moved).replace("-", "−")
        return Tile((moved or 0) / largest, text_of(display.weight(run, ofl)), remark)

    return tile


def _status_tile(run: Run) -> Tile:
    if (status := outcome(run, "status")) is None:
        return Tile(None, "no status")
    zone = -1 if status < MSST_SHARE else 0 if status <= 1 else 1
    tier = run.reference_points.tier if run.reference_points else None
    remark = "overfished" if stock_status(run).is_overfished else f"Tier {tier}" if tier else ""
    return Tile(zone, decimals(2)(status), remark)


def _change_scale() -> Json:
    lower, higher = Style(NEGATIVE), Style(POSITIVE)
    return [
        [0, lower.tint(STRONGEST_TINT)],
        [0.499, lower.tint(0.04)],
        [0.5, "rgba(128,128,128,0.08)"],
        [0.501, higher.tint(0.04)],
        [1, higher.tint(STRONGEST_TINT)],
    ]


def _status_scale() -> Json:
    zones = {0: (BELOW_MSST, 0.45), 0.5: (BELOW_B_MSY, 0.3), 1: (ABOVE_B_MSY, 0.2)}
    return [[place, Style(color).tint(tint)] for place, (color, tint) in zones.items()]


def _colors(
    canvas: Canvas,
    grid: Grid,
    tiles: dict[Pair, Tile],
    scale: Json,
    at: int,
    patches: Mapping[Pair, Patch],
) -> None:
    rows = [[(row, column) for column in grid.columns.values] for row in grid.rows.values]
    trace: Trace = {
        "type": "heatmap",
        "z": [[tiles[pair].level for pair in row] for row in rows],
        "zmin": -1,
        "zmax": 1,
        "colorscale": scale,
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
        "text": [[_hover_text(grid, pair) for pair in row] for row in rows],
        "hovertemplate": HOVER_TEXT,
    }
    if patches:
        trace["customdata"] = [clicks(patches.get(pair, {}) for pair in row) for row in rows]
    canvas.add(trace, range(len(rows[0])), range(len(rows)), at=at, sets_range=False)


def _hover_text(grid: Grid, pair: Pair) -> str:
    lines = [
        short(f"{axis.label}: {setting_value_text(value)}", 80)
        for axis, value in zip((grid.rows, grid.columns), pair, strict=True)
    ]
    if (run := grid.runs.get(pair)) and run.failed:
        lines.append(short(run.convergence.message, 100))
    return "<br>".join(lines)


def _numbers(canvas: Canvas, grid: Grid, tiles: dict[Pair, Tile], at: int) -> None:
    has_room = max(len(grid.rows.values), len(grid.columns.values)) <= MOST_VALUES_WITH_REMARKS
    texts = [
        f"<b>{plain(tile.text)}</b>" + (f"<br>{tile.remark}" if tile.remark and has_room else "")
        for tile in tiles.values()
    ]
    size = (17 if has_room and not canvas.display.large else 13) * canvas.zoom
    trace: Trace = {"mode": "text", "text": texts, "textfont": {"size": size}, "hoverinfo": "skip"}
    rows, columns = np.divmod(np.arange(len(tiles)), len(grid.columns.values))
    canvas.add(trace, columns, rows, at=at)


def _outline(canvas: Canvas, grid: Grid, pair: Pair, at: int) -> None:
    row, column = grid.rows.values.index(pair[0]), grid.columns.values.index(pair[1])
    across = column + 0.485 * np.array([-1, 1, 1, -1, -1])
    down = row + 0.485 * np.array([-1, -1, 1, 1, -1])
    line = canvas.stroke(Style(canvas.display.ink))
    canvas.add({"mode": "lines", "line": line, "hoverinfo": "skip"}, across, down, at=at)


def _ticks(axis: Axis) -> Attributes:
    return {
        "tickvals": list(range(len(axis.values))),
        "ticktext": [short(setting_value_text(value), 24) for value in axis.values],
        "showgrid": False,
        "showline": False,
        "ticks": "",
        "ticklabelstandoff": 5,
        "fixedrange": True,
    }
