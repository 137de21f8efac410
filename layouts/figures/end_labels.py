"""Labels at the ends of lines, which stand in a column beside the plot and never overlap."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from layouts.components.display import Style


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
