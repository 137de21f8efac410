"""Starting and stopping work."""

from assess.data.errors import InputError
from callbacks.web.actions.request import Reply, Request
from layouts.pages.page import Page


def refit(request: Request) -> Reply:
    """The scenario whose numbers are on top, and whatever on the page failed."""
    screen = request.screen
    on_top = screen.what_if or screen.reference
    for choice in screen.ticked:
        if choice.fit and (choice is on_top or (choice.run and choice.run.failed)):
            request.server.fits.ask(choice.fit, afresh=True)
    page = _drawn_page(request)
    for key, state in page.states.items():
        if state.lost:
            request.server.jobs.start(key, page.work[key])
    return Reply()


def run_jobs(request: Request) -> Reply:
    """A request can only name work that its own page offers."""
    page = _drawn_page(request)
    keys = [key for key in page.work if key in request.given("jobs", list)]
    if not keys:
        raise InputError("The page has changed since that button was drawn. Press it again.")
    for key in keys:
        if page.states[key].stage != "done":
            request.server.jobs.start(key, page.work[key])
    return Reply()


def cancel_jobs(request: Request) -> Reply:
    for key in request.given("jobs", list):
        request.server.jobs.cancel(str(key))
    return Reply()


def _drawn_page(request: Request) -> Page:
    """Drawing a page is how it learns what work it offers."""
    page = request.screen.page()
    request.screen.panel.blocks(page)
    return page
