"""Survey fits: the indices, and the catches."""

from collections.abc import Callable, Sequence

from assess.diagnostics.residuals import index_statistics
from layouts.components.blocks import Block, Cell, Chart, Controls, Table, table_of
from layouts.components.display import Shown, grouped, with_unit
from layouts.components.formats import number
from layouts.components.view import Patch
from layouts.components.widgets import segments
from layouts.figures.fits import fit_figure
from layouts.pages.page import Page, lacking, name_cell

CHARTS_AT_A_TIME = 6


def surveys(page: Page) -> list[Block]:
    caption = "Points: observed, with 95% bars; hollow if left out. Below: standardized residuals."
    charts, having = _fit_charts(page, "index", caption)
    tables = [index_table(having)] if having else []
    return [*charts, *tables, *lacking(page.shown, having, "survey index")]


def catches(page: Page) -> list[Block]:
    caption = "Points: observed. Lines: fitted. Below: standardized residuals."
    charts, having = _fit_charts(page, "catch", caption)
    return [*charts, *lacking(page.shown, having, "fitted catches")]


def _fit_charts(page: Page, kind: str, caption: str) -> tuple[list[Block], list[Shown]]:
    """Indices share a chart only if they have the same id and the same unit."""

    def sources(item: Shown) -> list[tuple[str, str]]:
        return [(name, s.unit) for name, s in item.run.sources.items() if s.kind == kind]

    groups = list(grouped(page.shown, sources).items())
    labels = [items[0].run.sources[source].label for (source, _), items in groups]
    blocks: list[Block] = []
    if len(groups) > CHARTS_AT_A_TIME and page.interactive:
        starts = range(0, len(groups), CHARTS_AT_A_TIME)
        spans = {str(n): f"{n + 1}–{min(n + CHARTS_AT_A_TIME, len(groups))}" for n in starts}
        first = page.choice(kind, list(spans))
        blocks.append(
            Controls([f"{len(groups)} series:", segments("Series", f"o.{kind}", spans, first)])
        )
        groups = groups[int(first) :][:CHARTS_AT_A_TIME]
    for (source, _), items in groups:
        lead = next(item for item in page.focus_first if item in items)
        on_click = _omitting(page, source) if kind == "index" and page.reference in items else None
        figure = fit_figure(items, lead, source, page.display, on_click)
        hint = " Click a point to leave it out or put it back." * bool(on_click)
        title = lead.run.sources[source].label
        if labels.count(title) > 1:
            title = with_unit(title, page.display.source_measure(lead.run, source)[0])
        blocks.append(Chart(title, caption + hint, figure, "half" if len(groups) > 1 else "full"))
    return blocks, [item for item in page.shown if sources(item)]


def _omitting(page: Page, source: str) -> Callable[[int], Patch] | None:
    scenario = page.reference.run.scenario if page.reference else None
    if not (page.may_change and scenario):
        return None
    already = ",".join(scenario.settings.omit)
    return lambda year: {"^w.omit": [f"{source}:{year}", already]}


def flagged(value: float | None, flag: bool | None) -> Cell | float | None:
    return Cell(f"{number(value)} ⚑", "bad", value=value) if flag else value


def index_table(shown: Sequence[Shown]) -> Table:
    rows = [
        {
            "Scenario": name_cell(item),
            "Index": row["label"],
            "Years": row["n"],
            "SDNR": flagged(row["sdnr"], row["sdnr_flag"]),
            "Its limit": row["sdnr_limit"],
            "SDNR, ÷ n": row["sdnr_gmacs"],
            "MAR": row["mar"],
            "Mean |r|": row["mean_absolute"],
            "RMSE": row["rmse"],
            "Mean σ": row["mean_sigma"],
            "Runs test p": flagged(row["runs_p"], row["runs_flag"]),
            "Remark": Cell(row["remark"], "quiet"),
        }
        for item in shown
        for row in index_statistics(item.run).to_dict("records")
    ]
    caption = (
        "A well-weighted index has an SDNR near 1, a median absolute residual (MAR) near 0.67, a "
        "mean near 0.8, and an RMSE near its mean σ. ⚑: above the limit, or too few "
        "runs of one sign."
    )
    caption += " Gmacs divides by n, not n − 1."
    return Table("How well the indices fit", caption, table_of(rows))
