"""A user's series over the one that it replaces."""

import numpy as np

from assess.data.series_file import SeriesTable
from assess.modelling.likelihoods import log_sd
from assess.results.records import Conventions
from layouts.components.display import WHAT_IF_STYLE, Display, Style, unit_title
from layouts.components.json_types import Figure
from layouts.figures.axes import padded_range
from layouts.figures.canvas import Canvas
from layouts.figures.plot import ANSWER_HEIGHT

Z_95 = 1.96
BAR_OFFSET = 0.12  # In years, so that the two bars of a year do not hide each other.
WIDEST_LINEAR_RANGE = 20  # Of the two medians. Beyond it the smaller series would lie on the axis.


def series_figure(
    old: SeriesTable, new: SeriesTable | None, unit: str, display: Display, old_name: str = "Old"
) -> Figure:
    """A lone series has no label, and its bars stand on its points."""
    canvas = Canvas(display, y_title=unit_title(unit), height=ANSWER_HEIGHT).years(
        Conventions(crab_years=False)
    )
    drawn = [(old, "", Style(display.muted), 0.0)]
    if new is not None:
        drawn = [
            (old, old_name, Style(display.muted), -BAR_OFFSET),
            (new, "New", WHAT_IF_STYLE, BAR_OFFSET),
        ]
    for series, name, style, offset in drawn:
        if not len(series.years):
            continue
        spread = np.exp(Z_95 * log_sd(series.cvs))
        interval = series.values / spread, series.values * spread
        canvas.whiskers(style.tint(0.45), series.years + offset, interval)
        draw = canvas.labelled_line if name else canvas.line
        draw(style, name, series.years, series.values, mode="lines+markers")
    if new is not None and _are_far_apart(old, new):
        canvas.log_y(np.concatenate([old.values, new.values]))
    else:  # The longest bar must not set the axis.
        values = np.concatenate([series.values for series, *_ in drawn])
        canvas.y_range(*padded_range(values, from_zero=True))
    return canvas.figure()


def _are_far_apart(old: SeriesTable, new: SeriesTable) -> bool:
    medians = [np.median(each.values[each.values > 0]) for each in (old, new) if each.values.any()]
    return len(medians) == 2 and max(medians) > WIDEST_LINEAR_RANGE * min(medians)
