"""Whether each index's residuals look normal: a QQ plot and a histogram."""

import pandas as pd

from assess.diagnostics.statistics import qq_points
from layouts.components.blocks import Block, Chart
from layouts.components.display import Shown, grouped
from layouts.components.formats import counted
from layouts.figures.compositions import qq_figure
from layouts.figures.residual_histogram import histogram_figure
from layouts.pages.page import Page, lacking

FEWEST_RESIDUALS = 3


def survey_residuals(page: Page) -> list[Block]:
    residuals = {item: _by_source(item) for item in page.focus_first}
    blocks: list[Block] = []
    for source, items in grouped(page.focus_first, residuals.__getitem__).items():
        overlay = page.overlay.only(items)
        own, label = residuals[overlay.focus][source], overlay.focus.run.sources[source].label
        points = {item: qq_points(residuals[item][source]) for item in items}
        focus = points[overlay.focus]
        inside = int(focus["sample"].between(focus["lower"], focus["upper"]).sum())
        blocks += [
            Chart(
                f"{label}: {inside} of {counted(len(own), 'residual')} of {overlay.focus_name} in "
                "the band",
                "QQ plot of standardized residuals. Under a correct model, about 95% lie in it.",
                qq_figure(overlay, points, page.display),
                "half",
            ),
            Chart(
                f"{label}: mean {own.mean():z.2f}, SD {own.std():.2f}",
                f"Residuals of {overlay.focus_name}. The line is the standard normal.",
                histogram_figure(overlay.focus, own, page.display),
                "half",
            ),
        ]
    having = [item for item in page.shown if residuals[item]]
    return blocks + lacking(page.shown, having, "survey residuals")


def _by_source(item: Shown) -> dict[str, pd.Series]:
    fits = item.run.index_fits
    fitted = fits[fits["used"]].dropna(subset="residual").groupby("source", sort=False)
    return {
        str(source): rows["residual"] for source, rows in fitted if len(rows) >= FEWEST_RESIDUALS
    }
