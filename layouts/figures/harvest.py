"""Figures for setting a catch: risk, the stock's path, catch options, strategy and rebuilding."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from assess.harvest.rebuilding import Rebuilding
from assess.harvest.risk import MCMC, OflDistribution
from assess.harvest.strategy import OPTIONS, StrategyHistory
from assess.results.records import MSST_SHARE
from layouts.components.display import COLOURS, Display, Shown, Style, with_unit
from layouts.figures.canvas import HOVER_TEXT, HOVER_XY, Canvas, plain
from layouts.figures.status import rule_canvas

Figure = dict[str, Any]
Tables = Mapping[Shown, pd.DataFrame]

DECIDERS = {
    "rate": ("The rate", COLOURS[0], "circle"),
    "cap": ("The cap on legal males", COLOURS[4], "square"),
    "minimum": ("Closed: below the minimum GHL", COLOURS[1], "x"),
    "threshold": ("Closed: below the threshold", COLOURS[3], "triangle-down"),
}


def ofl_figure(found: Sequence[tuple[Shown, OflDistribution]], display: Display) -> Figure:
    """The first distribution has its OFL, P* quantile and ABC marked."""
    lead, first = found[0]
    canvas = Canvas(display, with_unit("OFL", display.weight_unit(lead.run)), "Density", height=340)
    for item, distribution in found:
        ofl, density = (
            display.weight(item.run, distribution.curve["ofl"]),
            distribution.curve["density"],
        )
        scaled = density / display.weight(item.run, 1.0)
        if distribution.method == MCMC:
            canvas.bars(item.style.tint(0.35), f"{item.label}, MCMC", ofl, scaled, hoverinfo="skip")
        else:
            below = [f"P(OFL is less) = {share:.1%}" for share in distribution.curve["cumulative"]]
            canvas.run_line(
                item, ofl, scaled, text=below, hovertemplate="%{x:,.4~r}: " + HOVER_TEXT
            )
    if first.abc:
        canvas.rule(
            x=display.weight(lead.run, first.abc),
            label="ABC",
            colour=display.ink,
            dash="solid",
            place="before",
        )
    if first.max_abc:
        canvas.rule(
            x=display.weight(lead.run, first.max_abc),
            label=f"P* = {first.p_star:g}",
            colour=display.ink,
        )
    tallest = max(max(filter(None, trace["y"]), default=0) for trace in canvas.data)
    canvas.y_axis(showticklabels=False, ticks="", showgrid=False, range=[0, 1.15 * tallest])
    canvas.layout |= {"bargap": 0, "barmode": "overlay"}
    return canvas.figure()


def phase_figure(paths: Tables, display: Display) -> Figure:
    furthest = max(float(path["status"].max()) for path in paths.values())
    canvas = rule_canvas(display, "F / F_MSY", furthest, height=400)
    for item, path in paths.items():
        years = [item.run.conventions.year_label(year) for year in path["year"]]
        hover: dict[str, Any] = {"text": years, "hovertemplate": "%{text}: " + HOVER_XY}
        thin = canvas.stroke(item.style, width=1.2 * canvas.zoom, color=item.style.tint(0.55))
        canvas.run_line(
            item, path["status"], path["f_ratio"], mode="lines+markers", line=thin, **hover
        )
        ends = path.iloc[[0, -1]]
        canvas.points(
            item.style.colour, item.label, ends["status"], ends["f_ratio"], size=13,
            symbol=["square-open", "diamond"], hoverinfo="skip", mode="markers+text",
            text=[years[0], years[-1]] if len(paths) <= 2 else None, textposition="top right",
        )  # fmt: skip
    return canvas.figure()


def dynamic_b0_figure(tables: Tables, display: Display) -> Figure:
    lead = next(iter(tables))
    canvas = Canvas(
        display,
        y_title=with_unit("MMB", display.weight_unit(lead.run)),
        facets=("", ""),
        shares=(2.2, 1),
        height=400,
    )
    canvas.years(lead.run.conventions)
    for item, rows in tables.items():
        canvas.run_line(item, rows["year"], display.weight(item.run, rows["mmb"]))
        dotted = canvas.stroke(item.style, dash="dot")
        canvas.run_line(
            item, rows["year"], display.weight(item.run, rows["dynamic_b0"]), line=dotted
        )
        canvas.run_line(item, rows["year"], rows["depletion"], 1)
    canvas.y_axis(
        1, title={"text": "Ratio", "standoff": 8}, tickformat=".0%", range=[0, 1.05], dtick=0.5
    )
    return canvas.figure()


def options_figure(tables: Tables, display: Display) -> Figure:
    unit = display.weight_unit(next(iter(tables)).run)
    canvas = Canvas(display, with_unit("Total catch", unit), "Projected MMB / B_MSY")
    for item, rows in tables.items():
        catch = display.weight(item.run, rows["catch"])
        canvas.run_line(item, catch, rows["status"])
        at_ofl = rows["is_ofl"].astype(bool)
        canvas.points(
            item.style.colour,
            item.label,
            catch[at_ofl],
            rows["status"][at_ofl],
            symbol="diamond",
            size=12,
        )
    canvas.rule(y=1, label="B_MSY", place="margin")
    canvas.rule(y=MSST_SHARE, label="MSST", dash="dot", place="margin")
    return canvas.figure()


def _by_decider(
    canvas: Canvas, years: pd.DataFrame, x: pd.Series, y: pd.Series, **more: Any
) -> None:
    for part, (name, colour, symbol) in DECIDERS.items():
        if (rows := years["decided_by"] == part).any():
            own: dict[str, Any] = {
                key: [*value[rows]] if key == "text" else value for key, value in more.items()
            }
            canvas.points(colour, name, x[rows], y[rows], symbol=symbol, size=10, **own)


def strategy_figure(history: StrategyHistory, display: Display) -> Figure:
    canvas = Canvas(
        display,
        with_unit("Mature biomass at the survey", display.unit),
        "Share of mature males",
        height=360,
    )
    curve, years = history.curve, history.years
    canvas.line(
        Style(display.ink),
        "",
        display.from_tonnes(curve["biomass"]),
        curve["rate"],
        hoverinfo="skip",
    )
    hover = {"text": years["year"].astype(str), "hovertemplate": "%{text}: " + HOVER_XY}
    _by_decider(canvas, years, display.from_tonnes(years["biomass"]), years["mature_rate"], **hover)
    canvas.y_axis(tickformat=".0%")
    return canvas.figure()


def harvest_rates_figure(item: Shown, history: StrategyHistory, display: Display) -> Figure:
    canvas = Canvas(display, y_title="Share of legal males", height=360).years(item.run.conventions)
    years = history.years
    canvas.bars(Style(display.muted).tint(0.4), "Actual catch", years["year"], years["actual_rate"])
    if years["ghl_midpoint_rate"].notna().any():
        canvas.points(
            display.ink,
            "GHL of the day",
            years["year"],
            years["ghl_midpoint_rate"],
            symbol="line-ew",
            size=10,
        )
    _by_decider(canvas, years, years["year"], years["proposed_rate"])
    canvas.y_axis(tickformat=".0%")
    return canvas.figure()


def rebuilding_figure(result: Rebuilding, display: Display) -> Figure:
    canvas = Canvas(display, f"Years after {result.start_year}", "Probability of having rebuilt")
    for option, rows in result.by_year.groupby("option"):
        style = Style(COLOURS[option - 1], "dash" if option == 3 else "solid")
        canvas.line(style, f"{option}. {OPTIONS[option]}", rows["elapsed"], rows["probability"])
    canvas.rule(y=0.5, dash="dot")
    for name, years in (("Tmin", result.t_min), ("Tmax", result.t_max)):
        if years is not None:
            canvas.rule(x=years, label=name, place="before" if name == "Tmin" else "after")
    canvas.y_axis(tickformat=".0%", range=[0, 1.12])
    return canvas.figure()


def fan_figure(result: Rebuilding, display: Display) -> Figure:
    names = [f"{option}. {label}" for option, label in OPTIONS.items()]
    canvas = Canvas(
        display,
        "Years ahead",
        with_unit("MMB", display.unit),
        facets=names,
        columns=4,
        same_y=True,
        height=300,
    )
    for at, (_, rows) in enumerate(result.by_year.groupby("option")):
        style, level = (
            Style(COLOURS[at]),
            display.from_tonnes(rows[["q05", "q25", "median", "q75", "q95"]]),
        )
        for low, high in (("q05", "q95"), ("q25", "q75")):
            canvas.band(style, "", rows["elapsed"], level[low], level[high], at, opacity=0.22)
        canvas.line(style, plain(names[at]), rows["elapsed"], level["median"], at, showlegend=False)
        canvas.rule(y=display.from_tonnes(result.target), at=at, colour=display.ink)
    return canvas.figure()
