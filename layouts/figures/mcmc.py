"""Figures of an MCMC."""

from dataclasses import replace

import numpy as np
import pandas as pd

from layouts.components.display import Display, Shown, Style, with_unit
from layouts.components.json_types import Figure
from layouts.figures.canvas import Canvas

MOST_DRAWS_A_CHAIN = 250


def posterior_figure(item: Shown, mmb: pd.DataFrame, display: Display) -> Figure:
    canvas = Canvas(display, y_title=with_unit("MMB", display.weight_unit(item.run)))
    canvas.years(item.run.conventions)
    years, levels = mmb["year"], display.weight(item.run, mmb.drop(columns="year").astype(float))
    canvas.band(item.style, years, (levels["lower"], levels["upper"]), opacity=0.22)
    canvas.labelled_line(Style(item.style.colour), "Median", years, levels["median"])
    canvas.labelled_line(Style(display.ink, "dash", 0.6), "The fit", years, levels["estimate"])
    return canvas.figure(ticks=3)


def trace_figure(trace: pd.DataFrame, y_title: str, display: Display) -> Figure:
    canvas = Canvas(display, "Draw", y_title, from_zero=False)
    for place, (chain, rows) in enumerate(trace.groupby("chain")):
        thinned = rows.iloc[:: max(1, len(rows) // MOST_DRAWS_A_CHAIN)]
        style = replace(Style.numbered(place), weight=0.4)
        canvas.labelled_line(style, f"Chain {chain}", thinned["draw"], thinned["value"])
    return canvas.figure()


def autocorrelation_figure(table: pd.DataFrame, draws: int, display: Display) -> Figure:
    """`draws` is the length of a chain, which sets the band of no correlation."""
    canvas = Canvas(display, "Lag, in draws", "Autocorrelation", from_zero=False)
    by_chance = 1.96 / np.sqrt(draws)
    canvas.zone(Style(display.ink).tint(0.1), y=(-by_chance, by_chance))
    for place, (chain, rows) in enumerate(table.groupby("chain")):
        style = replace(Style.numbered(place), weight=0.7)
        canvas.labelled_line(style, f"Chain {chain}", rows["lag"], rows["autocorrelation"])
    canvas.rule(y=0, dash="solid")
    canvas.y_range(min(-0.3, table["autocorrelation"].min() - 0.05), 1.05)
    return canvas.figure()
