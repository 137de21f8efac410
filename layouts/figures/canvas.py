"""Canvas: the few marks from which every figure is drawn."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from layouts.components.display import Shown, Style
from layouts.components.json_types import Attributes, Json, Trace
from layouts.components.view import as_reference
from layouts.figures.axes import Range
from layouts.figures.end_labels import EndLabel
from layouts.figures.facets import axis_suffix
from layouts.figures.plot import Plot
from layouts.figures.text import clipped

# Crab catches can be confidential, and Plotly would otherwise offer to upload the chart.
GRAPH_CONFIG = {"showSendToCloud": False, "displayModeBar": False, "showTips": False}
LONGEST_LABEL = 18
LINE_PIXELS, FOCUS_PIXELS, OTHER_PIXELS = 2.6, 3.8, 1.6
FOCUS_DOT, OTHER_DOT = 12, 8

Interval = tuple[ArrayLike, ArrayLike]


class Canvas(Plot):
    """A Plot with lines, points, bands and bars. Marks take the number of their facet as `at`."""

    def stroke(self, style: Style, **changes: Json) -> Attributes:
        width = LINE_PIXELS * style.weight * self.zoom
        return {"color": style.colour, "dash": style.dash, "width": width, **changes}

    def line(
        self, style: Style, name: str, x: ArrayLike, y: ArrayLike, at: int = 0, /, **more: Json
    ) -> None:
        trace: Trace = {
            "mode": "lines" if np.size(x) > 1 else "markers",
            "line": self.stroke(style),
            "marker": {"color": style.colour, "size": 7 * self.zoom},
        }
        self.add(trace | more, x, y, name, at)

    def labelled_line(
        self, style: Style, name: str, x: ArrayLike, y: ArrayLike, at: int = 0, /, **more: Json
    ) -> None:
        """A line that is named at its end."""
        self.line(style, name, x, y, at, showlegend=False, **more)
        if end := _last_point(x, y):
            self.label(EndLabel(clipped(name, 28), *end, style, at))

    def band(
        self, style: Style, x: ArrayLike, interval: Interval, at: int = 0, opacity: float = 0.16
    ) -> None:
        across, low, high = (np.asarray(values, float) for values in (x, *interval))
        known = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
        if not len(known):
            return
        # An outline for each stretch, so that none bridges the years without an interval.
        stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        outline_x = np.concatenate([np.r_[across[s], across[s][::-1], np.nan] for s in stretches])
        outline_y = np.concatenate([np.r_[low[s], high[s][::-1], np.nan] for s in stretches])
        area: Trace = {"mode": "none", "fill": "toself", "fillcolor": style.tint(opacity)}
        self.add(area | {"hoverinfo": "skip"}, outline_x, outline_y, at=at)

    def dots(self, colour: str, size: float = 8, symbol: Json = "circle") -> Trace:
        """A trace of markers, to which `add` gives its points."""
        outline: Attributes = {"color": colour, "width": 1.5 * self.zoom}
        marker: Attributes = {
            "color": colour,
            "size": size * self.zoom,
            "symbol": symbol,
            "line": outline,
        }
        return {"mode": "markers", "marker": marker, "cliponaxis": False}

    def points(
        self,
        colour: str,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        at: int = 0,
        /,
        *,
        symbol: Json = "circle",
        size: float = 8,
        **more: Json,
    ) -> None:
        self.add(self.dots(colour, size, symbol) | more, x, y, name, at)

    def whiskers(
        self, colour: str, x: ArrayLike, interval: Interval, at: int = 0, width: float = 1.4
    ) -> None:
        """Upright interval bars, as one line with gaps. They do not set the axis."""
        across, low, high = (np.asarray(values, float) for values in (x, *interval))
        trace: Trace = {
            "mode": "lines",
            "line": {"color": colour, "width": width * self.zoom},
            "hoverinfo": "skip",
        }
        ends = np.column_stack([low, high, np.full(len(across), np.nan)])
        self.add(trace, across.repeat(3), ends.ravel(), at=at, sets_range=False)

    def bars(
        self, colour: Json, name: str, x: ArrayLike, y: ArrayLike, at: int = 0, /, **more: Json
    ) -> None:
        trace: Trace = {"type": "bar", "marker": {"color": colour}, "textposition": "none"}
        self.add(trace | more, x, y, name, at)

    # Marks of a scenario: pointing at one highlights it everywhere, and a click moves the focus.

    def is_focus(self, item: Shown) -> bool:
        return self.overlay is None or item is self.overlay.focus

    def name_of(self, item: Shown) -> str:
        return self.overlay.names[item] if self.overlay else item.label

    def run_style(self, item: Shown) -> Style:
        if self.is_focus(item):
            return Style(item.style.colour, weight=FOCUS_PIXELS / LINE_PIXELS)
        return Style(item.style.colour, item.style.dash, OTHER_PIXELS / LINE_PIXELS)

    def run_marks(self, item: Shown, trace: Trace, x: ArrayLike, y: ArrayLike, at: int = 0) -> None:
        """Any trace as a scenario's. assets/charts.js reads its `meta`."""
        meta: Attributes = {"key": item.identity}
        if item.key and not self.is_focus(item):
            meta["go"] = as_reference(item.key)
        self.add({"meta": meta, "showlegend": False, **trace}, x, y, item.label, at)

    def run_dots(
        self, item: Shown, x: ArrayLike, y: ArrayLike, at: int = 0, /, **more: Json
    ) -> None:
        size = FOCUS_DOT if self.is_focus(item) else OTHER_DOT
        self.run_marks(item, self.dots(item.style.colour, size) | more, x, y, at)

    def run_step(self, item: Shown, x: ArrayLike, y: ArrayLike, at: int = 0) -> None:
        """A dotted line that ends in a scenario's dot, as one trace: each slows every redraw."""
        size = (FOCUS_DOT if self.is_focus(item) else OTHER_DOT) + 1.5
        sizes: list[Json] = [0.0 for _ in range(np.size(x) - 1)]
        marker: Attributes = {
            "color": item.style.colour,
            "size": [*sizes, size * self.zoom],
            "opacity": 1,  # Plotly fades and outlines markers whose sizes differ.
            "line": {"width": 0},
        }
        dotted = self.stroke(Style(item.style.colour, "dot", 0.6))
        trace: Trace = {"mode": "lines+markers", "line": dotted, "marker": marker}
        self.run_marks(item, trace | {"cliponaxis": False}, x, y, at)

    def run_stroke(
        self, item: Shown, x: ArrayLike, y: ArrayLike, at: int = 0, /, **more: Json
    ) -> None:
        """A scenario's line, without a label."""
        trace: Trace = {
            "mode": "lines" if np.size(x) > 1 else "markers",
            "line": self.stroke(self.run_style(item)),
            "marker": {"color": item.style.colour, "size": 6 * self.zoom},
        }
        self.run_marks(item, trace | more, x, y, at)

    def run_line(
        self, item: Shown, x: ArrayLike, y: ArrayLike, at: int = 0, /, **more: Json
    ) -> None:
        """A scenario's line, labeled in the first facet at the right edge that has one."""
        self.run_stroke(item, x, y, at, **more)
        if self.overlay and self.overlay.is_alone:
            return
        is_at_edge = at % self.columns == self.columns - 1
        is_labelled = any(label.key == item.identity for label in self._labels)
        if is_at_edge and not is_labelled and (end := _last_point(x, y)):
            self.run_label(item, *end, at)

    def run_label(self, item: Shown, x: float, y: float, at: int = 0, value: str = "") -> None:
        name = clipped(self.name_of(item), LONGEST_LABEL)
        text = f"{name}: {value}" if value else name
        self.label(
            EndLabel(text, x, y, self.run_style(item), at, item.identity, self.is_focus(item))
        )

    # Reference lines and zones

    def rule(
        self,
        *,
        x: float | None = None,
        y: float | None = None,
        label: str = "",
        colour: str | None = None,
        dash: str = "dash",
        at: int = 0,
        side: Literal["left", "right"] = "right",
    ) -> None:
        """A reference line at `x` or at `y`. An upright one's label has a `side`."""
        colour = colour or self.display.muted
        line: Attributes = {"color": colour, "dash": dash, "width": 1.3 * self.zoom}
        if y is not None:
            self._shape({"type": "line", "line": line}, None, (y, y), at)
            if label:
                self.label(EndLabel(label, 0, y, Style(colour), at, is_rule=True))
        elif x is not None:
            self._shape({"type": "line", "line": line}, (x, x), None, at)
            if label:
                where: Attributes = {
                    "yref": f"y{axis_suffix(at)} domain",
                    "yanchor": "top",
                    "xanchor": "left" if side == "right" else "right",
                    "xshift": 3 if side == "right" else -3,
                    "bgcolor": Style(self.display.paper).tint(0.85),
                }
                self.note(label, x, 1, at, colour, **where)

    def zone(
        self, fill: str, *, x: Range | None = None, y: Range | None = None, at: int = 0
    ) -> None:
        """Shade a part of a facet. Without `x` or `y`, it takes the whole width or height."""
        self._shape(
            {"type": "rect", "fillcolor": fill, "line": {"width": 0}, "layer": "below"}, x, y, at
        )

    def _shape(self, shape: Attributes, x: Range | None, y: Range | None, at: int) -> None:
        for axis, ends in (("x", x), ("y", y)):
            reference = axis + axis_suffix(at)
            shape[f"{axis}ref"] = reference if ends else f"{reference} domain"
            shape[f"{axis}0"], shape[f"{axis}1"] = map(float, ends or (0, 1))
        self.shapes.append(shape)


def _last_point(x: ArrayLike, y: ArrayLike) -> tuple[float, float] | None:
    across, up = np.asarray(x, float), np.asarray(y, float)
    known = np.flatnonzero(np.isfinite(across) & np.isfinite(up))
    return (float(across[known[-1]]), float(up[known[-1]])) if len(known) else None
