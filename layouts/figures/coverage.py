"""The years in which each source of data has an observation."""

import pandas as pd

from layouts.components.display import COLOURS, Display, Shown
from layouts.components.json_types import Attributes, Figure, Trace
from layouts.figures.axes import row_axis
from layouts.figures.canvas import Canvas
from layouts.figures.text import HOVER_TEXT, listed

KINDS = {"index": "Index", "composition": "Composition", "catch": "Catch", "tags": "Tags"}
LARGEST_DOT = 14
# The pixels that the dots may take on a laptop's screen or a slide, with air between them.
ROOM_ACROSS, ROOM_DOWN = 560, 290


def coverage_figure(item: Shown, coverage: pd.DataFrame, display: Display) -> Figure:
    labels = list(dict.fromkeys(coverage["label"]))
    row_pixels = min(28, max(17, 360 / len(labels)))
    canvas = Canvas(display, height=round(90 + row_pixels * len(labels)), from_zero=False)
    canvas.years(item.run.conventions)
    years = coverage["year"].max() - coverage["year"].min() + 1
    largest = min(LARGEST_DOT * canvas.zoom, ROOM_ACROSS / years, ROOM_DOWN / len(labels))
    for colour, (kind, name) in zip(COLOURS, KINDS.items(), strict=False):
        rows = coverage[coverage["kind"] == kind]
        marker: Attributes = {
            "color": colour,
            "size": listed(largest * (0.35 + 0.65 * rows["precision"].fillna(0) ** 0.5)),
            "symbol": ["circle" if used else "circle-open" for used in rows["used"]],
            "opacity": 1,
            "line": {"width": 1, "color": colour},
        }
        trace: Trace = {"mode": "markers", "marker": marker, "hovertemplate": HOVER_TEXT}
        if len(rows):
            canvas.add(trace, rows["year"], [labels.index(label) for label in rows["label"]], name)
    canvas.y_axis(**row_axis(labels), tickfont=canvas.font())
    canvas.x_axis(showgrid=True)
    return canvas.figure(ticks=8)
