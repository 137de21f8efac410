"""Plot: the facets, axes, theme and end labels of a figure. Canvas adds the marks."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from assess.results.records import Conventions
from layouts.components.display import Display
from layouts.components.json_types import Attributes, Figure, Json, Trace
from layouts.components.overlay import Overlay
from layouts.figures.axes import Range, log_axis, padded_range, row_axis, year_axis
from layouts.figures.end_labels import EndLabel, LabelColumn, YScale
from layouts.figures.facets import axis_suffix, facet_boxes
from layouts.figures.text import HOVER, HOVER_XY, listed, plain, short

FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"
TEXT_PIXELS = 14
SMALL_TEXT_PIXELS = 13
LABEL_PIXELS = 16  # From one end label to the next.
ANSWER_HEIGHT = 340  # The least of a page's main chart, which grows to fill the screen.
FRAME_PIXELS = 70  # Of a figure's height, what its legend and x axis may take.


class Plot:
    """A figure of one or more facets. Marks take the number of their facet as `at`."""

    def __init__(
        self,
        display: Display,
        x_title: str = "",
        y_title: str = "",
        *,
        overlay: Overlay | None = None,
        facets: Sequence[str] = ("",),
        columns: int = 1,
        height: int = 330,
        shares: Sequence[float] | None = None,
        widths: Sequence[float] | None = None,
        same_y: bool = False,
        every_x: bool = False,
        from_zero: bool = True,
    ) -> None:
        """`height` is that of a row of facets, unless `shares` divides it among the rows.

        `widths` divides the width among columns whose x axes differ. `every_x` labels the x axis
        of each row, not only of the lowest.
        """
        self.display, self.zoom, self.overlay = display, display.zoom, overlay
        self.facets, self.columns = len(facets), min(columns, len(facets))
        rows = math.ceil(self.facets / self.columns)
        self.height: float = height if shares or rows == 1 else height * rows + FRAME_PIXELS
        self.layout: Attributes = {}  # Whatever else a figure sets.
        # Plotly widens a margin that is too narrow, but then draws the figure twice.
        self.margin = {"l": 44 * self.zoom, "r": 16.0, "t": 9 * self.zoom, "b": 35 * self.zoom}
        self._same_y, self._from_zero = same_y, from_zero
        self._traces: list[Trace] = []
        self.shapes: list[Attributes] = []
        self._images: list[Attributes] = []
        self._notes: list[Attributes] = []
        self._labels: list[EndLabel] = []
        self._in_legend: set[str] = set()
        self._drawn: list[tuple[int, np.ndarray, np.ndarray]] = []  # Facet, x and y of each mark.
        self._y_ranges: dict[int, Range] = {}
        self._log_facets: set[int] = set()
        self._conventions: Conventions | None = None
        self._rows_are_named = False

        pixel = display.text_scale / max(self.height - FRAME_PIXELS, 0.8 * self.height)
        title_room = 22 * pixel if any(facets) else 0.0
        tick_room = 22 * pixel if every_x else 0.0
        self._boxes = facet_boxes(
            widths or [1] * self.columns,
            shares or [1] * rows,
            column_gap=0.02 if same_y or widths else 0.075,
            row_gap=12 * pixel + title_room + tick_room,
            headroom=title_room,
        )
        self._x_axes = [self._x_axis(at, every_x, not widths) for at in range(self.facets)]
        self._y_axes = [self._y_axis(at) for at in range(self.facets)]
        if y_title:
            self.y_title(y_title, 0 if shares else (rows - 1) // 2 * self.columns)
        if x_title:
            for at in range(self.facets - self.columns, self.facets):
                self.x_title(x_title, at)
        for at, title in enumerate(facets):
            if title:
                self.facet_title(f"<b>{short(title, 90 // self.columns)}</b>", at)

    # Axes

    def _axis(self, anchor: str, start: float, end: float) -> Attributes:
        return {
            "anchor": anchor,
            "domain": [start, end],
            "automargin": True,
            "gridcolor": self.display.grid,
            "linecolor": self.display.muted,
            "showline": True,
            "zeroline": False,
            "ticks": "outside",
            "tickcolor": self.display.muted,
            "separatethousands": True,
            "exponentformat": "none",
        }

    def _x_axis(self, at: int, every_x: bool, shared: bool) -> Attributes:
        box, is_lowest = self._boxes[at], at + self.columns >= self.facets
        axis = self._axis(f"y{axis_suffix(at)}", box.left, box.right)
        axis |= {"showticklabels": is_lowest or every_x, "showgrid": False}
        if at and shared:
            axis["matches"] = "x"
        return axis

    def _y_axis(self, at: int) -> Attributes:
        box = self._boxes[at]
        return self._axis(f"x{axis_suffix(at)}", box.bottom, box.top) | {
            "automargin": "width",  # Its highest label would otherwise push the top margin.
            "rangemode": "tozero" if self._from_zero else "normal",
            "showticklabels": at % self.columns == 0 or not self._same_y,
        }

    def x_axis(self, at: int | None = None, /, **settings: Json) -> None:
        for axis in self._x_axes if at is None else [self._x_axes[at]]:
            axis |= settings

    def y_axis(self, at: int | None = None, /, **settings: Json) -> None:
        for axis in self._y_axes if at is None else [self._y_axes[at]]:
            axis |= settings

    def x_title(self, title: str, at: int = 0) -> None:
        self.x_axis(at, title={"text": plain(title), "standoff": 4})
        self.margin["b"] = 52 * self.zoom

    def y_title(self, title: str, at: int = 0) -> None:
        self.margin["l"] = max(self.margin["l"], 82 * self.zoom)
        self.y_axis(at, title={"text": plain(title), "standoff": 8})

    def y_range(self, low: float, high: float, at: int = 0) -> None:
        """Set the range in a way that end labels can follow."""
        self._y_ranges[at] = (low, high)
        self.y_axis(at, range=[low, high])

    def log_y(self, values: np.ndarray, at: int = 0) -> None:
        """A log axis that holds `values`."""
        self._y_ranges[at] = padded_range(np.log10(values[values > 0]), from_zero=False)
        self._log_facets.add(at)
        self.y_axis(at, **log_axis(self._y_ranges[at]))

    def years(self, conventions: Conventions) -> Self:
        """Make x the year, so that ticks and hover text read as seasons."""
        self._conventions = conventions
        return self

    def scenario_rows(self, overlay: Overlay) -> None:
        """Make y a row for each scenario, from 0 at the top."""
        names = [overlay.names[item] for item in overlay.items]
        self._rows_are_named = True
        self.y_axis(**row_axis(names, overlay.items.index(overlay.focus), longest=14))
        self.margin["l"] = (16 + 9 * min(14, max(map(len, names)))) * self.zoom
        self.x_axis(showgrid=True, nticks=5, tickangle=0)
        needed = LABEL_PIXELS * self.display.text_scale * len(names) + FRAME_PIXELS / 2
        self.height = max(self.height, needed)

    # Traces and text

    def add(
        self,
        trace: Trace,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        at: int = 0,
        *,
        sets_range: bool = True,
    ) -> None:
        """Add a trace. Its name is in the legend once, and a click there hides all that bear it."""
        across, up = np.asarray(x), np.asarray(y)
        marks: Trace = {
            "type": "scatter",
            "x": listed(across),
            "y": listed(up),
            "name": short(name),
            "legendgroup": short(name),
            "showlegend": bool(name) and name not in self._in_legend,
            "xaxis": f"x{axis_suffix(at)}",
            "yaxis": f"y{axis_suffix(at)}",
        }
        if "hoverinfo" not in trace:
            marks["hovertemplate"] = HOVER if self._conventions else HOVER_XY
            if self._conventions and "text" not in trace:
                marks["text"] = [self._conventions.year_label(round(v)) for v in across.tolist()]
        marks |= trace
        if marks["showlegend"]:
            self._in_legend.add(name)
        self._traces.append(marks)
        if sets_range:
            self._drawn.append((at, across.astype(float), up.astype(float)))

    def image(self, image: Attributes, at: int = 0) -> None:
        self._images.append(image | {"xref": f"x{axis_suffix(at)}", "yref": f"y{axis_suffix(at)}"})

    def label(self, label: EndLabel) -> None:
        self._labels.append(label)

    def font(self, colour: str | None = None) -> Attributes:
        return {"color": colour or self.display.ink, "size": SMALL_TEXT_PIXELS * self.zoom}

    def note(
        self, text: str, x: float, y: float, at: int = 0, colour: str | None = None, /, **more: Json
    ) -> None:
        where: Attributes = {
            "x": float(x),
            "y": float(y),
            "xref": f"x{axis_suffix(at)}",
            "yref": f"y{axis_suffix(at)}",
        }
        words: Attributes = {"text": plain(text), "showarrow": False, "font": self.font(colour)}
        self._notes.append(words | where | more)

    def facet_title(self, markup: str, at: int) -> None:
        box = self._boxes[at]
        where = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        self.note("", box.left, box.top, 0, None, text=markup, **where)

    # The finished figure

    def figure(self, ticks: int = 5) -> Figure:
        """`ticks` is how many years an axis has room to name."""
        if self._same_y:
            # Plotly can match axes itself, but then sometimes loses their range.
            tallest = self._tallest()
            for at in range(self.facets):
                self.y_range(0, 1.06 * tallest, at)
        if self._conventions:
            self._name_years(self._conventions, ticks)
        self._list_unlabelled_scenarios()
        labels = self._end_labels()
        self._widen_for_large_numbers()
        layout = self._theme()
        layout |= {
            "annotations": self._notes + labels,
            "shapes": self.shapes,
            "images": self._images,
        }
        for at in range(self.facets):
            layout[f"xaxis{axis_suffix(at)}"] = self._x_axes[at]
            layout[f"yaxis{axis_suffix(at)}"] = self._y_axes[at]
        return {"data": self._traces, "layout": layout | self.layout}

    def _theme(self) -> Attributes:
        size = TEXT_PIXELS * self.zoom
        return {
            "height": round(self.height),
            "font": {"family": FONT, "size": size, "color": self.display.ink},
            "paper_bgcolor": self.display.paper,
            "plot_bgcolor": self.display.paper,
            "margin": self.margin,
            "showlegend": bool(self._in_legend),
            "legend": {
                "orientation": "h",
                "traceorder": "normal",
                "x": 0,
                "y": 1,
                "yref": "container",
                "yanchor": "top",
                "bgcolor": "rgba(0,0,0,0)",
            },
            "hovermode": "closest",
            "hoverlabel": {"font": {"size": size}, "namelength": 40},
        }

    def _name_years(self, conventions: Conventions, ticks: int) -> None:
        years = np.concatenate([[np.nan], *(x for _, x, _ in self._drawn)])
        if np.isfinite(years).any():
            first, last = round(np.nanmin(years)), round(np.nanmax(years))
            self.x_axis(**year_axis(conventions, first, last, ticks))

    def _widen_for_large_numbers(self) -> None:
        """The left margin has room for "8,000" beside a title. Widen it for longer numbers."""
        for at in range(0, self.facets, self.columns):
            if "title" in self._y_axes[at] and at in self._y_ranges and at not in self._log_facets:
                digits = len(f"{self._y_ranges[at][1]:,.0f}")
                self.margin["l"] = max(self.margin["l"], (37 + 9 * digits) * self.zoom)

    def _tallest(self) -> float:
        if self.layout.get("barmode") != "stack":
            return max((np.nanmax(y, initial=0) for _, _, y in self._drawn), default=0) or 1.0
        stacks: defaultdict[tuple[int, float], float] = defaultdict(float)
        for at, across, up in self._drawn:
            for x, y in zip(across, np.nan_to_num(up), strict=True):
                stacks[at, x] += y
        return max(stacks.values(), default=0) or 1.0

    def _list_unlabelled_scenarios(self) -> None:
        """Put in the legend each scenario that has no end label, unless the rows name them."""
        if self.overlay is None or self.overlay.is_alone or self._rows_are_named:
            return
        labelled = {label.key for label in self._labels}
        for item in self.overlay.items:
            own = [trace for trace in self._traces if trace["name"] == short(item.label)]
            if own and item.identity not in labelled:
                own[0] |= {"showlegend": True, "name": short(self.overlay.names[item])}
                self._in_legend.add(item.label)

    def _end_labels(self) -> list[Attributes]:
        """Make room for the labels at the plot's right, and give their annotations."""
        by_facet: defaultdict[int, list[EndLabel]] = defaultdict(list)
        for label in self._labels:
            if self._y_scale(label.facet).shows(label):
                by_facet[label.facet].append(label)
        if not by_facet:
            return []
        longest = max(len(label.text) for labels in by_facet.values() for label in labels)
        self.margin["r"] = (40 + 7.6 * longest) * self.zoom
        # How high all the facets together must be, for each facet to hold one label more.
        spacing = LABEL_PIXELS * self.display.text_scale
        room = {at: spacing / (self._boxes[at].top - self._boxes[at].bottom) for at in by_facet}
        needed = max(room[at] * len(labels) for at, labels in by_facet.items())
        self.height = max(self.height, needed + FRAME_PIXELS)
        annotations = []
        for at, labels in by_facet.items():
            gap = room[at] / (self.height - FRAME_PIXELS)
            column = LabelColumn(labels, self._y_scale(at), self._x_range(at)[1], gap)
            self.shapes += column.leaders(self.display.ink)
            annotations += column.annotations(self.font(), self.display.paper)
        return annotations

    def _y_scale(self, at: int) -> YScale:
        if at not in self._y_ranges:
            rules = [label.y for label in self._labels if label.facet == at]
            values = np.concatenate([rules, *(y for facet, _, y in self._drawn if facet == at)])
            self.y_range(*padded_range(values, from_zero=self._from_zero), at)
        return YScale(*self._y_ranges[at], is_log=at in self._log_facets)

    def _x_range(self, at: int) -> Range:
        match self._x_axes[at].get("range"):
            case [int(left) | float(left), int(right) | float(right)]:
                return left, right
        left, right = padded_range(np.concatenate([x for _, x, _ in self._drawn]), from_zero=False)
        self.x_axis(range=[left, right])
        return left, right
