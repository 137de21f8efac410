"""Harvest: the OFL's uncertainty, the stock's path under the rule, and other tiers and catches."""

from collections.abc import Callable
from typing import Any, TypeVar

from assess.data.errors import InputError
from assess.diagnostics.mcmc import mcmc
from assess.harvest import risk
from assess.harvest.tier5 import USUAL_BUFFER, tier5, tier5_years
from assess.results.run import Run
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import percent
from layouts.components.widgets import option_input
from layouts.figures import harvest as figures
from layouts.pages.page import Page, name_cell
from layouts.pages.reliability import job_of

Result = TypeVar("Result")
PRINTED = "printed_"  # Such derived values belong only to the comparison with the report.


def _each(page: Page, function: Callable[[Run], Result]) -> tuple[dict[Shown, Result], list[Block]]:
    """`function` of every run that has what it needs, and a line for each that does not."""
    found, reasons = {}, []
    for item in page.focus_first:
        try:
            found[item] = function(item.run)
        except InputError as error:
            reasons.append(str(error).replace(item.run.name, item.label))
    return found, [Notice(reason, "quiet") for reason in dict.fromkeys(reasons)]


def _one_unit(page: Page, found: dict[Shown, Result]) -> list[dict[Shown, Result]]:
    return [{item: found[item] for item in group} for group in page.display.by_unit(found).values()]


def _probability(value: float | None) -> str:
    return "< 0.1%" if value is not None and 0 <= value < 0.0005 else percent(value)


def risk_page(page: Page) -> list[Block]:
    posteriors = {i.run: job_of(page, mcmc, i).finished for i in page.shown if i.run.scenario}
    draws = {run: done.draws for run, done in posteriors.items() if done and done.finished}
    found, reasons = _each(page, risk.ofl_distribution)
    blocks: list[Block] = []
    for group in _one_unit(page, found):
        curves = list(group.items())
        curves += [(i, risk.ofl_distribution(i.run, draws[i.run])) for i in group if i.run in draws]
        caption = (
            f"Lognormal by the delta method{'; bars are MCMC draws' * bool(draws)}. The "
            f"marks are {curves[0][0].label}'s."
        )
        blocks.append(
            Chart(
                "Distribution of the OFL",
                caption,
                figures.ofl_figure(page.overlay.only(group), curves, page.display),
            )
        )
        blocks.append(_abc_table(page, curves))
    doubtful = [
        run.name for run, done in posteriors.items() if run in draws and done and not done.trusted
    ]
    text = f"The MCMC chains of {', '.join(doubtful)} are not to be trusted: see Diagnostics."
    blocks += [Notice(text, "warning")] * bool(doubtful)
    below, more = _each(page, lambda run: risk.probability_below_msst(run, draws.get(run)))
    rows = [
        {
            "Scenario": name_cell(item),
            "Year": f"{item.run.conventions.year_label(row['year'])}, {row['when']}"
            if row["year"]
            else row["when"],
            "B/B_MSY": row["status"],
            "Method": row["method"],
            "P(below MSST)": row["probability"],
            "Remark": Cell(row["remark"], "quiet"),
        }
        for item, table in below.items()
        for row in table.to_dict("records")
    ]
    caption = (
        "Only the uncertainty of estimation within each model is counted, so the true risk "
        "is larger."
    )
    if rows:
        blocks.append(
            Table(
                "Probability of being overfished",
                caption,
                table_of(rows),
                formats={"P(below MSST)": _probability},
            )
        )
    return [*blocks, *_ofl_parts(page), *reasons, *more]


def _abc_table(page: Page, curves: list[tuple[Shown, risk.OflDistribution]]) -> Table:
    rows = [
        {"Scenario": name_cell(item), "Method": each.method, "OFL is": each.basis}
        | {name: page.display.weight(item.run, value) for name, value in weights.items()}
        | {
            "P*": each.p_star,
            "Buffer": item.run.reference_points and item.run.reference_points.buffer,
        }
        | {"P(ABC > OFL)": each.abc_risk}
        for item, each in curves
        for weights in [
            {
                "OFL": each.ofl,
                "2.5%": each.quantiles[0.025],
                "97.5%": each.quantiles[0.975],
                "Maximum ABC": each.max_abc,
                "ABC": each.abc,
            }
        ]
    ]
    title = with_unit("From the OFL to the ABC", page.display.weight_unit(curves[0][0].run))
    caption = (
        "The maximum ABC is the P* quantile. The ABC takes off the buffer, and is never "
        "above that maximum."
    )
    return Table(
        title, caption, table_of(rows), formats={"Buffer": percent, "P(ABC > OFL)": _probability}
    )


def _ofl_parts(page: Page) -> list[Block]:
    parts = {
        "ofl_retained": "Retained",
        "ofl_discards": "Dead discards",
        "ofl_bycatch": "Bycatch",
        "ofl": "Total",
    }
    rows = [
        {"Scenario": name_cell(item)}
        | {
            label: page.display.weight(item.run, getattr(points, name))
            for name, label in parts.items()
        }
        | {"Unit": page.display.weight_unit(item.run)}
        for item in page.focus_first
        if (points := item.run.reference_points) and points.ofl is not None
    ]
    tables = (
        [Table("The parts of the OFL", "All dead catch at F_OFL.", table_of(rows))] if rows else []
    )
    return [*tables, *_derived(page)]


def _derived(page: Page) -> list[Block]:
    rows = []
    for item in page.focus_first:
        for row in item.run.derived.itertuples():
            unit, factor = page.display.measure(item.run, row.name)
            if not row.name.startswith(PRINTED):
                label = item.run.quantities[row.name].label
                numbers = {"Value": row.value * factor, "SE": row.se * factor, "Unit": unit}
                rows.append({"Scenario": name_cell(item), "Quantity": label} | numbers)
    caption = "What else each assessment computes from its estimates."
    return [Table("Other quantities", caption, table_of(rows))] if rows else []


def history_page(page: Page) -> list[Block]:
    paths, reasons = _each(page, risk.phase_path)
    depletion, more = _each(page, risk.depletion)
    blocks: list[Block] = []
    if paths:
        caption = (
            "A point a year, from the square to the coming year's diamond, against today's rule."
        )
        blocks.append(
            Chart(
                "Phase plot",
                caption,
                figures.phase_figure(page.overlay.only(paths), paths, page.display),
                "half",
            )
        )
    caption = (
        "Dotted: MMB had there been no fishing, with the same recruits. Below: MMB as a "
        "share of that."
    )
    blocks += [
        Chart(
            "Dynamic B0",
            caption,
            figures.dynamic_b0_figure(page.overlay.only(group), group, page.display),
            "half",
        )
        for group in _one_unit(page, depletion)
    ]
    return [*blocks, *reasons, *more]


def options_page(page: Page) -> list[Block]:
    options, reasons = _each(page, risk.catch_options)
    blocks = _tiers(page)
    for group in _one_unit(page, options):
        item, rows = next(iter(group.items()))
        caption = "What each catch would leave. The diamond is the OFL."
        blocks.append(
            Chart(
                "Catch against projected MMB",
                caption,
                figures.options_figure(page.overlay.only(group), group, page.display),
                "half",
            )
        )
        table = table_of([_option(page, item, row) for row in rows.to_dict("records")])
        title = with_unit(f"Catch options of {item.label}", page.display.weight_unit(item.run))
        blocks.append(Table(title, "Bycatch goes on when the directed F is 0.", table, "half"))
    return blocks + reasons


def _option(page: Page, item: Shown, row: dict[Any, Any]) -> dict[str, Any]:
    weights = {"Catch": "catch", "Retained": "retained", "MMB": "projected_mmb"}
    remark = "OFL" if row["is_ofl"] else "over OFL" * bool(row["above_ofl"])
    return (
        {"F": row["f"]}
        | {label: page.display.weight(item.run, row[name]) for label, name in weights.items()}
        | {"B/B_MSY": row["status"], " ": Cell(remark, "good" if row["is_ofl"] else "quiet")}
    )


def _tiers(page: Page) -> list[Block]:
    def average_catch(run: Run) -> Any:
        first, last = tier5_years(run)
        years = page.number("tier5.from", first), page.number("tier5.to", last)
        return tier5(run, years, page.number("tier5.buffer", USUAL_BUFFER))

    averages, reasons = _each(page, average_catch)
    rows = [row for item in page.focus_first for row in _tier_rows(page, item, averages.get(item))]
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
    caption = (
        "Tier 3 uses F35% and B35%; Tier 4, gamma times M and mean MMB; Tier 5, the mean "
        "retained catch."
    )
    tables = [Table("The OFL under each tier", caption, table_of(rows))] if rows else []
    return [*tables, Controls(controls), *reasons]


def _tier_rows(page: Page, item: Shown, average: Any) -> list[dict[str, Any]]:
    def row(
        tier: str,
        ofl: float | None,
        b_msy: Any = "",
        f_msy: Any = "",
        f_ofl: Any = "",
        remark: str = "",
    ) -> dict[str, Any]:
        weight = {"B_MSY": b_msy, "OFL": ofl}
        weight = {
            k: v if isinstance(v, str) else page.display.weight(item.run, v)
            for k, v in weight.items()
        }
        return {
            "Scenario": name_cell(item), "Tier": tier, "F_MSY": f_msy, "B_MSY": weight["B_MSY"],
            "F_OFL": f_ofl, "OFL": weight["OFL"], "Unit": page.display.weight_unit(item.run),
            "Remark": Cell(remark, "quiet"),
        }  # fmt: skip

    rows, points = [], item.run.reference_points
    scenario = item.run.scenario
    if scenario is None or scenario.settings.tier != 3:  # Otherwise the next row is Tier 3's.
        if points and (spr := points.tier3):
            rows.append(row(f"3{spr.level}", spr.ofl, spr.b35, spr.f35, spr.f_ofl))
        elif scenario:
            rows.append(row("3", None, remark="No F was found that leaves 35% of the MMB."))
    if scenario and points and points.ofl is None:
        rows.append(row(str(scenario.settings.tier), None, remark=points.note))
    elif points:
        years = "B_MSY years {}-{}".format(*points.b_msy_years) if points.b_msy_years else ""
        rows.append(
            row(
                points.tier or "as given",
                points.ofl,
                points.b_msy,
                points.f_msy,
                points.f_ofl,
                years,
            )
        )
    if average:
        abc = page.display.weight(item.run, average.abc)
        remark = "{}-{}".format(*average.years) + f"; ABC {abc:,.4g}. {average.note}"
        rows.append(row("5", average.ofl, remark=remark))
    return rows
