"""Jitter: do other starting values lead to other minima?"""

from dataclasses import replace

from assess.diagnostics.jitter import USUAL_RUNS, USUAL_SD, Jitter, jitter
from assess.fitting.job_state import restart_in_refits
from layouts.components.blocks import (
    Block,
    Chart,
    Controls,
    Notice,
)
from layouts.components.display import Shown
from layouts.components.formats import (
    counted,
    decimals,
    number,
)
from layouts.components.view import what_if_patch
from layouts.components.widgets import go_button
from layouts.figures import diagnostics as figures
from layouts.pages.page import Job, Page
from layouts.pages.refits import STATUS, Options, refit_table, result_blocks, subject

JITTER = Options(
    "jitter", {"runs": ("Runs", USUAL_RUNS), "sd": ("SD", USUAL_SD), "seed": ("Seed", 1)}
)


def jitter_job(page: Page, item: Shown) -> Job[Jitter]:
    options = JITTER.values(page)
    refits = options["runs"] * restart_in_refits(item.run)
    return page.job(jitter, item, refits=refits, **options)


def imported_jitter(page: Page, item: Shown) -> Jitter | None:
    """The analyst's own jitters, if they were imported beside the run."""
    return page.library.restarts_of(item.key) if page.library and item.has_output else None


def jitter_page(page: Page) -> list[Block]:
    if found := imported_jitter(page, page.focus):
        # They are in the unit of the analyst's output, of which the focus may be a refit.
        return jitter_blocks(page, replace(page.focus, run=found.run), found)
    item = subject(page)
    job = jitter_job(page, item)
    about = f"{item.label} is refitted from many perturbed starts, to look for a better optimum."
    bar = page.job_bar("Run the jitter", [job], *JITTER.fields(page), about=about)
    return bar + result_blocks(job, page, item, jitter_blocks)


def jitter_finding(name: str, result: Jitter) -> str:
    if result.improvement is not None:
        return f"A jitter of {name} found an objective lower by {number(result.improvement)}"
    at_best = int(result.table["at_best"].eq(True).sum())
    jitters = counted(result.used, "converged jitter")
    return f"{at_best} of {jitters} reached the optimum of {name}, and none a better one"


def jitter_blocks(page: Page, item: Shown, result: Jitter) -> list[Block]:
    blocks: list[Block] = [Notice(result.summary, "" if result.improvement is None else "bad")]
    if result.better and page.may_change:
        patch = what_if_patch(result.better) | STATUS
        blocks.append(Controls([go_button("Open the better fit", patch, "button primary")]))
    if result.used:
        figure = figures.jitter_figure(item, result.table, page.display, clickable=page.may_change)
        caption = (
            "A point a run; the dashed line is the fit. An objective below it is a better fit."
        )
        blocks.append(Chart(jitter_finding(item.label, result), caption, figure))
    names = {"name": "Name"} if "name" in result.table else {}
    leading = {"number": "Run", **names, "difference": "Objective minus the fit's"}
    formats = {leading["difference"]: decimals(3)}
    return [*blocks, refit_table(page, item, "Every run", result.table, leading, formats)]
