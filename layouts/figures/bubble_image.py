"""Bubbles as one SVG image. Plotly takes a second to draw a few thousand markers of its own."""

import base64
from dataclasses import dataclass

import numpy as np

from layouts.components.display import NEGATIVE, POSITIVE
from layouts.components.json_types import Attributes
from layouts.figures.axes import Range

CAP = 2  # Times the scale's reference. One crab in a class that is fitted empty would dwarf all.
RING_PIXELS = 1.5  # Between a bubble and the ring around it.


@dataclass(frozen=True)
class BubbleScale:
    reference: float  # A value...
    diameter: float  # ...and its bubble's width in pixels.

    def radii(self, values: np.ndarray) -> np.ndarray:
        """So that a bubble's area is in proportion to its value."""
        return self.diameter / 2 * np.sqrt(np.minimum(np.abs(values) / self.reference, CAP))


@dataclass(frozen=True)
class Bubbles:
    x: np.ndarray
    y: np.ndarray
    values: np.ndarray
    scale: BubbleScale
    ring_colour: str = ""  # For the values beyond the scale's reference.

    def image(self, x_range: Range, y_range: Range) -> Attributes:
        """A Plotly image that covers these ranges of the axes."""
        (left, right), (bottom, top) = x_range, y_range
        svg = self._svg((self.x - left) / (right - left), (top - self.y) / (top - bottom))
        return {
            "source": "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode(),
            "x": float(left),
            "y": float(top),
            "sizex": float(right - left),
            "sizey": float(top - bottom),
            "sizing": "stretch",
        }

    def _svg(self, across: np.ndarray, down: np.ndarray) -> str:
        """Places are percentages and radii are pixels, so circles stay round at any size.

        Positive bubbles are solid and negative ones pale, so that the sign survives in gray.
        """
        radii = self.scale.radii(self.values)
        outline = min(1.3, self.scale.diameter / 12)
        pale = (
            f'fill="{NEGATIVE}" fill-opacity=".3" stroke="{NEGATIVE}" stroke-width="{outline:.1f}"'
        )
        groups = [
            (pale, self.values < 0, np.maximum(radii - outline / 2, 0)),
            (f'fill="{POSITIVE}" fill-opacity=".85"', self.values > 0, radii),
        ]
        if self.ring_colour:
            ring = f'fill="none" stroke="{self.ring_colour}" stroke-width="{1.4 * outline:.1f}"'
            groups.append((ring, np.abs(self.values) > self.scale.reference, radii + RING_PIXELS))
        parts = []
        for style, own, sizes in groups:
            circles = "".join(
                f'<circle cx="{x:.1%}" cy="{y:.1%}" r="{radius:.1f}"/>'
                for x, y, radius in np.column_stack([across, down, sizes])[own].tolist()
            )
            parts.append(f"<g {style}>{circles}</g>")
        return f'<svg xmlns="http://www.w3.org/2000/svg">{"".join(parts)}</svg>'
