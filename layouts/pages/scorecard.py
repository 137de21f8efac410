"""The scorecard: the ticked scenarios side by side on each check."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from assess.diagnostics.hindcast import hindcast
from assess.diagnostics.jitter import jitter
from assess.diagnostics.scorecard import scorecard
from layouts.components.blocks import Action, Block, Cell, Table, Tone, table_of
from layouts.components.display import Shown
from layouts.components.view import Patch, as_reference
from layouts.pages.compare import headings
from layouts.pages.page import Job, Page
from layouts.pages.reliability import job_of
from layouts.pages.retrospective import imported_peels, retrospective_job

PLOTS = {
    "convergence": ("compare", "settings"),
    "sdnr": ("surveys", "indices"),
    "runs_test": ("surveys", "indices"),
    "rho": ("retrospective", None),
    "mase": ("diagnostics", "hindcast"),
    "jitter": ("diagnostics", "jitter"),
}
VERDICTS: dict[str, tuple[str, Tone]] = {"pass": ("✓ ", "good"), "flag": ("⚑ ", "bad")}


def scorecard_page(page: Page) -> list[Block]:
    jobs = [_jobs(page, item) for item in page.shown]
    cards = []
    for item, own in zip(page.shown, jobs, strict=True):
        done = {check: job.finished for check, job in own.items()}
        peels = done.get("rho") or imported_peels(page, item)
        cards.append(scorecard(item.run, peels, done.get("mase"), done.get("jitter")))
    every = [job for own in jobs for job in own.values()]
    bar = page.job_bar("Run all that has not been run", every)
    return [*bar[:1], scorecard_table(page, page.shown, cards, jobs)]


def _jobs(page: Page, item: Shown) -> dict[str, Job]:
    if item.run.scenario is None:
        return {}
    return {
        "rho": retrospective_job(page, item),
        "mase": job_of(page, hindcast, item),
        "jitter": job_of(page, jitter, item),
    }


def scorecard_table(
    page: Page,
    shown: Sequence[Shown],
    cards: Sequence[pd.DataFrame],
    jobs: Sequence[Mapping[str, Job]] = (),
) -> Table:
    rows = []
    for place, check in enumerate(cards[0].to_dict("records")):
        row = {"Check": Cell(check["label"], detail=check["threshold"])}
        for column, heading in headings(shown).items():
            job = jobs[column].get(check["check"]) if jobs else None
            row[heading] = _cell(page, shown[column], cards[column].iloc[place].to_dict(), job)
        rows.append(row)
    caption = (
        "✓ is within the threshold and ⚑ is not."
        + " Click a result for its plot." * page.interactive
    )
    return Table("Scorecard", caption, table_of(rows))


def _cell(page: Page, item: Shown, score: dict[Any, Any], job: Job | None) -> Cell:
    if job and job.state.stage == "running":
        return Cell(f"running: {job.state.done} of {job.state.total or '…'}", "quiet")
    if job and job.state.stage == "refused":
        return Cell("n/a", "quiet", detail=job.state.message)
    if job and score["verdict"] == "not run" and page.may_change:
        return Cell("not run: run it", "quiet", action=Action("run", {"jobs": [job.key]}))
    if score["verdict"] not in VERDICTS:
        return Cell(score["verdict"], "quiet", detail=score["reason"])
    mark, tone = VERDICTS[score["verdict"]]
    tab, panel = PLOTS[score["check"]]
    patch: Patch = {"tab": tab, "panel": panel}
    if tab == "diagnostics" and item is not (page.what_if or page.reference):
        patch |= as_reference(item.key)
    return Cell(mark + score["value"], tone, go=patch, detail=score["reason"])
