"""Figures for setting a catch: the OFL's distribution, the stock's path, and catch options."""

from collections.abc import Mapping, Sequence

import numpy as np

from assess.harvest.risk import MCMC, OflDistribution
from assess.results.records import MSST_SHARE
from layouts.components.display import Display, Shown, Style, with_unit
from layouts.components.formats import column_format
from layouts.components.json_types import Figure, Trace
from layouts.components.overlay import Overlay
from layouts.figures.axes import row_axis
from layouts.figures.canvas import Canvas
from layouts.figures.compositions import Tables
from layouts.figures.plot import ANSWER_HEIGHT, FRAME_PIXELS
from layouts.figures.status import draw_control_rule, points_of
from layouts.figures.text import HOVER_TEXT, HOVER_XY

RIDGE_PIXELS = 30  # The least height of a scenario's row.
RIDGE_HEIGHT = 0.86  # Of a density, as a share of its row.


def ofl_figure(
    overlay: Overlay, found: Sequence[tuple[Shown, OflDistribution]], display: Display
) -> Figure:
    """A row a scenario: the density of its OFL, with its ABC and its P* quantile."""
    x_title = with_unit("OFL", display.weight_unit(overlay.focus.run))
    height = max(ANSWER_HEIGHT, FRAME_PIXELS + RIDGE_PIXELS * len(overlay.items))
    canvas = Canvas(display, x_title, overlay=overlay, height=height)
    canvas.scenario_rows(overlay)
    canvas.x_axis(nticks=8)
    for row, item in enumerate(overlay.items):
        if own := [distribution for each, distribution in found if each is item]:
            _draw_densities(canvas, item, own, row)
            _mark_limits(canvas, item, own[0], row)
        elif ofl := points_of(item).ofl:
            words: Trace = {
                "mode": "markers+text",
                "text": ["no interval"],
                "textposition": "top center",
                "textfont": canvas.font(display.muted),
            }
            canvas.run_dots(item, [display.weight(item.run, ofl)], [row], **words, hoverinfo="x")
        else:
            where = {"xref": "x domain", "xanchor": "left"}
            canvas.note("no OFL", 0.01, row, 0, display.muted, **where)
    canvas.layout |= {"bargap": 0, "barmode": "overlay"}
    return canvas.figure()


def _draw_densities(
    canvas: Canvas, item: Shown, distributions: Sequence[OflDistribution], row: int
) -> None:
    """They share a scale, on which the tallest fills the row. The y axis runs downward."""
    floor = row + RIDGE_HEIGHT / 2
    tallest = max(each.curve["density"].max() for each in distributions)
    for distribution in distributions:
        curve = distribution.curve
        ofls = canvas.display.weight(item.run, curve["ofl"])
        rise = RIDGE_HEIGHT * curve["density"] / tallest
        if distribution.method == MCMC:
            canvas.bars(item.style.tint(0.35), "", ofls, -rise, base=floor, hoverinfo="skip")
            continue
        canvas.band(item.style, ofls, (floor - rise, np.full(len(ofls), floor)))
        below = [f"P(OFL is less) = {share:.1%}" for share in curve["cumulative"]]
        hover = "%{x:,.4~r}: " + HOVER_TEXT
        canvas.run_stroke(item, ofls, floor - rise, text=below, hovertemplate=hover)


def _mark_limits(canvas: Canvas, item: Shown, distribution: OflDistribution, row: int) -> None:
    limits = {"ABC": (distribution.abc, "solid")}
    if distribution.p_star:
        limits["Maximum ABC, at P*"] = (distribution.max_abc, "dot")
    for name, (limit, dash) in limits.items():
        if limit:
            across = [canvas.display.weight(item.run, limit)] * 2
            up = [row - RIDGE_HEIGHT / 2, row + RIDGE_HEIGHT / 2]
            style = Style(canvas.display.ink, dash, 0.7)
            canvas.line(
                style, name, across, up, hovertemplate=f"{name}: %{{x:,.4~r}}<extra></extra>"
            )


def phase_figure(overlay: Overlay, paths: Tables, display: Display) -> Figure:
    """The focus's whole path, and the point at which each scenario's ends.

    Those points lie close together within the plot, so a legend names them: labels at the edge
    would need leaders across the path.
    """
    canvas = Canvas(display, "MMB ÷ B_MSY", "F ÷ F_MSY", overlay=overlay, height=ANSWER_HEIGHT)
    focus, path = overlay.focus, paths[overlay.focus]
    ends = [rows["status"].iloc[-1] for rows in paths.values()]
    draw_control_rule(canvas, max(path["status"].max(), *ends))
    years = [focus.run.conventions.year_label(year) for year in path["year"]]
    canvas.run_stroke(
        focus,
        path["status"],
        path["f_ratio"],
        mode="lines+markers",
        line={"color": focus.style.tint(0.55), "width": 1.4 * canvas.zoom},
        text=years,
        hovertemplate="%{text}: " + HOVER_XY,
    )
    start = canvas.dots(display.ink, 14, "square-open")
    canvas.run_marks(focus, start | {"hoverinfo": "skip"}, path["status"][:1], path["f_ratio"][:1])
    for item in overlay.focus_last:
        status, share = paths[item][["status", "f_ratio"]].iloc[-1]
        canvas.run_dots(item, [status], [share])
    return canvas.figure()


def depletion_figure(overlay: Overlay, shares: Mapping[Shown, float], display: Display) -> Figure:
    """A row a scenario: its last MMB as a share of dynamic B0."""
    canvas = Canvas(display, "MMB ÷ dynamic B0", overlay=overlay, height=ANSWER_HEIGHT)
    canvas.scenario_rows(overlay)
    for row, item in enumerate(overlay.items):
        bar: Trace = {
            "type": "bar",
            "orientation": "h",
            "width": min(0.6, 0.12 * len(overlay.items)),
            "marker": {"color": item.style.colour},
            "text": [f"{shares[item]:.0%}"],
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "none",
        }
        canvas.run_marks(item, bar, [shares[item]], [row])
    end = max(1, (1 + 0.3 * display.text_scale) * max(shares.values()))
    canvas.x_axis(range=[0, end], tickformat=".0%", tickvals=[0, 0.5, 1])
    return canvas.figure()


def dynamic_b0_figure(overlay: Overlay, tables: Tables, display: Display) -> Figure:
    """The focus's MMB with and without fishing, and below it each scenario's ratio of the two."""
    focus = overlay.focus
    canvas = Canvas(
        display,
        y_title=with_unit("MMB", display.weight_unit(focus.run)),
        overlay=overlay,
        facets=("", ""),
        shares=(1.2, 1),
        height=400,
    ).years(focus.run.conventions)
    rows, colour = tables[focus], focus.style.colour
    for name, column, dash in (("Unfished", "dynamic_b0", "dot"), ("Fished", "mmb", "solid")):
        canvas.labelled_line(
            Style(colour, dash), name, rows["year"], display.weight(focus.run, rows[column])
        )
    for item in overlay.focus_last:
        canvas.run_line(item, tables[item]["year"], tables[item]["depletion"], 1)
    canvas.y_title("Ratio", 1)
    canvas.y_range(0, 1.05 * max(1, *(rows["depletion"].max() for rows in tables.values())), 1)
    canvas.y_axis(1, tickformat=".0%", dtick=0.5)
    return canvas.figure(ticks=7)


def tiers_figure(item: Shown, ofls: Mapping[str, float], display: Display) -> Figure:
    """A bar for each tier's OFL, which is in the display's unit."""
    canvas = Canvas(display, with_unit("OFL", display.weight_unit(item.run)))
    weights = list(ofls.values())
    words: Trace = {
        "text": list(map(column_format(weights), weights)),
        "textposition": "outside",
        "cliponaxis": False,
    }
    rows = range(len(ofls))
    canvas.bars(
        item.style.colour, "", weights, rows, orientation="h", width=0.5, hoverinfo="skip", **words
    )
    canvas.y_axis(**row_axis(list(ofls)))
    canvas.x_axis(range=[0, 1.25 * max(weights) or 1], showgrid=True, nticks=5)
    return canvas.figure()


def options_figure(overlay: Overlay, tables: Tables, display: Display) -> Figure:
    x_title = with_unit("Total catch", display.weight_unit(overlay.focus.run))
    canvas = Canvas(display, x_title, "Projected MMB ÷ B_MSY", overlay=overlay)
    for item in overlay.focus_last:
        rows = tables[item]
        catch, at_ofl = display.weight(item.run, rows["catch"]), rows["is_ofl"].astype(bool)
        canvas.run_line(item, catch, rows["status"])
        canvas.run_dots(item, catch[at_ofl], rows["status"][at_ofl])
    canvas.rule(y=1, label="B_MSY", colour=display.ink)
    canvas.rule(y=MSST_SHARE, label="MSST", colour=display.alarm, dash="solid")
    return canvas.figure()
