"""Retrospective: refits with fewer years, imported peels, and past assessments."""

import math
from collections.abc import Mapping
from dataclasses import replace

from dash.development.base_component import Component

from assess.diagnostics.retrospective import (
    RHO_LIMITS,
    USUAL_PEELS,
    Retrospective,
    is_accepted,
    retrospective,
)
from layouts.components.blocks import Block, Cell, Chart, Notice, Row, Table, flagged, table_of
from layouts.components.display import Shown
from layouts.components.formats import change, counted, decimals, gradient, joined, sentences
from layouts.components.overlay import Overlay
from layouts.components.widgets import option_select, segments, toggle
from layouts.figures.retrospective import history_figure, peel_figure, rho_figure, rho_text
from layouts.pages.findings import range_finding, scenarios_text
from layouts.pages.page import Job, Page, name_cell

QUANTITIES = {"mmb": "MMB", "recruitment": "Recruitment"}
PEELS = [str(USUAL_PEELS), "3", "5", "7", "15", "20"]
YEARS_BEFORE_THE_PEELS = 5
RHO = decimals(3)
LIMITS_TEXT = f"{rho_text(RHO_LIMITS[0])} to {rho_text(RHO_LIMITS[1])}"

Results = Mapping[Shown, Retrospective]


def retrospective_job(page: Page, item: Shown) -> Job[Retrospective]:
    peels = int(page.choice("peels", PEELS))
    return page.job(retrospective, item, refits=peels, peels=peels)


def imported_peels(page: Page, item: Shown) -> Retrospective | None:
    """The analyst's own peels, with the analyst's own full run: `item` may be its refit."""
    return page.library.peels_of(item.key) if page.library and item.has_output else None


def peels(page: Page) -> list[Block]:
    quantity = page.choice("peeled", list(QUANTITIES))
    imported = {item: found for item in page.shown if (found := imported_peels(page, item))}
    jobs = {
        item: retrospective_job(page, item)
        for item in page.focus_first
        if item.run.scenario and item not in imported
    }
    results = {}
    for item in page.shown:
        if result := jobs[item].result if item in jobs else imported.get(item):
            results[item] = result
    about = "Each peel is a real refit without the last years of data."
    bar = page.job_bar("Run the retrospective", list(jobs.values()), about=about)
    blocks = retrospective_blocks(page, results, quantity, jobs)
    controls = _controls(page, quantity, can_refit=bool(jobs))
    if blocks and isinstance(blocks[0], Chart):
        blocks[0] = replace(blocks[0], controls=controls)
        # Its row says that a scenario has not been run, so the chart needs no line above it.
        bar = [block for block in bar if not isinstance(block, Notice) or block.tone]
    elif jobs or results:
        bar = page.job_bar("Run the retrospective", list(jobs.values()), *controls, about=about)
    return [*bar, *blocks, *_without_peels(page, [*jobs, *results]), *_histories(page)]


def _controls(page: Page, quantity: str, *, can_refit: bool) -> list[Component]:
    controls: list[Component] = [
        segments("Quantity", "o.peeled", QUANTITIES, quantity),
        toggle("All years", "o.span", "all", _shows_all_years(page)),
    ]
    if can_refit:
        counts = {count: count for count in sorted(PEELS, key=int)}
        controls.append(option_select("Peels", "peels", counts, page.choice("peels", PEELS)))
    return controls


def _shows_all_years(page: Page) -> bool:
    return page.choice("span", ["recent", "all"]) == "all"


def _without_peels(page: Page, having: list[Shown]) -> list[Block]:
    blocks: list[Block] = []
    for item in page.shown:
        if item not in having:
            advice = "Import its peels beside it to see them here." if item.has_output else ""
            blocks.append(
                Notice(
                    sentences(f"{page.overlay.names[item]} has no model to refit.", advice), "quiet"
                )
            )
    return blocks


def retrospective_blocks(
    page: Page, results: Results, quantity: str, jobs: Mapping[Shown, Job] | None = None
) -> list[Block]:
    """The focus's peels beside everyone's rho, and the tables. A report has everyone's peels."""
    if not results:
        return []
    drawable = [
        item
        for item in page.focus_first
        if item in results and results[item].peels and len(item.run.time_series(quantity))
    ]
    if page.interactive:  # Under the focus's header, another's peels would be taken for its own.
        drawable = [item for item in drawable if item is page.overlay.focus]
    charts = [
        _peel_chart(page, page.overlay.only([item]), results[item], quantity) for item in drawable
    ]
    rhos = {
        item: _rho_or_reason(results.get(item), quantity, (jobs or {}).get(item))
        for item in page.shown
    }
    blocks: list[Block] = []
    if charts:
        blocks += [replace(charts[0], width="main"), _rho_chart(page, rhos, quantity), *charts[1:]]
    elif not all(isinstance(rho, str) for rho in rhos.values()):
        chart = _rho_chart(page, rhos, quantity)
        caption = sentences(chart.caption, "Click a dot for that scenario's peels.")
        blocks.append(replace(chart, caption=caption, width="main"))
    listed = {item: results[item] for item in drawable} if drawable else results
    return [*blocks, _rho_table(results), *_peel_tables(listed)]


def rho_finding(result: Retrospective, quantity: str, name: str = "") -> str:
    """Mohn's rho in words. `name` says whose it is."""
    subject = f"{QUANTITIES[quantity]} of {name}" if name else QUANTITIES[quantity]
    rho = result.mohn_rho(quantity)
    if rho is None:
        return f"{subject} has no ρ: no peel gives an estimate to compare"
    if rho_text(rho) == "0.00":
        revision = "has not been revised on average"
    else:
        revision = f"has been revised {'down' if rho > 0 else 'up'}"
    finding = f"{subject} {revision}: ρ = {rho_text(rho)}"
    if quantity != "mmb":  # The rule of thumb is for biomass.
        return finding
    return f"{finding}, {'within' if is_accepted(rho) else 'outside'} {LIMITS_TEXT}"


def _peel_chart(page: Page, overlay: Overlay, result: Retrospective, quantity: str) -> Chart:
    since = min(peel.last_year for peel in result.peels) - YEARS_BEFORE_THE_PEELS
    figure = peel_figure(
        overlay, result, quantity, page.display, -math.inf if _shows_all_years(page) else since
    )
    failed = [str(peel.last_year) for peel in result.peels if peel.failed]
    caption = sentences(
        "The analyst's own runs:" if result.run.kind == "imported" else "",
        f"{counted(len(result.peels), 'peel')}, each labeled with its last year of data.",
        "Below: their difference from the fit to all data; ρ is the mean of the dots.",
        f"✕ Failed, and left out of ρ: {joined(failed, most=6)}." if failed else "",
    )
    name = "" if overlay.is_alone else overlay.focus_name
    return Chart(rho_finding(result, quantity, name), caption, figure)


def _rho_or_reason(result: Retrospective | None, quantity: str, job: Job | None) -> float | str:
    rho = result.mohn_rho(quantity) if result else None
    if job and job.state.stage == "running":
        return "running…"
    if rho is not None:
        return rho
    if result and result.peels:
        return "no estimate" if result.converged_peels else "all peels failed"
    return "not run" if job and job.state.stage != "refused" else "no peels"


def rho_range_finding(overlay: Overlay, rhos: Mapping[Shown, float | str], quantity: str) -> str:
    known = {item: rho for item, rho in rhos.items() if not isinstance(rho, str)}
    if not known:
        return "No scenario has a ρ yet"
    if quantity != "mmb" or len(known) == 1:
        return range_finding("ρ", overlay, known, text_of=rho_text)
    outside = sum(not is_accepted(rho) for rho in known.values())
    side, count = ("outside", outside) if outside else ("within", len(known))
    if len(known) < overlay.ticked:
        return f"ρ is {side} the accepted range in {count} of {len(known)} scenarios with peels"
    return f"ρ is {side} the accepted range in {scenarios_text(overlay, count)}"


def _rho_chart(page: Page, rhos: Mapping[Shown, float | str], quantity: str) -> Chart:
    caption = sentences(
        f"Shaded: the accepted range, {LIMITS_TEXT}." if quantity == "mmb" else "",
        "Above 0: revised down.",
    )
    figure = rho_figure(page.overlay, rhos, page.display, with_limits=quantity == "mmb")
    return Chart(rho_range_finding(page.overlay, rhos, quantity), caption, figure, "side")


def _rho_table(results: Results) -> Table:
    rows = []
    for item, result in results.items():
        rho = result.mohn_rho("mmb")
        rows.append(
            {
                "Scenario": name_cell(item),
                "Peels used": f"{len(result.converged_peels)} of {len(result.peels)}",
                "Mohn's ρ, MMB (mean)": flagged(rho, rho is not None and not is_accepted(rho), RHO),
                "Sum of differences, MMB": result.rho_sum("mmb"),
                "Mohn's ρ, recruitment": result.mohn_rho("recruitment"),
            }
        )
    caption = (
        f"⚑: outside the rule of thumb for biomass, {LIMITS_TEXT}. Only estimated years are "
        "compared, never projected ones. Some reports print the sum as ρ."
    )
    return Table(
        "Mohn's rho", caption, table_of(rows), formats=dict.fromkeys(list(rows[0])[2:], RHO)
    )


def _peel_tables(results: Results) -> list[Table]:
    rows = [row for item, result in results.items() for row in _peel_rows(item, result)]
    formats = {"MMB against the full fit": change, "Largest gradient": gradient}
    caption = "A peel that failed is left out of ρ."
    return [Table("Peels", caption, table_of(rows), formats=formats)] if rows else []


def _peel_rows(item: Shown, result: Retrospective) -> list[Row]:
    terminal = {
        row["last_year"]: row for row in result.terminal_differences("mmb").to_dict("records")
    }
    rows: list[Row] = []
    for peel in result.peels:
        end = None if peel.failed else terminal.get(peel.last_year)
        verdict = {True: "converged", None: "not stated"}.get(peel.convergence.converged)
        rows.append(
            {
                "Scenario": name_cell(item),
                "Data to": peel.last_year,
                "Year compared": item.run.conventions.year_label(end["year"]) if end else "",
                "MMB against the full fit": end["relative_difference"] if end else None,
                "Largest gradient": peel.convergence.max_gradient,
                "Fit": verdict or Cell(f"Not converged. {peel.convergence.message}", "bad"),
            }
        )
    return rows


def _histories(page: Page) -> list[Block]:
    item = next((item for item in page.focus_first if item.has_output), None)
    blocks: list[Block] = []
    for history in page.library.sets_beside(item.key).histories if item and page.library else ():
        if len({page.display.weight_unit(run) for run in history.runs}) > 1:
            text = "Confirm the unit of each assessment to see the historical retrospective."
            blocks.append(Notice(text, "warning"))
            continue
        caption = sentences(
            "Each line is what the assessment of one year estimated; the models may differ.",
            "" if history.units_confirmed else "Units are not confirmed, so scales may differ too.",
        )
        title = f"Historical retrospective: MMB in {len(history.runs)} assessments"
        blocks.append(Chart(title, caption, history_figure(history.runs, page.display)))
    return blocks
