"""Labels at the ends of lines, which stand in a column beside the plot and never overlap."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from layouts.components.display import Style
from layouts.components.json_types import Attributes
from layouts.figures.facets import Box, axis_suffix
from layouts.figures.text import plain


@dataclass(frozen=True)
class EndLabel:
    text: str
    x: float  # Where its line ends.
    y: float
    style: Style
    facet: int = 0
    key: str = ""  # Of its scenario.
    bold: bool = False
    is_rule: bool = False  # Of a reference line, which runs to the edge of the plot.


@dataclass(frozen=True)
class YScale:
    """A facet's y axis. A level is a y as Plotly's annotations take it: on a log axis, its log."""

    box: Box
    low: float
    high: float
    is_log: bool

    def level(self, y: float) -> float:
        """The level of `y`, or the end of the axis beyond which it lies."""
        if self.is_log:
            return self._within(math.log10(y)) if y > 0 else self.low
        return self._within(float(y))

    def y_at(self, level: float) -> float:
        return 10**level if self.is_log else level

    def shows(self, label: EndLabel) -> bool:
        """A reference line beyond the axis has no label."""
        return not label.is_rule or self.level(label.y) == label.y

    def height(self, y: float) -> float:
        """How high `y` lies in the whole figure, from 0 to 1."""
        bottom, top = self.box.bottom, self.box.top
        return bottom + (top - bottom) * (self.level(y) - self.low) / (self.high - self.low)

    def level_at(self, height: float) -> float:
        bottom, top = self.box.bottom, self.box.top
        return self._within(self.low + (self.high - self.low) * (height - bottom) / (top - bottom))

    def _within(self, level: float) -> float:
        return min(max(level, self.low), self.high)


class LabelColumn:
    """Labels spread over a figure's height, at least the share `gap` of it apart.

    `scales` and `edges` are by facet. An edge is the x at which the facet ends.
    """

    def __init__(
        self,
        labels: Sequence[EndLabel],
        scales: Mapping[int, YScale],
        edges: Mapping[int, float],
        gap: float,
    ) -> None:
        self._scales, self._edges = scales, edges
        wanted = {label: scales[label.facet].height(label.y) for label in labels}
        # Pushed aside, the name of a reference line would seem to mark another level.
        self._on_their_rules = [
            label
            for label, height in zip(wanted, spread(list(wanted.values()), gap), strict=True)
            if label.is_rule and abs(height - wanted[label]) > gap / 3
        ]
        beside = [label for label in wanted if label not in self._on_their_rules]
        heights = spread([wanted[label] for label in beside], gap)
        self._levels = {
            label: scales[label.facet].level_at(height)
            for label, height in zip(beside, heights, strict=True)
        }

    def leaders(self, ink: str) -> list[Attributes]:
        """Join each line's end to its label, by one path a facet: arrows double a redraw's time."""
        paths: defaultdict[int, str] = defaultdict(str)
        for label, level in self._levels.items():
            if not label.is_rule:
                scale, edge = self._scales[label.facet], self._edges[label.facet]
                start, end = scale.y_at(scale.level(label.y)), scale.y_at(level)
                paths[label.facet] += f"M{label.x:.9g},{start:.9g}L{edge:.9g},{end:.9g}"
        line: Attributes = {"color": Style(ink).tint(0.35), "width": 0.8}
        return [
            {"type": "path", "path": path, "line": line, "layer": "below", **_axes(facet)}
            for facet, path in paths.items()
        ]

    def annotations(self, font: Attributes, paper: str) -> list[Attributes]:
        return [
            *(_on_its_rule(label, font, paper) for label in self._on_their_rules),
            *(self._beside(label, font) for label in self._levels),
        ]

    def _beside(self, label: EndLabel, font: Attributes) -> Attributes:
        text = f"<b>{plain(label.text)}</b>" if label.bold else plain(label.text)
        if label.is_rule:
            font = font | {"color": label.style.colour}
        else:
            sample = "━" if label.style.dash == "solid" else "╍"
            text = f'<span style="color:{label.style.colour}">{sample}</span> {text}'
        return _axes(label.facet) | {
            "text": text,
            "name": label.key,
            "captureevents": bool(label.key),
            "font": font,
            "showarrow": False,
            "borderpad": 0,
            "x": self._edges[label.facet],
            "xanchor": "left",
            "xshift": 3,
            "y": self._levels[label],
            "yanchor": "middle",
        }


def _axes(facet: int) -> Attributes:
    return {"xref": f"x{axis_suffix(facet)}", "yref": f"y{axis_suffix(facet)}"}


def _on_its_rule(label: EndLabel, font: Attributes, paper: str) -> Attributes:
    return _axes(label.facet) | {
        "text": plain(label.text),
        "font": font | {"color": label.style.colour},
        "showarrow": False,
        "bgcolor": Style(paper).tint(0.8),
        "xref": f"x{axis_suffix(label.facet)} domain",
        "x": 0.01,
        "xanchor": "left",
        "y": float(label.y),
        "yanchor": "bottom",
    }


def spread(wanted: Sequence[float], gap: float) -> list[float]:
    """Heights from 0 to 1, in the same order, `gap` apart and as near `wanted` as they can be.

    Labels that collide are stacked, and each stack is centered on the mean of its members.
    """
    order = sorted(range(len(wanted)), key=lambda place: wanted[place])

    def bottom(stack: list[int]) -> float:
        length = gap * (len(stack) - 1)
        centered = fmean(wanted[place] for place in stack) - length / 2
        return max(0.0, min(centered, 1 - length))

    stacks: list[list[int]] = []
    for place in order:
        stacks.append([place])
        while len(stacks) > 1 and bottom(stacks[-2]) + gap * len(stacks[-2]) > bottom(stacks[-1]):
            upper = stacks.pop()
            stacks[-1] += upper
    heights = {
        place: bottom(stack) + gap * level for stack in stacks for level, place in enumerate(stack)
    }
    return [heights[place] for place in range(len(wanted))]
