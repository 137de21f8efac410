"""Compositions: residual bubbles, fits, and what the sample sizes are worth."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from assess.diagnostics import residuals
from assess.results.run import Run
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table, table_of
from layouts.components.display import Shown, grouped
from layouts.components.formats import number
from layouts.components.widgets import option_select, segments
from layouts.figures import compositions as figures
from layouts.pages.page import Page, lacking, name_cell
from layouts.pages.surveys import flagged

MOST_CELLS_AT_ONCE = 2500
MOST_SOURCES_AT_ONCE = 4
LARGEST_BUBBLE = 6  # One crab in a class that is predicted empty would dwarf all the rest.
RESIDUALS = {"pearson": "Pearson", "osa": "One-step-ahead"}

Sources = dict[tuple[str, int], list[Shown]]  # By id and number of cells, which must both agree.


def _sources(page: Page, *, several: bool) -> tuple[Sources, list[object], list[Block]]:
    """The sources to draw, the control that chooses among them, and a line for runs without any."""

    def keys(item: Shown) -> list[tuple[str, int]]:
        cells = item.run.composition_fits[["source", "part", "bin"]].drop_duplicates()
        return list(cells.groupby("source", sort=False).size().items())

    sources = grouped(page.shown, keys)
    absent = lacking(page.shown, [i for group in sources.values() for i in group], "compositions")
    cells = sum(len(item.run.composition_fits) for item in page.shown)
    few = len(sources) <= MOST_SOURCES_AT_ONCE and cells <= MOST_CELLS_AT_ONCE
    if len(sources) < 2 or (several and few) or not page.interactive:
        return sources, [], absent
    names = {f"{source}:{count}": (source, count) for source, count in sources}
    chosen = page.choice("source", list(names))
    labels = {name: _label(key[0], sources[key]) for name, key in names.items()}
    picker = option_select("Source", "source", labels, chosen)
    return {names[chosen]: sources[names[chosen]]}, [picker], absent


def _label(source: str, items: Sequence[Shown]) -> str:
    return items[0].run.sources[source].label


def _tables(page: Page, function: Callable[[Run], pd.DataFrame]) -> Callable[..., figures.Tables]:
    """`function` of each run, computed once, and a way to take one source's rows from them."""
    whole = {item: function(item.run) for item in page.shown if len(item.run.composition_fits)}

    def rows_of(source: str, items: Sequence[Shown]) -> figures.Tables:
        rows = ((item, whole[item][whole[item]["source"] == source]) for item in items)
        return {item: table for item, table in rows if len(table)}

    return rows_of


def _controls(children: list[object]) -> list[Block]:
    return [Controls(children)] if children else []


def bubbles(page: Page) -> list[Block]:
    sources, picker, absent = _sources(page, several=True)
    if not sources:
        return absent
    kind = page.choice("residual", list(RESIDUALS))
    rows_of = _tables(page, residuals.composition_residuals)
    tables = {key: rows_of(key[0], items) for key, items in sources.items()}
    sizes = np.abs(np.concatenate([t[kind] for group in tables.values() for t in group.values()]))
    extreme = float(np.nanmax(np.append(sizes, 0)))
    largest = float(np.clip(extreme, 3, LARGEST_BUBBLE))
    caption = "Area is the residual's size. Filled: more observed than predicted; hollow: fewer."
    if extreme > largest:
        caption += f" Those beyond {largest:g} (up to {number(extreme)}) are drawn as {largest:g}."
    caption += " The last size class has none." * (kind == "osa")
    blocks: list[Block] = [
        Controls([segments("Residuals", "o.residual", RESIDUALS, kind), *picker])
    ]
    for key, group in tables.items():
        label = _label(key[0], sources[key])
        fitted = {item: rows for item, rows in group.items() if rows[kind].notna().any()}
        if fitted:
            figure = figures.bubble_figure(fitted, kind, largest, page.display)
            blocks.append(Chart(f"{label}: {RESIDUALS[kind]} residuals", caption, figure))
        if unfitted := [item.label for item in group if item not in fitted]:
            blocks.append(Notice(f"{label}: not fitted in {', '.join(unfitted)}.", "quiet"))
    return blocks + absent


def fits(page: Page) -> list[Block]:
    sources, picker, absent = _sources(page, several=False)
    by_year = _tables(page, lambda run: run.composition_fits)
    aggregated = _tables(page, residuals.aggregated_compositions)
    blocks = _controls(picker)
    for (source, _), items in sources.items():
        label, tables = _label(source, items), by_year(source, items)
        caption = figures.by_year_caption(tables)
        blocks.append(
            Chart(
                f"{label}, sample by sample", caption, figures.by_year_figure(tables, page.display)
            )
        )
        if summed := aggregated(source, items):
            caption = "All samples together, each weighted by its sample size."
            blocks.append(
                Chart(
                    f"{label}, aggregated", caption, figures.aggregated_figure(summed, page.display)
                )
            )
    return blocks + absent


def sample_sizes(page: Page) -> list[Block]:
    sources, picker, absent = _sources(page, several=False)
    sizes, means = _tables(page, residuals.sample_sizes), _tables(page, residuals.mean_sizes)
    blocks = _controls(picker)
    for (source, _), items in sources.items():
        label = _label(source, items)
        if not (tables := sizes(source, items)):
            blocks.append(Notice(f"{label}: not fitted.", "quiet"))
            continue
        blocks += [
            Chart(
                f"{label}: effective sample size",
                "A point a sample. Below the line, it fits worse than its weight supposes.",
                figures.sample_size_figure(tables, page.display), "half",
            ),
            Chart(
                f"{label}: mean size",
                "Bars are two standard errors. The fit should pass through most of them.",
                figures.mean_size_figure(means(source, items), page.display), "half",
            ),
        ]  # fmt: skip
    return blocks + ([statistics_table(page.shown)] if sources else []) + absent


def normality(page: Page) -> list[Block]:
    sources, picker, absent = _sources(page, several=True)
    rows_of = _tables(page, residuals.composition_residuals)
    blocks = _controls(picker)
    for (source, _), items in sources.items():
        values = {item: rows["osa"].dropna() for item, rows in rows_of(source, items).items()}
        if points := [(i, residuals.qq_points(osa)) for i, osa in values.items() if len(osa) > 1]:
            exact = all(item.run.sources[source].likelihood == "multinomial" for item in items)
            caption = "One-step-ahead residuals" + " (multinomial approximation)" * (not exact)
            caption += ". Under a correct model they lie in the band."
            figure = figures.qq_figure(points, page.display)
            blocks.append(
                Chart(
                    _label(source, items), caption, figure, "third" if len(sources) == 3 else "half"
                )
            )
    return blocks + ([statistics_table(page.shown)] if sources else []) + absent


def statistics_table(shown: Sequence[Shown]) -> Table:
    rows = [
        {
            "Scenario": name_cell(item),
            "Source": row["label"],
            "Samples": row["n"],
            "Pearson SDNR": row["sdnr"],
            "MAR": row["mar"],
            "OSA SDNR": row["osa_sdnr"],
            "Runs test p": flagged(row["runs_p"], row["runs_flag"]),
            "Francis": row["francis"],
            "McAllister-Ianelli": row["mcallister_ianelli"],
            "Remark": Cell(row["remark"], "quiet"),
        }
        for item in shown
        for row in residuals.composition_statistics(item.run).to_dict("records")
    ]
    caption = (
        "Francis and McAllister-Ianelli would multiply the current weight by these. The runs test "
        f"is of mean size. One-step-ahead (OSA) residuals use the seed {residuals.OSA_SEED}."
    )
    return Table("How well the compositions fit", caption, table_of(rows))
