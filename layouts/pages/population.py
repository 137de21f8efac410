"""Population: what the models estimate beside MMB."""

from layouts.components.blocks import Block, Chart, Width
from layouts.components.display import Shown, grouped
from layouts.figures.population import curves_figure, growth_figure, removals_figure, series_figure
from layouts.pages.page import Page, lacking

MOST_FACETS = 9
BANDS = "Bands, where drawn, are 95% intervals."
# Shown elsewhere, or under another panel.
NOT_ABUNDANCE = {"mmb", "dynamic_b0", "retained_catch", "removals"}
NOT_ABUNDANCE |= {"natural_mortality", "fishing_mortality"}
CURVES = {
    "selectivity": ("Selectivity", "The share of crab of each size that the gear can catch."),
    "retention": ("Retention", "The share of the crab caught that are kept."),
    "moult": ("Moulting", "The probability of moulting in a year."),
}


def abundance(page: Page) -> list[Block]:
    present = grouped(page.shown, lambda item: item.run.series["quantity"].unique())
    others = [name for name in present if name not in {*NOT_ABUNDANCE, "recruitment", "numbers"}]
    return [
        *_series(page, "recruitment", "recruitment", f"Crab entering the model. {BANDS}"),
        *_series(page, "numbers", "numbers by size", f"By stage or size class. {BANDS}"),
        *(block for name in others for block in _series(page, name, "", BANDS)),
    ]


def mortality(page: Page) -> list[Block]:
    blocks = [
        *_series(page, "natural_mortality", "natural mortality", "The instantaneous rate, M."),
        *_series(page, "fishing_mortality", "fishing mortality", "F on fully selected crab."),
    ]
    having = [item for item in page.shown if len(item.run.time_series("removals"))]
    caption = "Fitted dead catch, stacked by its source."
    blocks += [
        Chart("Removals by source", caption, removals_figure(group, page.display))
        for group in page.display.by_unit(having).values()
    ]
    return blocks + lacking(page.shown, having, "removals by source")


def selectivity_and_growth(page: Page) -> list[Block]:
    blocks: list[Block] = []
    kinds = grouped(page.shown, lambda item: item.run.curves["kind"])
    for kind, items in kinds.items():
        title, caption = CURVES[kind]
        blocks.append(Chart(title, caption, curves_figure(items, kind, title, page.display)))
    blocks += lacking(page.shown, kinds.get("selectivity", []), "selectivity")
    growing = [item for item in page.shown if len(item.run.growth)]
    if growing:
        caption = "The probability that a crab of one size (across) comes to another (up)."
        blocks.append(Chart("Growth", caption, growth_figure(growing, page.display)))
    return blocks + lacking(page.shown, growing, "growth matrix")


def _series(page: Page, quantity: str, needed_as: str, caption: str) -> list[Block]:
    """A chart for each unit in which the runs have the quantity."""

    def kinds(item: Shown) -> list[tuple[str, str]]:
        if item.run.time_series(quantity).empty:
            return []
        return [(item.run.quantities[quantity].label, page.display.measure(item.run, quantity)[0])]

    blocks: list[Block] = []
    for (label, _), items in grouped(page.shown, kinds).items():
        groups = {group for item in items for group in item.run.time_series(quantity)["group"]}
        summed = quantity == "numbers" and len(groups) > MOST_FACETS
        width: Width = "half" if (summed or len(groups) == 1) and not needed_as else "full"
        figure = series_figure(items, quantity, page.display, summed=summed)
        blocks.append(Chart(label, "Summed over sizes." if summed else caption, figure, width))
    having = [item for item in page.shown if kinds(item)]
    return blocks + (lacking(page.shown, having, needed_as) if needed_as else [])
