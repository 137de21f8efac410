"""The directed fishery's past: earnings and effort, and the harvest rate."""

from collections.abc import Mapping

import pandas as pd

from assess.results.records import Conventions
from layouts.components.display import COLOURS, Display, Shown, Style, with_unit
from layouts.components.json_types import Figure
from layouts.components.overlay import Overlay
from layouts.figures.canvas import Canvas


def economics_figure(rows: pd.DataFrame, conventions: Conventions, display: Display) -> Figure:
    facets = {
        "Ex-vessel value (million $)": rows["value_dollars"] / 1e6,
        with_unit("Catch", display.unit): display.from_tonnes(rows["catch"]),
        "Price ($ per lb)": rows["dollars_per_lb"],
        "Vessels": rows["vessels"],
        "Value per vessel (1000 $)": rows["dollars_per_vessel"] / 1000,
        "Season (days)": rows["season_days"],
    }
    canvas = Canvas(display, facets=list(facets), columns=3, height=165).years(conventions)
    for at, values in enumerate(facets.values()):
        canvas.line(Style(COLOURS[0]), "", rows["year"], values, at, mode="lines+markers")
    return canvas.figure(ticks=3)


def harvest_rate_figure(
    overlay: Overlay, rates: Mapping[Shown, pd.DataFrame], display: Display
) -> Figure:
    canvas = Canvas(display, y_title="Harvest rate", overlay=overlay, height=300)
    canvas.years(overlay.focus.run.conventions)
    for item in overlay.focus_last:
        canvas.run_line(item, rates[item]["year"], rates[item]["harvest_rate"])
    canvas.y_axis(tickformat=".0%")
    return canvas.figure()
