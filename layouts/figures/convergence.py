"""Figures of restarts: the minima that they reach, and the step at which they part."""

import numpy as np
import pandas as pd

from assess.diagnostics.staged_freeing import StagedFreeing
from layouts.components.display import Display, Shown, with_unit
from layouts.components.json_types import Figure, Trace
from layouts.figures.axes import padded_range, row_axis
from layouts.figures.canvas import Canvas
from layouts.figures.diagnostics import opening
from layouts.figures.status import points_of
from layouts.figures.text import HOVER_TEXT, listed

FURTHEST_MINIMUM = 50  # Above the fit. One further off would flatten all the others.
LARGEST_DISC, SMALLEST_DISC = 50, 7  # In pixels.
LEAST_SPAN = np.array([0.98, 1.02])  # Of an axis, so that minima with the same advice lie together.


def minima_in_sight(clouds: pd.DataFrame) -> pd.DataFrame:
    """The rows of `Jitter.clouds` that `clouds_figure` draws."""
    near = clouds["difference"].astype(float) <= FURTHEST_MINIMUM
    return clouds[near] if near.sum() > 1 else clouds


def clouds_figure(
    item: Shown, clouds: pd.DataFrame, display: Display, *, clickable: bool
) -> Figure:
    """A disc for each minimum, whose area is its share of the restarts."""
    rows, unit = minima_in_sight(clouds), display.weight_unit(item.run)
    labels = {"ofl": "OFL", "projected_mmb": "Projected MMB"}
    names = [name for name in labels if rows[name].notna().any()]
    canvas = Canvas(
        display,
        y_title="Δ objective",
        facets=[""] * max(len(names), 1),
        columns=2,
        widths=[1] * max(len(names), 1),
        height=210,
        from_zero=False,
    )
    is_the_run = rows["is_the_run"].astype(bool)
    for at, name in enumerate(names or ["minimum"]):
        across = rows[name].astype(float)
        if names:
            across = display.weight(item.run, across)
        for part in (rows[~is_the_run], rows[is_the_run]):  # The fit's own opens no what-if.
            discs = _discs(canvas, part, item.style.colour) | opening(part, clickable)
            canvas.add(discs, across[part.index], part["difference"].astype(float), at=at)
        diamond = canvas.dots(display.ink, 9, "diamond") | {"hoverinfo": "skip"}
        canvas.add(diamond, across[is_the_run], [0.0], at=at)
        canvas.rule(y=0, at=at)
        canvas.x_title(with_unit(labels[name], unit) if names else "Minimum", at)
        at_least = pd.concat([across, pd.Series(across.mean() * LEAST_SPAN)])
        canvas.x_axis(at, range=[*_with_room(at_least, 0.05)], nticks=5)
        canvas.y_range(*_with_room(rows["difference"], 0.15), at)
        canvas.y_axis(at, showticklabels=at == 0)
    return canvas.figure()


def _with_room(values: pd.Series, share: float) -> tuple[float, float]:
    low, high = padded_range(values.to_numpy(float), from_zero=False)
    return low - share * (high - low), high + share * (high - low)


def _discs(canvas: Canvas, rows: pd.DataFrame, colour: str) -> Trace:
    shares = rows["share"].to_numpy(float)
    sizes = np.maximum(LARGEST_DISC * np.sqrt(shares), SMALLEST_DISC) * canvas.zoom
    return {
        "mode": "markers",
        "marker": {"color": colour, "size": listed(sizes), "opacity": 0.6},
        "text": [
            f"Minimum {number}: {share:.0%} of the restarts"
            for number, share in zip(rows["minimum"], shares, strict=True)
        ],
        "hovertemplate": HOVER_TEXT,
        "cliponaxis": False,
    }


def freeing_figure(item: Shown, result: StagedFreeing, display: Display) -> Figure:
    """A row a step: where its restarts ended, in the objective and in the OFL."""
    names = [f"{step.number}. {step.group.label}" for step in result.steps]
    height = 80 + 24 * len(names)
    canvas = Canvas(display, facets=["", ""], columns=2, widths=[1, 1], height=height)
    for row, step in enumerate(result.steps):
        for minimum in step.restarts.minima:
            is_the_fit = minimum.fit is step.fit
            dots = canvas.dots(display.ink if is_the_fit else display.alarm, 8)
            hover = f"{len(minimum.restarts)} of {len(step.restarts.refits)} restarts"
            dots |= {"text": [hover], "hovertemplate": HOVER_TEXT}
            canvas.add(dots, [minimum.difference], [row])
            if (points := minimum.fit.reference_points) and points.ofl is not None:
                canvas.add(dots, [display.weight(item.run, points.ofl)], [row], at=1)
    canvas.y_axis(**row_axis(names))
    canvas.y_axis(showgrid=True)
    canvas.y_axis(1, showticklabels=False)
    canvas.x_axis(nticks=6)
    canvas.x_title("Objective minus the step's fit", 0)
    canvas.x_title(with_unit("OFL", display.weight_unit(item.run)), 1)
    return canvas.figure()


def jitter_figure(item: Shown, table: pd.DataFrame, display: Display, *, clickable: bool) -> Figure:
    rows, unit = table[table["converged"].astype(bool)], display.weight_unit(item.run)
    labels = {"ofl": "OFL", "b_msy": "B_MSY", "projected_mmb": "Projected MMB"}
    names = [name for name in labels if rows[name].notna().any()]
    facets = ["Objective minus the fit's", *(with_unit(labels[name], unit) for name in names)]
    canvas = Canvas(display, "Run", facets=facets, columns=2, height=150 if len(names) > 1 else 300)
    dots = canvas.dots(item.style.colour, 6) | opening(rows, clickable)
    difference = rows["difference"].to_numpy(float).round(4)
    canvas.add(dots, rows["number"], difference)
    canvas.rule(y=0)
    low, high = min(-0.1, difference.min()), max(0.1, difference.max())
    canvas.y_range(low - 0.1 * (high - low), high + 0.1 * (high - low))
    for at, name in enumerate(names, 1):
        values = display.weight(item.run, rows[name].to_numpy(float))
        canvas.add(dots, rows["number"], values, at=at)
        if (own := getattr(points_of(item), name)) is not None:
            canvas.rule(y=display.weight(item.run, own), at=at)
        canvas.y_range(0, 1.2 * np.nanmax(values) or 1, at)
    return canvas.figure()
