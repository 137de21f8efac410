"""The estimated population: series by year, curves by size, and growth."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from layouts.components.display import COLOURS, Display, Shown, grouped, unit_title, with_unit
from layouts.figures.canvas import HOVER_TEXT, Canvas, listed, plain

Figure = dict[str, Any]
MOST_WITH_BANDS = 3
FLEET_COLOURS = ("#44546A", "#E69F00", "#56B4E9", *COLOURS[1:4], "#999999", *COLOURS[6:])


def facet_columns(count: int) -> int:
    return count if count <= 3 else 2 if count == 4 else 3


def series_figure(
    shown: Sequence[Shown], quantity: str, display: Display, *, summed: bool = False
) -> Figure:
    """A facet for each group, or their sum."""
    tables = {item: item.run.time_series(quantity) for item in shown}
    groups = {"": list(shown)} if summed else grouped(shown, lambda item: tables[item]["group"])
    unit = display.measure(shown[0].run, quantity)[0]
    canvas = Canvas(
        display,
        y_title=unit_title(unit),
        facets=[name or "All" if len(groups) > 1 else name for name in groups],
        columns=facet_columns(len(groups)),
        height=300 if len(groups) <= 3 else 200,
    ).years(shown[0].run.conventions)
    for at, (group, items) in enumerate(groups.items()):
        for item in items:
            factor = display.measure(item.run, quantity)[1]
            if summed:
                totals = pd.Series(item.run.by_year(quantity))
                canvas.run_line(item, totals.index, totals * factor)
                continue
            rows = tables[item][tables[item]["group"] == group]
            years, value, lower, upper = (
                rows[c].to_numpy() for c in ("year", "value", "lower", "upper")
            )
            if len(shown) <= MOST_WITH_BANDS:
                canvas.band(item.style, item.label, years, lower * factor, upper * factor, at)
            canvas.run_line(item, years, value * factor, at)
    return canvas.figure(ticks=5 if len(groups) == 1 else 3)


def removals_figure(shown: Sequence[Shown], display: Display) -> Figure:
    canvas = Canvas(
        display,
        y_title=with_unit("Dead catch", display.weight_unit(shown[0].run)),
        facets=[item.label for item in shown],
        columns=facet_columns(len(shown)),
        height=300 if len(shown) <= 3 else 220,
        same_y=True,
    ).years(shown[0].run.conventions)
    colours: dict[str, str] = {}
    for at, item in enumerate(shown):
        for group, rows in item.run.time_series("removals").groupby("group", sort=False):
            colour = colours.setdefault(
                str(group), FLEET_COLOURS[len(colours) % len(FLEET_COLOURS)]
            )
            canvas.bars(
                colour, str(group), rows["year"], display.weight(item.run, rows["value"]), at
            )
    canvas.layout |= {"barmode": "stack", "bargap": 0.15}
    canvas.layout["legend"]["traceorder"] = "normal"
    return canvas.figure(ticks=4 if len(shown) > 1 else 8)


def curves_figure(shown: Sequence[Shown], kind: str, y_title: str, display: Display) -> Figure:
    tables = {item: item.run.curves[item.run.curves["kind"] == kind] for item in shown}
    groups = grouped(shown, lambda item: tables[item]["group"])
    canvas = Canvas(
        display,
        "Size (mm)",
        y_title,
        facets=list(groups),
        columns=facet_columns(len(groups)),
        height=280 if len(groups) <= 3 else 190,
        every_x=True,
        same_y=True,
    )
    for at, (group, items) in enumerate(groups.items()):
        for item in items:
            rows = tables[item][tables[item]["group"] == group]
            mode = "lines+markers" if len(rows) < 20 else "lines"
            canvas.run_line(item, rows["size"], rows["value"], at, mode=mode)
    return canvas.figure()


def growth_figure(shown: Sequence[Shown], display: Display) -> Figure:
    matrices = [
        (with_unit(item.label, str(group)), rows)
        for item in shown
        for group, rows in item.run.growth.groupby("group", sort=False)
    ]
    canvas = Canvas(
        display,
        "From",
        "To",
        facets=[title for title, _ in matrices],
        columns=facet_columns(len(matrices)),
        height=300,
        from_zero=False,
    )
    for at, (_, rows) in enumerate(matrices):
        bins = list(dict.fromkeys([*rows["from_bin"], *rows["to_bin"]]))
        matrix = rows.pivot_table("probability", "to_bin", "from_bin").reindex(
            index=bins, columns=bins
        )
        names = [plain(name).removesuffix(" mm") for name in bins]
        heat_map(
            canvas, matrix, names, at, zmin=0, colorscale=[[0, display.paper], [1, COLOURS[0]]]
        )
        canvas.x_axis(at, showticklabels=True, matches=None)
    return canvas.figure()


def heat_map(
    canvas: Canvas, matrix: pd.DataFrame, names: list[str], at: int = 0, **more: Any
) -> None:
    trace = {
        "type": "heatmap",
        "z": listed(matrix.to_numpy(float).round(3)),
        "zmax": 1,
        "showscale": at == 0,
        "colorbar": {"thickness": 14, "outlinewidth": 0},
        "texttemplate": "%{z:.2f}" if len(names) <= (16 if canvas.facets == 1 else 4) else "",
        "hovertemplate": HOVER_TEXT.replace("%{text}", "%{x}<br>%{y}<br>%{z:.3f}"),
    }
    canvas.add(trace | more, names, names, at=at)
    canvas.x_axis(at, type="category")
    canvas.y_axis(at, type="category", showgrid=False)
