"""A run with its peels, or with the assessments before it, and Mohn's rho of several runs."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotly.colors import sample_colorscale

from assess.diagnostics.retrospective import RHO_LIMITS, Retrospective
from assess.results.run import Run
from layouts.components.display import COLOURS, Display, Shown, Style, with_unit
from layouts.components.json_types import Attributes, Figure, Trace
from layouts.components.overlay import Overlay
from layouts.figures.axes import Range, padded_range
from layouts.figures.canvas import Canvas
from layouts.figures.end_labels import EndLabel
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import HOVER_PERCENT, HOVER_TEXT, PERCENT_TICKS, plain

ACCEPTED_SHADE = Style(COLOURS[2]).tint(0.13)
MOST_END_LABELS = 24  # Years on the axis, up to which each peel's end has room for its label.
LABEL_WIDTH, LABEL_HEIGHT = 0.045, 0.07  # Of a peel's label, roughly, as shares of the facet.
HALO_SHIFTS = ("1px 1px", "-1px 1px", "1px -1px", "-1px -1px")


def rho_text(rho: float | None) -> str:
    """With its sign, and with a third decimal where two would put it on a limit."""
    if rho is None:
        return "n/a"
    places = 3 if round(rho, 2) in RHO_LIMITS and round(rho, 3) not in RHO_LIMITS else 2
    return "0.00" if round(rho, 2) == 0 else f"{rho:+.{places}f}".replace("-", "−")


def _shades(count: int, display: Display) -> list[Style]:
    """From the nearest to the furthest back, in an order that survives color blindness."""
    low, high = (0.45, 1.0) if display.dark else (0.0, 0.6)
    places = np.linspace(low, high, count).tolist()
    return [Style(colour, weight=0.6) for colour in _hex_colours(places)]


def _hex_colours(places: list[float]) -> list[str]:
    shares = sample_colorscale("Plasma", places, colortype="tuple")
    return ["#" + bytes(round(255 * share) for share in colour).hex() for colour in shares]


def peel_figure(
    overlay: Overlay, result: Retrospective, quantity: str, display: Display, since: float
) -> Figure:
    """The focus with its peels above, and their relative differences from it below."""
    item, run = overlay.focus, result.run
    unit, factor = display.measure(run, quantity)
    label = "MMB" if quantity == "mmb" else "Recruits"
    canvas = Canvas(
        display,
        y_title=with_unit(label, unit),
        overlay=overlay,
        facets=("", ""),
        shares=(1.7, 1),
        height=ANSWER_HEIGHT,
    ).years(run.conventions)
    rows = run.time_series(quantity)
    rows = rows[~rows["projected"] & (rows["year"] >= since)]
    if rows["year"].is_unique:  # Intervals of several groups do not add up.
        canvas.band(item.style, rows["year"], (rows["lower"] * factor, rows["upper"] * factor))
    full = pd.Series(run.by_year(quantity, projected=False), dtype=float)
    full = full[full.index >= since] * factor
    differences = result.relative_differences(quantity)
    differences = differences.astype({"peel": float, "relative_difference": float})  # If empty.
    differences = differences[differences["year"] >= since]
    _draw_peels(canvas, run, differences.assign(peel=differences["peel"] * factor), full)
    canvas.run_stroke(item, full.index, full)
    _mark_failures(canvas, result, full)
    if len(full):
        canvas.label(
            EndLabel("All data", full.index[-1], full.iloc[-1], item.style, 0, item.identity, True)
        )
    canvas.rule(y=0, at=1, dash="solid", colour=item.style.colour)
    if (rho := result.mohn_rho(quantity)) is not None:
        canvas.rule(y=rho, at=1, label=f"ρ = {rho_text(rho)}", colour=display.ink)
    levels = np.r_[full, differences["peel"] * factor]
    canvas.y_range(*padded_range(np.r_[levels, 1.1 * levels.max(initial=0)], from_zero=True))
    canvas.y_range(
        *padded_range(np.r_[differences["relative_difference"], -0.05, 0.05], from_zero=False), 1
    )
    canvas.y_title("Difference", 1)
    canvas.y_axis(1, **PERCENT_TICKS, nticks=5)
    return canvas.figure(ticks=4 if display.large else 5)


def _draw_peels(canvas: Canvas, run: Run, differences: pd.DataFrame, full: pd.Series) -> None:
    peels = list(differences.groupby("last_year"))[::-1]
    shades = _shades(len(peels), canvas.display)
    ends = differences[differences["terminal"]].sort_values("last_year", ascending=False)
    for (last_year, rows), style in zip(peels, shades, strict=True):
        name, years = f"Data to {last_year}", rows["year"].to_numpy()
        canvas.line(style, name, years, rows["peel"].to_numpy(), showlegend=False)
        relative = rows["relative_difference"].to_numpy()
        canvas.line(style, name, years, relative, 1, showlegend=False, hovertemplate=HOVER_PERCENT)
    colours = {last_year: style.colour for (last_year, _), style in zip(peels, shades, strict=True)}
    marker: Attributes = {
        "color": [colours[year] for year in ends["last_year"]],
        "size": 9 * canvas.zoom,
    }
    dots: Trace = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "cliponaxis": False}
    every = math.ceil(len(full) * canvas.display.text_scale / MOST_END_LABELS)
    lines = [(rows["year"], rows["peel"]) for _, rows in peels]
    halo = ", ".join(f"{shift} 1px {canvas.display.paper}" for shift in HALO_SHIFTS)
    labels: Trace = {
        "mode": "markers+text",
        "text": [
            f"’{year % 100:02d}" if place % every == 0 else ""
            for place, year in enumerate(ends["last_year"])
        ],
        "textposition": _clearest_sides(ends, [*lines, (full.index, full)], canvas.display),
        "textfont": canvas.font() | {"shadow": halo},
    }
    canvas.add(dots | labels, ends["year"], ends["peel"])
    canvas.add(dots, ends["year"], ends["relative_difference"], at=1)


def _clearest_sides(
    ends: pd.DataFrame, lines: Sequence[tuple[ArrayLike, ArrayLike]], display: Display
) -> list[str]:
    """Each peel's label goes above its end, unless fewer lines would cross it below."""
    curves = [(np.asarray(x, float), np.asarray(y, float)) for x, y in lines if np.size(x)]
    if not curves:
        return []
    width = LABEL_WIDTH * display.text_scale * max(len(years) for years, _ in curves)
    # A slide's type is larger and its facet lower.
    height = LABEL_HEIGHT * display.text_scale**2 * max(values.max() for _, values in curves)
    along_label = ends[["year"]].to_numpy(float) + width * np.linspace(-0.5, 0.5, 5)
    levels = np.array([np.interp(along_label, *curve, np.inf, np.inf) for curve in curves])
    gaps = (levels - ends[["peel"]].to_numpy(float)) / height  # By line, label and place along it.
    above, below = ((abs(gaps - center) < 0.5).any(axis=2).sum(axis=0) for center in (0.9, -0.9))
    return np.where(below < above, "bottom center", "top center").tolist()


def _mark_failures(canvas: Canvas, result: Retrospective, full: pd.Series) -> None:
    """A cross on the full fit, in the year at which each failed peel would have ended."""
    if not len(full):
        return
    lag = result.run.last_year - full.index[-1]
    failed = [
        peel.last_year for peel in result.peels if peel.failed and peel.last_year - lag in full
    ]
    if failed:
        crosses: Trace = {
            **canvas.dots(canvas.display.alarm, 12, "x"),
            "text": [f"The peel to {year} failed" for year in failed],
            "hovertemplate": HOVER_TEXT,
            "showlegend": False,
        }
        years = [year - lag for year in failed]
        canvas.add(crosses, years, full[years], "Failed")


def rho_figure(
    overlay: Overlay, rhos: Mapping[Shown, float | str], display: Display, *, with_limits: bool
) -> Figure:
    """A row a scenario: a dot at its rho, or the words that say why it has none."""
    canvas = Canvas(display, "Mohn's ρ", overlay=overlay, height=200)
    canvas.scenario_rows(overlay)
    known = [rho for rho in rhos.values() if not isinstance(rho, str)]
    for row, item in enumerate(overlay.items):
        rho = rhos[item]
        if isinstance(rho, str):
            words: Trace = {
                "mode": "text",
                "text": [f" {plain(rho)}"],
                "textposition": "middle right",
                "textfont": canvas.font(display.muted),
            }
            canvas.run_marks(item, words | {"hoverinfo": "skip"}, [0], [row])
            continue
        labelled: Trace = {
            "mode": "markers+text",
            "text": [f" {rho_text(rho)} "],
            "textposition": "middle left" if rho < 0 else "middle right",  # Away from 0's line.
            "textfont": canvas.font(),
            "hoverinfo": "none",
        }
        size = 15 if item is overlay.focus else 11
        canvas.run_marks(item, canvas.dots(item.style.colour, size) | labelled, [rho], [row])
    if with_limits:
        canvas.zone(ACCEPTED_SHADE, x=RHO_LIMITS)
    canvas.rule(x=0, dash="solid")
    canvas.x_axis(range=list(_rho_range(known, display)), nticks=5)
    return canvas.figure()


def _rho_range(rhos: Sequence[float], display: Display) -> Range:
    """It holds the accepted range, and each dot with its label on the side away from 0."""
    low, high = min(*RHO_LIMITS, *rhos), max(*RHO_LIMITS, *rhos)
    margin, label = 0.08 * (high - low), 0.45 * (high - low) * display.text_scale
    left = min([low - margin, *(rho - label for rho in rhos if rho < 0)])
    return left, max(high + margin, max([0, *rhos]) + label)


def history_figure(runs: Sequence[Run], display: Display) -> Figure:
    canvas = Canvas(display, y_title=with_unit("MMB", display.weight_unit(runs[0])))
    canvas.years(runs[0].conventions)
    for run, style in zip(runs, _shades(len(runs), display), strict=True):
        series = display.weight(run, pd.Series(run.by_year("mmb", projected=False)))
        canvas.labelled_line(Style(style.colour), run.name, series.index, series)
    return canvas.figure(ticks=7)
