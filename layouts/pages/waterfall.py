"""Why did the OFL move? Each differing setting's share of the change between two scenarios."""

from assess.data.errors import Unavailable
from assess.diagnostics.comparison import model_text
from assess.diagnostics.waterfall import USUAL_ORDERS, Waterfall, waterfall, waterfall_steps
from layouts.components.blocks import Block, Chart, Notice, Table, renamed
from layouts.components.display import Shown, with_unit
from layouts.components.formats import column_format
from layouts.components.widgets import option_select, segments
from layouts.figures.comparison import waterfall_figure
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
    labels = {key: item.label for key, item in others.items()}
    blocks = page.job_bar(
        "Explain the change",
        [job],
        option_select(f"From {before.label} to", "to", labels, chosen),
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
    name = QUANTITIES[quantity]
    figure = waterfall_figure(shares, before, after, with_unit(name, unit), page.display)
    in_unit = {
        column: page.display.weight(before.run, shares[column].astype(float))
        for column in (*WEIGHTS, "start", "end")
    }
    title = _finding(name, in_unit["start"].iloc[0], in_unit["end"].iloc[-1], unit)
    caption = (
        f"From {before.label} to {after.label}. Each bar is one setting's share of the change."
    )
    headings = {"label": "Setting", "before": "From", "after": "To"} | WEIGHTS
    frame = renamed(shares.assign(**in_unit), headings)
    return [
        Chart(title, caption, figure),
        Notice(result.summary),
        Table(with_unit("Shares", unit), "The shares sum to the whole change.", frame),
    ]


def _finding(name: str, start: float, end: float, unit: str) -> str:
    text_of = column_format([start, end])
    if text_of(start) == text_of(end):
        return f"{name} stays at {text_of(end)} {unit}"
    direction = "rises" if end > start else "falls"
    return f"{name} {direction} from {text_of(start)} to {text_of(end)} {unit}"
