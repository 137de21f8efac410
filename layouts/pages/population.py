"""Population: what the models estimate beside MMB."""

from collections.abc import Sequence
from dataclasses import replace

from layouts.components.blocks import Block, Chart, Width
from layouts.components.display import Shown, grouped
from layouts.figures.population import removals_figure
from layouts.pages.common_terms import in_common_terms_page
from layouts.pages.fishery import harvest_rate_blocks
from layouts.pages.page import Page, lacking
from layouts.pages.population_series import RATES, series_charts
from layouts.pages.size_curves import KINDS, curve_charts, growth_chart

# Shown elsewhere, or under another panel.
NOT_ABUNDANCE = {"mmb", "dynamic_b0", "retained_catch", "removals", *RATES}


def abundance(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    present = grouped(page.shown, lambda item: item.run.series["quantity"].unique())
    others = [name for name in present if name not in {*NOT_ABUNDANCE, "recruitment", "numbers"}]
    blocks = [
        *_series(page, "recruitment", "recruitment", "Crab entering the model.", "main"),
        *_series(page, "numbers", "numbers by size", "All the crab in the model."),
    ]
    for name in others:
        blocks += series_charts(page, name, "", "half")
    return blocks


def mortality(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    having = [item for item in page.focus_first if len(item.run.time_series("removals"))]
    fishing = "F on fully selected males, unless females are named."
    return [
        *_series(
            page, "natural_mortality", "natural mortality", "The instantaneous rate, M.", "main"
        ),
        *_series(page, "fishing_mortality", "fishing mortality", fishing),
        *(_removals_chart(page, item) for item in _one_at_a_time(page, having)),
        *harvest_rate_blocks(page),
        *lacking(page.shown, having, "removals by source"),
    ]


def selectivity_and_growth(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    kinds = grouped(page.shown, lambda item: item.run.curves["kind"])
    charts = [chart for kind in kinds if kind in KINDS for chart in curve_charts(page, kind)]
    blocks: list[Block] = [replace(charts[0], width="main"), *charts[1:]] if charts else []
    if "selectivity" not in kinds:
        blocks += lacking(page.shown, [], "selectivity")
    growing = [item for item in page.focus_first if len(item.run.growth)]
    blocks += [growth_chart(page, item) for item in _one_at_a_time(page, growing)]
    return blocks + lacking(page.shown, growing, "growth matrix")


def _series(
    page: Page, quantity: str, noun: str, caption: str, width: Width = "full"
) -> Sequence[Block]:
    return series_charts(page, quantity, caption, width) or lacking(page.shown, [], noun)


def _one_at_a_time(page: Page, focus_first: list[Shown]) -> list[Shown]:
    """For charts that cannot be overlaid: the screen follows the focus, and a report has all."""
    return focus_first[:1] if page.interactive else focus_first


def _removals_chart(page: Page, item: Shown) -> Chart:
    name = page.overlay.names[item]
    totals = item.run.time_series("removals").groupby("group")["value"].sum()
    title = f"{name} has no dead catch"
    if totals.sum() > 0:
        share = totals.max() / totals.sum()
        title = f"{totals.idxmax()}: {share:.0%} of all the dead catch of {name}"
    caption = "Removals: the fitted dead catch, stacked by its source."
    return Chart(title, caption, removals_figure(item, page.display))
