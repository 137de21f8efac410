"""Starting and stopping work."""

from assess.data.errors import InputError
from callbacks.web.actions.request import Reply, Request
from layouts.pages.page import Page


def refit(request: Request) -> Reply:
    """Fit afresh the scenario whose numbers are on top, and whatever on the page failed."""
    screen = request.screen
    on_top = screen.what_if or screen.reference
    for choice in screen.ticked:
        if choice.fit and (choice is on_top or (choice.run and choice.run.failed)):
            request.server.fits.ask(choice.fit, afresh=True)
    for job in _drawn_page(request).jobs.values():
        if job.state.lost:
            request.server.jobs.start(job.key, job.work)
    return Reply()


def run_jobs(request: Request) -> Reply:
    """Start the jobs that a button names. Only those of the request's own page can be named."""
    named = request.given("jobs", list)
    jobs = [job for job in _drawn_page(request).jobs.values() if job.key in named]
    if not jobs:
        raise InputError("The page has changed since that button was drawn. Press it again.")
    for job in jobs:
        if job.state.stage != "done":
            request.server.jobs.start(job.key, job.work)
    return Reply()


def cancel_jobs(request: Request) -> Reply:
    for key in request.given("jobs", list):
        request.server.jobs.cancel(str(key))
    return Reply()


def _drawn_page(request: Request) -> Page:
    """Draw the request's page, which is how its jobs become known."""
    page = request.screen.page()
    request.screen.panel.blocks(page)
    return page
