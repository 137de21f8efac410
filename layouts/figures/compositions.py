"""Stage and size compositions against their fits."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from layouts.components.display import Display, Shown, Style
from layouts.components.json_types import Figure, Trace
from layouts.components.overlay import Overlay
from layouts.figures.axes import year_axis
from layouts.figures.canvas import Canvas
from layouts.figures.facets import facet_columns
from layouts.figures.fits import source_years
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import listed, plain, short

Tables = Mapping[Shown, pd.DataFrame]  # Each run's rows of one source.

FEW_BINS = 4
EFFECTIVE_REACH = 100  # The axis of effective sizes ends at most so many times above the input.
PANEL_ASPECT = 1.6  # Columns of small panels for each row of them.
CURVE_SHARE = 0.66  # Of a small panel's height. Its name stands above.
OBSERVED = Style("#8A94A3")


def size_text(label: str) -> str:
    """The label of a size class, with its unit if it is a bare number."""
    return f"{label} mm" if label[-1:].isdigit() else label


def sample_name(item: Shown, cell: pd.Series) -> str:
    return cell["row"] or source_years(item, cell["source"]).year_label(int(cell["year"]))


def sample_names(item: Shown, rows: pd.DataFrame) -> dict[int, str]:
    """By year: the year as it reads, or the label of a sample that is not a year's."""
    years = source_years(item, rows["source"].iloc[0])
    labels = dict(zip(rows["year"].tolist(), rows["row"].tolist(), strict=True))
    return {year: plain(label or years.year_label(year)) for year, label in labels.items()}


def name_samples(
    canvas: Canvas, item: Shown, rows: pd.DataFrame, facets: Sequence[int], most_ticks: int = 5
) -> None:
    """Make the x axis of some facets name the years, or the samples that are not years."""
    first, last = int(rows["year"].min()), int(rows["year"].max())
    axis = year_axis(source_years(item, rows["source"].iloc[0]), first, last, most_ticks)
    if rows["row"].iloc[0]:
        labels = dict(zip(rows["year"].tolist(), rows["row"].tolist(), strict=True))
        axis |= {
            "tickvals": list(labels),
            "ticktext": [short(label, 30).replace(", ", ",<br>") for label in labels.values()],
            "tickangle": -90 if len(labels) > 8 else 0,
        }
    for at in facets:
        canvas.x_axis(at, **axis)


def name_size_classes(canvas: Canvas, cells: pd.DataFrame, at: int | None = None) -> None:
    """Make the x axis name the classes, if they are a few stages."""
    if len(cells) <= FEW_BINS:
        names = [plain(name).removesuffix(" mm") for name in cells["bin"]]
        sizes = cells["size"].to_numpy()
        room = np.ptp(sizes) / max(2 * len(sizes) - 2, 1) or 1.0  # Half a class.
        ends = listed([sizes.min() - room, sizes.max() + room])
        canvas.x_axis(at, tickvals=listed(sizes), ticktext=names, tickangle=0, range=ends)


def observed_cells(overlay: Overlay, tables: Tables) -> pd.DataFrame:
    """The focus's samples, and those of other years that only the other runs have."""
    whole = pd.concat([tables[item] for item in reversed(overlay.focus_last)])
    cells = [name for name in ("year", "part", "bin") if name in whole]
    return whole.drop_duplicates(cells).sort_values("year", kind="stable")


def sizes_figure(
    overlay: Overlay, tables: Tables, display: Display, *, small: bool = False
) -> Figure:
    """One composition: the focus's observations as bars, and each scenario's fit as a line."""
    parts = list(dict.fromkeys(tables[overlay.focus]["part"]))
    canvas = Canvas(
        display,
        "Size (mm)",
        "Proportion",
        overlay=overlay,
        facets=[part.capitalize() for part in parts],
        columns=1 if small else facet_columns(len(parts)),
        height=280,
        shares=[1] * len(parts) if small else None,
        same_y=True,
    )
    for at, part in enumerate(parts):
        own = {item: rows[rows["part"] == part] for item, rows in tables.items()}
        cells = own[overlay.focus]
        canvas.bars(
            OBSERVED.tint(0.6), "Observed", cells["size"], cells["observed"], at, showlegend=False
        )
        name_size_classes(canvas, cells, at)
        mode = "lines+markers" if len(cells) < 12 else "lines"
        for item in overlay.focus_last:
            canvas.run_line(item, own[item]["size"], own[item]["predicted"], at, mode=mode)
    return canvas.figure()


def has_few_bins(cells: pd.DataFrame) -> bool:
    return len(cells) <= FEW_BINS * cells["year"].nunique()


def stages_figure(overlay: Overlay, tables: Tables, display: Display) -> Figure:
    """A facet for each of a few stages, by year."""
    observed = observed_cells(overlay, tables)
    bins = list(dict.fromkeys(observed["bin"]))
    canvas = Canvas(
        display, y_title="Proportion", overlay=overlay, facets=bins, columns=len(bins), same_y=True
    )
    for at, name in enumerate(bins):
        for item in overlay.focus_last:
            cells = tables[item][tables[item]["bin"] == name]
            canvas.run_line(item, cells["year"], cells["predicted"], at)
        cells = observed[observed["bin"] == name]
        symbols = ["circle" if used else "circle-open" for used in cells["used"]]
        points = canvas.dots(display.ink, 5, symbols) | {"showlegend": False}
        canvas.add(points, cells["year"], cells["observed"], "Observed", at)
    name_samples(canvas, overlay.focus, observed, range(len(bins)), most_ticks=3)
    return canvas.figure()


def without_empty_sizes(tables: Tables) -> Tables:
    """Leave out the smallest and largest sizes, where no curve would rise from its axis."""
    cells = pd.concat(list(tables.values()))
    heights = cells[["observed", "predicted"]].max(axis=1)
    sizes = cells["size"][heights >= 0.01 * heights.max()]
    return {
        item: rows[rows["size"].between(sizes.min(), sizes.max())] for item, rows in tables.items()
    }


def tallest_proportion(tables: Tables) -> float:
    return max(float(rows[["observed", "predicted"]].max().max()) for rows in tables.values())


class _Panels:
    """Where the cells of each sample lie, in a grid of unit squares from the top left."""

    def __init__(self, observed: pd.DataFrame, tallest: float) -> None:
        years = list(dict.fromkeys(observed["year"]))
        most = 5 if observed["row"].iloc[0] else 9  # Names are longer than years.
        self.columns = min(most, len(years), math.ceil(math.sqrt(PANEL_ASPECT * len(years))))
        self.rows = math.ceil(len(years) / self.columns)
        self.corners = {
            year: (place % self.columns, -(place // self.columns))
            for place, year in enumerate(years)
        }
        cells = list(dict.fromkeys(zip(observed["part"], observed["bin"], strict=True)))
        self._across = {cell: 0.9 * (place + 0.5) / len(cells) for place, cell in enumerate(cells)}
        self._tallest = tallest

    def outlines(self, rows: pd.DataFrame, column: str, *, closed: bool) -> np.ndarray:
        """The x and the y of a line for each sample and part, with gaps between them."""
        rows = rows[rows["year"].isin(list(self.corners))]
        years, parts = rows["year"].to_numpy(), rows["part"].to_numpy()
        left, base = np.array([self.corners[year] for year in years], float).reshape(-1, 2).T
        x = left + [self._across.get(cell, np.nan) for cell in zip(parts, rows["bin"], strict=True)]
        y = base + CURVE_SHARE * rows[column].to_numpy() / self._tallest
        starts = np.flatnonzero((years[1:] != years[:-1]) | (parts[1:] != parts[:-1])) + 1
        points = []
        for own in np.split(np.arange(len(rows)), starts):
            points += list(zip(x[own], y[own], strict=True))
            if closed:
                points += [(x[own[-1]], base[own[-1]]), (x[own[0]], base[own[0]])]
            points.append((np.nan, np.nan))
        return np.array(points).round(4).T


def samples_figure(overlay: Overlay, tables: Tables, display: Display) -> Figure:
    """A small panel a sample, all on one pair of axes: fifty subplots take Plotly seconds."""
    observed = observed_cells(overlay, tables)
    panels = _Panels(observed, tallest_proportion(tables))
    height = max(40 + 58 * panels.rows, ANSWER_HEIGHT)
    canvas = Canvas(display, overlay=overlay, height=height, from_zero=False)
    canvas.margin |= {"l": 4.0, "r": 4.0, "b": 4.0}
    area: Trace = {"mode": "none", "fill": "toself", "fillcolor": OBSERVED.tint(0.6)}
    x, y = panels.outlines(observed, "observed", closed=True)
    canvas.add(area | {"hoverinfo": "skip"}, x, y, "Observed")
    for item in overlay.focus_last:
        line = canvas.stroke(
            item.style, width=(2.4 if item is overlay.focus else 1.2) * canvas.zoom
        )
        x, y = panels.outlines(tables[item], "predicted", closed=False)
        canvas.run_stroke(item, x, y, hoverinfo="none", line=line)
    corners = np.array(list(panels.corners.values()), float)
    x, y = (
        (corners[:, None] + [[0, CURVE_SHARE], [0, 0], [0.9, 0], [np.nan, np.nan]]).reshape(-1, 2).T
    )
    canvas.line(Style(display.muted, weight=0.35), "", x, y, hoverinfo="skip")
    names = list(sample_names(overlay.focus, observed).values())
    labels: Trace = {"mode": "text", "text": names, "textposition": "middle right"}
    canvas.add(labels | {"hoverinfo": "skip"}, corners[:, 0], corners[:, 1] + 0.8)
    canvas.x_axis(visible=False, range=[-0.02, panels.columns])
    canvas.y_axis(visible=False, range=[0.95 - panels.rows, 1])
    return canvas.figure()


def sample_size_figure(overlay: Overlay, tables: Tables, display: Display) -> Figure:
    """Each sample's effective size, against the size at which the focus was fitted."""
    canvas = Canvas(display, y_title="Sample size", overlay=overlay)
    focus = tables[overlay.focus]
    for item in overlay.others:
        canvas.run_line(item, tables[item]["year"], tables[item]["effective"], opacity=0.5)
    canvas.run_line(overlay.focus, focus["year"], focus["effective"], mode="lines+markers")
    dashed = Style(display.ink, "dash", 0.9)
    canvas.labelled_line(dashed, "Input", focus["year"], focus["sample_size"])
    # A sample that happens to be fitted almost exactly would flatten all the others.
    highest = EFFECTIVE_REACH * focus["sample_size"].max()
    effective = [rows["effective"].clip(upper=highest) for rows in tables.values()]
    canvas.log_y(np.concatenate([focus["sample_size"], *effective]))
    name_samples(canvas, overlay.focus, observed_cells(overlay, tables), [0], most_ticks=5)
    return canvas.figure()


def mean_size_figure(overlay: Overlay, tables: Tables, display: Display) -> Figure:
    canvas = Canvas(display, y_title="Mean size (mm)", overlay=overlay, from_zero=False)
    observed = observed_cells(overlay, tables)
    canvas.whiskers(display.muted, observed["year"], (observed["lower"], observed["upper"]))
    for item in overlay.focus_last:
        canvas.run_line(item, tables[item]["year"], tables[item]["predicted"])
    points = canvas.dots(display.ink, 6) | {"showlegend": False}
    canvas.add(points, observed["year"], observed["observed"], "Observed")
    name_samples(canvas, overlay.focus, observed, [0], most_ticks=5)
    return canvas.figure()


def qq_figure(overlay: Overlay, tables: Tables, display: Display) -> Figure:
    canvas = Canvas(display, "Normal quantile", "Residual", overlay=overlay, from_zero=False)
    own, gray = tables[overlay.focus], Style(display.muted, "dash", 0.6)
    canvas.band(gray, own["theoretical"], (own["lower"], own["upper"]), opacity=0.2)
    canvas.line(gray, "", own["theoretical"], own["theoretical"], hoverinfo="skip")
    for item in overlay.others:
        canvas.run_line(item, tables[item]["theoretical"], tables[item]["sample"])
    dots = canvas.dots(overlay.focus.style.colour, 4 if len(own) > 100 else 7)
    canvas.run_marks(overlay.focus, dots, own["theoretical"], own["sample"])
    canvas.run_label(overlay.focus, own["theoretical"].iloc[-1], own["sample"].iloc[-1])
    return canvas.figure()
