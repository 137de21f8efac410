"""Residual bubbles: where the compositions are fitted badly, and who fits them better."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from dash.development.base_component import Component

from assess.diagnostics.patterns import (
    LARGE_RESIDUAL,
    LEAST_PROPORTION,
    cell_residuals,
    is_large,
    misfit_changes,
)
from layouts.components.blocks import Block, Chart, Controls, Notice
from layouts.components.display import Shown
from layouts.components.formats import counted, decimals, sentences
from layouts.components.overlay import Overlay
from layouts.components.widgets import go_button, option_select, segments
from layouts.figures.bubble_image import CAP
from layouts.figures.bubbles import bubble_figure, small_multiples_figure, smallest_drawn
from layouts.figures.compositions import Tables, sample_name, size_text, sizes_figure
from layouts.pages.common_terms import in_common_terms_page
from layouts.pages.composition_sources import Composition, compositions_of
from layouts.pages.findings import left_out_text, range_finding
from layouts.pages.page import Page

MODES = {"pearson": "Pearson", "osa": "One-step-ahead", "change": "Change"}
NO_CHANGE = 0.005  # In a residual: less than its hover text shows.


def bubbles(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    found = compositions_of(page, several=page.display.large)  # Then each is a slide.
    blocks = [block for own in found.drawn for block in _screen(page, own, found.picker)]
    return blocks + found.absent


def _screen(page: Page, composition: Composition, picker: list[Component]) -> list[Block]:
    mode = page.choice("residual", list(MODES))
    tables = {}
    for item in composition.overlay.items:
        if len(cells := cell_residuals(item.run, composition.source, mode)):
            tables[item] = cells
    if not tables:
        text = f"{composition.label}: no scenario has residuals of this kind."
        switch = segments("Residuals", "o.residual", MODES, mode)
        return [Controls([*picker, switch]), Notice(text, "quiet")]
    overlay = composition.overlay.only(tables)
    changes = _changes(overlay, tables) if mode == "change" else {}
    if changes:
        main, side = _change_charts(page, composition.label, overlay, changes)
    else:
        mode = "osa" if mode == "osa" else "pearson"
        main, side = _residual_charts(page, composition.label, overlay, tables, mode)
    modes = {name: text for name, text in MODES.items() if overlay.others or name != "change"}
    controls = [*picker, segments("Residuals", "o.residual", modes, mode), *main.controls]
    caption = sentences(main.caption, left_out_text(page.overlay, overlay, "these data not fitted"))
    side = _year_chart(page, composition, overlay) or side
    main = replace(main, caption=caption, width="main", controls=controls)
    return [main, replace(side, width="side")] if side else [main]


def residual_finding(label: str, item: Shown, name: str, cells: pd.DataFrame) -> str:
    large = int(is_large(cells).sum())
    verb = "is" if large <= 1 else "are"
    count = f"{large:,}" if large else "none"
    worst = cells.iloc[int(np.abs(cells["residual"].to_numpy()).argmax())]
    largest = f"{worst['residual']:+,.1f}".replace("-", "−")
    return (
        f"{label}: {count} of {counted(len(cells), 'residual')} in {name} {verb} beyond "
        f"±{LARGE_RESIDUAL} (largest: {largest} in {sample_name(item, worst)})"
    )


def _residual_charts(
    page: Page, label: str, overlay: Overlay, tables: Tables, mode: str
) -> tuple[Chart, Chart | None]:
    cells, cap = tables[overlay.focus], CAP * LARGE_RESIDUAL
    has_floor = ((cells["predicted"] < LEAST_PROPORTION) & (cells["observed"] > 0)).any()
    floor = f"A fitted share counts as at least {LEAST_PROPORTION:g}." if has_floor else ""
    caption = sentences(
        f"{MODES[mode]} residuals, by area. Solid blue: more crab observed than fitted; pale "
        "orange: fewer.",
        f"Ringed: beyond ±{LARGE_RESIDUAL}." if is_large(cells).any() else "",
        f"Areas stop growing at {cap}." if cells["residual"].abs().max() > cap else "",
        "The last size class has none." if mode == "osa" else floor,
        "Click a year for its sizes." if page.interactive and not page.display.large else "",
    )
    title = residual_finding(label, overlay.focus, overlay.focus_name, cells)
    figure = bubble_figure(overlay.focus, cells, page.display, alone=not overlay.others)
    main = Chart(title, caption, figure)
    if not overlay.others:
        return main, None
    counts = {item: int(is_large(own).sum()) for item, own in tables.items()}
    remarks = {item: f"{count:,} beyond ±{LARGE_RESIDUAL}" for item, count in counts.items()}
    title = range_finding(
        f"The number beyond ±{LARGE_RESIDUAL}", overlay, counts, text_of=decimals(0)
    )
    if not any(counts.values()):
        title = f"No scenario shown has a residual beyond ±{LARGE_RESIDUAL}"
    return main, _small_multiples(page, title, overlay, tables, remarks, LARGE_RESIDUAL)


def _small_multiples(
    page: Page,
    title: str,
    overlay: Overlay,
    tables: Tables,
    remarks: Mapping[Shown, str],
    reference: float,
) -> Chart:
    smallest = smallest_drawn(tables, reference)
    caption = sentences(
        "Reduced alike, on one scale.", f"Only those beyond ±{smallest:g}." if smallest else ""
    )
    figure = small_multiples_figure(overlay, tables, remarks, page.display, reference)
    return Chart(title, caption, figure)


def _changes(overlay: Overlay, tables: Tables) -> dict[Shown, pd.DataFrame]:
    changes = {item: misfit_changes(tables[overlay.focus], tables[item]) for item in overlay.others}
    return {item: cells for item, cells in changes.items() if len(cells)}


def _better_and_worse(cells: pd.DataFrame) -> tuple[int, int]:
    gains = cells["residual"].to_numpy()
    return int((gains > NO_CHANGE).sum()), int((gains < -NO_CHANGE).sum())


def change_finding(label: str, other: str, focus: str, cells: pd.DataFrame) -> str:
    better, worse = _better_and_worse(cells)
    if not (better or worse):
        return f"{label}: {other} and {focus} fit all {counted(len(cells), 'cell')} alike"
    return (
        f"{label}: {other} is closer than {focus} in {better:,} of "
        f"{counted(len(cells), 'cell')}, and further in {worse:,}"
    )


def _change_charts(
    page: Page, label: str, overlay: Overlay, changes: Tables
) -> tuple[Chart, Chart | None]:
    by_identity = {item.identity: item for item in changes}
    other = by_identity[page.choice("against", list(by_identity))]
    name, focus = overlay.names[other], overlay.focus_name
    largest = max(float(cells["residual"].abs().quantile(0.98)) for cells in changes.values())
    reference = float(f"{max(largest, 0.1):.1g}")
    caption = (
        f"Change in the absolute Pearson residual, at the sample sizes of {focus}. Solid blue: "
        f"{name} fits better; pale orange: worse. Areas stop growing at {CAP * reference:g}."
    )
    figure = bubble_figure(overlay.focus, changes[other], page.display, reference=reference)
    main = Chart(change_finding(label, name, focus, changes[other]), caption, figure)
    if len(changes) == 1:
        return main, None
    choices = {identity: overlay.names[item] for identity, item in by_identity.items()}
    main = replace(main, controls=[option_select("to", "against", choices, other.identity)])
    counts = {item: _better_and_worse(cells) for item, cells in changes.items()}
    remarks = {item: f"{more:,} closer, {less:,} further" for item, (more, less) in counts.items()}
    improving = sum(better > worse for better, worse in counts.values())
    title = f"Closer than {focus} more often than not: {improving} of {len(changes)} scenarios"
    return main, _small_multiples(page, title, overlay, changes, remarks, reference)


def _year_chart(page: Page, composition: Composition, overlay: Overlay) -> Chart | None:
    """The observed and fitted sizes of the year that was clicked."""
    if not page.view.option("year"):
        return None
    year = page.number("year", 0)
    tables = composition.tables(
        lambda run: run.composition_fits[run.composition_fits["year"] == year]
    )
    if overlay.focus not in tables:
        return None
    cells = tables[overlay.focus]
    worst = cells.iloc[int(np.nan_to_num(np.abs(cells["observed"] - cells["predicted"])).argmax())]
    where = ", ".join(filter(None, [worst["part"], size_text(worst["bin"])]))
    title = (
        f"{sample_name(overlay.focus, worst)}: {worst['observed']:.1%} observed and "
        f"{worst['predicted']:.1%} fitted at {where}"
    )
    figure = sizes_figure(composition.overlay.only(tables), tables, page.display, small=True)
    caption = (
        f"Bars: observed. Lines: fitted. The title gives the widest gap of {overlay.focus_name}."
    )
    return Chart(title, caption, figure, controls=[go_button("Close", {"o.year": None}, "tool")])
