"""Staged freeing: at which group of parameters does the fit first go wrong?"""

from assess.diagnostics.jitter import USUAL_SD
from assess.diagnostics.staged_freeing import (
    CHECKS,
    USUAL_RESTARTS,
    StagedFreeing,
    Step,
    freeing_groups,
    staged_freeing,
)
from assess.fitting.cache import cache_key
from assess.fitting.job_state import restart_in_refits, unfitted_run
from assess.fitting.tasks import scenario_key
from layouts.components.blocks import Block, Cell, Chart, Notice, Row, Table, table_of
from layouts.components.display import Shown, Style
from layouts.components.formats import gradient
from layouts.components.widgets import labelled, text_input
from layouts.figures.convergence import freeing_figure
from layouts.pages.page import Page
from layouts.pages.refits import Options, result_blocks, subject

FREEING = Options(
    "freeing",
    {"restarts": ("Restarts", USUAL_RESTARTS), "sd": ("SD", USUAL_SD), "seed": ("Seed", 1)},
)


def freeing_page(page: Page) -> list[Block]:
    item, options, order = _subject(page), FREEING.values(page), page.view.option("freeing.order")
    assert item.run.scenario
    groups = freeing_groups(item.run.scenario)
    # Half the parameters are free in an average step.
    refits = len(groups) * (1 + options["restarts"]) * restart_in_refits(item.run) / 2
    job = page.job(staged_freeing, item, refits=refits, order=order, **options)
    ids = ", ".join(group.id for group in groups)
    hint = f"Groups or parameters to free first, with commas between. The groups: {ids}."
    field = labelled("Free first", text_input(order, ids), hint=hint, parameter="o.freeing.order")
    about = f"The parameters of {item.label} are held, and then freed a group at a time."
    bar = page.job_bar("Run", [job], field, *FREEING.fields(page), about=about)
    return bar + result_blocks(job, page, item, freeing_blocks)


def _subject(page: Page) -> Shown:
    """The run in focus, or its scenario if that has no results, as when its fit has failed."""
    focus = page.what_if if page.view.has_what_if else page.reference
    if (focus and focus.run.scenario) or page.scenario is None or not page.interactive:
        return subject(page)
    run = unfitted_run(page.scenario)
    stamp = cache_key(scenario_key(page.scenario))
    return Shown(run, "this scenario", Style.numbered(0), stamp=stamp)


def freeing_finding(result: StagedFreeing) -> str:
    if step := result.first_trouble:
        checks = " and ".join(CHECKS[check].lower() for check in step.troubles)
        return f"The first trouble ({checks}) comes at step {step.number}: {step.group.label}"
    if len(result.steps) < len(result.groups):
        return f"Nothing has gone wrong by step {len(result.steps)} of {len(result.groups)}"
    return f"Nothing goes wrong in any of the {len(result.groups)} steps"


def freeing_blocks(page: Page, item: Shown, result: StagedFreeing) -> list[Block]:
    caption = (
        "Each step frees one more group. The others stay where the fit's search ended. A flag "
        "marks what is new at that step, or a restart that ends elsewhere."
    )
    estimated = item.run.convergence.estimated_parameters
    if estimated and result.steps and result.steps[-1].free > estimated:
        caption += f" The fit estimates {estimated}, since some deviations must sum to 0."
    steps = Table(freeing_finding(result), caption, table_of([_row(step) for step in result.steps]))
    blocks: list[Block] = [steps]
    parted = [step for step in result.steps if step.elsewhere]
    if parted:
        title = f"Restarts first diverge at step {parted[0].number}: {parted[0].group.label}"
        caption = "Black is each step's own fit. Red is another minimum that a restart reached."
        blocks.append(Chart(title, caption, freeing_figure(item, result, page.display)))
    troubles = [
        f"Step {step.number}, {step.group.label}. {' '.join(step.troubles.values())}"
        for step in result.steps
        if step.troubles
    ]
    return [
        *blocks,
        Notice("What went wrong", "warning", troubles) if troubles else Notice(result.summary),
    ]


def _row(step: Step) -> Row:
    record, restarts = step.fit.convergence, len(step.restarts.refits)
    hessian = {True: "positive definite", False: "not positive definite", None: "n/a"}[
        record.hessian_positive_definite
    ]
    texts = {
        "gradient": gradient(record.max_gradient),
        "hessian": f"flat in {len(step.undetermined)}" if step.undetermined else hessian,
        "bounds": f"{len(step.on_bounds)} on a bound" if step.on_bounds else "none new",
        "restarts": f"{step.returned} of {restarts} return" if restarts else "none run",
    }
    row: Row = {"Step": step.number, "Freed": step.group.label, "Parameters free": step.free}
    for check, text in texts.items():
        row[CHECKS[check]] = Cell(f"⚑ {text}", "bad") if check in step.troubles else text
    return row
