"""The first page of a report, which stands alone: the status in words, and the advice."""

from dataclasses import replace

from assess.diagnostics.comparison import relative_change
from layouts.components.blocks import Block, Chart, Table, screens
from layouts.components.display import Display, Shown
from layouts.components.formats import change, number, sentences
from layouts.components.stock_status import stock_status
from layouts.figures.status import STATUS, points_of
from layouts.pages.advice import advice_table
from layouts.pages.page import name_cell
from layouts.reports.document import Summary, Tile
from layouts.reports.provenance import changes_text
from layouts.reports.review import ReportPage

FIRST_PAGE_CHART_PIXELS, LONE_CHART_PIXELS = 440, 280


def summary(page: ReportPage) -> Summary:
    """The focus's status and advice. Those of a what-if are set against its parent's."""
    focus, points = page.focus, points_of(page.focus)
    about = [focus.run.conventions.year_label(points.year), focus.label, points.basis]
    status = stock_status(focus.run)
    buffer = "" if points.buffer is None else f" ({100 * points.buffer:.3g}% buffer)"
    tiles = [
        _ofl_tile(page),
        _weight_tile(page, f"ABC{buffer}", "abc"),
        Tile("Tier", points.tier or "–"),
    ]
    return Summary(
        " · ".join(filter(None, [*about, changes_text(focus)])),
        status.words,
        status.tone,
        status_sentences(focus, page.display),
        tiles,
    )


def _amount(item: Shown, value: float | None, display: Display) -> str:
    text = number(display.weight(item.run, value))
    is_unit_known = item.run.conventions.tonnes_per_unit is not None
    return f"{text}\N{NO-BREAK SPACE}{display.unit}" if is_unit_known else text


def _weight_tile(page: ReportPage, label: str, quantity: str) -> Tile:
    value = getattr(points_of(page.focus), quantity)
    if value is None:
        return Tile(label, "–", "not computed")
    under = "unit not confirmed" if page.focus.run.conventions.tonnes_per_unit is None else ""
    if page.what_if:
        parent = page.shown[0]
        moved = relative_change(getattr(points_of(parent), quantity), value)
        under = "" if moved is None else f"{change(moved)} from {parent.label}"
    return Tile(label, _amount(page.focus, value, page.display), under)


def _ofl_tile(page: ReportPage) -> Tile:
    """As in the dashboard's header, the OFL without Gmacs's faults stands under it."""
    tile, corrected = _weight_tile(page, "OFL", "ofl"), points_of(page.focus).corrected
    if corrected is None or corrected.ofl is None:
        return tile
    amount = _amount(page.focus, corrected.ofl, page.display)
    if amount == tile.value:
        return tile
    return Tile(
        tile.label, tile.value, "; ".join(filter(None, [tile.under, f"corrected {amount}"]))
    )


def status_sentences(item: Shown, display: Display) -> str:
    """Which MMB decides "overfished", and which the tier's level."""
    status, points, season = (
        stock_status(item.run),
        points_of(item),
        item.run.conventions.year_label,
    )
    if status.year is None:
        completed = "This run gives no B_MSY, or no MMB of a completed year, to judge it by."
    else:
        completed = (
            f"MMB in {season(status.year)}, the last completed year, was "
            f"{_amount(item, status.mmb, display)}, {'below' if status.is_overfished else 'above'} "
            f"the MSST of {_amount(item, points.msst, display)}."
        )
    if points.status is None:
        return completed
    mmb, ratio = _amount(item, points.projected_mmb, display), STATUS(points.status)
    projected = f"Projected MMB in {season(points.year)} is {mmb}, {ratio} times B_MSY"
    projected += f", which gives Tier {points.tier}." if points.tier else "."
    disagreement = "The two lie on opposite sides of MSST." if status.disagreement else ""
    return sentences(completed, projected, disagreement)


def split_status(blocks: list[Block]) -> tuple[list[Block], list[Block]]:
    """The Status page's MMB chart with the chart beside it, and its other charts and tables."""
    first = screens(blocks)[0][:2] if blocks else []
    rest = [block for block in blocks[len(first) :] if isinstance(block, Chart | Table)]
    return (
        [_with_height(block, FIRST_PAGE_CHART_PIXELS) for block in first],
        [_standing_alone(block) if block.width == "side" else block for block in rest],
    )


def _standing_alone(block: Chart | Table) -> Block:
    return _with_height(replace(block, width="half"), LONE_CHART_PIXELS)


def _with_height(block: Block, pixels: int) -> Block:
    """On the screen these charts stretch to fill it. A page has to give them a height."""
    if not isinstance(block, Chart):
        return block
    layout = block.figure["layout"] | {"height": pixels}
    return replace(block, figure={"data": block.figure["data"], "layout": layout})


def advice_with_changes(page: ReportPage) -> Table:
    """The advice table, with each scenario's full name and its changed settings."""
    table = advice_table(page)
    names = [name_cell(item, changes_text(item)) for item in page.shown]
    return replace(table, frame=table.frame.assign(Scenario=names))
