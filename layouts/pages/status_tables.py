"""The tables and notes under the status charts."""

from collections.abc import Sequence

from layouts.components.blocks import Block, CellValue, Notice, Row, Table, table_of
from layouts.components.display import Display, Shown, with_unit
from layouts.components.formats import decimals, joined
from layouts.figures.status import STATUS, points_of
from layouts.pages.page import name_cell

NOT_COMPUTED = "not computed"
REVIEW_AID = "These are this review's own figures, not adopted specifications."


def weight_cell(item: Shown, value: float | None, display: Display) -> CellValue:
    return NOT_COMPUTED if value is None else display.weight(item.run, value)


def with_units(
    rows: Sequence[tuple[Shown, Row]], weights: Sequence[str], display: Display
) -> list[Row]:
    """Put the unit in the headings of `weights`, or in a column if the scenarios' units differ."""
    units = {display.weight_unit(item.run) for item, _ in rows}
    if len(units) > 1:
        return [row | {"Unit": display.weight_unit(item.run)} for item, row in rows]
    headings = {name: with_unit(name, unit) for name in weights for unit in units}
    return [{headings.get(name, name): cell for name, cell in row.items()} for _, row in rows]


def scenario_table(shown: Sequence[Shown], display: Display) -> Table:
    weights = ("B_MSY", "MSST", "Projected MMB", "OFL", "ABC")
    rows = with_units([(item, _scenario_row(item, display)) for item in shown], weights, display)
    caption = "Projected MMB is after the OFL is caught"
    if any(item.run.conventions.is_smoothed for item in shown):
        caption += ", except that a smoothed survey's is the biomass that sets the OFL"
    caption += ". The OFL is the total catch"
    if retained := [item.label for item in shown if points_of(item).abc_from == "retained"]:
        caption += f"; the ABC of {joined(retained, most=6)} is of its retained part"
    formats = {"MMB ÷ B_MSY": STATUS, "F_OFL": decimals(3)}
    return Table("Scenarios", f"{caption}. {REVIEW_AID}", table_of(rows), formats=formats)


def _scenario_row(item: Shown, display: Display) -> Row:
    points = points_of(item)
    return {
        "Scenario": name_cell(item),
        "Season": item.run.conventions.year_label(points.year),
        "B_MSY": weight_cell(item, points.b_msy, display),
        "MSST": weight_cell(item, points.msst, display),
        "Projected MMB": weight_cell(item, points.projected_mmb, display),
        "MMB ÷ B_MSY": points.status,
        "Tier": points.tier or "n/a",
        "F_OFL": points.f_ofl,
        "OFL": weight_cell(item, points.ofl, display),
        "ABC": weight_cell(item, points.abc, display),
        "These numbers are": points.basis,
    }


def notes(shown: Sequence[Shown]) -> list[Block]:
    """Each note once, with the runs to which it applies."""
    found: dict[tuple[str, str], list[str]] = {}
    for item in shown:
        texts = [(note.level, note.text) for note in item.run.notes]
        if note := points_of(item).note:
            texts.append(("info", note))
        for text in dict.fromkeys(texts):
            found.setdefault(text, []).append(item.label)
    blocks: list[Block] = []
    for level, heading in (("warning", "Caveats"), ("info", "Notes")):
        items = [
            f"{', '.join(who)}: {text}" for (kind, text), who in found.items() if kind == level
        ]
        if items:
            blocks.append(Notice(heading, "warning" if level == "warning" else "quiet", items))
    return blocks
