"""Compositions: their fits, and what the sample sizes are worth."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from assess.diagnostics import residuals
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table, flagged, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import counted, decimals
from layouts.components.overlay import Overlay
from layouts.figures import compositions as figures
from layouts.pages.composition_sources import Composition, Compositions, compositions_of
from layouts.pages.page import Page, name_cell


def _page_of(found: Compositions, blocks: list[Block]) -> list[Block]:
    controls: list[Block] = [Controls(found.picker)] if found.picker else []
    return controls + blocks + found.absent


def fits(page: Page) -> list[Block]:
    found, aggregated = compositions_of(page), cache(residuals.aggregated_compositions)
    blocks: list[Block] = []
    for composition in found.drawn:
        tables = composition.tables(lambda run: run.composition_fits)
        blocks.append(_by_year_chart(page, composition, tables))
        if summed := composition.tables(aggregated):
            blocks.append(_aggregated_chart(page, composition, summed))
    return _page_of(found, blocks)


def _widest_gap(cells: pd.DataFrame) -> tuple[pd.Series, str]:
    """The cell whose proportion is fitted worst, and by how much."""
    gaps = np.nan_to_num(np.abs(cells["observed"] - cells["predicted"]))
    return cells.iloc[int(gaps.argmax())], f"{100 * gaps.max():.1f} percentage points"


def _by_year_chart(page: Page, composition: Composition, tables: figures.Tables) -> Chart:
    overlay = composition.overlay
    observed = figures.observed_cells(overlay, tables)
    caption = "Points: observed proportions; hollow if not fitted. Lines: fitted."
    if not figures.has_few_bins(observed):
        parts = ", then ".join(filter(None, dict.fromkeys(observed["part"]))).lower()
        sizes = with_unit(f"{observed['size'].min():g} to {observed['size'].max():g} mm", parts)
        caption = (
            f"Gray: observed proportions. Lines: fitted. Each panel runs from {sizes}, and up to "
            f"{figures.tallest_proportion(tables):.2f}."
        )
    worst, gap = _widest_gap(tables[overlay.focus])
    title = (
        f"{composition.label}: the widest gap of {overlay.focus_name} is {gap}, in "
        f"{figures.sample_name(overlay.focus, worst)}"
    )
    return Chart(title, caption, figures.by_year_figure(overlay, tables, page.display))


def _aggregated_chart(page: Page, composition: Composition, tables: figures.Tables) -> Chart:
    overlay = composition.overlay.only(tables)
    _, gap = _widest_gap(tables[overlay.focus])
    title = f"{composition.label}: over all samples, {overlay.focus_name} is off by {gap} at most"
    caption = "Bars: observed. Lines: fitted. Each sample is weighted by its sample size."
    return Chart(title, caption, figures.sizes_figure(overlay, tables, page.display))


def sample_sizes(page: Page) -> list[Block]:
    found = compositions_of(page)
    sizes, means = cache(residuals.sample_sizes), cache(residuals.mean_sizes)
    blocks: list[Block] = []
    for composition in found.drawn:
        if not (tables := composition.tables(sizes)):
            blocks.append(Notice(f"{composition.label}: not fitted.", "quiet"))
            continue
        overlay = composition.overlay.only(tables)
        blocks += [
            _effective_size_chart(page, composition.label, overlay, tables),
            _mean_size_chart(page, composition.label, overlay, composition.tables(means)),
        ]
    if found.drawn:
        blocks.append(statistics_table(page.shown))
    return _page_of(found, blocks)


def _effective_size_chart(
    page: Page, label: str, overlay: Overlay, tables: figures.Tables
) -> Chart:
    rows = tables[overlay.focus]
    below = int((rows["effective"] < rows["sample_size"]).sum())
    title = (
        f"{label}: the effective size is below the input in {below} of "
        f"{counted(len(rows), 'sample')} of {overlay.focus_name}"
    )
    caption = "A point a sample. Below the line, it fits worse than its weight supposes."
    return Chart(title, caption, figures.sample_size_figure(overlay, tables, page.display), "half")


def _mean_size_chart(page: Page, label: str, overlay: Overlay, tables: figures.Tables) -> Chart:
    rows = tables[overlay.focus]
    within = int(rows["predicted"].between(rows["lower"], rows["upper"]).sum())
    title = (
        f"{label}: the mean size of {overlay.focus_name} is within the bars in {within} of "
        f"{counted(len(rows), 'sample')}"
    )
    caption = "Points: observed, with two standard errors either side. Lines: fitted."
    return Chart(title, caption, figures.mean_size_figure(overlay, tables, page.display), "half")


def normality(page: Page) -> list[Block]:
    found = compositions_of(page, several=True)
    with_residuals = cache(residuals.composition_residuals)
    blocks: list[Block] = []
    for composition in found.drawn:
        tables = {
            item: residuals.qq_points(rows["osa"])
            for item, rows in composition.tables(with_residuals).items()
            if rows["osa"].count() > 1
        }
        if tables:
            blocks.append(_qq_chart(page, composition, tables))
    if found.drawn:
        blocks.append(statistics_table(page.shown))
    return _page_of(found, blocks)


def _qq_chart(page: Page, composition: Composition, tables: figures.Tables) -> Chart:
    overlay = composition.overlay.only(tables)
    points = tables[overlay.focus]
    inside = int(points["sample"].between(points["lower"], points["upper"]).sum())
    title = (
        f"{composition.label}: {inside:,} of {counted(len(points), 'residual')} of "
        f"{overlay.focus_name} in the band"
    )
    forms = {item.run.sources[composition.source].likelihood for item in tables}
    remark = "" if forms == {"multinomial"} else "multinomial approximation"
    caption = (
        f"{with_unit('QQ plot of OSA residuals', remark)}. Under a correct model, about 95% lie in "
        "the band."
    )
    return Chart(title, caption, figures.qq_figure(overlay, tables, page.display), "half")


def statistics_table(shown: Sequence[Shown]) -> Table:
    rows = [
        {
            "Scenario": name_cell(item),
            "Source": row["label"],
            "Samples": row["n"],
            "Pearson SDNR": row["sdnr"],
            "MAR": row["mar"],
            "OSA SDNR": row["osa_sdnr"],
            "Runs test p": flagged(row["runs_p"], row["runs_flag"], decimals(3)),
            "Francis": row["francis"],
            "Francis, as Gmacs": row["francis_gmacs"],
            "McAllister-Ianelli": row["mcallister_ianelli"],
            "Remark": Cell(row["remark"], "quiet"),
        }
        for item in shown
        for row in residuals.composition_statistics(item.run).to_dict("records")
    ]
    caption = (
        "Francis and McAllister-Ianelli would multiply the current weight by these; Gmacs prints "
        "a new weight for the input sample sizes instead. The runs test is of mean size. OSA "
        f"residuals use the seed {residuals.OSA_SEED}."
    )
    formats = dict.fromkeys(["Pearson SDNR", "MAR", "OSA SDNR"], decimals(2))
    formats["Runs test p"] = decimals(3)
    return Table("How well the compositions fit", caption, table_of(rows), formats=formats)
