"""Indices and catches against their fits."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from assess.modelling.likelihoods import log_sd
from assess.results.tables import lognormal_interval
from layouts.components.display import Display, Shown, unit_title
from layouts.components.view import Patch
from layouts.figures.canvas import Canvas, clicks


def source_rows(item: Shown, source: str) -> pd.DataFrame:
    kind = item.run.sources[source].kind
    table = getattr(item.run, f"{'composition' if kind == 'tags' else kind}_fits")
    return table[table["source"].to_numpy() == source]


def fit_figure(
    shown: Sequence[Shown],
    lead: Shown,
    source: str,
    display: Display,
    on_click: Callable[[int], Patch] | None = None,
) -> dict[str, Any]:
    """The fits above and their standardized residuals below. The points are `lead`'s."""
    unit, factor = display.source_measure(lead.run, source)
    canvas = Canvas(display, y_title=unit_title(unit), facets=("", ""), shares=(2.6, 1), height=400)
    canvas.years(lead.run.conventions)
    rows = {item: source_rows(item, source) for item in shown}
    for item, fit in rows.items():
        years = fit["year"].to_numpy()
        # A line does not bridge a closure, as if there had been catches in it.
        gaps: Any = (
            np.flatnonzero(np.diff(years) > 1) + 1
            if item.run.sources[source].kind == "catch"
            else []
        )
        predicted = np.insert(fit["predicted"].to_numpy() * factor, gaps, np.nan)
        mode = "lines+markers" if len(years) < 12 else "lines"
        canvas.run_line(item, np.insert(years, gaps, years[gaps] - 1), predicted, mode=mode)
        canvas.points(
            item.style.colour, item.label, years, fit["residual"], 1, size=6, symbol=_symbols(fit)
        )
    drawn: set[tuple[int, float]] = set()
    for item in [lead, *shown]:
        fit = rows[item]
        keys = list(zip(fit["year"], fit["observed"].round(9), strict=True))
        new = fit[[key not in drawn for key in keys]]
        drawn.update(keys)
        if len(new):
            own = item is lead
            name = "Observed" if own else f"Observed ({item.label})"
            _observations(
                canvas,
                new,
                factor,
                display.ink if own else item.style.colour,
                name,
                on_click if own else None,
            )
    canvas.rule(y=0, at=1, dash="solid")
    reach = max([2.5, *(1.15 * fit["residual"].abs().max() for fit in rows.values())])
    canvas.y_axis(1, title={"text": "Residual", "standoff": 8}, range=[-reach, reach], nticks=4)
    return canvas.figure()


def _symbols(fit: pd.DataFrame) -> list[str]:
    return ["circle" if used else "circle-open" for used in fit["used"]]


def _observations(
    canvas: Canvas,
    fit: pd.DataFrame,
    factor: float,
    colour: str,
    name: str,
    on_click: Callable[[int], Patch] | None,
) -> None:
    observed, cv = fit["observed"].to_numpy() * factor, fit["cv"].to_numpy()
    # A CV above 1 only says that a series has little weight; its bars would flatten the chart.
    sigma = log_sd(cv) * (np.nan if np.nanmedian(np.append(cv, 0)) > 1 else 1)
    more: dict[str, Any] = {"customdata": clicks(map(on_click, fit["year"]))} if on_click else {}
    interval = lognormal_interval(observed, observed * sigma)
    canvas.points(
        colour, name, fit["year"], observed, symbol=_symbols(fit), interval=interval, **more
    )
