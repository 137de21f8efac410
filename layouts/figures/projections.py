"""Figures of the forward model: projections, per-recruit curves, the TAC and combined areas."""

import numpy as np
import pandas as pd

from assess.harvest.forward.areas import CombinedAreas
from assess.harvest.forward.futures import Futures
from assess.harvest.forward.per_recruit import F_0_1, PerRecruit
from assess.harvest.forward.tac import StateTac
from assess.results.records import MSST_SHARE
from layouts.components.display import COLOURS, Display, Style, with_unit
from layouts.components.formats import column_format
from layouts.components.json_types import Figure, Trace
from layouts.figures.canvas import Canvas
from layouts.figures.plot import ANSWER_HEIGHT
from layouts.figures.text import short

PAST_YEARS = 15
SIDE_HEIGHT = 150
WIDEST_F = 5.0  # Beyond it the curves are level, and would squeeze the part that matters.


def _by_policy(futures: Futures, fanned: str) -> list[tuple[str, Style, pd.DataFrame]]:
    """Each policy's rows and style. That with the fan is thick, and is drawn last."""
    found = []
    for place, (label, rows) in enumerate(futures.table.groupby("policy", sort=False)):
        style = Style.numbered(place)
        weight = 1.4 if label == fanned else 0.75
        found.append((str(label), Style(style.colour, style.dash, weight), rows))
    return sorted(found, key=lambda each: each[0] == fanned)


def fan_figure(futures: Futures, fanned: str, display: Display) -> Figure:
    """Recent MMB, then each policy's median, with the spread of the one called `fanned`."""
    run, b_msy = futures.run, display.weight(futures.run, futures.model.points.b_msy)
    y_title = with_unit("MMB", display.weight_unit(run))
    canvas = Canvas(display, y_title=y_title, height=ANSWER_HEIGHT).years(run.conventions)
    past = display.weight(run, pd.Series(run.mmb).loc[: futures.years[0] - 1].tail(PAST_YEARS))
    canvas.zone(Style(display.alarm).tint(0.08), y=(0, MSST_SHARE * b_msy))
    for label, style, rows in _by_policy(futures, fanned):
        years = np.append(past.index[-1], rows["year"])
        levels = {
            name: np.append(past.iloc[-1], display.weight(run, rows[name]))
            for name in ("mmb_q05", "mmb_q25", "mmb", "mmb_q75", "mmb_q95")
        }
        if label == fanned and futures.path_count > 1:
            canvas.band(style, years, (levels["mmb_q05"], levels["mmb_q95"]))
            canvas.band(style, years, (levels["mmb_q25"], levels["mmb_q75"]))
        canvas.labelled_line(style, label, years, levels["mmb"])
    canvas.line(Style(display.ink), "Fitted", past.index, past, showlegend=False)
    canvas.rule(x=past.index[-1], dash="dot", label="Projected")
    canvas.rule(y=b_msy, label="B_MSY", colour=display.ink)
    canvas.rule(y=MSST_SHARE * b_msy, label="MSST", colour=display.alarm, dash="solid")
    return canvas.figure()


def chance_figure(futures: Futures, fanned: str, column: str, display: Display) -> Figure:
    """The share of paths by year, of a column such as below_msst."""
    canvas = Canvas(display, height=SIDE_HEIGHT).years(futures.run.conventions)
    for label, style, rows in _by_policy(futures, fanned):
        hover = "%{text}: %{y:.1%}<extra>%{fullData.name}</extra>"
        years, shares = rows["year"], rows[column]
        # Many lines end at 0 or 100%, where labels pushed apart would seem to mark other levels.
        canvas.line(style, label, years, shares, hovertemplate=hover, showlegend=False)
    canvas.rule(y=0.5, dash="dot")
    canvas.y_range(-0.03, 1.03)
    canvas.y_axis(tickformat=".0%", dtick=0.5)
    return canvas.figure(ticks=3)


def status_figure(futures: Futures, quantiles: pd.DataFrame, display: Display) -> Figure:
    """The cumulative distribution of MMB / B_MSY, with a line for each column's year."""
    canvas = Canvas(display, "MMB ÷ B_MSY", "Share of paths with less")
    for place, year in enumerate(quantiles):
        name = futures.run.conventions.year_label(int(year))
        shade = Style(display.ink, ("solid", "dash", "dashdot", "dot")[place % 4], 0.8)
        canvas.line(shade, name, quantiles[year], quantiles.index)
    canvas.rule(x=1, label="B_MSY", colour=display.muted, dash="solid")
    canvas.rule(x=MSST_SHARE, label="MSST", colour=display.alarm, dash="solid")
    canvas.y_axis(tickformat=".0%")
    return canvas.figure()


def _rows_in_sight(curves: PerRecruit) -> pd.DataFrame:
    return curves.table[curves.table["f"] <= WIDEST_F]


def spawning_ratio_figure(curves: PerRecruit, display: Display) -> Figure:
    canvas = Canvas(display, "Directed F", "Share of the unfished MMB", height=ANSWER_HEIGHT)
    rows, targets = _rows_in_sight(curves), curves.targets
    for place, (label, column) in enumerate(curves.ratio_columns.items()):
        style = Style.numbered(place)
        canvas.labelled_line(style, label, rows["f"], rows[column])
        own = targets[(targets["currency"] == label) & (targets["target"] != F_0_1)]
        own = own[own["f"].astype(float) <= WIDEST_F]
        canvas.points(style.colour, label, own["f"], own["spawning_ratio"], showlegend=False)
    for ratio in curves.spawning_ratios:
        canvas.rule(y=ratio, dash="dot", label=f"{100 * ratio:g}%")
    canvas.y_range(0, 1.05)
    canvas.y_axis(tickformat=".0%")
    return canvas.figure()


def yield_figure(curves: PerRecruit, display: Display) -> Figure:
    run, rows = curves.run, _rows_in_sight(curves)
    y_title = with_unit("Catch a year", display.weight_unit(run))
    canvas = Canvas(display, "Directed F", y_title, height=ANSWER_HEIGHT)
    for label, column, dash in (("All dead", "catch", "dot"), ("Retained", "yield", "solid")):
        style = Style(display.ink, dash)
        canvas.labelled_line(style, label, rows["f"], display.weight(run, rows[column]))
    if curves.f_0_1 is not None and curves.f_0_1 <= WIDEST_F:
        retained = display.weight(run, curves.yield_at(curves.f_0_1))
        words: Trace = {"mode": "markers+text", "text": [F_0_1], "textposition": "bottom right"}
        canvas.add(canvas.dots(display.ink, 10) | words, [curves.f_0_1], [retained])
    return canvas.figure()


def tac_figure(tac: StateTac, display: Display) -> Figure:
    """What the rule gives in each recent year, the catch that was taken, and the coming ABC."""
    canvas = Canvas(display, y_title=with_unit("Catch", display.unit), height=ANSWER_HEIGHT)
    canvas.years(tac.run.conventions)
    years = tac.years.tail(2 * PAST_YEARS)
    taken, allowed = (display.from_tonnes(years[name]) for name in ("retained", "tac"))
    gray = Style(display.muted).tint(0.4)
    canvas.bars(gray, "Retained catch", years["year"], taken, showlegend=False)
    canvas.labelled_line(Style(COLOURS[0]), "TAC", years["year"], allowed, mode="lines+markers")
    diamond = canvas.dots(COLOURS[1], 12, "diamond")["marker"]
    abc = [display.from_tonnes(tac.abc)]
    canvas.labelled_line(Style(COLOURS[1]), "ABC", [tac.year], abc, marker=diamond)
    return canvas.figure()


def areas_figure(combined: CombinedAreas, names: list[str], display: Display) -> Figure:
    """Each area's OFL and their sum, under separate rules and under one."""
    canvas = Canvas(display, y_title=with_unit("OFL", display.unit), height=ANSWER_HEIGHT)
    bars = {"ofl_separate": ("Separate rules", display.muted), "ofl": ("One rule", COLOURS[0])}
    for column, (label, colour) in bars.items():
        ofls = display.from_tonnes(combined.areas[column]).tolist()
        ofls.append(sum(ofls))
        texts = list(map(column_format(ofls), ofls))
        words: Trace = {"text": texts, "textposition": "outside", "cliponaxis": False}
        canvas.bars(colour, label, range(len(ofls)), ofls, hoverinfo="skip", **words)
    ticks = [short(name, 34) for name in [*names, "Together"]]
    canvas.x_axis(tickvals=list(range(len(ticks))), ticktext=ticks)
    return canvas.figure()
