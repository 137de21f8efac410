"""Indices and catches against their fits."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assess.diagnostics.patterns import SeriesFit, runs_of_one_sign
from assess.results.records import Conventions
from layouts.components.display import (
    FILE_UNIT,
    NEGATIVE,
    POSITIVE,
    Display,
    Shown,
    Style,
    unit_title,
)
from layouts.components.json_types import Figure, Trace
from layouts.components.overlay import Overlay
from layouts.components.view import Patch
from layouts.figures.axes import padded_range
from layouts.figures.canvas import Canvas
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import clicks, clipped

BAR_REACH = 1.2  # How far above the highest point or line an error bar may stretch the axis.
FEW_YEARS = 12  # With fewer, a line shows the years in which it has a value.
# No file says which fleets are surveys, but their names do.
_SURVEY = re.compile(r"survey|NMFS|BSFRF|ADF&?G|\bNBS\b", re.IGNORECASE)


def unit_as_read(unit: str) -> str:
    """A unit for a title or an axis, on which that of a data file reads as not confirmed."""
    return FILE_UNIT if unit.endswith("as in the data file") else unit


def source_years(item: Shown, source: str) -> Conventions:
    """How a source's years read: a fishery's as seasons, and a summer survey's as years."""
    about = item.run.sources[source]
    is_survey = about.kind != "catch" and _SURVEY.search(about.label)
    return Conventions(crab_years=False) if is_survey else item.run.conventions


@dataclass(frozen=True)
class SourceFits:
    """One index or catch series, as each of the scenarios that have it fits it."""

    source: str
    label: str
    overlay: Overlay
    fits: Mapping[Shown, SeriesFit]

    @property
    def focus_fit(self) -> SeriesFit:
        return self.fits[self.overlay.focus]

    @property
    def is_catch(self) -> bool:
        return self.overlay.focus.run.sources[self.source].kind == "catch"


def fit_figure(
    series: SourceFits,
    display: Display,
    *,
    log: bool = False,
    on_click: Callable[[int], Patch] | None = None,
) -> Figure:
    """The observations and fits above, and the focus's standardized residuals below."""
    overlay, focus = series.overlay, series.overlay.focus
    unit, factor = display.source_measure(focus.run, series.source)
    canvas = Canvas(
        display,
        y_title=_y_title(series, unit),
        overlay=overlay,
        facets=("", ""),
        shares=(3.6, 1),
        height=ANSWER_HEIGHT,
    ).years(source_years(focus, series.source))
    _error_bars(canvas, series.focus_fit, factor)
    _other_observations(canvas, series, factor)
    for item in overlay.focus_last:
        years, predicted = _fitted_line(series, item)
        mode = "lines+markers" if len(years) < FEW_YEARS else "lines"
        if np.isfinite(predicted).any():
            canvas.run_line(item, years, predicted * factor, mode=mode)
    observed = _observations(canvas, series.focus_fit, display.ink, 7)
    if on_click:
        observed["customdata"] = clicks(map(on_click, series.focus_fit.years.tolist()))
    canvas.add(observed, series.focus_fit.years, series.focus_fit.observed * factor, "Observed")
    _fill_the_panel(canvas, series, factor, log)
    _residual_strip(canvas, series.focus_fit)
    return canvas.figure(
        ticks=5 if display.large or source_years(focus, series.source).crab_years else 7
    )


def index_title(unit: str) -> str:
    """The axis of an index, which needs no unit: it may be a CPUE, or scaled to a mean of 1."""
    return "Index" if unit_as_read(unit) == FILE_UNIT else unit_title(unit)


def _y_title(series: SourceFits, unit: str) -> str:
    return unit_title(unit_as_read(unit)) if series.is_catch else index_title(unit)


def _fitted_line(series: SourceFits, item: Shown) -> tuple[np.ndarray, np.ndarray]:
    """A line of catches does not bridge a closure, as if there had been catches in it."""
    fit = series.fits[item]
    if not series.is_catch:
        return fit.years, fit.predicted
    gaps = np.flatnonzero(np.diff(fit.years) > 1) + 1
    return np.insert(fit.years, gaps, fit.years[gaps] - 1), np.insert(fit.predicted, gaps, np.nan)


def _observations(canvas: Canvas, fit: SeriesFit, colour: str, size: float) -> Trace:
    symbols = ["circle" if used else "circle-open" for used in fit.used]
    return canvas.dots(colour, size, symbols) | {"showlegend": False}


def _error_bars(canvas: Canvas, fit: SeriesFit, factor: float) -> None:
    widened = np.where(fit.is_widened, fit.fit_sigma, np.nan)
    for sigma, width in ((widened, 0.9), (fit.own_sigma, 2.2)):
        if np.isfinite(sigma).any():
            low, high = fit.interval(np.minimum(sigma, 5))  # Wider ones leave the chart anyway.
            colour = Style(canvas.display.muted).tint(0.7)
            canvas.whiskers(colour, fit.years, (low * factor, high * factor), width=width)


def other_observations(series: SourceFits) -> dict[Shown, np.ndarray]:
    """Where each other scenario has an observation that no scenario before it has."""
    known = series.focus_fit
    years, values = known.years, known.observed
    found = {}
    for item in series.overlay.others:
        fit = series.fits[item]
        same = (fit.years[:, None] == years) & np.isclose(fit.observed[:, None], values, 1e-3, 0)
        if (new := ~same.any(axis=1) & np.isfinite(fit.observed)).any():
            found[item] = new
            years, values = np.r_[years, fit.years[new]], np.r_[values, fit.observed[new]]
    return found


def _other_observations(canvas: Canvas, series: SourceFits, factor: float) -> None:
    for item, new in other_observations(series).items():
        fit = series.fits[item]
        squares = canvas.dots(item.style.colour, 6, "square-open")
        canvas.run_marks(item, squares, fit.years[new], fit.observed[new] * factor)


def _fill_the_panel(canvas: Canvas, series: SourceFits, factor: float, log: bool) -> None:
    """Let the points and lines set the axis. A long error bar runs off it."""
    values = factor * np.concatenate(
        [np.r_[fit.observed, fit.predicted] for fit in series.fits.values()]
    )
    highest = np.nanmax(values, initial=0)
    bar_top = factor * np.nanmax(
        series.focus_fit.interval(series.focus_fit.own_sigma)[1], initial=0
    )
    values = np.r_[values, np.clip(bar_top, highest, BAR_REACH * highest)]
    if log and highest > 0:
        canvas.log_y(np.r_[values, values[values > 0].min() / BAR_REACH])
    else:
        canvas.y_range(*padded_range(values, from_zero=True))


def _residual_strip(canvas: Canvas, fit: SeriesFit) -> None:
    years, residuals = fit.years[fit.used], fit.residuals[fit.used]
    colours = [POSITIVE if residual > 0 else NEGATIVE for residual in residuals]
    canvas.bars(colours, "Residual", years, residuals.round(3), 1, showlegend=False, width=0.6)
    for first, last in runs_of_one_sign(residuals):
        shade = Style(colours[first]).tint(0.18)
        canvas.zone(shade, x=(years[first] - 0.5, years[last] + 0.5), at=1)
    canvas.rule(y=0, at=1, dash="solid")
    reach = max(2.5, 1.1 * np.abs(residuals).max(initial=0))
    tick = int(0.85 * reach)
    canvas.y_range(-reach, reach, 1)
    canvas.y_axis(1, tickvals=[-tick, 0, tick])
    canvas.y_title("Residual", 1)


def small_fits_figure(
    several: Sequence[SourceFits], opening: Sequence[Patch], display: Display, *, log: bool
) -> Figure:
    """A low facet for each series, in which a click on a point applies its patch of `opening`."""
    canvas = Canvas(
        display,
        overlay=several[0].overlay,
        facets=[clipped(series.label, 34) for series in several] if several[1:] else [""],
        shares=[1] * len(several),
        height=125 * len(several) if several[1:] else 80,
    ).years(source_years(several[0].overlay.focus, several[0].source))
    for at, (series, patch) in enumerate(zip(several, opening, strict=True)):
        focus, fit = series.overlay.focus, series.focus_fit
        factor = display.source_measure(focus.run, series.source)[1]
        for item in series.overlay.focus_last:
            line = canvas.stroke(item.style, width=(2.6 if item is focus else 1.1) * canvas.zoom)
            own = series.fits[item]
            canvas.run_stroke(item, own.years, own.predicted * factor, at, line=line)
        points = _observations(canvas, fit, display.ink, 3.5)
        points["customdata"] = clicks([patch] * len(fit.years))
        canvas.add(points, fit.years, fit.observed * factor, "Observed", at)
        if log and (fit.observed > 0).any():
            canvas.log_y(np.r_[fit.observed, fit.predicted] * factor, at)
    canvas.y_axis(showticklabels=False, ticks="", showgrid=False)
    canvas.layout["showlegend"] = False
    canvas.margin["l"] = 20 * canvas.zoom  # For half of the first year.
    return canvas.figure(ticks=3)
