"""Stage and size compositions against their fits."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from layouts.components.display import Display, Shown, Style, with_unit
from layouts.figures.canvas import HOVER_TEXT, Canvas, listed, plain, short
from layouts.figures.population import facet_columns

Figure = dict[str, Any]
Tables = Mapping[Shown, pd.DataFrame]  # Each run's rows of one source.

FEW_BINS = 4
OBSERVED_GREY = "#9AA3B0"


def _parts(tables: Tables) -> list[str]:
    return list(dict.fromkeys(part for rows in tables.values() for part in rows["part"].unique()))


def _sample_names(item: Shown, rows: pd.DataFrame) -> dict[int, str]:
    labels = dict(zip(rows["year"], rows["row"], strict=True))
    return {year: row or item.run.conventions.year_label(year) for year, row in labels.items()}


def _observed(tables: Tables) -> pd.DataFrame:
    """The first run's samples, and those of other years that only the other runs have."""
    whole = pd.concat(tables.values())
    cells = [name for name in ("year", "part", "bin") if name in whole]
    return whole.drop_duplicates(cells).sort_values("year", kind="stable")


def _by_sample(canvas: Canvas, tables: Tables) -> None:
    """Make x the year, or else the label of samples that are not years."""
    item, rows = next(iter(tables.items()))
    if rows["row"].iloc[0]:
        names = _sample_names(item, rows)
        labels = [short(name, 30).replace(", ", ",<br>") for name in names.values()]
        canvas.x_axis(tickvals=list(names), ticktext=labels, tickangle=-90 * (len(names) > 10))
    else:
        canvas.years(item.run.conventions)


def bubble_figure(tables: Tables, column: str, largest: float, display: Display) -> Figure:
    """A facet a run and part. A residual of `largest` or more has the same size in every figure."""
    facets = [
        (item, str(part), cells)
        for item, rows in tables.items()
        for part, cells in rows.groupby("part", sort=False)
    ]
    bins = max(cells["bin"].nunique() for _, _, cells in facets)
    height = int(np.clip(bins * 13 + 70 * (bins > FEW_BINS), 112, 380))
    labelled = bool(facets[0][2]["row"].iloc[0])
    canvas = Canvas(
        display,
        y_title="Size (mm)" if bins > FEW_BINS else "",
        facets=[with_unit(item.label, part) for item, part, _ in facets],
        height=height + 90 * (len(facets) == 1) + 90 * labelled // len(facets),
        from_zero=False,
        every_x=bins > FEW_BINS and not labelled,
        right=0.93,
    )
    canvas.layout["showlegend"] = False
    canvas.layout["margin"]["r"] = 16 + 36 * (display.zoom - 1)  # For the size legend's labels.
    _by_sample(canvas, tables)
    scale = {"sizemode": "area", "sizeref": 2 * largest / (_widest(tables) * display.zoom) ** 2}
    for at, (item, _, cells) in enumerate(facets):
        cells = _occupied(cells)
        _size_axis(canvas, at, cells)
        cells = cells[cells[column].notna()]
        names = _sample_names(item, cells)
        for positive in (True, False):
            rows = cells[(cells[column] > 0) == positive]
            text = [
                f"{plain(names[year])}, {plain(name)}: {value:.2f}"
                for year, name, value in zip(rows["year"], rows["bin"], rows[column], strict=True)
            ]
            marker = (
                _bubble(item.style, positive)
                | scale
                | {"size": listed(rows[column].abs().clip(upper=largest).round(3))}
            )
            trace = {"mode": "markers", "marker": marker, "text": text, "hovertemplate": HOVER_TEXT}
            canvas.add(trace | {"cliponaxis": False}, rows["year"], rows["size"], at=at)
    _bubble_legend(canvas, largest, scale)
    return canvas.figure(ticks=9)


def _widest(tables: Tables) -> float:
    bins = max(rows["bin"].nunique() for rows in tables.values())
    return 32 if bins <= FEW_BINS else 26 if bins <= 24 else 18


def _bubble(style: Style, positive: bool) -> dict[str, Any]:
    fill = style.tint(0.8 if positive else 0)
    return {"color": fill, "line": {"color": style.colour, "width": 1.4}}


def _occupied(cells: pd.DataFrame) -> pd.DataFrame:
    """Without the ends of the range where no crab is observed or predicted."""
    sizes = cells["size"][(cells["observed"] > 0) | (cells["predicted"] > 1e-4)]
    return cells[cells["size"].between(sizes.min(), sizes.max())] if len(sizes) else cells


def _size_axis(canvas: Canvas, at: int, cells: pd.DataFrame) -> None:
    sizes = dict(zip(cells["size"], cells["bin"], strict=True))
    margin = 0.6 * (max(sizes) - min(sizes)) / max(len(sizes) - 1, 1) or 1
    canvas.y_axis(at, range=[min(sizes) - margin, max(sizes) + margin])
    if len(sizes) <= FEW_BINS:
        canvas.y_axis(at, tickvals=list(sizes), ticktext=[*map(plain, sizes.values())])


def _bubble_legend(canvas: Canvas, largest: float, scale: dict[str, Any]) -> None:
    """On axes of its own, because Plotly's legend shrinks large markers."""
    top = max(2, math.floor(largest))
    rise = min(1.0, 170 / canvas.layout["height"])
    hidden = {"visible": False, "fixedrange": True}
    canvas.layout["xaxis99"] = hidden | {"domain": [0.94, 1], "anchor": "y99", "range": [-1, 2]}
    canvas.layout["yaxis99"] = hidden | {
        "domain": [1 - rise, 1],
        "anchor": "x99",
        "range": [-0.6, 3.6],
    }
    for positive, values, places in ((True, [top, 1], [3, 2]), (False, [1, top], [1, 0])):
        trace = {
            "mode": "markers+text",
            "marker": _bubble(Style(canvas.display.muted), positive) | scale | {"size": values},
            "text": [f"{'+' if positive else '−'}{value}" for value in values],
            "textposition": "middle right",
            "hoverinfo": "skip",
            "cliponaxis": False,
            "xaxis": "x99",
            "yaxis": "y99",
        }
        canvas.add(trace, [0, 0], places)


def aggregated_figure(tables: Tables, display: Display) -> Figure:
    """Of `aggregated_compositions`. The bars are the first run's observations."""
    parts = _parts(tables)
    canvas = Canvas(
        display, "Size (mm)", "Proportion", facets=parts, columns=facet_columns(len(parts)),
        height=280, same_y=True,
    )  # fmt: skip
    for place, (item, rows) in enumerate(tables.items()):
        for part, cells in rows.groupby("part", sort=False):
            at = parts.index(str(part))
            if place == 0:
                canvas.bars(OBSERVED_GREY, "Observed", cells["size"], cells["observed"], at)
            if len(cells) <= FEW_BINS:
                names = [plain(name).removesuffix(" mm") for name in cells["bin"]]
                canvas.x_axis(at, tickvals=listed(cells["size"]), ticktext=names)
            mode = "lines+markers" if len(cells) < 20 else "lines"
            canvas.run_line(item, cells["size"], cells["predicted"], at, mode=mode)
    return canvas.figure()


def by_year_figure(tables: Tables, display: Display) -> Figure:
    first = _observed(tables)
    if len(first) > FEW_BINS * first["year"].nunique():
        return _small_multiples(tables, display)
    bins = list(dict.fromkeys(first["bin"]))
    canvas = Canvas(display, y_title="Proportion", facets=bins, columns=len(bins), same_y=True)
    _by_sample(canvas, tables)
    for at, name in enumerate(bins):
        for item, rows in tables.items():
            cells = rows[rows["bin"] == name]
            canvas.run_line(item, cells["year"], cells["predicted"], at)
        cells = first[first["bin"] == name]
        symbols = ["circle" if used else "circle-open" for used in cells["used"]]
        canvas.points(
            display.ink, "Observed", cells["year"], cells["observed"], at, symbol=symbols, size=6
        )
    return canvas.figure(ticks=3)


def by_year_caption(tables: Tables) -> str:
    rows = _observed(tables)
    caption = "Observed proportions, and each scenario's fit as a line."
    if len(rows) <= FEW_BINS * rows["year"].nunique():
        return caption
    parts = ", then ".join(filter(None, dict.fromkeys(rows["part"]))).lower()
    sizes = f"{rows['size'].min():g} to {rows['size'].max():g} mm" + f" ({parts})" * bool(parts)
    return f"{caption} Each panel runs from {sizes}, and up to {_tallest(tables):.2f}."


def _tallest(tables: Tables) -> float:
    return max(float(rows[["observed", "predicted"]].max().max()) for rows in tables.values())


def _small_multiples(tables: Tables, display: Display) -> Figure:
    """A panel a sample, all on one pair of axes: fifty subplots take Plotly seconds to draw."""
    lead, first = next(iter(tables)), _observed(tables)
    names = _sample_names(lead, first)
    columns = 4 if first["row"].iloc[0] else 6 if len(names) > 12 else min(4, len(names))
    panel = {year: divmod(place, columns) for place, year in enumerate(names)}
    cells = list(dict.fromkeys(zip(first["part"], first["bin"], strict=True)))
    position = {cell: (place + 0.5) / len(cells) * 0.9 for place, cell in enumerate(cells)}
    tallest = _tallest(tables)
    height = 60 + 86 * math.ceil(len(names) / columns)
    canvas = Canvas(display, height=max(height, 220), from_zero=False)

    def place(rows: pd.DataFrame, column: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rows = rows[rows["year"].isin(list(panel))]
        row, across = np.array([panel[year] for year in rows["year"]]).reshape(-1, 2).T
        x = across + [
            position.get(cell, np.nan) for cell in zip(rows["part"], rows["bin"], strict=True)
        ]
        breaks = np.flatnonzero(
            (rows[["year", "part"]] != rows[["year", "part"]].shift()).any(axis=1)
        )
        return x, np.array([-row, 0.85 * rows[column].to_numpy() / tallest]), breaks

    x, (base, rise), breaks = place(first, "observed")
    ends = np.r_[breaks[1:], len(x)] - 1
    # Each panel's observations as one closed outline.
    outline = [
        np.concatenate(
            [np.r_[v[a], w[a : b + 1], v[b], np.nan] for a, b in zip(breaks, ends, strict=True)]
        )
        for v, w in ((x, x), (base, base + rise))
    ]
    area = {"mode": "none", "fill": "toself", "fillcolor": Style(OBSERVED_GREY).tint(0.75)}
    canvas.add(area | {"hoverinfo": "skip"}, outline[0].round(4), outline[1].round(4), "Observed")
    for item, rows in tables.items():
        x, (base, rise), breaks = place(rows, "predicted")
        x, y = (np.insert(values, breaks, np.nan).round(4) for values in (x, base + rise))
        canvas.run_line(
            item, x, y, hoverinfo="skip", line=canvas.stroke(item.style, width=1.8 * canvas.zoom)
        )
    corners = np.array([(across, -row) for row, across in panel.values()], float)
    frames = corners[:, None] + [[0, 0.88], [0, 0], [0.9, 0], [np.nan, np.nan]]
    canvas.line(Style(display.muted, weight=0.35), "", *frames.reshape(-1, 2).T, hoverinfo="skip")
    labels = {"mode": "text", "text": [*map(plain, names.values())], "textposition": "bottom left"}
    canvas.add(labels | {"hoverinfo": "skip"}, *(corners + np.array([0.9, 0.88])).T)
    canvas.x_axis(visible=False, range=[-0.02, columns])
    canvas.y_axis(visible=False, range=[corners[:, 1].min() - 0.05, 0.95])
    return canvas.figure()


def sample_size_figure(tables: Tables, display: Display) -> Figure:
    canvas = Canvas(display, "Input sample size, as weighted", "Effective sample size")
    values: list[float] = []
    for item, rows in tables.items():
        rows = rows[np.isfinite(rows["effective"])]
        canvas.points(
            item.style.colour, item.label, rows["sample_size"], rows["effective"], opacity=0.75
        )
        values += [*rows["sample_size"], *rows["effective"]]
    ends = [min(values, default=1) / 1.5, max(values, default=10) * 1.5]
    canvas.line(Style(display.muted, "dash", 0.6), "1:1", ends, ends, hoverinfo="skip")
    decades = {"type": "log", "dtick": 1, "rangemode": "normal"}
    canvas.x_axis(**decades)
    canvas.y_axis(**decades)
    return canvas.figure()


def mean_size_figure(tables: Tables, display: Display) -> Figure:
    canvas = Canvas(display, y_title="Mean size (mm)", from_zero=False)
    _by_sample(canvas, tables)
    for item, rows in tables.items():
        canvas.run_line(item, rows["year"], rows["predicted"])
    first = _observed(tables)
    interval = (first["lower"], first["upper"])
    canvas.points(
        display.ink, "Observed", first["year"], first["observed"], interval=interval, size=7
    )
    return canvas.figure()


def qq_figure(points: Sequence[tuple[Shown, pd.DataFrame]], display: Display) -> Figure:
    canvas = Canvas(display, "Normal quantile", "Residual", from_zero=False, height=290)
    _, first = points[0]
    grey = Style(display.muted, "dash", 0.6)
    canvas.band(grey, "", first["theoretical"], first["lower"], first["upper"], opacity=0.2)
    canvas.line(grey, "", first["theoretical"], first["theoretical"], hoverinfo="skip")
    for item, rows in points:
        canvas.points(item.style.colour, item.label, rows["theoretical"], rows["sample"], size=4)
    return canvas.figure()
