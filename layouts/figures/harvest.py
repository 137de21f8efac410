"""Figures for setting a catch: the OFL's distribution, the stock's path, and catch options."""

from collections.abc import Sequence

from assess.harvest.risk import MCMC, OflDistribution
from assess.results.records import MSST_SHARE
from layouts.components.display import Display, Shown, Style, with_unit
from layouts.components.json_types import Figure
from layouts.components.overlay import Overlay
from layouts.figures.canvas import Canvas
from layouts.figures.compositions import Tables
from layouts.figures.status import draw_control_rule
from layouts.figures.text import HOVER_TEXT, HOVER_XY


def ofl_figure(
    overlay: Overlay, found: Sequence[tuple[Shown, OflDistribution]], display: Display
) -> Figure:
    """Each scenario's density of the OFL. The focus has its ABC and its P* quantile marked."""
    focus = overlay.focus
    x_title = with_unit("OFL", display.weight_unit(focus.run))
    canvas = Canvas(display, x_title, "Density", overlay=overlay, height=340)
    tallest = 0.0
    for item, distribution in sorted(found, key=lambda pair: pair[0] is focus):
        factor, curve = display.weight(item.run, 1.0), distribution.curve
        ofls, density = curve["ofl"] * factor, curve["density"] / factor
        tallest = max(tallest, density.max())
        if distribution.method == MCMC:
            canvas.bars(item.style.tint(0.35), "", ofls, density, hoverinfo="skip")
            continue
        below = [f"P(OFL is less) = {share:.1%}" for share in curve["cumulative"]]
        canvas.run_stroke(
            item, ofls, density, text=below, hovertemplate="%{x:,.4~r}: " + HOVER_TEXT
        )
        canvas.run_label(item, ofls[density.idxmax()], density.max())  # The tails all meet.
    own = next(distribution for item, distribution in found if item is focus)
    if own.abc:
        abc = display.weight(focus.run, own.abc)
        canvas.rule(x=abc, label="ABC", colour=display.ink, dash="solid", side="left")
    if own.max_abc:
        highest = display.weight(focus.run, own.max_abc)
        canvas.rule(x=highest, label=f"P* = {own.p_star:g}", colour=display.ink)
    canvas.y_range(0, 1.15 * tallest)
    canvas.y_axis(showticklabels=False, ticks="", showgrid=False)
    canvas.layout |= {"bargap": 0, "barmode": "overlay"}
    return canvas.figure()


def phase_figure(overlay: Overlay, paths: Tables, display: Display) -> Figure:
    """The focus's whole path, and the point at which each scenario's ends."""
    canvas = Canvas(display, "MMB ÷ B_MSY", "F ÷ F_MSY", overlay=overlay, height=400)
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
    start = canvas.dots(focus.style.colour, 13, "square-open")
    start |= {"mode": "markers+text", "text": years[:1], "textposition": "top center"}
    canvas.run_marks(focus, start | {"hoverinfo": "skip"}, path["status"][:1], path["f_ratio"][:1])
    for item in overlay.focus_last:
        status, share = paths[item][["status", "f_ratio"]].iloc[-1]
        canvas.run_dots(item, [status], [share])
        canvas.run_label(item, status, share)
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
    return canvas.figure(ticks=3)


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
