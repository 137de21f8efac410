"""Why did the OFL move? Each differing setting's share of the change between two scenarios."""

from assess.data.errors import Unavailable
from assess.diagnostics.comparison import model_text, relative_change
from assess.diagnostics.waterfall import (
    FILES,
    OTHER_FILES,
    USUAL_ORDERS,
    Waterfall,
    waterfall,
    waterfall_steps,
)
from layouts.components.blocks import Block, Chart, Notice, Table, renamed
from layouts.components.display import Shown, with_unit
from layouts.components.formats import column_format, sentences
from layouts.components.widgets import option_select, segments
from layouts.figures.comparison import waterfall_figure
from layouts.figures.grid import setting_value_text
from layouts.figures.status import points_of
from layouts.pages.findings import amount
from layouts.pages.page import Page

QUANTITIES = {"ofl": "OFL", "b_msy": "B_MSY", "projected_mmb": "Projected MMB"}
WEIGHTS = {"share": "Share", "least": "Least over the orders", "most": "Most"}


def why_it_moved(page: Page) -> list[Block]:
    before = page.reference or page.focus
    model = model_text(before.run)
    others = {
        item.key or "what-if": item
        for item in page.focus_first
        if item is not before and item.run.scenario and model_text(item.run) == model
    }
    if not (others and before.run.scenario):
        text = (
            "This gives each differing setting its share of the change. "
            f"Make a what-if of {before.label}, or tick another fitted scenario of the same model."
        )
        return [Notice(text)]
    chosen, quantity = page.choice("to", list(others)), page.choice("share", list(QUANTITIES))
    after = others[chosen]
    job = page.job(waterfall, before, after, refits=_refits_needed(before, after))
    labels = {key: page.overlay.names[item] for key, item in others.items()}
    blocks = page.job_bar(
        "Explain the change",
        [job],
        option_select(f"From {page.overlay.names[before]} to", "to", labels, chosen),
        segments("Quantity", "o.share", QUANTITIES, quantity),
        about="The settings are changed one at a time, in many orders, by real refits.",
    )
    if job.result:
        blocks += waterfall_blocks(page, before, after, job.result, quantity)
    return blocks


def _refits_needed(before: Shown, after: Shown) -> int:
    try:
        steps = len(waterfall_steps(before.run, after.run))
    except Unavailable:
        return 0  # The job says why, at once.
    return min(2**steps, USUAL_ORDERS * steps)


def waterfall_blocks(
    page: Page, before: Shown, after: Shown, result: Waterfall, quantity: str
) -> list[Block]:
    shares, unit = result.shares(quantity), page.display.weight_unit(before.run)
    if not result.orders_used or shares.empty:
        return [Notice(result.summary)]
    name, names = QUANTITIES[quantity], _names(page, before, after)
    if shares["share"].isna().any():
        return [Notice(f"One of the fits has no {name}, so the change cannot be divided.")]
    is_files = shares["key"] == FILES
    for column, run_name in zip(("before", "after"), names, strict=True):
        shares[column] = shares[column].map(setting_value_text).mask(is_files, run_name)
    steps = [
        row.label if row.key == FILES else f"{row.label}: {row.before} → {row.after}"
        for row in shares.itertuples()
    ]
    bars = [names[0], *map(str, steps), names[1]]
    figure = waterfall_figure(shares, bars, before, with_unit(name, unit), page.display)
    in_unit = {
        column: page.display.weight(before.run, shares[column].astype(float))
        for column in (*WEIGHTS, "start", "end")
    }
    title = waterfall_finding(name, in_unit["start"].iloc[0], in_unit["end"].iloc[-1], unit)
    caption = sentences(
        "Each colored bar is one difference's share of the change.",
        f"{OTHER_FILES} Side by side lists what differs in them." if result.has_other_files else "",
    )
    headings = {"label": "Setting", "before": "From", "after": "To"} | WEIGHTS
    frame = renamed(shares.assign(**in_unit), headings)
    formats = dict.fromkeys(WEIGHTS.values(), column_format(list(in_unit["share"])))
    is_incomplete = len(result.orders_used) < len(result.orders)
    about = f"{result.summary} The shares sum to the whole change."
    return [
        *([Notice(result.summary, "warning")] if is_incomplete else []),
        Chart(title, caption, figure, "main"),
        Table(with_unit("Shares", unit), about, frame, formats=formats),
    ]


def _names(page: Page, *pair: Shown) -> list[str]:
    """With the season of each one's OFL, if these differ."""
    names = [page.overlay.names[item] for item in pair]
    seasons = [item.run.conventions.year_label(points_of(item).year) for item in pair]
    if len(set(seasons)) == 1:
        return names
    return [f"{name}, for {season}" for name, season in zip(names, seasons, strict=True)]


def waterfall_finding(name: str, start: float, end: float, unit: str) -> str:
    text_of = column_format([start, end])
    if text_of(start) == text_of(end):
        return f"{name} stays at {amount(text_of(end), unit)}"
    direction = "rises" if end > start else "falls"
    moved = relative_change(start, end)
    by = "" if moved is None else f" by {abs(moved):,.1%},"
    return f"{name} {direction}{by} from {text_of(start)} to {amount(text_of(end), unit)}"
