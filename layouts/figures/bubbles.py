"""Residual bubbles: color and fill give the sign, and area gives the size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assess.diagnostics.patterns import LARGE_RESIDUAL, is_large, mean_residuals
from layouts.components.display import NEGATIVE, POSITIVE, Display, Shown, Style
from layouts.components.json_types import Attributes, Figure, Trace
from layouts.components.overlay import Overlay
from layouts.figures.canvas import Canvas
from layouts.figures.compositions import FEW_BINS, name_samples, sample_names
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import listed, plain, short

# The room that the bubbles have on a small screen, in pixels.
MAIN_WIDTH, MAIN_HEIGHT = 500, 300
SMALL_WIDTH, SMALL_HEIGHT = 310, 440
WIDEST_BUBBLE = 26
CAP = 2  # Times the scale's reference. One crab in a class that is fitted empty would dwarf all.
MOST_SMALL_BUBBLES = 1500  # More are slow to draw and too dense to read.


@dataclass(frozen=True)
class BubbleScale:
    reference: float  # A value...
    diameter: float  # ...and its bubble's width in pixels.

    def diameters(self, values: np.ndarray) -> np.ndarray:
        return self.diameter * np.sqrt(np.minimum(np.abs(values) / self.reference, CAP))


def _diameter(cells: pd.DataFrame, width: float, height: float, display: Display) -> float:
    """A width at which a large bubble just reaches into its neighbors' cells."""
    columns = np.ptp(cells["year"].to_numpy()) + 1
    rows = len(set(zip(cells["part"].to_numpy(), cells["size"].to_numpy(), strict=True)))
    across, up = width / columns, height / rows
    fitting = min(1.25 * math.sqrt(across * up), 1.7 * min(across, up), WIDEST_BUBBLE)
    return fitting * display.zoom / display.text_scale


def _bubbles(values: np.ndarray, scale: BubbleScale, *, positive: bool) -> Trace:
    """Positive ones are solid and negative ones pale, so that the sign survives in gray."""
    style = Style(POSITIVE if positive else NEGATIVE)
    marker: Attributes = {
        "size": listed(scale.diameters(values).round(1)),
        "color": style.tint(0.85 if positive else 0.3),
        "opacity": 1,
        "line": {"color": style.colour, "width": 0 if positive else min(1.3, scale.diameter / 12)},
    }
    return {"mode": "markers", "marker": marker, "cliponaxis": False}


def bubble_figure(
    item: Shown,
    cells: pd.DataFrame,
    display: Display,
    *,
    reference: float = LARGE_RESIDUAL,
    ringed: bool = True,
) -> Figure:
    """A row of facets for each sex or shell condition, with mean residuals in the margins."""
    parts = list(cells.groupby("part", sort=False))
    rows = [part["size"].nunique() for _, part in parts]
    canvas = Canvas(
        display,
        facets=[""] * (2 + 2 * len(parts)),
        columns=2,
        widths=(5.2, 1),
        shares=[0.24 * sum(rows), *rows],
        height=ANSWER_HEIGHT,
        from_zero=False,
    )
    scale = BubbleScale(reference, _diameter(cells, MAIN_WIDTH, MAIN_HEIGHT, display))
    names = sample_names(item, cells)
    by_size = [mean_residuals(part, "size") for _, part in parts]
    reach = max(float(means.abs().max()) for means in by_size)
    for place, (name, part) in enumerate(parts):
        at = 2 + 2 * place
        _draw_bubbles(canvas, part, scale, names, at)
        if ringed:
            _ring_the_large(canvas, part, scale, at)
        _size_margin(canvas, by_size[place], reach, at + 1)
        _size_axes(canvas, part, str(name), at)
    _year_margin(canvas, mean_residuals(cells, "year"), names)
    _key(canvas, scale)
    name_samples(canvas, item, cells, list(range(0, canvas.facets, 2)))
    canvas.x_axis(canvas.facets - 1, title={"text": "Mean", "standoff": 4})
    return canvas.figure()


def _draw_bubbles(
    canvas: Canvas, cells: pd.DataFrame, scale: BubbleScale, names: Mapping[int, str], at: int
) -> None:
    years, sizes, values = (cells[name].to_numpy() for name in ("year", "size", "residual"))
    for positive, own in ((True, values > 0), (False, values < 0)):
        trace: Trace = {
            **_bubbles(values[own], scale, positive=positive),
            "text": [names[year] for year in years[own].tolist()],
            "customdata": listed(values[own].round(2)),
            "hovertemplate": "%{text}, %{y} mm: %{customdata:+.2f}<extra></extra>",
            "meta": {"sets": "o.year"},
        }
        canvas.add(trace, years[own], sizes[own], at=at)


def _ring_the_large(canvas: Canvas, cells: pd.DataFrame, scale: BubbleScale, at: int) -> None:
    large = cells[is_large(cells)]
    marker: Attributes = {
        "size": listed(scale.diameters(large["residual"].to_numpy()).round(1) + 3),
        "color": "rgba(0,0,0,0)",
        "opacity": 1,
        "line": {"color": canvas.display.ink, "width": 1.8 if scale.diameter > 14 else 1.2},
    }
    rings: Trace = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "cliponaxis": False}
    canvas.add(rings, large["year"], large["size"], at=at)


def _size_axes(canvas: Canvas, cells: pd.DataFrame, part: str, at: int) -> None:
    bins = dict(zip(cells["size"].tolist(), cells["bin"].tolist(), strict=True))
    room = 0.7 * (max(bins) - min(bins)) / max(len(bins) - 1, 1) or 1
    for facet in (at, at + 1):
        canvas.y_range(min(bins) - room, max(bins) + room, facet)
    canvas.y_axis(at + 1, showticklabels=False, ticks="", showline=False, showgrid=False)
    canvas.y_title(f"{part.capitalize() or 'Size'} (mm)", at)
    if len(bins) <= FEW_BINS:
        texts = [plain(name).removesuffix(" mm") for name in bins.values()]
        canvas.y_axis(at, tickvals=list(bins), ticktext=texts)


def _sign_colours(means: pd.Series) -> list[str]:
    return [POSITIVE if mean > 0 else NEGATIVE for mean in means]


def _mean_axis(largest: float) -> Attributes:
    tick = float(f"{0.8 * largest:.1g}") or 1.0
    reach = 1.1 * max(largest, tick)
    return {"range": [-reach, reach], "tickvals": [-tick, tick], "zeroline": True, "tickangle": 0}


def _year_margin(canvas: Canvas, means: pd.Series, names: Mapping[int, str]) -> None:
    canvas.bars(
        _sign_colours(means),
        "",
        means.index,
        means.round(3),
        width=0.6,
        text=[names[year] for year in means.index],
        hovertemplate="%{text}: mean %{y:+.2f}<extra></extra>",
        meta={"sets": "o.year"},
    )
    canvas.y_axis(0, **_mean_axis(means.abs().max()), zerolinecolor=canvas.display.muted)
    canvas.x_axis(0, showline=False, ticks="")
    canvas.y_title("Mean", 0)


def _size_margin(canvas: Canvas, means: pd.Series, reach: float, at: int) -> None:
    hover = "%{y} mm: mean %{x:+.2f}<extra></extra>"
    canvas.bars(
        _sign_colours(means),
        "",
        means.round(3),
        means.index,
        at,
        orientation="h",
        hovertemplate=hover,
    )
    canvas.x_axis(at, **_mean_axis(reach), zerolinecolor=canvas.display.muted)
    canvas.layout["bargap"] = 0.6 if len(means) <= FEW_BINS else 0.25


def _key(canvas: Canvas, scale: BubbleScale) -> None:
    """Sample bubbles in the free corner. Plotly's own legend would shrink them."""
    for positive, row in ((True, 1), (False, 0)):
        trace = _bubbles(np.array([scale.reference]), scale, positive=positive) | {
            "mode": "markers+text",
            "text": [f" {'+' if positive else '−'}{scale.reference:g}"],
            "textposition": "middle right",
            "hoverinfo": "skip",
        }
        canvas.add(trace, [0], [row], at=1)
    canvas.x_axis(1, visible=False, fixedrange=True, range=[-1, 2.2])
    canvas.y_axis(1, visible=False, fixedrange=True, range=[-0.5, 1.5])


def smallest_drawn(tables: Mapping[Shown, pd.DataFrame], reference: float) -> float:
    """The size below which small multiples leave residuals out, where there are too many."""
    sizes = np.abs(np.concatenate([cells["residual"].to_numpy() for cells in tables.values()]))
    limits = [float(f"{share * reference:.1g}") for share in (0, 1 / 6, 1 / 3, 2 / 3, 1)]
    return next((n for n in limits if (sizes > n).sum() <= MOST_SMALL_BUBBLES), limits[-1])


def small_multiples_figure(
    overlay: Overlay,
    tables: Mapping[Shown, pd.DataFrame],
    remarks: Mapping[Shown, str],
    display: Display,
    reference: float = LARGE_RESIDUAL,
) -> Figure:
    """A small panel for each scenario, all to one scale and on one pair of axes, for speed."""
    whole = pd.concat([cells[["year", "part", "size"]] for cells in tables.values()])
    levels = _levels(whole)
    columns = 1 if len(tables) <= (7 if len(levels) <= FEW_BINS else 4) else 2
    rows = max(math.ceil(len(tables) / columns), 2)
    title_share = min(0.5, 20 * display.text_scale * rows / SMALL_HEIGHT)
    panel_height = (1 - title_share) * SMALL_HEIGHT / rows
    diameter = min(
        _diameter(whole, SMALL_WIDTH / columns, panel_height, display),
        0.6 * _diameter(whole, MAIN_WIDTH, MAIN_HEIGHT, display),
    )
    scale, smallest = BubbleScale(reference, diameter), smallest_drawn(tables, reference)
    first, span = whole["year"].min(), np.ptp(whole["year"].to_numpy()) + 1
    canvas = Canvas(display, overlay=overlay, height=max(ANSWER_HEIGHT - 40, 44 * rows))
    for place, (item, cells) in enumerate(tables.items()):
        row, column = divmod(place, columns)
        cells = cells[np.abs(cells["residual"].to_numpy()) > smallest]
        values = cells["residual"].to_numpy()
        x = column + 0.02 + 0.93 * (cells["year"].to_numpy() - first + 0.5) / span
        heights = np.array(
            [levels[cell] for cell in zip(cells["part"], cells["size"], strict=True)]
        )
        y = -row - 0.97 + (0.94 - title_share) * heights
        for positive, own in ((True, values > 0), (False, values < 0)):
            trace = _bubbles(values[own], scale, positive=positive) | {"hoverinfo": "none"}
            canvas.run_marks(item, trace, x[own].round(3), y[own].round(3))
        _panel_frame(canvas, item, remarks[item] if columns == 1 else "", row, column, title_share)
    canvas.x_axis(visible=False, fixedrange=True, range=[0, columns])
    canvas.y_axis(visible=False, fixedrange=True, range=[-rows, 0])
    canvas.margin |= {"l": 0, "r": 0, "t": 0, "b": 0}
    canvas.layout["showlegend"] = False
    return canvas.figure()


def _levels(cells: pd.DataFrame) -> dict[tuple[str, float], float]:
    """Each part and size's height in a panel, from 0 to 1, with the first part on top."""
    distinct = cells[["part", "size"]].drop_duplicates()
    ordered = [
        (part, size)
        for part in reversed(distinct["part"].unique().tolist())
        for size in sorted(distinct["size"][distinct["part"] == part])
    ]
    return {cell: (place + 0.5) / len(ordered) for place, cell in enumerate(ordered)}


def _panel_frame(
    canvas: Canvas, item: Shown, remark: str, row: int, column: int, title_share: float
) -> None:
    is_focus = canvas.is_focus(item)
    shade = item.style.tint(0.13) if is_focus else Style(canvas.display.muted).tint(0.06)
    canvas.zone(shade, x=(column, column + 0.97), y=(-row - 1, -row - title_share))
    name = short(canvas.name_of(item), 16)
    text = f'<span style="color:{item.style.colour}">━</span> <b>{name}</b>  {plain(remark)}'
    canvas.note(
        "",
        column,
        -row - title_share,
        text=text,
        xanchor="left",
        yanchor="bottom",
        borderpad=0,
        name=item.identity,
        captureevents=True,
    )
