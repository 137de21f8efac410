"""Harvest: the stock's path under the control rule, and other tiers and catches."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import pandas as pd

from assess.data.errors import InputError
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
    Notice,
    Row,
    Table,
    table_of,
)
from layouts.components.display import Shown, with_unit
from layouts.components.formats import counted, decimals, number, sentences
from layouts.components.widgets import option_input
from layouts.figures import harvest as figures
from layouts.figures.status import STATUS, points_of
from layouts.pages.fallback_options import fallback_if_any
from layouts.pages.findings import amount, range_finding
from layouts.pages.page import Page, name_cell
from layouts.pages.status_tables import with_units
from layouts.pages.tier5 import pasted_catches

Result = TypeVar("Result")


def of_each_run(
    page: Page, function: Callable[[Run], Result]
) -> tuple[dict[Shown, Result], list[Block]]:
    """`function` of every run that has what it needs, and a line for each that does not."""
    found, reasons = {}, []
    for item in page.focus_first:
        try:
            found[item] = function(item.run)
        except InputError as error:
            reasons.append(str(error).replace(item.run.name, item.label))
    return found, [Notice(reason, "quiet") for reason in dict.fromkeys(reasons)]


def split_by_unit(page: Page, found: Mapping[Shown, Result]) -> list[dict[Shown, Result]]:
    return [{item: found[item] for item in group} for group in page.display.by_unit(found).values()]


def history_page(page: Page) -> list[Block]:
    paths, without_path = of_each_run(page, risk.phase_path)
    depletions, without_b0 = of_each_run(page, risk.depletion)
    charts = [_phase_chart(page, paths)] if paths else []
    charts += [_dynamic_b0_chart(page, group) for group in split_by_unit(page, depletions)]
    return [*charts, *without_path, *without_b0]


def _phase_chart(page: Page, paths: Mapping[Shown, pd.DataFrame]) -> Chart:
    overlay = page.overlay.only(paths)
    path = paths[overlay.focus]
    past = path[path["year"] < points_of(overlay.focus).year]
    above = int((past["f_ratio"] > 1).sum())
    title = f"F was above F_MSY in {above} of {counted(len(past), 'year')} in {overlay.focus_name}"
    caption = (
        f"Phase plot, against today's control rule. A point for each year of {overlay.focus_name}, "
        "from the square; the labeled dots are where each scenario ends. Shaded: below MSST."
    )
    return Chart(title, caption, figures.phase_figure(overlay, paths, page.display), "half")


def _dynamic_b0_chart(page: Page, tables: Mapping[Shown, pd.DataFrame]) -> Chart:
    overlay = page.overlay.only(tables)
    last = {item: float(rows["depletion"].iloc[-1]) for item, rows in tables.items()}
    title = range_finding(
        "The last MMB", overlay, last, "of dynamic B0", lambda share: f"{share:.0%}"
    )
    caption = (
        f"Above: MMB of {overlay.focus_name}, and what it would have been with the same recruits "
        "and no fishing. Below: the ratio of the two."
    )
    return Chart(title, caption, figures.dynamic_b0_figure(overlay, tables, page.display), "half")


def options_page(page: Page) -> list[Block]:
    options, reasons = of_each_run(page, risk.catch_options)
    blocks: list[Block] = []
    for group in split_by_unit(page, options):
        overlay = page.overlay.only(group)
        rows = group[overlay.focus]
        caption = "What each total catch would leave. Dot: the OFL."
        figure = figures.options_figure(overlay, group, page.display)
        blocks += [
            Chart(_options_finding(overlay.focus_name, rows), caption, figure, "half"),
            _options_table(page, overlay.focus, rows),
        ]
    return [*blocks, *_tiers(page), *reasons, *pasted_catches(page)]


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
    title = with_unit(f"Catch options of {item.label}", page.display.weight_unit(item.run))
    formats = {"F": decimals(3), "MMB ÷ B_MSY": STATUS}
    return Table(
        title, "Bycatch goes on when the directed F is 0.", table_of(rows), "half", formats
    )


def _tiers(page: Page) -> list[Block]:
    def average_catch(run: Run) -> Tier5:
        first, last = tier5_years(run)
        years = page.number("tier5.from", first), page.number("tier5.to", last)
        return tier5(run, years, page.number("tier5.buffer", USUAL_BUFFER))

    averages, reasons = of_each_run(page, average_catch)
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
    rows = [
        (item, row)
        for item in page.focus_first
        for row in _tier_rows(page, item, averages.get(item))
    ]
    caption = (
        "Tier 3 uses F35% and B35%; Tier 4, gamma times M and the mean MMB; its fallback, the "
        "smoothed survey; Tier 5, the mean catch."
    )
    frame = table_of(with_units(rows, ("B_MSY", "OFL"), page.display))
    formats = dict.fromkeys(["F_MSY", "F_OFL"], decimals(3))
    tables = [Table("The OFL under each tier", caption, frame, formats=formats)] if rows else []
    return [Controls(controls), *tables, *reasons]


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
