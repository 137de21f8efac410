"""Residual bubbles: color and fill give the sign, and area gives the size."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from assess.diagnostics.patterns import LARGE_RESIDUAL, mean_residuals
from layouts.components.display import NEGATIVE, POSITIVE, Display, Shown, Style
from layouts.components.json_types import Attributes, Figure, Trace
from layouts.components.overlay import Overlay
from layouts.figures.axes import Range
from layouts.figures.bubble_image import Bubbles, BubbleScale
from layouts.figures.canvas import Canvas
from layouts.figures.compositions import FEW_BINS, Tables, name_samples, sample_names
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import clicks, listed, plain, short

# The room that the bubbles have on a small screen, in pixels.
MAIN_WIDTH, MAIN_HEIGHT = 500, 300
SMALL_WIDTH, SMALL_HEIGHT = 310, 440
WIDEST_BUBBLE = 32
MOST_SMALL_BUBBLES = 6000  # More are slow to draw and too dense to read.
CLEAR = "rgba(0,0,0,0)"


def _diameter(cells: pd.DataFrame, width: float, height: float, display: Display) -> float:
    """A width at which a large bubble just reaches into its neighbors' cells."""
    columns = np.ptp(cells["year"].to_numpy()) + 1
    rows = len(set(zip(cells["part"].tolist(), cells["size"].tolist(), strict=True)))
    across, up = width / columns, height / rows
    fitting = min(1.25 * math.sqrt(across * up), 1.9 * min(across, up), WIDEST_BUBBLE)
    return fitting * display.zoom / display.text_scale


def bubble_figure(
    item: Shown,
    cells: pd.DataFrame,
    display: Display,
    *,
    reference: float | None = None,
    alone: bool = False,
) -> Figure:
    """A row of facets for each sex or shell condition, with mean residuals in the margins.

    Values that are not residuals need a `reference` for their scale, and are never ringed. A
    figure that is `alone` on the screen has room for larger bubbles.
    """
    parts = list(cells.groupby("part", sort=False))
    by_size = [mean_residuals(part, "size") for _, part in parts]
    rows = [len(means) for means in by_size]
    canvas = Canvas(
        display,
        facets=[""] * (2 + 2 * len(parts)),
        columns=2,
        widths=(5.2, 1),
        shares=[0.24 * sum(rows), *rows],
        height=ANSWER_HEIGHT,
        from_zero=False,
    )
    width = MAIN_WIDTH + SMALL_WIDTH if alone else MAIN_WIDTH
    scale = BubbleScale(reference or LARGE_RESIDUAL, _diameter(cells, width, MAIN_HEIGHT, display))
    names = sample_names(item, cells)
    room = 0.6 + 0.03 * (max(names) - min(names))
    years = (min(names) - room, max(names) + room)
    reach = max(float(means.abs().max()) for means in by_size)
    for place, (name, part) in enumerate(parts):
        at = 2 + 2 * place
        x, y, values = (part[column].to_numpy() for column in ("year", "size", "residual"))
        bubbles = Bubbles(x, y, values, scale, "" if reference else display.ink)
        canvas.image(bubbles.image(years, _size_axes(canvas, part, str(name), at)), at)
        _hover_cells(canvas, bubbles, names, at)
        _size_margin(canvas, by_size[place], reach, at + 1)
    _year_margin(canvas, mean_residuals(cells, "year"), names)
    _key(canvas, scale)
    name_samples(canvas, item, cells, range(0, canvas.facets, 2))
    for at in range(0, canvas.facets, 2):
        canvas.x_axis(at, range=years, fixedrange=True)
    canvas.y_axis(fixedrange=True)
    canvas.x_title("Mean", canvas.facets - 1)
    return canvas.figure()


def _hover_cells(canvas: Canvas, bubbles: Bubbles, names: Mapping[int, str], at: int) -> None:
    """A clear heat map under the bubbles, which answers the pointer and opens a year."""
    years, sizes = np.arange(min(names), max(names) + 1), np.unique(bubbles.y)
    values = np.full((len(sizes), len(years)), np.nan)
    values[np.searchsorted(sizes, bubbles.y), bubbles.x - years[0]] = bubbles.values
    trace: Trace = {
        "type": "heatmap",
        "z": listed(values.round(2)),
        "text": [[names.get(year, "") for year in years.tolist()]] * len(sizes),
        "colorscale": [[0, CLEAR], [1, CLEAR]],
        "showscale": False,
        "zsmooth": "fast",
        "hoverongaps": False,
        "hovertemplate": "%{text}, %{y} mm: %{z:+.2f}<extra></extra>",
        "meta": {"sets": "o.year"},
    }
    canvas.add(trace, years, sizes, at=at, sets_range=False)


def _size_axes(canvas: Canvas, cells: pd.DataFrame, part: str, at: int) -> Range:
    """Set the y axes of a part's bubbles and of their margin, and give their range."""
    bins = dict(zip(cells["size"].tolist(), cells["bin"].tolist(), strict=True))
    step = (max(bins) - min(bins)) / max(len(bins) - 1, 1) or 1
    room = step * (0.6 if len(bins) <= FEW_BINS else 1.2)
    sizes = (min(bins) - room, max(bins) + room)
    canvas.y_range(*sizes, at)
    canvas.y_range(*sizes, at + 1)
    canvas.y_axis(at + 1, showticklabels=False, ticks="", showline=False, showgrid=False)
    canvas.y_title(f"{part.capitalize() or 'Size'} (mm)", at)
    if len(bins) <= FEW_BINS:
        texts = [plain(name).removesuffix(" mm") for name in bins.values()]
        canvas.y_axis(at, tickvals=list(bins), ticktext=texts)
        canvas.margin["l"] = 100 * canvas.zoom
    return sizes


def _sign_colours(means: pd.Series) -> list[str]:
    return [POSITIVE if mean > 0 else NEGATIVE for mean in means]


def _mean_axis(largest: float, display: Display) -> Attributes:
    tick = float(f"{0.8 * largest:.1g}") or 1.0
    reach = 1.1 * max(largest, tick)
    has_room_for_two = tick >= 0.1 and not display.large
    return {
        "range": [-reach, reach],
        "tickvals": [-tick, tick] if has_room_for_two else [tick],
        "tickangle": 0,
        "zeroline": True,
        "zerolinecolor": display.muted,
    }


def _year_margin(canvas: Canvas, means: pd.Series, names: Mapping[int, str]) -> None:
    canvas.bars(
        _sign_colours(means),
        "",
        means.index,
        means.round(3),
        width=0.6,
        customdata=clicks({"o.year": str(year)} for year in means.index),
        hovertext=[names[year] for year in means.index],
        hovertemplate="%{hovertext}: mean %{y:+.2f}<extra></extra>",
    )
    canvas.y_axis(0, **_mean_axis(means.abs().max(), canvas.display))
    canvas.x_axis(0, showline=False, ticks="")
    canvas.y_title("Mean", 0)


def _size_margin(canvas: Canvas, means: pd.Series, reach: float, at: int) -> None:
    bars: Trace = {"orientation": "h", "hovertemplate": "%{y} mm: mean %{x:+.2f}<extra></extra>"}
    canvas.bars(_sign_colours(means), "", means.round(3), means.index, at, **bars)
    canvas.x_axis(at, **_mean_axis(reach, canvas.display))
    canvas.layout["bargap"] = 0.6 if len(means) <= FEW_BINS else 0.25


def _key(canvas: Canvas, scale: BubbleScale) -> None:
    """Sample bubbles in the free corner."""
    across, up = (-1.1, 2.4), (-0.6, 1.6)
    values = np.array([-scale.reference, scale.reference])
    canvas.image(Bubbles(np.zeros(2), np.arange(2), values, scale).image(across, up), 1)
    labels: Trace = {
        "mode": "text",
        "text": [f"−{scale.reference:g}", f"+{scale.reference:g}"],
        "textposition": "middle right",
        "hoverinfo": "skip",
        "cliponaxis": False,
    }
    canvas.add(labels, [0.9, 0.9], [0, 1], at=1)
    canvas.x_axis(1, visible=False, fixedrange=True, range=across)
    canvas.y_axis(1, visible=False, range=up)


def smallest_drawn(tables: Tables, reference: float) -> float:
    """The size below which small multiples leave residuals out, where there are too many."""
    sizes = np.abs(np.concatenate([cells["residual"].to_numpy() for cells in tables.values()]))
    limits = [float(f"{share * reference:.1g}") for share in (0, 1 / 6, 1 / 3, 2 / 3, 1)]
    return next((n for n in limits if (sizes > n).sum() <= MOST_SMALL_BUBBLES), limits[-1])


def small_multiples_figure(
    overlay: Overlay,
    tables: Tables,
    remarks: Mapping[Shown, str],
    display: Display,
    reference: float,
) -> Figure:
    """A small panel for each scenario, all to one scale and on one pair of axes, for speed."""
    whole = pd.concat(tables.values())
    heights = _heights(whole)
    columns = 1 if len(tables) <= (7 if len(heights) <= FEW_BINS else 4) else 2
    rows = max(math.ceil(len(tables) / columns), 2)
    title_share = min(0.5, 20 * display.text_scale * rows / SMALL_HEIGHT)
    panel_height = (1 - title_share) * SMALL_HEIGHT / rows
    diameter = min(
        _diameter(whole, SMALL_WIDTH / columns, panel_height, display),
        0.6 * _diameter(whole, MAIN_WIDTH, MAIN_HEIGHT, display),
    )
    scale, smallest = BubbleScale(reference, diameter), smallest_drawn(tables, reference)
    first, span = whole["year"].min(), np.ptp(whole["year"].to_numpy()) + 1
    canvas = Canvas(display, overlay=overlay, height=max(ANSWER_HEIGHT, 44 * rows))
    for place, (item, cells) in enumerate(tables.items()):
        row, column = divmod(place, columns)
        across, up = (column, column + 0.97), (-row - 1, -row - title_share)
        values = cells["residual"].to_numpy()
        x = column + 0.02 + 0.93 * (cells["year"].to_numpy() - first + 0.5) / span
        sizes = zip(cells["part"].tolist(), cells["size"].tolist(), strict=True)
        y = np.interp([heights[size] for size in sizes], (-0.04, 1.04), up)
        drawn = np.abs(values) > smallest
        image = Bubbles(x[drawn], y[drawn], values[drawn], scale).image(across, up)
        canvas.image(image | {"name": item.identity})
        _panel(canvas, item, remarks[item] if columns == 1 else "", across, up)
    canvas.x_axis(visible=False, fixedrange=True, range=[0, columns])
    canvas.y_axis(visible=False, fixedrange=True, range=[-rows, 0])
    canvas.margin |= {"l": 0, "r": 0, "t": 0, "b": 0}
    canvas.layout["showlegend"] = False
    return canvas.figure()


def _heights(cells: pd.DataFrame) -> dict[tuple[str, float], float]:
    """Each part and size's height in a panel, from 0 to 1, with the first part on top."""
    distinct = dict.fromkeys(zip(cells["part"].tolist(), cells["size"].tolist(), strict=True))
    parts = list(dict.fromkeys(part for part, _ in distinct))
    ordered = sorted(distinct, key=lambda cell: (-parts.index(cell[0]), cell[1]))
    return {cell: (place + 0.5) / len(ordered) for place, cell in enumerate(ordered)}


def _panel(canvas: Canvas, item: Shown, remark: str, across: Range, up: Range) -> None:
    """A panel's title, and its ground, which answers the pointer as the scenario's line would."""
    (left, right), (bottom, top) = across, up
    is_focus = canvas.is_focus(item)
    ground: Trace = {
        "mode": "none",
        "fill": "toself",
        "fillcolor": item.style.tint(0.13) if is_focus else Style(canvas.display.muted).tint(0.06),
        "hoveron": "fills",
        "hoverinfo": "none",
    }
    canvas.run_marks(item, ground, [left, right, right, left], [bottom, bottom, top, top])
    name = short(canvas.name_of(item), 16)
    title: Attributes = {
        "text": f'<span style="color:{item.style.colour}">━</span> <b>{name}</b>  {plain(remark)}',
        "xanchor": "left",
        "yanchor": "bottom",
        "borderpad": 0,
        "name": item.identity,
        "captureevents": True,
    }
    canvas.note("", left, top, **title)
