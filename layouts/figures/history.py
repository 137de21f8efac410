"""A stock's published limits and catches, and the MMB of its past assessments."""

import numpy as np
from plotly.colors import sample_colorscale, unlabel_rgb

from assess.harvest.history.records import StockHistory
from assess.harvest.history.retrospective import HistoricalRetrospective
from assess.results.records import Conventions
from layouts.components.display import COLOURS, Display, Shown, Style, unit_title, with_unit
from layouts.components.json_types import Figure
from layouts.figures.canvas import Canvas
from layouts.figures.plot import ANSWER_HEIGHT

_LIMITS = {
    "ofl": ("OFL", Style(COLOURS[1])),
    "abc": ("ABC", Style(COLOURS[0], "dash")),
    "tac": ("TAC", Style(COLOURS[2], "dot")),
}
MOST_NAMED_ASSESSMENTS = 3  # With more, the leaders to their names would cross.
_OLDEST_TO_NEWEST = ["rgb(170,178,190)", "rgb(40,46,56)"]  # Grays, which no scenario has.
_OLDEST_TO_NEWEST_ON_DARK = ["rgb(105,115,130)", "rgb(230,234,240)"]


def limits_figure(history: StockHistory, display: Display) -> Figure:
    rows = history.table.set_index("year")
    years = np.arange(rows.index.min(), rows.index.max() + 1)  # So that a gap breaks the lines.
    weights = display.from_tonnes(rows[["total_catch", *_LIMITS]].astype(float).reindex(years))
    canvas = Canvas(display, y_title=unit_title(display.unit), height=300)
    canvas.years(Conventions(crab_years=history.stock.crab_years))
    if weights["total_catch"].notna().any():
        canvas.bars(Style(display.muted).tint(0.45), "Total catch", years, weights["total_catch"])
    for name, (label, style) in _LIMITS.items():
        if weights[name].notna().any():
            canvas.labelled_line(style, label, years, weights[name], mode="lines+markers")
    return canvas.figure(ticks=8)


def past_assessments_figure(
    item: Shown, run_name: str, found: HistoricalRetrospective, display: Display, since: int
) -> Figure:
    """Each assessment's line ends in a dot. An MMB known only from a status table is a diamond."""
    canvas = Canvas(display, y_title=with_unit("MMB", display.unit), height=ANSWER_HEIGHT)
    canvas.years(item.run.conventions)

    def series(mmb: dict[int, float]) -> tuple[list[int], np.ndarray]:
        years = sorted(year for year in mmb if year >= since)
        return years, display.from_tonnes(np.array([mmb[year] for year in years]))

    colours = _shades(len(found.assessments), display)
    for assessment, colour in zip(found.assessments, colours, strict=True):
        years, mmb = series(assessment.mmb)
        if years:
            name = f"{assessment.year} assessment"
            style, dot = Style(colour, weight=0.6), canvas.dots(colour) | {"showlegend": False}
            if len(colours) <= MOST_NAMED_ASSESSMENTS:
                canvas.labelled_line(style, name, years, mmb)
            else:
                canvas.line(style, name, years, mmb, showlegend=False)
                if since:  # Over all the years, the dots are too close for their names.
                    is_above = assessment.mmb[years[-1]] > found.mmb.get(years[-1], 0)
                    side = "top center" if is_above else "bottom center"
                    dot |= {"mode": "markers+text", "textposition": side}
                    dot["texttemplate"] = f"’{assessment.year % 100:02d}"
            canvas.add(dot, years[-1:], mmb[-1:], name)
    completed = {year: found.mmb[year] for year in item.run.by_year("mmb", projected=False)}
    canvas.labelled_line(canvas.run_style(item), f"{run_name} †", *series(completed))
    alone = found.table[found.table["assessment"].isna()]
    years, mmb = series(dict(zip(alone["year"], alone["published_mmb"], strict=True)))
    if years:
        canvas.points(display.ink, "Published in a status table", years, mmb, symbol="diamond")
    return canvas.figure()


def _shades(count: int, display: Display) -> list[str]:
    scale = _OLDEST_TO_NEWEST_ON_DARK if display.dark else _OLDEST_TO_NEWEST
    colours = sample_colorscale(scale, list(np.linspace(1, 0, count))[::-1])
    return ["#" + bytes(round(part) for part in unlabel_rgb(each)).hex() for each in colours]
