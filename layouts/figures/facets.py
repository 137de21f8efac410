"""Where the facets of a figure lie, in shares of its plotting area."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Box:
    left: float
    right: float
    bottom: float
    top: float


def spans(shares: Sequence[float], gap: float, length: float = 1.0) -> list[tuple[float, float]]:
    """Divide a length in proportion to `shares`, with a gap between neighbors."""
    sizes = np.array(shares, float)
    sizes *= (length - gap * (len(sizes) - 1)) / sizes.sum()
    ends = sizes.cumsum() + gap * np.arange(len(sizes))
    return [(float(end - size), float(end)) for size, end in zip(sizes, ends, strict=True)]


def facet_boxes(
    widths: Sequence[float],
    heights: Sequence[float],
    column_gap: float,
    row_gap: float,
    headroom: float,
) -> list[Box]:
    """A box for each facet, row by row from the top left."""
    return [
        Box(max(0.0, left), min(1.0, right), max(0.0, 1 - headroom - end), 1 - headroom - start)
        for start, end in spans(heights, row_gap, 1 - headroom)
        for left, right in spans(widths, column_gap)
    ]


def facet_columns(count: int) -> int:
    if count <= 3:
        return count
    return 2 if count == 4 else 3


def axis_suffix(facet: int) -> str:
    """Plotly calls its axes x, x2, x3..."""
    return str(facet + 1) if facet else ""
