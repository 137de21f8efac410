"""Standardized residuals as a histogram, under the standard normal curve."""

import numpy as np
import pandas as pd

from layouts.components.display import Display, Shown, Style
from layouts.components.json_types import Figure
from layouts.figures.canvas import Canvas

BINS_EACH_SIDE = 6
LEAST_REACH = 3


def histogram_figure(item: Shown, residuals: pd.Series, display: Display) -> Figure:
    reach = max(LEAST_REACH, np.ceil(residuals.abs().max()))
    counts, edges = np.histogram(residuals, 2 * BINS_EACH_SIDE, (-reach, reach))
    width = edges[1] - edges[0]
    canvas = Canvas(display, "Residual", "Count")
    canvas.bars(item.style.colour, "", edges[:-1] + width / 2, counts)
    z = np.linspace(-reach, reach, 121)
    expected = len(residuals) * width * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    canvas.line(Style(display.ink, "dash", 0.6), "", z, expected, hoverinfo="skip")
    canvas.layout["bargap"] = 0.05
    return canvas.figure()
