"""Where the OFL's uncertainty comes from."""

from assess.diagnostics.ofl_variance import OflVariance, ofl_variance
from layouts.components.blocks import Block, Chart, Notice, Table, renamed
from layouts.components.display import Shown
from layouts.components.formats import percent
from layouts.figures.diagnostics import shares_figure
from layouts.pages.page import Page
from layouts.pages.refits import result_blocks, subject, with_summary

MOST_BARS = 10
LEAST_SHARE_DRAWN = 0.005


def variance_page(page: Page) -> list[Block]:
    item = subject(page)
    job = page.job(ofl_variance, item, refits=1)
    about = f"The variance of the OFL of {item.label} is divided among its data sources."
    bar = page.job_bar("Divide the variance", [job], about=about)
    return bar + result_blocks(job, page, item, variance_blocks)


def variance_blocks(page: Page, item: Shown, result: OflVariance) -> list[Block]:
    top, best = result.table.iloc[0], result.if_known.iloc[0]
    drawn = result.table[result.table["share"] >= LEAST_SHARE_DRAWN][:MOST_BARS]
    answer: list[Block] = [
        Chart(
            f"{top['share']:.0%} of the OFL's variance comes from {top['label']}",
            "What the noise in each source adds to the variance, at the fit's weights.",
            shares_figure(item, drawn, page.display),
            "main",
        ),
        Table(
            f"With one thing known, the CV falls from {result.cv:.1%} to {best['cv']:.1%} at best",
            "Each row removes one part of the variance. The parts overlap.",
            renamed(result.if_known, {"label": "Known", "share": "Removes", "cv": "CV"}),
            "side",
            formats={"Removes": percent, "CV": percent},
        ),
    ]
    return [
        *with_summary(page, answer, Notice(result.summary)),
        Table(
            "The OFL's variance by source",
            "A penalty or a prior counts as data that it stands in for.",
            renamed(result.table, {"label": "Source", "kind": "Kind", "share": "Share"}),
            formats={"Share": percent},
        ),
    ]
