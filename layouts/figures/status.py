"""Stock status: biomass against its reference points, the OFL, and the control rule."""

import math

import numpy as np

from assess.harvest.risk import rule_curve
from assess.results.records import MSST_SHARE, ReferencePoints
from assess.results.tables import lognormal_interval
from layouts.components.display import Display, Shown, Style, with_unit
from layouts.components.formats import column_format, decimals, number
from layouts.components.json_types import Figure, Trace
from layouts.components.overlay import Overlay
from layouts.figures.axes import padded_range
from layouts.figures.canvas import Canvas
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import HOVER_TEXT, clipped, plain

STATUS = decimals(2)
VISIBLE_CHANGE = 0.02  # In the OFL. The mark of a smaller one would only hide the dot.
THINNEST_NAMED_ZONE = 0.09  # Of the axis. In a thinner one, lines would run through the name.
BAND_REACH = 1.25  # How far above the highest line an interval may stretch the axis.


def points_of(item: Shown) -> ReferencePoints:
    """A run's reference points, all of them "not computed" if it has none."""
    return item.run.reference_points or ReferencePoints(year=item.run.last_year)


def corrected_ofl(item: Shown) -> float | None:
    """The OFL with Gmacs's faults corrected, if a chart can show that it is another."""
    points = points_of(item)
    ofl = points.corrected.ofl if points.corrected else None
    if ofl is None or math.isclose(ofl, points.ofl or 0, rel_tol=VISIBLE_CHANGE):
        return None
    return ofl


def mmb_figure(overlay: Overlay, display: Display, *, relative: bool, since: float) -> Figure:
    """MMB from the year `since`, in the reader's unit or over each scenario's own B_MSY."""
    focus = overlay.focus
    y_title = "MMB ÷ B_MSY" if relative else with_unit("MMB", display.weight_unit(focus.run))
    canvas = Canvas(display, y_title=y_title, overlay=overlay, height=ANSWER_HEIGHT)
    canvas.years(focus.run.conventions)
    factors = {
        item: 1 / (points_of(item).b_msy or np.nan) if relative else display.weight(item.run, 1.0)
        for item in overlay.items
    }
    projected = {
        item: coming * factors[item]
        for item in overlay.items
        if (coming := points_of(item).projected_mmb) is not None
    }
    value_text = STATUS if relative else column_format(list(projected.values()))
    band_top = _interval_band(canvas, focus, factors[focus], since)
    levels = list(projected.values())
    for item in overlay.focus_last:
        mmb = item.run.by_year("mmb", projected=False)
        path = {year: value * factors[item] for year, value in mmb.items() if year >= since}
        levels += path.values()
        canvas.run_stroke(item, list(path), list(path.values()))
        if item in projected:
            _projection(canvas, item, path, projected[item], value_text(projected[item]))
        elif path:
            canvas.run_label(item, max(path), path[max(path)])
    if b_msy := points_of(focus).b_msy:
        levels.append(b_msy * factors[focus])
    highest = np.nanmax(levels, initial=0)
    top = np.clip(band_top, highest, BAND_REACH * highest)
    if b_msy:
        is_shared = relative or not overlay.others
        _limits(canvas, b_msy * factors[focus], "" if is_shared else overlay.focus_name, top)
    canvas.y_range(*padded_range(np.array([top]), from_zero=True))
    return canvas.figure(ticks=4 if display.large else 5)


def _interval_band(canvas: Canvas, item: Shown, factor: float, since: float) -> float:
    """Draw the 95% interval of MMB, and give its highest point."""
    rows = item.run.time_series("mmb")
    rows = rows[~rows["projected"].to_numpy() & (rows["year"].to_numpy() >= since)]
    lower, upper = rows["lower"].to_numpy() * factor, rows["upper"].to_numpy() * factor
    canvas.band(item.style, rows["year"], (lower, upper))
    return float(np.nanmax(upper, initial=0))


def _projection(
    canvas: Canvas, item: Shown, path: dict[int, float], level: float, text: str
) -> None:
    """The dot of the coming year, joined to the last estimate."""
    year = points_of(item).year
    link = [*list(path.items())[-1:], (year, level)]
    years, levels = zip(*link, strict=True)
    canvas.run_step(item, years, levels)
    canvas.run_label(item, year, level, value=text)


def _limits(canvas: Canvas, b_msy: float, owner: str, top: float) -> None:
    """B_MSY and MSST. The overfished zone is shaded unless they are only one `owner`'s."""
    alarm, msst = canvas.display.alarm, MSST_SHARE * b_msy
    whose = f" of {clipped(owner, 14)}" if owner else ""
    canvas.rule(y=b_msy, label=f"B_MSY{whose}", colour=canvas.display.ink)
    canvas.rule(y=msst, label=f"MSST{whose}", colour=alarm, dash="solid")
    if not owner:
        canvas.zone(Style(alarm).tint(0.1), y=(0, msst))
    if not owner and msst > THINNEST_NAMED_ZONE * top:
        canvas.note("Overfished", 0.01, 0, 0, alarm, xref="paper", xanchor="left", yanchor="bottom")


def ofl_figure(overlay: Overlay, display: Display) -> Figure:
    """A row a scenario: its OFL with the 95% interval, and its ABC."""
    unit = display.weight_unit(overlay.focus.run)
    canvas = Canvas(display, overlay=overlay, height=110)
    canvas.scenario_rows(overlay)
    ofls = np.array([display.weight(item.run, points_of(item).ofl) for item in overlay.items])
    errors = np.array([display.weight(item.run, points_of(item).ofl_se) for item in overlay.items])
    abcs = [display.weight(item.run, points_of(item).abc) for item in overlay.items]
    corrected = np.array([display.weight(item.run, corrected_ofl(item)) for item in overlay.items])
    lower, upper = lognormal_interval(ofls, errors)
    for row, item in enumerate(overlay.items):
        if (points := points_of(item)).ofl_upper is not None:  # A smoother's is not lognormal.
            lower[row] = display.weight(item.run, points.ofl_lower)
            upper[row] = display.weight(item.run, points.ofl_upper)
    highest = np.nanmax(np.r_[ofls, corrected])
    top = 1.06 * np.clip(np.nanmax(upper, initial=0), highest, 2 * highest) or 1.0
    for row, item in enumerate(overlay.items):
        text = f"{item.label}: OFL {number(ofls[row])} {unit}"
        trace = canvas.dots(item.style.colour, 13 if item is overlay.focus else 10)
        if np.isfinite(upper[row]):
            text += f" ({number(lower[row])} to {number(upper[row])})"
            trace["error_x"] = {
                "array": [upper[row] - ofls[row]],
                "arrayminus": [ofls[row] - lower[row]],
                "color": item.style.colour,
                "thickness": 2.6 * canvas.zoom,
                "width": 0,
            }
        if np.isfinite(abcs[row]):
            text += f", ABC {number(abcs[row])} {unit}"
        hover: Trace = {"text": [plain(text)], "hovertemplate": HOVER_TEXT}
        canvas.run_marks(item, trace | hover, [ofls[row]], [row])
    ticks = canvas.dots(display.ink, 12, "line-ns") | {"hoverinfo": "skip"}
    canvas.add(ticks, abcs, range(len(abcs)))
    if np.isfinite(corrected).any():
        diamonds = canvas.dots(display.ink, 11, "diamond-open")
        diamonds["hovertemplate"] = f"Corrected OFL: %{{x:,.4~r}} {unit}<extra></extra>"
        canvas.add(diamonds, corrected, range(len(corrected)))
    if overlay.others:
        own = ofls[overlay.items.index(overlay.focus)]
        canvas.rule(x=own, colour=overlay.focus.style.colour, dash="dot")
    canvas.x_axis(
        range=[0, top],
        nticks=3,
        tickformat="~s" if top > 5000 else ",",  # As in 20k: long names leave the axis little room.
        ticksuffix=" t" if unit == "t" else "",
        showticksuffix="last",
    )
    return canvas.figure()


def draw_control_rule(canvas: Canvas, highest_status: float) -> None:
    """The sloped rule and the overfished zone, on which to place runs."""
    end = max(1.6, highest_status * 1.12)
    rule, ink = rule_curve(end), Style(canvas.display.ink, weight=0.7)
    canvas.line(ink, "", rule["status"], rule["f_ratio"], hoverinfo="skip")
    canvas.zone(Style(canvas.display.alarm).tint(0.1), x=(0, MSST_SHARE))
    canvas.x_axis(range=[0, end])


def place_on_the_rule(item: Shown) -> tuple[float, float] | None:
    """A run's MMB / B_MSY and F_OFL / F_MSY."""
    points = points_of(item)
    if points.status is None or points.f_ofl is None or not points.f_msy:
        return None
    return points.status, points.f_ofl / points.f_msy


def rule_figure(overlay: Overlay, display: Display) -> Figure:
    places = {item: place for item in overlay.focus_last if (place := place_on_the_rule(item))}
    canvas = Canvas(display, "MMB ÷ B_MSY", "F_OFL ÷ F_MSY", overlay=overlay, height=125)
    draw_control_rule(canvas, max(status for status, _ in places.values()))
    for item, (status, share) in places.items():
        canvas.run_dots(item, [status], [share])
        if display.large:  # On a slide of its own, with nothing beside it to name the colors.
            canvas.run_label(item, status, share, value=STATUS(status))
    canvas.y_range(0, 1.2 * max(1, *(share for _, share in places.values())))
    canvas.y_axis(dtick=0.5)
    canvas.layout["showlegend"] = False
    return canvas.figure()
