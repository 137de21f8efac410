"""The estimated population: series by year, curves by size, and growth."""

import pandas as pd

from layouts.components.display import COLOURS, Display, Shown, grouped, unit_title, with_unit
from layouts.components.json_types import Figure, Json, Trace
from layouts.components.overlay import Overlay
from layouts.figures.canvas import Canvas
from layouts.figures.facets import facet_columns
from layouts.figures.text import listed, plain

FLEET_COLOURS = ("#66768F", COLOURS[5], COLOURS[4], *COLOURS[1:4], COLOURS[6])
FLEET_PATTERNS = ("", "/", ".", "\\", "x", "-", "|", "+")  # So that color is not all that differs.


def series_figure(
    overlay: Overlay, quantity: str, display: Display, *, summed: bool = False
) -> Figure:
    """A facet for each group, or their sum."""
    tables = {item: item.run.time_series(quantity) for item in overlay.items}
    groups = [""] if summed else list(grouped(overlay.items, lambda item: tables[item]["group"]))
    canvas = Canvas(
        display,
        y_title=unit_title(display.measure(overlay.focus.run, quantity)[0]),
        overlay=overlay,
        facets=[name or "All" for name in groups] if len(groups) > 1 else groups,
        columns=facet_columns(len(groups)),
        height=300 if len(groups) <= 3 else 200,
    ).years(overlay.focus.run.conventions)
    for item in overlay.focus_last:
        factor = display.measure(item.run, quantity)[1]
        if summed:
            totals = pd.Series(item.run.by_year(quantity))
            canvas.run_line(item, totals.index, totals * factor)
            continue
        for group, rows in tables[item].groupby("group", sort=False):
            at = groups.index(str(group))
            if item is overlay.focus:
                interval = (rows["lower"] * factor, rows["upper"] * factor)
                canvas.band(item.style, rows["year"], interval, at)
            canvas.run_line(item, rows["year"], rows["value"] * factor, at)
    return canvas.figure(ticks=5 if len(groups) == 1 else 3)


def removals_figure(item: Shown, display: Display) -> Figure:
    y_title = with_unit("Dead catch", display.weight_unit(item.run))
    canvas = Canvas(display, y_title=y_title, height=300).years(item.run.conventions)
    fleets = item.run.time_series("removals").groupby("group", sort=False)
    for place, (fleet, rows) in enumerate(fleets):
        colour = FLEET_COLOURS[place % len(FLEET_COLOURS)]
        shape = FLEET_PATTERNS[place % len(FLEET_PATTERNS)]
        canvas.bars(
            colour,
            str(fleet),
            rows["year"],
            display.weight(item.run, rows["value"]),
            marker={"color": colour, "pattern": {"shape": shape, "fillmode": "overlay"}},
        )
    canvas.layout |= {"barmode": "stack", "bargap": 0.15}
    return canvas.figure(ticks=8)


def curves_figure(overlay: Overlay, kind: str, y_title: str, display: Display) -> Figure:
    tables = {item: item.run.curves[item.run.curves["kind"] == kind] for item in overlay.items}
    groups = list(grouped(overlay.items, lambda item: tables[item]["group"]))
    canvas = Canvas(
        display,
        "Size (mm)",
        y_title,
        overlay=overlay,
        facets=groups,
        columns=facet_columns(len(groups)),
        height=280 if len(groups) <= 3 else 190,
        every_x=True,
        same_y=True,
    )
    for item in overlay.focus_last:
        for group, rows in tables[item].groupby("group", sort=False):
            mode = "lines+markers" if len(rows) < 20 else "lines"
            canvas.run_line(item, rows["size"], rows["value"], groups.index(str(group)), mode=mode)
    return canvas.figure()


def growth_figure(item: Shown, display: Display) -> Figure:
    matrices = list(item.run.growth.groupby("group", sort=False))
    canvas = Canvas(
        display,
        "From size (mm)",
        "To size (mm)",
        facets=[str(group) for group, _ in matrices],
        columns=facet_columns(len(matrices)),
        from_zero=False,
    )
    shades: Json = [[0, display.paper], [1, COLOURS[0]]]
    for at, (_, rows) in enumerate(matrices):
        bins = list(dict.fromkeys([*rows["from_bin"], *rows["to_bin"]]))
        matrix = rows.pivot_table("probability", "to_bin", "from_bin")
        names = [plain(name).removesuffix(" mm") for name in bins]
        heat_map(
            canvas, matrix.reindex(index=bins, columns=bins), names, at, zmin=0, colorscale=shades
        )
        canvas.x_axis(at, showticklabels=True, matches=None)
    return canvas.figure()


def heat_map(
    canvas: Canvas, matrix: pd.DataFrame, names: list[str], at: int = 0, **more: Json
) -> None:
    most_with_numbers = 16 if canvas.facets == 1 else 4
    trace: Trace = {
        "type": "heatmap",
        "z": listed(matrix.to_numpy(float).round(3)),
        "zmax": 1,
        "showscale": at == 0,
        "colorbar": {"thickness": 14, "outlinewidth": 0},
        "texttemplate": "%{z:.2f}" if len(names) <= most_with_numbers else "",
        "textfont": {"size": 13 * canvas.zoom},
        "hovertemplate": "%{x}<br>%{y}<br>%{z:.3f}<extra></extra>",
    }
    canvas.add(trace | more, names, names, at=at, sets_range=False)
    canvas.x_axis(at, type="category")
    canvas.y_axis(at, type="category", showgrid=False)
