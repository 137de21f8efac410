"""Retrospective: refits with fewer years, imported peels, and past assessments."""

from typing import Any

from assess.diagnostics.retrospective import RHO_LIMITS, USUAL_PEELS, Retrospective, retrospective
from assess.results.run import Run
from layouts.components.blocks import Block, Cell, Chart, Notice, Table, table_of
from layouts.components.display import Shown
from layouts.components.formats import change, decimals
from layouts.components.widgets import option_select, segments
from layouts.figures.retrospective import history_figure, peel_figures
from layouts.pages.page import Job, Page, name_cell

QUANTITIES = {"mmb": "MMB", "recruitment": "Recruitment"}
PEELS = [str(USUAL_PEELS), "3", "5", "7", "15", "20"]
RHO = decimals(3)


def retrospective_job(page: Page, item: Shown) -> Job:
    peels = int(page.choice("peels", PEELS))
    return page.job(retrospective, item, refits=peels, peels=peels)


def is_same_import(run: Run, item: Shown) -> bool:
    return run.provenance.get("key") == item.key


def imported_peels(page: Page, item: Shown) -> Retrospective | None:
    if page.library and item.run.kind == "imported":
        for found in page.library.sets_beside(item.key).retrospectives:
            if is_same_import(found.full, item):
                return Retrospective(item.run, found.peels)
    return None


def peels(page: Page) -> list[Block]:
    quantity = page.choice("peeled", list(QUANTITIES))
    jobs = {item: retrospective_job(page, item) for item in page.focus_first if item.run.scenario}
    counts = {count: count for count in sorted(PEELS, key=int)}
    options = [segments("Quantity", "o.peeled", QUANTITIES, quantity)]
    options += [option_select("Peels", "peels", counts, page.choice("peels", PEELS))] * bool(jobs)
    about = "Each peel is a real refit without the last years of data."
    blocks = page.job_bar("Run the retrospective", list(jobs.values()), *options, about=about)
    results = {i: jobs[i].result if i in jobs else imported_peels(page, i) for i in page.shown}
    blocks += retrospective_blocks(page, {i: r for i, r in results.items() if r}, quantity)
    for item in page.shown:
        if item not in jobs and not results[item]:
            text = f"{item.label} has no model to refit."
            text += " Import its peels beside it to see them here." * (item.run.kind == "imported")
            blocks.append(Notice(text, "quiet"))
    return blocks + _histories(page)


def retrospective_blocks(
    page: Page, results: dict[Shown, Retrospective], quantity: str
) -> list[Block]:
    if not results:
        return []
    blocks: list[Block] = []
    for item, result in results.items():
        if not result.converged_peels or item.run.time_series(quantity).empty:
            continue
        levels, ratios = peel_figures(item, result, quantity, page.display)
        title = f"{item.label}: Mohn's ρ = {RHO(result.mohn_rho(quantity))}"
        blocks += [
            Chart(
                f"{item.label}: {QUANTITIES[quantity]} by peel",
                "Each thin line ends at a peel's last estimated year; the lighter, the earlier.",
                levels,
                "half",
            ),
            Chart(
                title,
                "ρ is the mean of the dots. Above zero, the latest estimates were "
                "later revised down.",
                ratios,
                "half",
            ),
        ]
    caption = (
        f"The rule of thumb for ρ of biomass is {RHO_LIMITS[0]} to {RHO_LIMITS[1]}. Only estimated "
        "years are compared, never projected ones. Some reports print the sum as ρ."
    )
    formats = dict.fromkeys(
        ["Mohn's ρ, MMB (mean)", "Sum of differences, MMB", "Mohn's ρ, recruitment"], RHO
    )
    summary = table_of([_summary(item, result, list(formats)) for item, result in results.items()])
    each = table_of([row for item, result in results.items() for row in _peels(item, result)])
    return [
        *blocks,
        Table("Mohn's rho", caption, summary, formats=formats),
        Table(
            "Peels",
            "A peel that failed is left out of ρ.",
            each,
            formats={"MMB against the full fit": change},
        ),
    ]


def _summary(item: Shown, result: Retrospective, headings: list[str]) -> dict[str, Any]:
    rho = result.mohn_rho("mmb")
    outside = rho is not None and not RHO_LIMITS[0] <= rho <= RHO_LIMITS[1]
    values = [
        Cell(f"{RHO(rho)} ⚑", "bad", value=rho) if outside else rho,
        result.rho_sum("mmb"),
        result.mohn_rho("recruitment"),
    ]
    used = f"{len(result.converged_peels)} of {len(result.peels)}"
    return {"Scenario": name_cell(item), "Peels used": used} | dict(
        zip(headings, values, strict=True)
    )


def _peels(item: Shown, result: Retrospective) -> list[dict[str, Any]]:
    terminal = result.terminal_differences("mmb").set_index("last_year")
    rows = []
    for peel in result.peels:
        known = peel.last_year in terminal.index and not peel.failed
        year = int(terminal["year"][peel.last_year]) if known else None
        verdict = {True: "converged", None: "not stated"}.get(peel.convergence.converged)
        rows.append(
            {
                "Scenario": name_cell(item),
                "Data to": peel.last_year,
                "Year compared": "" if year is None else item.run.conventions.year_label(year),
                "MMB against the full fit": terminal["relative_difference"][peel.last_year]
                if known
                else None,
                "Largest gradient": peel.convergence.max_gradient,
                "Fit": verdict or Cell(f"Not converged. {peel.convergence.message}", "bad"),
            }
        )
    return rows


def _histories(page: Page) -> list[Block]:
    item = next((item for item in page.focus_first if item.run.kind == "imported"), None)
    blocks: list[Block] = []
    for history in page.library.sets_beside(item.key).histories if item and page.library else ():
        units = {page.display.weight_unit(run) for run in history.runs}
        caption = "Each line is what the assessment of one year estimated; the models may differ."
        if len(units) > 1:
            text = (
                "Confirm the unit of each imported assessment to see the historical retrospective."
            )
            blocks.append(Notice(text, "warning"))
            continue
        caption += " Units are not confirmed, so the scales may differ too." * (
            not history.units_confirmed
        )
        figure = history_figure(history.runs, page.display)
        blocks.append(Chart("Historical retrospective", caption, figure))
    return blocks
