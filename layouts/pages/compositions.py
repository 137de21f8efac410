"""Compositions: their fits, and what the sample sizes are worth."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from assess.diagnostics import residuals
from assess.diagnostics.patterns import LEAST_PROPORTION, cell_sdnr
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table, flagged, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import counted, decimals, sentences
from layouts.components.overlay import Overlay
from layouts.figures import compositions as figures
from layouts.pages.common_terms import in_common_terms_page
from layouts.pages.composition_sources import Composition, Compositions, compositions_of
from layouts.pages.facet_choice import chosen_parts, even_parts
from layouts.pages.findings import left_out_text
from layouts.pages.normality import normality_charts
from layouts.pages.page import Page, name_cell

MOST_PANELS = 54
MOST_PANELS_ON_A_SLIDE = 24
SAME_SDNR = 0.005  # Less than the table shows.
_ALL_CELLS = "SDNR, all cells"


def fits(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    found, aggregated = compositions_of(page), cache(residuals.aggregated_compositions)
    blocks: list[Block] = []
    for composition in found.drawn:
        tables = composition.tables(lambda run: run.composition_fits)
        parts, picker = chosen_parts(page, "samples", "Samples", _spans(page, composition, tables))
        for part in parts:
            chart = _by_year_chart(page, composition, part)
            blocks.append(replace(chart, width="main", controls=[*found.picker, *picker]))
        if summed := composition.tables(aggregated):
            blocks.append(_aggregated_chart(page, composition, summed))
    return blocks + found.absent


def _spans(
    page: Page, composition: Composition, tables: figures.Tables
) -> dict[str, figures.Tables]:
    """The samples in spans of years that each fit on a screen, the latest first."""
    observed = figures.observed_cells(composition.overlay, tables)
    if figures.has_few_bins(observed):
        return {"": tables}
    names = figures.sample_names(composition.overlay.focus, observed)
    is_roomy = not (page.display.large or observed["row"].iloc[0])
    parts = even_parts(list(names), MOST_PANELS if is_roomy else MOST_PANELS_ON_A_SLIDE)
    spans: dict[str, figures.Tables] = {}
    for years in reversed(parts) if page.interactive else parts:
        spans[f"{names[years[0]]} to {names[years[-1]]}"] = {
            item: own for item, rows in tables.items() if len(own := rows[rows["year"].isin(years)])
        }
    return spans


def _absent_text(page: Page, drawn: Overlay) -> str:
    return left_out_text(page.overlay, drawn, "no such samples")


def _widest_gap(cells: pd.DataFrame) -> tuple[pd.Series, str]:
    """The cell whose proportion is fitted worst, and by how much."""
    gaps = np.nan_to_num(np.abs(cells["observed"] - cells["predicted"]))
    return cells.iloc[int(gaps.argmax())], f"{100 * gaps.max():.1f} percentage points"


def _by_year_chart(page: Page, composition: Composition, tables: figures.Tables) -> Chart:
    overlay = composition.overlay.only(tables)
    observed = figures.observed_cells(overlay, tables)
    caption = "Points: observed proportions; hollow if not fitted. Lines: fitted."
    draw = figures.stages_figure
    if not figures.has_few_bins(observed):
        draw = figures.samples_figure
        tables = figures.without_empty_sizes(tables)
        observed = figures.observed_cells(overlay, tables)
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
    caption = sentences(caption, _absent_text(page, overlay))
    return Chart(title, caption, draw(overlay, tables, page.display))


def _aggregated_chart(page: Page, composition: Composition, tables: figures.Tables) -> Chart:
    overlay = composition.overlay.only(tables)
    _, gap = _widest_gap(tables[overlay.focus])
    title = f"{composition.label}: over all samples, {overlay.focus_name} is off by {gap} at most"
    caption = sentences(
        "Bars: observed. Lines: fitted. Each sample is weighted by its sample size.",
        _absent_text(page, overlay),
    )
    return Chart(title, caption, figures.sizes_figure(overlay, tables, page.display))


def sample_sizes(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    found = compositions_of(page)
    sizes, means = cache(residuals.sample_sizes), cache(residuals.mean_sizes)
    blocks: list[Block] = []
    for composition in found.drawn:
        if not (tables := composition.tables(sizes)):
            blocks += _nothing_to_draw(found, f"{composition.label}: not fitted.")
            continue
        overlay = composition.overlay.only(tables)
        effective = _effective_size_chart(page, composition.label, overlay, tables)
        blocks += [
            replace(effective, controls=found.picker),
            _mean_size_chart(page, composition.label, overlay, composition.tables(means)),
        ]
    if found.drawn:
        blocks.append(statistics_table(page.shown))
    return blocks + found.absent


def _nothing_to_draw(found: Compositions, reason: str) -> list[Block]:
    """The picker stays, so that other data can be chosen."""
    controls: list[Block] = [Controls(found.picker)] if found.picker else []
    return [*controls, Notice(reason, "quiet")]


def _effective_size_chart(
    page: Page, label: str, overlay: Overlay, tables: figures.Tables
) -> Chart:
    rows = tables[overlay.focus]
    below = int((rows["effective"] < rows["sample_size"]).sum())
    title = (
        f"{label}: the effective size of {overlay.focus_name} is below the input in {below} of "
        f"{counted(len(rows), 'sample')}"
    )
    caption = sentences(
        f"Solid: effective sizes. Below the input of {overlay.focus_name}, as weighted, a sample "
        "fits worse than its weight supposes.",
        _absent_text(page, overlay),
    )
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
    page = in_common_terms_page(page)
    found = compositions_of(page, several=page.display.large)  # Then each is a slide.
    with_residuals = cache(residuals.composition_residuals)
    blocks: list[Block] = []
    for composition in found.drawn:
        tables = composition.tables(with_residuals)
        osa = {
            item: rows["osa"].dropna() for item, rows in tables.items() if rows["osa"].count() > 1
        }
        if not osa:
            blocks += _nothing_to_draw(found, f"{composition.label}: no OSA residuals.")
            continue
        forms = {item.run.sources[composition.source].likelihood for item in osa}
        remark = "" if forms == {"multinomial"} else "multinomial approximation"
        kind = with_unit("OSA residuals", remark)
        qq, histogram = normality_charts(page, composition.label, kind, osa)
        blocks += [replace(qq, controls=found.picker), histogram]
    if found.drawn:
        blocks.append(statistics_table(page.shown))
    return blocks + found.absent


def statistics_table(shown: Sequence[Shown]) -> Table:
    names = Overlay.of(shown).names
    rows = [
        {
            "Scenario": replace(name_cell(item), text=names[item]),
            "Source": row["label"],
            "Samples": row["n"],
            "Pearson SDNR": cell_sdnr(item.run, row["source"]) if row["n"] else None,
            _ALL_CELLS: row["sdnr"],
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
    frame = table_of(rows)
    if any(abs((row["Pearson SDNR"] or 0) - (row[_ALL_CELLS] or 0)) > SAME_SDNR for row in rows):
        caption = (
            "The Pearson SDNR is of the bubbles, which leave out empty sizes and take a fitted "
            f"share as at least {LEAST_PROPORTION:g}. That of all cells, and the MAR, do neither: "
            f"one crab where almost none is fitted can make it huge. {caption}"
        )
    else:
        frame = frame.drop(columns=_ALL_CELLS, errors="ignore")
    formats = dict.fromkeys(["Pearson SDNR", _ALL_CELLS, "MAR", "OSA SDNR"], decimals(2))
    formats["Runs test p"] = decimals(3)
    return Table("How well the compositions fit", caption, frame, formats=formats)
