"""Population: what the models estimate beside MMB."""

from layouts.components.blocks import Block, Chart, Width
from layouts.components.display import Shown, grouped, with_unit
from layouts.components.formats import sentences
from layouts.components.overlay import Overlay
from layouts.figures.compositions import size_text
from layouts.figures.population import curves_figure, growth_figure, removals_figure, series_figure
from layouts.pages.findings import range_finding
from layouts.pages.fishery import harvest_rate_blocks
from layouts.pages.page import Page, lacking

MOST_FACETS = 9
MORTALITIES = ("natural_mortality", "fishing_mortality")
# Shown elsewhere, or under another panel.
NOT_ABUNDANCE = {"mmb", "dynamic_b0", "retained_catch", "removals", *MORTALITIES}
CURVES = {
    "selectivity": ("Selectivity", "The share of crab of each size that the gear can catch."),
    "retention": ("Retention", "The share of the crab caught that are kept."),
    "moult": ("Molting", "The probability of molting in a year."),
}


def abundance(page: Page) -> list[Block]:
    present = grouped(page.shown, lambda item: item.run.series["quantity"].unique())
    others = [name for name in present if name not in {*NOT_ABUNDANCE, "recruitment", "numbers"}]
    return [
        *_series(page, "recruitment", "recruitment", "Crab entering the model."),
        *_series(page, "numbers", "numbers by size", "By stage or size class."),
        *(block for name in others for block in _series(page, name, "", "By year.")),
    ]


def mortality(page: Page) -> list[Block]:
    having = [item for item in page.focus_first if len(item.run.time_series("removals"))]
    return [
        *_series(page, "natural_mortality", "natural mortality", "The instantaneous rate, M."),
        *_series(page, "fishing_mortality", "fishing mortality", "F on fully selected crab."),
        *harvest_rate_blocks(page),
        *(_removals_chart(page, item) for item in _one_at_a_time(page, having)),
        *lacking(page.shown, having, "removals by source"),
    ]


def _one_at_a_time(page: Page, focus_first: list[Shown]) -> list[Shown]:
    """For charts that cannot be overlaid: the screen follows the focus, and a report has all."""
    return focus_first[:1] if page.interactive else focus_first


def _removals_chart(page: Page, item: Shown) -> Chart:
    totals = item.run.time_series("removals").groupby("group")["value"].sum()
    title = f"{item.label} has no dead catch"
    if totals.sum() > 0:
        share = totals.max() / totals.sum()
        title = f"{totals.idxmax()} is {share:.0%} of all the dead catch in {item.label}"
    caption = "Removals: the fitted dead catch, stacked by its source."
    return Chart(title, caption, removals_figure(item, page.display))


def selectivity_and_growth(page: Page) -> list[Block]:
    blocks: list[Block] = []
    kinds = grouped(page.shown, lambda item: item.run.curves["kind"])
    kinds.pop("recruits", None)  # They are shown with recruitment.
    for kind, items in kinds.items():
        label, caption = CURVES[kind]
        overlay = page.overlay.only(items)
        figure = curves_figure(overlay, kind, label, page.display)
        blocks.append(Chart(_curve_finding(label, kind, overlay), caption, figure))
    blocks += lacking(page.shown, kinds.get("selectivity", []), "selectivity")
    growing = [item for item in page.focus_first if len(item.run.growth)]
    blocks += [_growth_chart(page, item) for item in _one_at_a_time(page, growing)]
    return blocks + lacking(page.shown, growing, "growth matrix")


def _curve_finding(label: str, kind: str, overlay: Overlay) -> str:
    """The ends of the focus's first curve."""
    curves = overlay.focus.run.curves
    group, rows = next(iter(curves[curves["kind"] == kind].groupby("group", sort=False)))
    first, last = rows.iloc[0], rows.iloc[-1]
    return (
        f"{with_unit(label, str(group))} in {overlay.focus_name} goes from {first['value']:.2f} at "
        f"{size_text(first['bin'])} to {last['value']:.2f} at {size_text(last['bin'])}"
    )


def _growth_chart(page: Page, item: Shown) -> Chart:
    growth = item.run.growth
    own = growth[growth["group"] == growth["group"].iloc[0]]
    smallest = own[own["from_bin"] == own["from_bin"].iloc[0]]
    likeliest = smallest.iloc[int(smallest["probability"].to_numpy().argmax())]
    title = (
        f"{with_unit('Growth', likeliest['group'])} in {item.label}: from "
        f"{size_text(likeliest['from_bin'])} most often to {size_text(likeliest['to_bin'])} "
        f"({likeliest['probability']:.0%})"
    )
    caption = "The probability that a crab of one size (across) comes to another (up)."
    return Chart(title, caption, growth_figure(item, page.display))


def _series(page: Page, quantity: str, needed_as: str, caption: str) -> list[Block]:
    """A chart for each unit in which the runs have the quantity."""

    def kinds(item: Shown) -> list[tuple[str, str]]:
        if item.run.time_series(quantity).empty:
            return []
        return [(item.run.quantities[quantity].label, page.display.measure(item.run, quantity)[0])]

    blocks: list[Block] = []
    for (label, unit), items in grouped(page.focus_first, kinds).items():
        overlay = page.overlay.only(items)
        groups = {group for item in items for group in item.run.time_series(quantity)["group"]}
        summed = quantity == "numbers" and len(groups) > MOST_FACETS
        width: Width = "half" if (summed or len(groups) == 1) and not needed_as else "full"
        has_band = not summed and overlay.focus.run.time_series(quantity)["lower"].notna().any()
        band = f"Band: 95% interval of {overlay.focus_name}." if has_band else ""
        figure = series_figure(overlay, quantity, page.display, summed=summed)
        title = _series_finding(page, overlay, quantity, label, unit)
        blocks.append(
            Chart(
                title, sentences("Summed over sizes." if summed else caption, band), figure, width
            )
        )
    having = [item for item in page.shown if kinds(item)]
    return blocks + (lacking(page.shown, having, needed_as) if needed_as else [])


def _series_finding(page: Page, overlay: Overlay, quantity: str, label: str, unit: str) -> str:
    """The scenarios' values in the focus's last year. Rates do not add up: their first group."""
    rows = overlay.focus.run.time_series(quantity)
    estimated = rows[~rows["projected"]] if not rows["projected"].all() else rows
    group = estimated["group"].iloc[0] if quantity in MORTALITIES else None
    year = int(
        (estimated if group is None else estimated[estimated["group"] == group])["year"].max()
    )
    values = {}
    for item in overlay.items:
        own = item.run.time_series(quantity)
        own = own[(own["year"] == year) & (group is None or own["group"] == group)]
        if len(own):
            values[item] = float(own["value"].sum()) * page.display.measure(item.run, quantity)[1]
    is_total = group is None and rows["group"].nunique() > 1
    subject = f"{label}: the total" if is_total else f"{with_unit(label, group or '')}: the value"
    season = overlay.focus.run.conventions.year_label(year)
    return range_finding(f"{subject} in {season}", overlay, values, unit)
