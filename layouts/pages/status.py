"""Status: where the stock stands, and the advice that follows."""

from collections.abc import Sequence

from assess.results.records import ReferencePoints
from layouts.components.blocks import Block, Chart, Controls, Notice, Table, table_of
from layouts.components.display import Display, Shown
from layouts.components.widgets import segments
from layouts.figures.status import mmb_figure, places_on_the_rule, rule_figure
from layouts.pages.page import Page, lacking, name_cell

NOT_COMPUTED = "not computed"
REVIEW_AID = "These are this review's own figures, not adopted specifications."


def status(page: Page) -> list[Block]:
    relative = page.view.option("scale") == "relative"
    with_b_msy = [i for i in page.shown if i.run.reference_points and i.run.reference_points.b_msy]
    groups = [with_b_msy] if relative and with_b_msy else page.display.by_unit(page.shown).values()
    places = places_on_the_rule(page.shown)
    blocks: list[Block] = []
    for group in groups:
        lead = next(item for item in page.focus_first if item in group)
        figure = mmb_figure(group, lead, page.display, relative=relative and bool(with_b_msy))
        dates = " or ".join(dict.fromkeys(item.run.conventions.mmb_date for item in group))
        banded = any(item.run.time_series("mmb")["lower"].notna().any() for item in group)
        caption = "Bands: 95% intervals." if banded else "No intervals are available."
        if any(item in with_b_msy for item in group):
            caption += " Diamond: after the OFL is caught. Dashed: B_MSY."
        title = f"Mature male biomass on {dates}" + ", unit not confirmed" * (
            lead.run.conventions.tonnes_per_unit is None
        )
        blocks.append(Chart(title, caption, figure, "wide" if places and not blocks else "full"))
    if places:
        caption = "Each point is a scenario's coming year."
        blocks.insert(1, Chart("Control rule", caption, rule_figure(places, page.display), "third"))
    scales = {"": "Biomass", "relative": "Relative to B_MSY"}
    return [
        *blocks,
        scenario_table(page.shown, page.display),
        Controls([segments("Scale of MMB", "o.scale", scales, "relative" * relative)]),
        *lacking(page.shown, with_b_msy, "reference points"),
        *notes(page.shown),
    ]


def scenario_table(shown: Sequence[Shown], display: Display) -> Table:
    rows = []
    for item in shown:
        run = item.run
        points = run.reference_points or ReferencePoints(year=run.last_year)
        weights = {
            name: NOT_COMPUTED if value is None else display.weight(run, value)
            for name in ("b_msy", "msst", "projected_mmb", "ofl", "abc")
            for value in [getattr(points, name)]
        }
        rows.append(
            {
                "Scenario": name_cell(item),
                "Year": run.conventions.year_label(points.year),
                "B_MSY": weights["b_msy"],
                "MSST": weights["msst"],
                "Projected MMB": weights["projected_mmb"],
                "B/B_MSY": points.status,
                "Tier": points.tier or "n/a",
                "F_OFL": points.f_ofl,
                "OFL": weights["ofl"],
                "ABC": weights["abc"],
                "Unit": display.weight_unit(run),
                "Basis": points.basis,
            }
        )
    retained = [
        item.label
        for item in shown
        if item.run.reference_points and item.run.reference_points.abc_from == "retained"
    ]
    caption = "The OFL is the total catch"
    caption += f"; the ABC of {', '.join(retained)} is of its retained part" * bool(retained)
    return Table("Scenarios", f"{caption}. {REVIEW_AID}", table_of(rows))


def notes(shown: Sequence[Shown]) -> list[Block]:
    """Each note once, with the runs to which it applies."""
    found: dict[tuple[str, str], list[str]] = {}
    for item in shown:
        texts = [(note.level, note.text) for note in item.run.notes]
        if item.run.reference_points and item.run.reference_points.note:
            texts.append(("info", item.run.reference_points.note))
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
