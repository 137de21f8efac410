"""Tiers: the OFL under each tier, and what other catches would leave."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from assess.harvest import risk
from assess.harvest.tier5 import USUAL_BUFFER, Tier5, tier5, tier5_years
from assess.results.records import ReferencePoints
from assess.results.run import Run
from layouts.components.blocks import (
    Block,
    Cell,
    CellValue,
    Chart,
    Controls,
    Row,
    Table,
    Width,
    number_in,
    table_of,
)
from layouts.components.display import Shown, with_unit
from layouts.components.formats import column_format, decimals, joined, number, sentences
from layouts.components.widgets import option_input
from layouts.figures import harvest as figures
from layouts.figures.status import STATUS, points_of
from layouts.pages.each_run import of_each_run, split_by_unit
from layouts.pages.fallback_options import fallback_if_any
from layouts.pages.findings import amount, left_out_text
from layouts.pages.page import Page, name_cell
from layouts.pages.status_tables import with_units
from layouts.pages.tier5 import pasted_catches


def options_page(page: Page) -> list[Block]:
    options, reasons = of_each_run(page, risk.catch_options)
    averages, without_average = of_each_run(page, partial(_average_catch, page))
    tiers = {item: _tier_rows(page, item, averages.get(item)) for item in page.focus_first}
    blocks: list[Block] = [
        *_tiers_chart(page, tiers[page.overlay.focus], "half" if options else "full")
    ]
    for group in split_by_unit(page, options):
        overlay = page.overlay.only(group)
        rows = group[overlay.focus]
        caption = sentences(
            "What each total catch would leave. Dot: the OFL.",
            left_out_text(page.overlay, overlay, "no model to project, or another unit"),
        )
        figure = figures.options_figure(overlay, group, page.display)
        blocks += [
            Chart(_options_finding(overlay.focus_name, rows), caption, figure, "half"),
            _options_table(page, overlay.focus, rows),
        ]
    blocks += [_tier_5_controls(page, averages), *_tiers_table(page, tiers)]
    return [*blocks, *without_average, *reasons, *pasted_catches(page)]


def _options_finding(name: str, rows: pd.DataFrame) -> str:
    closed, at_ofl = rows["status"][rows["f"] == 0], rows["status"][rows["is_ofl"].astype(bool)]
    if closed.empty or at_ofl.empty:
        return f"The catches leave {name} at {rows['status'].min():.0%} of B_MSY or more"
    return (
        f"The OFL leaves {name} at {at_ofl.iloc[0]:.0%} of B_MSY, and a closed fishery at "
        f"{closed.iloc[0]:.0%}"
    )


def _options_table(page: Page, item: Shown, options: pd.DataFrame) -> Table:
    rows = []
    for option in options.to_dict("records"):
        remark = Cell("over OFL" if option["above_ofl"] else "", "quiet")
        rows.append(
            {
                "F": option["f"],
                "Catch": page.display.weight(item.run, option["catch"]),
                "Retained": page.display.weight(item.run, option["retained"]),
                "MMB": page.display.weight(item.run, option["projected_mmb"]),
                "MMB ÷ B_MSY": option["status"],
                "Remark": Cell("the OFL", "good") if option["is_ofl"] else remark,
            }
        )
    title = with_unit(
        f"Catch options of {page.overlay.names[item]}", page.display.weight_unit(item.run)
    )
    formats = {"F": decimals(3), "MMB ÷ B_MSY": STATUS}
    return Table(
        title, "Bycatch goes on when the directed F is 0.", table_of(rows), formats=formats
    )


def _average_catch(page: Page, run: Run) -> Tier5:
    first, last = tier5_years(run)
    years = page.number("tier5.from", first), page.number("tier5.to", last)
    return tier5(run, years, page.number("tier5.buffer", USUAL_BUFFER))


def _tiers_chart(page: Page, rows: Sequence[Row], width: Width) -> list[Chart]:
    """Of the rows that the focus has in the table of tiers."""
    item, name = page.overlay.focus, page.overlay.focus_name
    ofls = {
        f"Tier {row['Tier']}": ofl for row in rows if (ofl := number_in(row["OFL"])) is not None
    }
    if not ofls:
        return []
    finding = tiers_finding(name, ofls, page.display.weight_unit(item.run))
    own = points_of(item).tier
    caption = sentences("One fit under each tier's rule.", f"Its own is Tier {own}." if own else "")
    return [Chart(finding, caption, figures.tiers_figure(item, ofls, page.display), width)]


def tiers_finding(name: str, ofls: Mapping[str, float], unit: str) -> str:
    low, high = map(column_format(list(ofls.values())), (min(ofls.values()), max(ofls.values())))
    if low == high:
        return f"The OFL of {name} is {amount(high, unit)} under {joined(list(ofls), most=4)}"
    return f"By tier, the OFL of {name} ranges from {low} to {amount(high, unit)}"


def _tier_5_controls(page: Page, averages: Mapping[Shown, Tier5]) -> Controls:
    first, last = next(iter(averages.values())).years if averages else ("", "")
    fields = {
        "from": ("Tier 5 years, from", first),
        "to": ("to", last),
        "buffer": ("buffer", USUAL_BUFFER),
    }
    controls = [
        option_input(label, f"tier5.{name}", page.view.option(f"tier5.{name}"), str(usual))
        for name, (label, usual) in fields.items()
    ]
    return Controls(controls)


def _tiers_table(page: Page, tiers: Mapping[Shown, Sequence[Row]]) -> list[Table]:
    rows = [(item, row) for item, own in tiers.items() for row in own]
    caption = (
        "Tier 3 uses F35% and B35%; Tier 4, gamma times M and the mean MMB; its fallback, the "
        "smoothed survey; Tier 5, the mean catch."
    )
    frame = table_of(with_units(rows, ("B_MSY", "OFL"), page.display))
    formats = dict.fromkeys(["F_MSY", "F_OFL"], decimals(3))
    return [Table("The OFL under each tier", caption, frame, formats=formats)] if rows else []


def _tier_rows(page: Page, item: Shown, average: Tier5 | None) -> list[Row]:
    def weight(value: float | None) -> CellValue:
        return page.display.weight(item.run, value)

    def row(tier: str, remark: str, **numbers: CellValue) -> Row:
        blank = dict.fromkeys(["F_MSY", "B_MSY", "F_OFL", "OFL"], "")
        return {
            "Scenario": name_cell(item),
            "Tier": tier,
            **blank,
            **numbers,
            "Remark": Cell(remark, "quiet"),
        }

    def rule_row(tier: str, remark: str, rule: ReferencePoints) -> Row:
        rates = {"F_MSY": rule.f_msy, "F_OFL": rule.f_ofl}
        return row(tier, remark, B_MSY=weight(rule.b_msy), OFL=weight(rule.ofl), **rates)

    rows, points = [], item.run.reference_points
    scenario = item.run.scenario
    is_tier_3 = scenario is not None and scenario.settings.tier == 3  # Then its own row is.
    if points and (spr := points.tier3) and not is_tier_3:
        rows.append(
            row(
                f"3{spr.level}",
                "",
                F_MSY=spr.f35,
                B_MSY=weight(spr.b35),
                F_OFL=spr.f_ofl,
                OFL=weight(spr.ofl),
            )
        )
    elif scenario and not (is_tier_3 or item.run.conventions.is_smoothed):
        rows.append(row("3", "No F was found that leaves 35% of the MMB.", OFL=None))
    if scenario and points and points.ofl is None:
        rows.append(row(str(scenario.settings.tier), points.note, OFL=None))
    elif points and not (average and points.tier == "5"):
        years = f"B_MSY years {points.b_msy_years_text}" if points.b_msy_years_text else ""
        rows.append(rule_row(points.tier or "as given", years, points))
    if found := fallback_if_any(page, item):
        rows.append(rule_row(f"{found.points.tier}, fallback", found.basis, found.points))
    if average:
        abc = amount(
            number(page.display.weight(item.run, average.abc)), page.display.weight_unit(item.run)
        )
        remark = sentences(f"{average.years[0]}-{average.years[1]}; ABC {abc}.", average.note)
        rows.append(row("5", remark, OFL=weight(average.ofl)))
    return rows
