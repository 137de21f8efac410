"""The fallback as a view's options have it, so that every page shows the same one."""

from assess.data.errors import InputError
from assess.harvest.fallback import Fallback, fallback
from assess.harvest.survey_series import survey_series
from assess.results.run import Run
from layouts.components.display import Shown
from layouts.pages.page import Page

OPTIONS = "fallback"  # The prefix of its options: the smoother's settings, and the two below.
SURVEY, MINIMUM_SIZE = "survey", "minimum_size"


def fallback_on(page: Page, run: Run) -> Fallback:
    settings = page.view.options_under(OPTIONS)
    survey = settings.pop(SURVEY, None)
    if survey not in [each.id for each in survey_series(run)]:
        survey = None  # It was chosen for another run.
    size = page.number(f"{OPTIONS}.{MINIMUM_SIZE}", 0.0) if settings.pop(MINIMUM_SIZE, "") else None
    return fallback(run, settings, survey=survey, minimum_size=size)


def fallback_if_any(page: Page, item: Shown) -> Fallback | None:
    """For a page that only mentions it. The fallback's own page says why there is none."""
    try:
        return fallback_on(page, item.run)
    except InputError:
        return None
