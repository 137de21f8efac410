"""One screen on whether some residuals look normal: a QQ plot, and a histogram beside it."""

from collections.abc import Mapping

import pandas as pd

from assess.diagnostics.statistics import qq_points
from layouts.components.blocks import Chart
from layouts.components.display import Shown
from layouts.components.formats import counted, sentences
from layouts.figures.compositions import qq_figure
from layouts.figures.residual_histogram import histogram_figure
from layouts.pages.findings import left_out_text
from layouts.pages.page import Page


def normality_charts(
    page: Page, label: str, kind: str, residuals: Mapping[Shown, pd.Series]
) -> tuple[Chart, Chart]:
    """`label` names the data, and `kind` the residuals."""
    overlay = page.overlay.only(residuals)
    own, name = residuals[overlay.focus], overlay.focus_name
    points = {item: qq_points(values) for item, values in residuals.items()}
    focus = points[overlay.focus]
    inside = int(focus["sample"].between(focus["lower"], focus["upper"]).sum())
    caption = sentences(
        f"QQ plot of {kind}. Under a correct model, about 95% lie in the band.",
        left_out_text(page.overlay, overlay, "no such residuals"),
    )
    qq = Chart(
        f"{label}: {name} has {inside:,} of {counted(len(own), 'residual')} in the band",
        caption,
        qq_figure(overlay, points, page.display),
        "main",
    )
    histogram = Chart(
        f"Their mean is {own.mean():z.2f} and their SD {own.std():.2f}".replace("-", "−"),
        f"Residuals of {name}. Dashed: the standard normal.",
        histogram_figure(overlay.focus, own, page.display),
        "side",
    )
    return qq, histogram
