"""The main region: the chosen page, drawn once for all who look at it."""

import logging
import time
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace

from assess.fitting.job_state import JobState
from assess.workers.scheduler import Busy
from callbacks.web.autostart import quick_jobs
from callbacks.web.region import Content, JobProgress, Region
from callbacks.web.screen import PATIENCE_SECONDS, Screen
from layouts.components.blocks import Block, Notice
from layouts.frame.render import render
from layouts.frame.slides import SlidePosition, presented
from layouts.pages.page import Page

PROGRESS_SECONDS = 0.5  # A running batch is drawn no more often, however many are watching.
BROKE_DOWN = Notice(
    "This view broke down, through a fault in Crab Review. Its terminal has the details.", "bad"
)

log = logging.getLogger("crabreview")


def content_of(screen: Screen, page: Page) -> Content:
    """Give the page as it was last drawn, unless something that it shows has changed."""
    server, key = screen.server, _key(screen, page)
    content = server.contents.get_or_make(key, lambda: _draw(screen, page))
    jobs_now = {job_key: _progress(server.jobs.state(job_key)) for job_key in content.jobs}
    if _is_fresh_enough(content, jobs_now):
        return content
    # Marked first, so that the other watchers keep the old one meanwhile.
    server.contents.put(key, replace(content, drawn_at=time.monotonic()))
    return server.contents.put(key, _draw(screen, page))


def finished_content_of(screen: Screen, page: Page) -> Content | None:
    """Give the page unless it offers an unfinished analysis, which a visit would have to start."""
    contents, key = screen.server.contents, _key(screen, page)
    if kept := contents.get(key):
        return kept
    content = _draw(screen, page, start_jobs=False)
    return None if _has_unfinished_job(page) else contents.put(key, content)


def _key(screen: Screen, page: Page) -> Hashable:
    return (
        replace(screen.view, editing=False),
        page.display,
        screen.stamps,
        screen.awaited_labels,
        screen.reference.is_refitting,
        screen.may_change,
        screen.server.library.revision() if screen.panel.reads_workspace else None,
    )


def _has_unfinished_job(page: Page) -> bool:
    return any(job.state.stage != "done" for job in page.offered.values())


def _progress(state: JobState) -> JobProgress:
    return JobProgress(state.stage, state.done, state.lost)


def _is_fresh_enough(content: Content, jobs_now: dict[str, JobProgress]) -> bool:
    if jobs_now == content.jobs:
        return True
    same_stages = all(jobs_now[key].stage == job.stage for key, job in content.jobs.items())
    recent = time.monotonic() - content.drawn_at < PROGRESS_SECONDS
    return content.has_running_job and same_stages and recent


def _draw(screen: Screen, page: Page, *, start_jobs: bool = True) -> Content:
    view, blocks = screen.view, _blocks(screen, page, start_jobs and screen.may_change)
    slide = SlidePosition()
    if view.presenting:
        blocks, slide = presented(blocks, view, has_unfinished_job=_has_unfinished_job(page))
    region = Region.of(render(blocks, f"{view.tab}-{view.panel}", presenting=view.presenting))
    jobs = {key: _progress(job.state) for key, job in page.jobs.items()}
    return Content(region, slide, jobs, time.monotonic())


def _blocks(screen: Screen, page: Page, start_jobs: bool) -> list[Block]:
    try:
        blocks = screen.panel.blocks(page)
        # Analyses of a first look would have to begin again once its standard errors arrive.
        is_settled = not (screen.what_if and screen.what_if.state.is_first_look)
        if start_jobs and is_settled and _start_quick_jobs(screen, page):
            blocks = screen.panel.blocks(page)
    except Exception:  # The tabs and the scenarios must still lead away from it.
        log.exception("A page could not be drawn.")
        return [BROKE_DOWN]
    if screen.reference.is_refitting and all(isinstance(block, Notice) for block in blocks):
        return [Notice(f"{screen.reference.label} is being refitted, as this page needs.", "quiet")]
    if blocks:
        return blocks
    if screen.awaited_labels:
        return [Notice(f"Fitting {', '.join(screen.awaited_labels)}…", "quiet")]
    return [Notice("There is no result to show.", "quiet")]


def _start_quick_jobs(screen: Screen, page: Page) -> bool:
    """Start the page's quick analyses, give them a moment, and say whether any began."""
    server, started = screen.server, []
    with suppress(Busy):  # The rest keep their button.
        for job in quick_jobs(page.offered.values(), server.autostart_seconds):
            if job.state.stage == "not run":
                server.jobs.start(job.key, job.work, screen.browser)
                started.append(job.key)
    server.jobs.wait_for(started, PATIENCE_SECONDS)
    return bool(started)
