"""Options that several pages share."""

import math

from dash.development.base_component import Component

from layouts.components.widgets import toggle
from layouts.pages.page import Page

RECENT_YEARS = 15


def is_recent(page: Page) -> bool:
    return page.choice("years", ["all", "recent"]) == "recent"


def first_year_shown(page: Page, last_year: int) -> float:
    return last_year - RECENT_YEARS + 1 if is_recent(page) else -math.inf


def recent_years_toggle(page: Page) -> Component:
    return toggle("Recent years", "o.years", "recent", is_recent(page))
