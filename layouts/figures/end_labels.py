"""Labels at the ends of lines, which stand in a column beside the plot and never overlap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from layouts.components.display import Style
from layouts.components.json_types import Attributes
from layouts.figures.facets import axis_suffix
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
        """How high `y` lies in the facet, from 0 to 1."""
        return (self.level(y) - self.low) / (self.high - self.low)

    def level_at(self, height: float) -> float:
        return self._within(self.low + (self.high - self.low) * height)

    def _within(self, level: float) -> float:
        return min(max(level, self.low), self.high)


class LabelColumn:
    """The labels of one facet, at the x of its `edge`, at least `gap` of its height apart."""

    def __init__(self, labels: Sequence[EndLabel], scale: YScale, edge: float, gap: float) -> None:
        self._facet, self._scale, self._edge = labels[0].facet, scale, edge
        wanted = {label: scale.height(label.y) for label in labels}
        # Pushed aside, the name of a reference line would seem to mark another level.
        self._on_their_rules = [
            label
            for label, height in zip(wanted, spread(list(wanted.values()), gap), strict=True)
            if label.is_rule and abs(height - wanted[label]) > gap / 3
        ]
        beside = [label for label in wanted if label not in self._on_their_rules]
        heights = spread([wanted[label] for label in beside], gap)
        self._levels = dict(zip(beside, map(scale.level_at, heights), strict=True))

    def leaders(self, ink: str) -> list[Attributes]:
        """Join each line's end to its label, all by one path: arrows double a redraw's time."""
        path = ""
        for label, level in self._levels.items():
            if not label.is_rule:
                start, end = self._scale.y_at(self._scale.level(label.y)), self._scale.y_at(level)
                path += f"M{label.x:.9g},{start:.9g}L{self._edge:.9g},{end:.9g}"
        line: Attributes = {"color": Style(ink).tint(0.35), "width": 0.8}
        shape: Attributes = {"type": "path", "path": path, "line": line, "layer": "below"}
        return [shape | _axes(self._facet)] if path else []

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
            "x": self._edge,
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
