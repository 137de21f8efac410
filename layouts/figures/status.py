"""Stock status: biomass against its reference points, and the control rule."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assess.harvest.risk import rule_curve
from assess.results.records import MSST_SHARE
from assess.results.tables import lognormal_interval
from layouts.components.display import Display, Shown, Style, with_unit
from layouts.figures.canvas import Canvas

MOST_WITH_OWN_LIMITS = 3
MOST_WITH_BANDS = 5
USUAL_MMB = "Mature male biomass"

Place = tuple[Shown, float, float]  # A run, its B/B_MSY and its F_OFL/F_MSY.


def mmb_name(item: Shown, shown: Sequence[Shown]) -> str:
    """The run's label, with what sets its MMB apart from that of the others."""
    run, about = item.run, item.run.quantities.get("mmb")
    marks = []
    if len({other.run.conventions.mmb_date for other in shown}) > 1:
        marks.append(run.conventions.mmb_date)
    labels = {other.run.quantities["mmb"].label for other in shown}
    if about and len(labels) > 1:
        marks.append(
            about.label.lower().replace("mature male biomass", "MMB").replace("mmb", "MMB")
        )
    return with_unit(item.label, ", ".join(marks))


def mmb_figure(
    shown: Sequence[Shown], reference: Shown, display: Display, *, relative: bool = False
) -> dict[str, Any]:
    label = reference.run.quantities["mmb"].label
    label = "MMB" if any(i.run.quantities["mmb"].label != label for i in shown) else label
    y_title = with_unit(label.replace(USUAL_MMB, "MMB"), display.weight_unit(reference.run))
    canvas = Canvas(display, y_title="MMB / B_MSY" if relative else y_title, height=370)
    canvas.years(reference.run.conventions)
    for item in shown:
        points = item.run.reference_points
        b_msy = points.b_msy if points else None
        factor = 1 / b_msy if relative and b_msy else display.weight(item.run, 1.0)
        banded = len(shown) <= MOST_WITH_BANDS or item is reference
        _trajectory(canvas, item, mmb_name(item, shown), factor, banded)
        if b_msy and not relative and item is reference:
            _limits(canvas, b_msy * factor, item.style.colour)
        elif b_msy and not relative and len(shown) <= MOST_WITH_OWN_LIMITS:
            canvas.rule(y=b_msy * factor, colour=item.style.tint(0.6))
    if relative:
        _limits(canvas, 1.0, display.ink)
    return canvas.figure(ticks=8 if display.large else 6)


def _limits(canvas: Canvas, b_msy: float, colour: str) -> None:
    canvas.rule(y=b_msy, label="B_MSY", colour=colour, place="margin")
    canvas.rule(y=MSST_SHARE * b_msy, label="MSST", colour=colour, dash="dot", place="margin")


def _trajectory(canvas: Canvas, item: Shown, name: str, factor: float, banded: bool) -> None:
    rows = item.run.time_series("mmb")
    known = ~rows["projected"].to_numpy()
    years = rows["year"].to_numpy()[known]
    value, lower, upper = (rows[c].to_numpy()[known] * factor for c in ("value", "lower", "upper"))
    if banded:
        canvas.band(item.style, name, years, lower, upper)
    canvas.line(item.style, name, years, value)
    points = item.run.reference_points
    if points and points.projected_mmb and len(years):
        projected = np.array([points.projected_mmb * factor])
        error = np.array([(points.projected_mmb_se or np.nan) * factor])
        thin = canvas.stroke(item.style, dash="dot", width=1.5 * canvas.zoom)
        link = [years[-1], points.year], [value[-1], projected[0]]
        canvas.line(item.style, name, *link, line=thin, hoverinfo="skip")
        canvas.points(
            item.style.colour, name, [points.year], projected, symbol="diamond", size=10,
            interval=lognormal_interval(projected, error),
        )  # fmt: skip


def rule_canvas(display: Display, y_title: str, furthest: float, height: int = 370) -> Canvas:
    """The sloped rule and MSST, on which to place runs."""
    canvas = Canvas(display, "MMB / B_MSY", y_title, height=height)
    end = max(1.6, furthest * 1.12)
    rule = rule_curve(end)
    canvas.line(
        Style(display.ink, weight=0.7), "", rule["status"], rule["f_ratio"], hoverinfo="skip"
    )
    canvas.rule(x=MSST_SHARE, label="MSST", dash="dot")
    canvas.x_axis(range=[0, end])
    return canvas


def places_on_the_rule(shown: Sequence[Shown]) -> list[Place]:
    return [
        (item, points.status, points.f_ofl / points.f_msy)
        for item in shown
        if (points := item.run.reference_points) and points.status
        if points.f_ofl is not None and points.f_msy
    ]


def rule_figure(places: Sequence[Place], display: Display) -> dict[str, Any]:
    canvas = rule_canvas(display, "F_OFL / F_MSY", max(x for _, x, _ in places))
    for item, status, share in places:
        symbol = "diamond" if item.style.dash == "solid" else "square"
        canvas.points(item.style.colour, item.label, [status], [share], symbol=symbol, size=14)
    canvas.y_axis(range=[-0.03, 1.2])
    return canvas.figure()
