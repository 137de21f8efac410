"""The ranges and ticks of axes."""

import math
from collections.abc import Sequence

import numpy as np

from assess.results.records import Conventions
from layouts.components.json_types import Attributes
from layouts.figures.text import short

Range = tuple[float, float]


def padded_range(values: np.ndarray, *, from_zero: bool) -> Range:
    """A range that holds the finite values, with a little room beyond them."""
    known = values[np.isfinite(values)]
    if not len(known):
        return 0.0, 1.0
    low, high = float(known.min()), float(known.max())
    if from_zero:
        low, high = min(low, 0.0), max(high, 0.0)
    room = 0.06 * ((high - low) or abs(high) or 1.0)
    return (0.0 if from_zero and low == 0 else low - room), high + room


def log_axis(exponents: Range, widest_with_steps: float = 3) -> Attributes:
    """A log axis between two powers of ten, with ticks at 1, 2 and 5 where they have room."""
    low, high = exponents
    steps = (1, 1.5, 2, 3, 5, 7) if high - low < 1 else (1, 2, 5)
    decades = range(math.floor(low), math.ceil(high) + 1)
    ticks = [step * 10.0**decade for decade in decades for step in steps]
    if high - low > widest_with_steps:
        ticks = [10.0**decade for decade in decades]
    return {"type": "log", "range": [low, high], "tickvals": ticks, "tickformat": ",~r"}


def year_axis(conventions: Conventions, first: int, last: int, most_ticks: int) -> Attributes:
    steps = (1, 2, 5, 10, 20, 50, 100, 10_000)
    step = next(step for step in steps if (last - first) / step <= most_ticks)
    years = list(range(math.ceil(first / step) * step, last + 1, step)) or [last]
    return {
        "tickvals": years,
        "ticktext": [conventions.year_label(year) for year in years],
        "tickangle": 0,
        "isYears": True,  # For assets/graph.js, which names fewer where a chart is narrow.
        "range": [first - 0.8, last + 0.8],
    }


def row_axis(names: Sequence[str], bold: int | None = None, longest: int = 60) -> Attributes:
    """A y axis of named rows from the top down. They go by position: two may have one name."""
    texts = [short(name, longest) for name in names]
    if bold is not None:
        texts[bold] = f"<b>{texts[bold]}</b>"
    return {
        "tickvals": list(range(len(names))),
        "ticktext": texts,
        "range": [len(names) - 0.4, -0.6],
        "showgrid": False,
        "showline": False,
        "ticks": "",
        "ticklabelstandoff": 6,
    }
