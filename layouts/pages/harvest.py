"""Phase plot: the stock's path under the control rule, and its MMB against dynamic B0."""

from collections.abc import Mapping

import pandas as pd

from assess.harvest import risk
from layouts.components.blocks import (
    Block,
    Chart,
    Width,
)
from layouts.components.display import Shown
from layouts.components.formats import column_format, counted, sentences
from layouts.figures import harvest as figures
from layouts.figures.status import points_of
from layouts.pages.each_run import of_each_run, split_by_unit
from layouts.pages.findings import amount, left_out_text, range_finding
from layouts.pages.page import Page


def history_page(page: Page) -> list[Block]:
    paths, without_path = of_each_run(page, risk.phase_path)
    depletions, without_b0 = of_each_run(page, risk.depletion)
    charts = [_phase_chart(page, paths)] if paths else []
    if depletions:
        charts.append(_depletion_chart(page, depletions, "side" if paths else "half"))
    charts += [_dynamic_b0_chart(page, group) for group in split_by_unit(page, depletions)]
    return [*charts, *without_path, *without_b0]


def _phase_chart(page: Page, paths: Mapping[Shown, pd.DataFrame]) -> Chart:
    overlay = page.overlay.only(paths)
    path = paths[overlay.focus]
    past = path[path["year"] < points_of(overlay.focus).year]
    above = int((past["f_ratio"] > 1).sum())
    years = f"{above or 'none'} of {counted(len(past), 'year')}"
    title = f"F was above F_MSY in {years} in {overlay.focus_name}"
    start = overlay.focus.run.conventions.year_label(path["year"].iloc[0])
    caption = (
        f"A point for each year of {overlay.focus_name}, from □ {start}. Large dots: where each "
        "scenario ends, at F_OFL if it has one. Black: today's control rule. Shaded: below MSST."
    )
    return Chart(title, caption, figures.phase_figure(overlay, paths, page.display), "main")


def _depletion_chart(page: Page, tables: Mapping[Shown, pd.DataFrame], width: Width) -> Chart:
    overlay = page.overlay.only(tables)
    last = {item: float(rows["depletion"].iloc[-1]) for item, rows in tables.items()}
    title = range_finding(
        "The last MMB", overlay, last, "of dynamic B0", lambda share: f"{share:.0%}"
    )
    caption = sentences(
        "Dynamic B0: MMB had there been no fishing.", left_out_text(page.overlay, overlay, "none")
    )
    return Chart(title, caption, figures.depletion_figure(overlay, last, page.display), width)


def _dynamic_b0_chart(page: Page, tables: Mapping[Shown, pd.DataFrame]) -> Chart:
    overlay = page.overlay.only(tables)
    run, last = overlay.focus.run, tables[overlay.focus].iloc[-1]
    weights = [page.display.weight(run, last[name]) for name in ("mmb", "dynamic_b0")]
    unit = page.display.weight_unit(run)
    fished, unfished = (amount(column_format(weights)(each), unit) for each in weights)
    title = (
        f"MMB of {overlay.focus_name} in {run.conventions.year_label(int(last['year']))} is "
        f"{fished}; without fishing it would be {unfished}"
    )
    caption = "Above: with the same recruits, fished and unfished. Below: the ratio of the two."
    return Chart(title, caption, figures.dynamic_b0_figure(overlay, tables, page.display))
