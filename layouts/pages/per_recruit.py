"""Per recruit: yield and the spawning ratio against F, and the advice in other currencies."""

import pandas as pd

from assess.harvest.forward.currencies import USUAL_SIZES, currencies
from assess.harvest.forward.per_recruit import F_0_1, PerRecruit, per_recruit, target_name
from assess.harvest.forward.task import scenario_to_project
from assess.settings.controls import value_text
from layouts.components.blocks import Block, Cell, Chart, Row, Table, renamed, table_of
from layouts.components.display import with_unit
from layouts.components.formats import decimals, joined, number, percent, sentences
from layouts.components.view import what_if_patch
from layouts.components.widgets import option_input
from layouts.figures import projections as figures
from layouts.figures.status import STATUS
from layouts.pages.findings import amount
from layouts.pages.notices import note_blocks
from layouts.pages.page import Page

SIZES, RATIOS = "currency.sizes", "currency.ratios"  # The view's options.


def per_recruit_page(page: Page) -> list[Block]:
    item = page.focus
    scenario_to_project(item.run)
    usual_sizes = value_text(USUAL_SIZES.get(item.run.stock, ()))
    fields = [
        option_input("Also count males from (mm)", SIZES, page.view.option(SIZES), usual_sizes),
        option_input("Other spawning ratios", RATIOS, page.view.option(RATIOS), "as 0.65"),
    ]
    asked = {"maturity_sizes": page.view.option(SIZES), "spawning_ratios": page.view.option(RATIOS)}
    curves = page.job(per_recruit, item, refits=0, **asked)
    advice = page.job(currencies, item, refits=0, **asked)
    about = f"{page.overlay.focus_name} is taken to its equilibrium at each F."
    blocks = page.job_bar("Draw the curves", [curves, advice], *fields, about=about)
    drawn = per_recruit_blocks(page, curves.finished) if curves.finished else []
    if advice.finished is not None and len(advice.finished) > 1:
        drawn.insert(2, currency_table(page, advice.finished))
    return blocks + drawn


def per_recruit_blocks(page: Page, curves: PerRecruit) -> list[Block]:
    """The two charts come first."""
    return [
        Chart(
            _ratio_finding(curves),
            sentences("In the long run at each F, with bycatch.", _beyond_the_axis(curves)),
            figures.spawning_ratio_figure(curves, page.display),
            "half",
        ),
        Chart(
            _yield_finding(page, curves),
            "In the long run, with mean recruits. At F0.1 the slope is a tenth of that at 0.",
            figures.yield_figure(curves, page.display),
            "half",
        ),
        _target_table(page, curves.targets),
        *note_blocks(curves.notes),
        _curve_table(page, curves),
    ]


def _ratio_finding(curves: PerRecruit) -> str:
    rows = curves.targets[curves.targets["target"] == "F35%"]
    rates = ["out of reach" if f is None else f"{f:.3g}" for f in rows["f"]]
    if len(rows) > 1:
        names = [label.replace("Mature", "mature") for label in rows["currency"]]
        rates = [f"{rate} for {name}" for rate, name in zip(rates, names, strict=True)]
    return f"F35% is {joined(rates, most=6)}"


def _beyond_the_axis(curves: PerRecruit) -> str:
    rows = curves.targets[curves.targets["f"].astype(float) > figures.WIDEST_F]
    targets = [
        f"{row['target']} of {row['currency'].replace('Mature', 'mature')}"
        for row in rows.to_dict("records")
    ]
    return f"Beyond the end of the axis: {joined(targets)}." if targets else ""


def _yield_finding(page: Page, curves: PerRecruit) -> str:
    if curves.f_0_1 is None:
        return "The yield curve has no F0.1"
    retained = number(page.display.weight(page.focus.run, curves.yield_at(curves.f_0_1)))
    unit = page.display.weight_unit(page.focus.run)
    return f"{F_0_1} is {curves.f_0_1:.3g}, and yields {amount(retained, unit)} a year"


def _target_table(page: Page, targets: pd.DataFrame) -> Table:
    unit, weights = page.display.weight_unit(page.focus.run), {"mmb": "MMB", "yield": "Retained"}
    shown = {
        name: page.display.weight(page.focus.run, targets[name].astype(float)) for name in weights
    }
    headings = {"currency": "MMB counts", "target": "Target", "f": "F"}
    headings |= {"spawning_ratio": "Spawning ratio"}
    headings |= {name: with_unit(label, unit) for name, label in weights.items()}
    caption = "In the long run, with the B_MSY years' mean recruits. n/a: no F leaves so little."
    frame = renamed(targets.assign(**shown), headings)
    return Table("Targets", caption, frame, formats={"F": decimals(3), "Spawning ratio": percent})


def _curve_table(page: Page, curves: PerRecruit) -> Table:
    rows, weights = curves.table, {"yield": "Retained", "catch": "All dead", "mmb": "MMB"}
    ratios = {column: f"Ratio: {label}" for label, column in curves.ratio_columns.items()}
    shown = {name: page.display.weight(page.focus.run, rows[name]) for name in weights}
    return Table(
        with_unit("The curves", page.display.weight_unit(page.focus.run)),
        "",
        renamed(rows.assign(**shown), {"f": "F"} | weights | ratios),
        formats={"F": decimals(2)} | dict.fromkeys(ratios.values(), percent),
    )


def currency_table(page: Page, advice: pd.DataFrame) -> Table:
    def weight(value: float | None) -> float:
        return page.display.weight(page.focus.run, value)

    rows: list[Row] = []
    for place, row in enumerate(advice.to_dict("records")):
        remark = Cell(row["remark"] or "", "warning")
        if place == 0:
            remark = Cell(f"This scenario's. {remark.text}".strip(), "quiet")
        elif page.interactive and row["ofl"] is not None and not row["remark"]:
            remark = Cell("Try it", go=what_if_patch(row["settings"]))
        rows.append(
            {
                "MMB counts": row["currency"],
                "Target": target_name(row["spawning_ratio"]) if row["spawning_ratio"] else "γM",
                "Tier": row["tier"],
                "F_MSY": row["f_msy"],
                "B_MSY": weight(row["b_msy"]),
                "Projected MMB": weight(row["projected_mmb"]),
                "MMB ÷ B_MSY": row["status"],
                "F_OFL": row["f_ofl"],
                "OFL": weight(row["ofl"]),
                "OFL of males": weight(row["ofl_males"]),
                "Remark": remark,
            }
        )
    frame = table_of(rows)
    if not advice["ofl_males"].astype(float).lt(0.99999 * advice["ofl"].astype(float)).any():
        frame = frame.drop(columns="OFL of males")
    return Table(
        with_unit("The advice in each currency", page.display.weight_unit(page.focus.run)),
        "One fit serves every row: only the males that count, and the target, differ.",
        frame,
        formats={"F_MSY": decimals(3), "F_OFL": decimals(3), "MMB ÷ B_MSY": STATUS},
    )
