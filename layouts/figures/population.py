"""The estimated population: series by year, curves by size, and growth."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from layouts.components.display import COLOURS, Display, Shown, Style, unit_title, with_unit
from layouts.components.formats import capitalized
from layouts.components.json_types import Figure, Json, Trace
from layouts.components.overlay import Overlay
from layouts.figures.axes import padded_range
from layouts.figures.canvas import Canvas
from layouts.figures.compositions import FEW_BINS, Tables, name_size_classes
from layouts.figures.facets import facet_columns
from layouts.figures.text import listed, plain

MOST_SIZE_TICKS = 10  # Across a whole figure.
LOW_ROW = 150  # In pixels.
FAR_ABOVE = 20  # Times the focus's highest value. Such a line would flatten all the others.
BAND_REACH = 1.6  # How far above the highest line an interval may stretch the axis.
FLEET_COLOURS = ("#66768F", COLOURS[5], COLOURS[4], *COLOURS[1:4], COLOURS[6])
FLEET_PATTERNS = ("", "/", ".", "\\", "x", "-", "|", "+")  # So that color is not all that differs.


@dataclass(frozen=True)
class Period:
    """A curve by size, and the years in which it holds."""

    years: str
    rows: pd.DataFrame


Curves = Mapping[str, Sequence[Period]]  # By fleet and sex, the latest last.


def _row_height(facets: Sequence[str]) -> int:
    """So that two rows of facets still fit on one screen."""
    return 300 if facet_columns(len(facets)) == len(facets) else LOW_ROW


def _with_fullest_at_the_edge(scenarios: Mapping[str, int]) -> list[str]:
    """Order facets, given how many scenarios each has. Lines are named at the right edge."""
    facets = list(scenarios)
    edge = facet_columns(len(facets)) - 1
    fullest = max(reversed(facets), key=scenarios.__getitem__)
    if scenarios[fullest] > scenarios[facets[edge]]:
        facets.remove(fullest)
        facets.insert(edge, fullest)
    return facets


def are_level(tables: Tables) -> bool:
    """Whether no line changes from year to year."""
    return all(rows.groupby("group")["value"].nunique().max() <= 1 for rows in tables.values())


def _limit(overlay: Overlay, own: Tables) -> float:
    highest = own[overlay.focus]["value"].max()
    return FAR_ABOVE * highest if highest > 0 else np.inf


def _in_group(overlay: Overlay, tables: Tables, group: str) -> Tables:
    return {item: tables[item][tables[item]["group"] == group] for item in overlay.focus_last}


def runs_off(overlay: Overlay, tables: Tables, groups: Sequence[str]) -> bool:
    """Whether some line is so far above the focus's that it does not set the axis."""
    facets = [_in_group(overlay, tables, group) for group in groups]
    return any(
        (rows["value"] > _limit(overlay, own)).any() for own in facets for rows in own.values()
    )


def series_figure(
    overlay: Overlay, tables: Tables, groups: Sequence[str], unit: str, display: Display
) -> Figure:
    """A facet for each of the groups."""
    in_group = {group: _in_group(overlay, tables, group) for group in groups}
    groups = _with_fullest_at_the_edge(
        {group: sum(len(rows) > 0 for rows in own.values()) for group, own in in_group.items()}
    )
    columns = facet_columns(len(groups))
    titles = [capitalized(name) or "All" for name in groups]
    canvas = Canvas(
        display,
        y_title=unit_title(unit),
        overlay=overlay,
        facets=titles if any(groups) else [""],
        columns=columns,
        height=LOW_ROW if are_level(tables) else _row_height(groups),
    ).years(overlay.focus.run.conventions)
    for at, group in enumerate(groups):
        own = in_group[group]
        focus = own[overlay.focus]
        canvas.band(overlay.focus.style, focus["year"], (focus["lower"], focus["upper"]), at)
        for item, rows in own.items():
            if len(rows):
                canvas.run_line(item, rows["year"], rows["value"], at)
        lines = np.concatenate([rows["value"] for rows in own.values()])
        lines = lines[lines <= _limit(overlay, own)]
        tops = focus["upper"].clip(upper=BAND_REACH * np.nanmax(lines, initial=0))
        canvas.y_range(*padded_range(np.r_[lines, tops], from_zero=True), at)
    return canvas.figure(ticks=6 if columns == 1 else 5)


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


def curves_figure(
    overlay: Overlay,
    curves: Mapping[Shown, Curves],
    facets: Sequence[str],
    y_title: str,
    display: Display,
) -> Figure:
    """Every scenario's latest curves, over the focus's earlier ones."""
    facets = _with_fullest_at_the_edge(
        {facet: sum(facet in curves[item] for item in overlay.items) for facet in facets}
    )
    canvas = Canvas(
        display,
        "Size (mm)",
        y_title,
        overlay=overlay,
        facets=facets,
        columns=facet_columns(len(facets)),
        height=_row_height(facets),
        same_y=True,
    )
    faint = Style(overlay.focus.style.tint(0.55), "dash", 0.7)
    for at, facet in enumerate(facets):
        for period in curves[overlay.focus].get(facet, [])[:-1]:
            rows = period.rows
            canvas.line(faint, period.years, rows["size"], rows["value"], at, showlegend=False)
        for item in overlay.focus_last:
            if facet in curves[item]:
                rows = curves[item][facet][-1].rows
                mode = "lines+markers" if len(rows) <= FEW_BINS else "lines"
                canvas.run_line(item, rows["size"], rows["value"], at, mode=mode)
    name_size_classes(canvas, next(iter(curves[overlay.focus].values()))[-1].rows)
    return canvas.figure()


def growth_figure(item: Shown, display: Display) -> Figure:
    matrices = list(item.run.growth.groupby("group", sort=False))
    canvas = Canvas(
        display,
        "From size (mm)",
        "To size (mm)",
        facets=[str(group).capitalize() for group, _ in matrices],
        columns=facet_columns(len(matrices)),
        from_zero=False,
    )
    darkest = COLOURS[0] if display.dark else COLOURS[4]  # On which the numbers can be read.
    shades: Json = [[0, display.paper], [1, darkest]]
    numbers: Json = {"size": 13 * display.zoom, "color": display.ink}
    for at, (_, rows) in enumerate(matrices):
        bins = list(dict.fromkeys([*rows["from_bin"], *rows["to_bin"]]))
        matrix = rows.pivot_table("probability", "to_bin", "from_bin")
        names = [plain(name).removesuffix(" mm") for name in bins]
        square = matrix.reindex(index=bins, columns=bins)
        heat_map(canvas, square, names, at, zmin=0, colorscale=shades, textfont=numbers)
        step = math.ceil(len(bins) * canvas.columns / MOST_SIZE_TICKS)
        canvas.x_axis(at, showticklabels=True, matches=None, tickangle=0, dtick=step)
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
