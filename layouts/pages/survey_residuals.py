"""Whether each index's residuals look normal: a QQ plot and a histogram."""

from dataclasses import replace

import pandas as pd

from layouts.components.blocks import Block
from layouts.components.display import Shown
from layouts.components.widgets import option_select
from layouts.figures.fits import SourceFits
from layouts.pages.common_terms import in_common_terms_page
from layouts.pages.fitted_series import by_prominence, chosen_place, fitted_series
from layouts.pages.normality import normality_charts
from layouts.pages.page import Page, lacking

FEWEST_RESIDUALS = 3


def survey_residuals(page: Page) -> list[Block]:
    """Opens on the survey of the page Surveys, whose option it shares."""
    page = in_common_terms_page(page)
    every = fitted_series(page, "index")
    residuals = {place: own for place, series in enumerate(every) if (own := _residuals(series))}
    places = [place for place in by_prominence(page, every) if place in residuals]
    picker = []
    if page.interactive and len(places) > 1:
        places = [chosen_place(page, "index", places)]
        labels = {str(place): every[place].label for place in residuals}
        picker = [option_select("Survey", "index", labels, str(places[0]))]
    blocks: list[Block] = []
    for place in places:
        qq, histogram = normality_charts(
            page, every[place].label, "standardized residuals", residuals[place]
        )
        blocks += [replace(qq, controls=picker), histogram]
    return blocks or lacking(page.shown, [], "survey residuals")


def _residuals(series: SourceFits) -> dict[Shown, pd.Series]:
    found = {}
    for item in series.fits:
        fits = item.run.index_fits
        own = fits["residual"][fits["used"] & (fits["source"] == series.source)].dropna()
        if len(own) >= FEWEST_RESIDUALS:
            found[item] = own
    return found
