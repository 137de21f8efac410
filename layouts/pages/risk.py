"""OFL and risk: the uncertainty of the OFL, the ABC, and the chance of being overfished."""

from collections.abc import Mapping, Sequence

import pandas as pd

from assess.harvest import risk
from assess.results.run import Run
from layouts.components.blocks import Block, Cell, Chart, Notice, Row, Table, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import column_format, decimals, joined, number, percent, sentences
from layouts.figures.harvest import ofl_figure
from layouts.figures.status import STATUS, points_of
from layouts.pages.each_run import of_each_run, split_by_unit
from layouts.pages.findings import amount
from layouts.pages.mcmc import mcmc_job
from layouts.pages.page import Page, name_cell
from layouts.pages.status_tables import with_units

PRINTED = "printed_"  # Such derived values belong only to the comparison with the report.
OFL_PARTS = {
    "ofl_retained": "Retained",
    "ofl_discards": "Dead discards",
    "ofl_bycatch": "Bycatch",
    "ofl": "Total",
}

Distributions = Sequence[tuple[Shown, risk.OflDistribution]]


def risk_page(page: Page) -> list[Block]:
    posteriors = {
        item: posterior
        for item in page.shown
        if item.run.scenario and (posterior := mcmc_job(page, item).finished) and posterior.finished
    }
    draws = {item.run: posterior.draws for item, posterior in posteriors.items()}
    found, reasons = of_each_run(page, risk.ofl_distribution)
    blocks: list[Block] = []
    for group in split_by_unit(page, found):
        curves = list(group.items())
        curves += [
            (item, risk.ofl_distribution(item.run, draws[item.run]))
            for item in group
            if item.run in draws
        ]
        blocks += [_distribution_chart(page, curves), _abc_table(page, curves)]
    if doubtful := [
        page.overlay.names[item] for item, posterior in posteriors.items() if not posterior.trusted
    ]:
        text = f"The MCMC chains of {joined(doubtful, 6)} are not to be trusted: see Diagnostics."
        blocks.append(Notice(text, "warning"))
    return [*blocks, *_overfished(page, draws), *_ofl_parts(page), *_derived(page), *reasons]


def _probability(value: float | None) -> str:
    return "< 0.1%" if value is not None and 0 <= value < 0.0005 else percent(value)


def _distribution_chart(page: Page, curves: Distributions) -> Chart:
    having = page.overlay.only(item for item, _ in curves)
    focus, name = having.focus, having.focus_name
    own = next(each for item, each in curves if item is focus)
    ends = [page.display.weight(focus.run, own.quantiles[level]) for level in (0.025, 0.975)]
    low, high = map(column_format(ends), ends)
    which = "retained OFL" if own.basis == "retained" else "OFL"
    unit = page.display.weight_unit(focus.run)
    title = f"The 95% interval of the {which} of {name} is {low} to {amount(high, unit)}"
    caption = sentences(
        "Distribution of the OFL: lognormal, by the delta method."
        if own.method == risk.DELTA_METHOD
        else "Distribution of the OFL: that of B, through the rule with B_MSY held. It steps up "
        "where B passes B_MSY and the rule levels off.",
        "Bars: MCMC draws." if any(each.method == risk.MCMC for _, each in curves) else "",
        "The area to the left of an ABC is the chance that it exceeds the OFL." if own.abc else "",
    )
    overlay = page.overlay.only(page.display.by_unit(page.shown)[unit])
    return Chart(title, caption, ofl_figure(overlay, curves, page.display), "main")


def _abc_table(page: Page, curves: Distributions) -> Table:
    rows = []
    for item, each in curves:
        weights = {
            "OFL": each.ofl,
            "2.5%": each.quantiles[0.025],
            "97.5%": each.quantiles[0.975],
            "Maximum ABC": each.max_abc,
            "ABC": each.abc,
        }
        rows.append(
            {
                "Scenario": name_cell(item),
                "Method": each.method,
                "OFL is": each.basis,
                **{name: page.display.weight(item.run, value) for name, value in weights.items()},
                "P*": each.p_star,
                "Buffer": points_of(item).buffer,
                "P(ABC > OFL)": each.abc_risk,
            }
        )
    title = with_unit("From the OFL to the ABC", page.display.weight_unit(curves[0][0].run))
    caption = (
        "The maximum ABC is the P* quantile. The ABC takes off the buffer, and is never "
        "above that maximum."
    )
    formats = {"P*": decimals(2), "Buffer": percent, "P(ABC > OFL)": _probability}
    return Table(title, caption, table_of(rows), formats=formats)


def _overfished(page: Page, draws: Mapping[Run, pd.DataFrame]) -> list[Block]:
    below, reasons = of_each_run(page, lambda run: risk.probability_below_msst(run, draws.get(run)))
    rows = []
    for item, table in below.items():
        for row in table.to_dict("records"):
            season = f"{item.run.conventions.year_label(row['year'])}, " if row["year"] else ""
            rows.append(
                {
                    "Scenario": name_cell(item),
                    "Season": season + row["when"],
                    "MMB ÷ B_MSY": row["status"],
                    "Method": row["method"],
                    "P(below MSST)": row["probability"],
                    "Remark": Cell(row["remark"].replace(item.run.name, item.label), "quiet"),
                }
            )
    caption = "Only each model's uncertainty of estimation is counted, so the true risk is larger."
    formats = {"MMB ÷ B_MSY": STATUS, "P(below MSST)": _probability}
    title = "Probability of being overfished"
    return [Table(title, caption, table_of(rows), formats=formats), *reasons] if rows else reasons


def _ofl_parts(page: Page) -> list[Table]:
    rows: list[tuple[Shown, Row]] = []
    for item in page.focus_first:
        points = points_of(item)
        is_undivided = item.run.conventions.is_smoothed and points.ofl_retained is None
        if points.ofl is not None and not is_undivided:
            parts = {
                label: page.display.weight(item.run, getattr(points, name))
                for name, label in OFL_PARTS.items()
            }
            rows.append((item, {"Scenario": name_cell(item), **parts}))
    frame = table_of(with_units(rows, list(OFL_PARTS.values()), page.display))
    return [Table("The parts of the OFL", "All dead catch at F_OFL.", frame)] if rows else []


def _derived(page: Page) -> list[Table]:
    rows = []
    for item in page.focus_first:
        for row in item.run.derived.to_dict("records"):
            if not row["name"].startswith(PRINTED):
                unit, factor = page.display.measure(item.run, row["name"])
                rows.append(
                    {
                        "Scenario": name_cell(item),
                        "Quantity": item.run.quantities[row["name"]].label,
                        "Value": row["value"] * factor,
                        "SE": row["se"] * factor,
                        "Unit": unit,
                    }
                )
    caption = "What else each assessment computes from its estimates."
    formats = dict.fromkeys(["Value", "SE"], number)  # Its rows are different quantities.
    return [Table("Other quantities", caption, table_of(rows), formats=formats)] if rows else []
