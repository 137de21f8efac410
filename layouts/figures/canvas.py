"""Canvas: one theme, and the few marks from which every figure is drawn."""

import html
import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np

from assess.results.records import Conventions
from layouts.components.display import Display, Shown, Style
from layouts.components.view import Patch

# Crab catches can be confidential, and Plotly would otherwise offer to upload the chart.
GRAPH_CONFIG = {"showSendToCloud": False, "displayModeBar": False, "showTips": False}
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"
HOVER = "%{text}: %{y:,.4~r}<extra>%{fullData.name}</extra>"
HOVER_XY = "%{x:,.4~r}, %{y:,.4~r}<extra>%{fullData.name}</extra>"
HOVER_TEXT = "%{text}<extra></extra>"
PERCENT_TICKS: dict[str, Any] = {"tickformat": "+,.2~%", "labelalias": {"+0%": "0"}}

Trace = dict[str, Any]


def plain(text: object) -> str:
    """Text that Plotly will read neither as markup nor as a formula."""
    escaped = html.escape(str(text), quote=False).replace("$", "&#36;")
    return re.sub(r"(?<=\b[BF])_(MSY|OFL)\b", r"<sub>\1</sub>", escaped)


def short(text: str, length: int = 44) -> str:
    return plain(text if len(text) <= length else text[: length - 1] + "…")


def listed(values: Any) -> list[Any]:
    """Plain numbers, with None for what JSON cannot hold."""
    array = np.asarray(values)
    if array.dtype.kind != "f" or np.isfinite(array).all():
        return array.tolist()
    return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]


def clicks(patches: Iterable[Patch]) -> list[str]:
    """The `customdata` of points that change the view when clicked."""
    return [json.dumps(patch) for patch in patches]


class Canvas:
    """A figure of one or more facets. Marks take the number of their facet as `at`."""

    def __init__(
        self,
        display: Display,
        x_title: str = "",
        y_title: str = "",
        *,
        facets: Sequence[str] = ("",),
        columns: int = 1,
        height: int = 330,
        shares: Sequence[float] | None = None,
        same_y: bool = False,
        every_x: bool = False,
        from_zero: bool = True,
        right: float = 1.0,
    ) -> None:
        """`height` is that of a row of facets, unless `shares` divides it among the rows.

        `every_x` labels the x axis of each row, not only of the lowest.
        """
        self.display, self.zoom = display, display.zoom
        self.data: list[Trace] = []
        self._in_legend: set[str] = set()
        self._conventions: Conventions | None = None
        self._same_y = same_y
        self.facets, self.columns = len(facets), min(columns, len(facets))
        rows = math.ceil(self.facets / self.columns)
        total = height if shares or rows == 1 else height * rows + 70
        font = {"family": FONT, "size": 14 * self.zoom, "color": display.ink}
        self.layout: dict[str, Any] = {
            "height": total,
            "font": font,
            "paper_bgcolor": display.paper,
            "plot_bgcolor": display.paper,
            "margin": {"l": 20, "r": 16, "t": 8, "b": 20},
            "legend": {
                "orientation": "h", "x": 0, "yref": "container", "y": 1, "yanchor": "top",
                "bgcolor": "rgba(0,0,0,0)", "itemwidth": 36 * self.zoom, "tracegroupgap": 0,
            },
            "showlegend": True,
            "hovermode": "closest",
            "hoverlabel": {"font": {"size": font["size"]}, "namelength": 40},
            "annotations": [],
            "shapes": [],
        }  # fmt: skip
        # As shares of the plot, which is less than the whole by its legend and its x axis.
        gap = ((36 if any(facets) else 16) + 22 * every_x) / (total - 70)
        head = 27 * any(facets) / (total - 70)
        heights = np.array(shares or [1] * rows, float)
        heights *= (1 - head - gap * (rows - 1)) / heights.sum()
        between = (0.02 if same_y else 0.065) * (self.columns > 1)
        width = (right - between * (self.columns - 1)) / self.columns
        for at, title in enumerate(facets):
            row, column = divmod(at, self.columns)
            top, left = 1 - head - heights[:row].sum() - gap * row, column * (width + between)
            lowest = at + self.columns >= self.facets
            x = self._axis(f"y{_suffix(at)}", left, left + width, x_title if lowest else "")
            y = self._axis(f"x{_suffix(at)}", top - heights[row], top, "")
            x |= {"showticklabels": lowest or every_x, "showgrid": False}
            x |= {"matches": "x"} if at else {}
            y |= {"rangemode": "tozero" if from_zero else "normal"}
            y |= {"showticklabels": column == 0 or not same_y}
            if column == 0 and row == (0 if shares else (rows - 1) // 2):
                y["title"]["text"] = plain(y_title)
            self.layout |= {f"xaxis{_suffix(at)}": x, f"yaxis{_suffix(at)}": y}
            if title:
                self.layout["annotations"].append({
                    "text": f"<b>{short(title, 100 // self.columns)}</b>", "showarrow": False,
                    "xref": "paper", "yref": "paper", "x": left, "y": float(top),
                    "xanchor": "left", "yanchor": "bottom",
                })  # fmt: skip

    def _axis(self, anchor: str, start: float, end: float, title: str) -> dict[str, Any]:
        return {
            "anchor": anchor,
            "domain": [max(0.0, float(start)), min(1.0, float(end))],
            "title": {"text": plain(title), "standoff": 8},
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

    def x_axis(self, at: int | None = None, /, **settings: Any) -> None:
        self._set("xaxis", at, settings)

    def y_axis(self, at: int | None = None, /, **settings: Any) -> None:
        self._set("yaxis", at, settings)

    def _set(self, axis: str, at: int | None, settings: dict[str, Any]) -> None:
        for facet in range(self.facets) if at is None else [at]:
            self.layout[axis + _suffix(facet)] |= settings

    def years(self, conventions: Conventions) -> "Canvas":
        """Make x the year, so that ticks and hover text read as seasons."""
        self._conventions = conventions
        return self

    def add(self, trace: Trace, x: Any, y: Any, name: str = "", at: int = 0) -> None:
        """A name is listed in the legend once, and one click there hides all that bear it."""
        marks: Trace = {"type": "scatter", "x": listed(x), "y": listed(y), "name": short(name)}
        marks |= {"xaxis": f"x{_suffix(at)}", "yaxis": f"y{_suffix(at)}", "hovertemplate": HOVER_XY}
        marks |= {
            "legendgroup": marks["name"],
            "showlegend": bool(name) and name not in self._in_legend,
        }
        if self._conventions and "hoverinfo" not in trace:
            years = [self._conventions.year_label(round(year)) for year in marks["x"]]
            marks |= {"text": years, "hovertemplate": HOVER}
        if "hoverinfo" in trace:
            del marks["hovertemplate"]
        marks |= trace
        if marks["showlegend"]:
            self._in_legend.add(name)
        self.data.append(marks)

    def stroke(self, style: Style, **changes: Any) -> dict[str, Any]:
        width = 2.6 * style.weight * self.zoom
        return {"color": style.colour, "dash": style.dash, "width": width} | changes

    def line(self, style: Style, name: str, x: Any, y: Any, at: int = 0, **more: Any) -> None:
        marker = {"color": style.colour, "size": 7 * self.zoom}
        mode = "lines" if len(x) > 1 else "markers"
        self.add(
            {"mode": mode, "line": self.stroke(style), "marker": marker} | more, x, y, name, at
        )

    def run_line(self, item: Shown, x: Any, y: Any, at: int = 0, **more: Any) -> None:
        self.line(item.style, item.label, x, y, at, **more)

    def band(
        self,
        style: Style,
        name: str,
        x: Any,
        low: Any,
        high: Any,
        at: int = 0,
        opacity: float = 0.14,
    ) -> None:
        x, low, high = (np.asarray(values, float) for values in (x, low, high))
        known = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
        # An outline for each stretch, so that none bridges the years without an interval.
        stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        if len(known):
            across = np.concatenate([np.r_[x[s], x[s][::-1], np.nan] for s in stretches])
            up = np.concatenate([np.r_[low[s], high[s][::-1], np.nan] for s in stretches])
            area: Trace = {"mode": "none", "fill": "toself", "fillcolor": style.tint(opacity)}
            self.add(area | {"hoverinfo": "skip", "showlegend": False}, across, up, name, at)

    def points(
        self,
        colour: str,
        name: str,
        x: Any,
        y: Any,
        at: int = 0,
        *,
        symbol: Any = "circle",
        size: float = 8,
        interval: tuple[Any, Any] | None = None,
        **more: Any,
    ) -> None:
        outline = {"color": colour, "width": 1.5 * self.zoom}
        marker = {"color": colour, "size": size * self.zoom, "symbol": symbol, "line": outline}
        trace = {"mode": "markers", "marker": marker, "cliponaxis": False}
        if interval is not None:
            centre = np.asarray(y, float)
            trace["error_y"] = {
                "array": listed(np.asarray(interval[1], float) - centre),
                "arrayminus": listed(centre - np.asarray(interval[0], float)),
                "color": colour, "thickness": 1.2 * self.zoom, "width": 0,
            }  # fmt: skip
        self.add(trace | more, x, y, name, at)

    def bars(self, colour: Any, name: str, x: Any, y: Any, at: int = 0, **more: Any) -> None:
        self.add(
            {"type": "bar", "marker": {"color": colour}, "textposition": "none"} | more,
            x,
            y,
            name,
            at,
        )

    def rule(
        self,
        *,
        x: float | None = None,
        y: float | None = None,
        label: str = "",
        colour: str | None = None,
        dash: str = "dash",
        at: int = 0,
        place: Literal["after", "before", "margin"] = "after",
    ) -> None:
        """A reference line across a facet, at `x` or at `y`. `place` is that of its label."""
        colour, x_ref, y_ref = colour or self.display.muted, f"x{_suffix(at)}", f"y{_suffix(at)}"
        if x is None:
            ends = {"xref": f"{x_ref} domain", "x0": 0, "x1": 1, "yref": y_ref, "y0": y, "y1": y}
        else:
            ends = {"yref": f"{y_ref} domain", "y0": 0, "y1": 1, "xref": x_ref, "x0": x, "x1": x}
        line = {"color": colour, "dash": dash, "width": 1.6 * self.zoom}
        self.layout["shapes"].append({"type": "line", "line": line, "layer": "below"} | ends)
        if not label:
            return
        where = (
            {"x": x, "y": 1, "yanchor": "top"}
            if y is None
            else {"x": 0, "y": y, "yanchor": "bottom"}
        )
        if place == "margin":
            where |= {"x": 1, "yanchor": "middle"}
            self.layout["margin"]["r"] = 54 * self.zoom
        side = "right" if place == "before" else "left"
        self.note(label, colour, xref=ends["xref"], yref=ends["yref"], xanchor=side, **where)

    def note(self, text: str, colour: str | None = None, **where: Any) -> None:
        font = {"color": colour or self.display.ink, "size": 13 * self.zoom}
        backing = Style(self.display.paper).tint(0.7)
        self.layout["annotations"].append(
            {"text": plain(text), "showarrow": False, "font": font, "bgcolor": backing} | where
        )

    def figure(self, ticks: int = 5) -> dict[str, Any]:
        """`ticks` is how many years an axis has room to name."""
        if self._same_y:
            self.y_axis(range=[0, 1.06 * self._tallest()])
        marks = (trace for trace in self.data if trace["xaxis"] != "x99")
        years = [x for trace in marks for x in trace["x"] if x is not None]
        if self._conventions and years:
            first, last = round(min(years)), round(max(years))
            step = next(s for s in (1, 2, 5, 10, 20, 50, 100, 10**4) if (last - first) / s <= ticks)
            named = list(range(-(-first // step) * step, last + 1, step))
            labels = [self._conventions.year_label(year) for year in named]
            self.x_axis(
                tickvals=named, ticktext=labels, tickangle=0, range=[first - 0.8, last + 0.8]
            )
        return {"data": self.data, "layout": self.layout}

    def _tallest(self) -> float:
        """Plotly can match axes itself, but then sometimes loses their range."""
        heights: Counter[Any] = Counter()
        stacked = self.layout.get("barmode") == "stack"
        for number, trace in enumerate(self.data):
            for place, (x, y) in enumerate(zip(trace["x"], trace["y"], strict=True)):
                heights[(trace["yaxis"], x) if stacked else (number, place)] += y or 0
        return max(heights.values(), default=0) or 1.0


def _suffix(at: int) -> str:
    return str(at + 1) if at else ""
