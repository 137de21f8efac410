"""Survey fits: the indices, and the catches."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dash.development.base_component import Component

from assess.diagnostics.patterns import LONG_RUN, SeriesFit, runs_of_one_sign
from assess.diagnostics.residuals import index_statistics
from layouts.components.blocks import (
    Block,
    Cell,
    Chart,
    Controls,
    Table,
    flagged,
    table_of,
)
from layouts.components.display import Shown, grouped, with_unit
from layouts.components.formats import counted, decimals, sentences
from layouts.components.overlay import Overlay
from layouts.components.view import Patch
from layouts.components.widgets import option_select, segments, toggle
from layouts.figures.fits import SourceFits, fit_figure, other_observations, small_fits_figure
from layouts.pages.fit_matrix import RMSE, scenarios_by_survey, surveys_by_scenario
from layouts.pages.options import first_year_shown, recent_years_toggle
from layouts.pages.page import Page, lacking, name_cell

CHARTS_AT_A_TIME = 6
MATRIX_COLUMNS = 3
LONG_NAME = 8  # Of a scenario, in characters. Beside a longer one, only two columns have room.
MOST_SURVEY_ROWS = 6
STATISTIC = decimals(2)


def surveys(page: Page) -> list[Block]:
    every = _fitted_series(page, "index")
    having = [item for item in page.shown if any(item in series.fits for series in every)]
    absent = lacking(page.shown, having, "survey index")
    if not every:
        return absent
    places = sorted(range(len(every)), key=lambda place: _prominence(page, every[place]))
    chosen = int(page.choice("index", [str(place) for place in places]))
    blocks: list[Block] = []
    if not page.interactive:
        blocks += [
            *_grid_of_charts(page, every),
            scenarios_by_survey(page.overlay, every, range(len(every))),
        ]
    elif page.display.large:  # A slide for each.
        for place in [*range(chosen, len(every)), *range(chosen)][:CHARTS_AT_A_TIME]:
            blocks += _answer(page, every, place)
    else:
        blocks += _answer(page, every, chosen)
    return [*blocks, index_table(having), *absent]


def _prominence(page: Page, series: SourceFits) -> tuple[bool, int, bool]:
    """Sorts first the focus's longest survey, and of two as long the one that is not of females."""
    years = int(series.focus_fit.used.sum())
    return page.overlay.focus not in series.fits, -years, "female" in series.label.lower()


def catches(page: Page) -> list[Block]:
    every = _fitted_series(page, "catch")
    having = [item for item in page.shown if any(item in series.fits for series in every)]
    controls = [_log_toggle(page), recent_years_toggle(page)]
    if len(every) > CHARTS_AT_A_TIME and page.interactive:
        starts = range(0, len(every), CHARTS_AT_A_TIME)
        spans = {str(n): f"Series {n + 1}–{min(n + CHARTS_AT_A_TIME, len(every))}" for n in starts}
        first = page.choice("catch", list(spans))
        controls.insert(0, segments("Series", "o.catch", spans, first))
        every = every[int(first) :][:CHARTS_AT_A_TIME]
    blocks: list[Block] = [Controls(controls), *_grid_of_charts(page, every)] if every else []
    return blocks + lacking(page.shown, having, "fitted catches")


def _fitted_series(page: Page, kind: str) -> list[SourceFits]:
    """Scenarios share a series only if it has the same id and the same unit in them."""

    def sources(item: Shown) -> list[tuple[str, str]]:
        return [(name, s.unit) for name, s in item.run.sources.items() if s.kind == kind]

    groups = grouped(page.shown, sources)
    labels = [items[0].run.sources[source].label for (source, _), items in groups.items()]
    every = []
    for ((source, _), items), label in zip(groups.items(), labels, strict=True):
        if labels.count(label) > 1:
            label = with_unit(label, page.display.source_measure(items[0].run, source)[0])
        fits = {item: fit for item in items if len((fit := SeriesFit.of(item.run, source)).years)}
        if fits:
            every.append(SourceFits(source, label, page.overlay.only(fits), fits))
    return every


def _is_log(page: Page) -> bool:
    return page.choice("axis", ["linear", "log"]) == "log"


def _log_toggle(page: Page) -> Component:
    return toggle("Log scale", "o.axis", "log", _is_log(page))


def _years_shown(page: Page, series: SourceFits) -> SourceFits:
    since = first_year_shown(page, series.focus_fit.years[-1])
    return replace(series, fits={item: fit.since(since) for item, fit in series.fits.items()})


def _grid_of_charts(page: Page, every: Sequence[SourceFits]) -> list[Chart]:
    charts = [_fit_chart(page, series) for series in every]
    return [replace(chart, width="half") for chart in charts] if len(charts) > 1 else charts


def _answer(page: Page, every: Sequence[SourceFits], chosen: int) -> list[Block]:
    """One survey large, and beside it the matrix and as many of its neighbors as have room."""
    controls = [_log_toggle(page), recent_years_toggle(page)]
    if len(every) > 1 and not page.display.large:
        labels = {str(place): series.label for place, series in enumerate(every)}
        controls.insert(0, option_select("Survey", "index", labels, str(chosen)))
    main = replace(_fit_chart(page, every[chosen]), width="main", controls=controls)
    columns = 2 if page.display.large or _has_long_names(page.overlay) else MATRIX_COLUMNS
    first = max(0, min(chosen - chosen % columns, len(every) - columns))
    near = range(first, min(first + columns, len(every)))
    if len(page.shown) <= columns < len(every) <= MOST_SURVEY_ROWS:
        matrix = surveys_by_scenario(page.overlay, every)
        lines = 2 * len(every)  # The names of surveys wrap.
    else:
        matrix, lines = scenarios_by_survey(page.overlay, every, near), len(page.shown)
    blocks: list[Block] = [main, replace(matrix, width="side")]
    if others := [place for place in near if place != chosen][: _room_below(page, lines)]:
        blocks.append(_small_chart(page, every, others))
    return blocks


def _has_long_names(overlay: Overlay) -> bool:
    return max(map(len, overlay.names.values())) > LONG_NAME


def _room_below(page: Page, lines: int) -> int:
    """How many small charts fit on the screen below a matrix of so many lines."""
    if page.display.large or lines > 8:
        return 0
    return 2 if lines <= 3 else 1


def _small_chart(page: Page, every: Sequence[SourceFits], places: Sequence[int]) -> Chart:
    several = [_years_shown(page, every[place]) for place in places]
    opening: list[Patch] = [{"o.index": str(place)} for place in places]
    figure = small_fits_figure(several, opening, page.display, log=_is_log(page))
    title = several[0].label if len(several) == 1 else "Other surveys"
    return Chart(title, "Click a point to enlarge.", figure, "side")


def _fit_chart(page: Page, whole: SourceFits) -> Chart:
    series = _years_shown(page, whole)
    fit = series.focus_fit
    on_click = None if series.is_catch else _omitting(page, series)
    figure = fit_figure(series, page.display, log=_is_log(page), on_click=on_click)
    caption = sentences(
        "Points: observed, with 95% bars.",
        _widening_text(series) if fit.is_widened.any() else "",
        "" if fit.used.all() else "Hollow: not fitted.",
        "Squares: other scenarios' data." if other_observations(series) else "",
        f"Below: residuals of {series.overlay.focus_name}.",
        f"Shaded: {LONG_RUN} or more of one sign."
        if runs_of_one_sign(fit.residuals[fit.used])
        else "",
        "Click a point to leave it out." if on_click and not page.display.large else "",
    )
    return Chart(fit_finding(series), caption, figure)


def fit_finding(series: SourceFits) -> str:
    fit, name = series.focus_fit, series.overlay.focus_name
    if not fit.used.any():
        return f"{series.label}: not fitted in {name}"
    years = counted(int(fit.used.sum()), "year")
    return f"{series.label}: {name} is within the bars in {fit.years_within_interval} of {years}"


def _widening_text(series: SourceFits) -> str:
    weight = series.overlay.focus.run.sources[series.source].weight
    if weight == 1:
        return "Thin bars: with the added CV."
    return f"Thin bars: at the weight of {weight:g}, with any added CV."


def _omitting(page: Page, series: SourceFits) -> Callable[[int], Patch] | None:
    scenario = (
        page.reference.run.scenario if page.reference in series.fits and page.reference else None
    )
    if not (page.may_change and scenario):
        return None
    already = ",".join(scenario.settings.omit)
    return lambda year: {"^w.omit": [f"{series.source}:{year}", already]}


def index_table(shown: Sequence[Shown]) -> Table:
    rows = [
        {
            "Scenario": name_cell(item),
            "Index": row["label"],
            "Years": row["n"],
            "SDNR": flagged(row["sdnr"], row["sdnr_flag"], STATISTIC),
            "95% limit of SDNR": row["sdnr_limit"],
            "SDNR, as Gmacs": row["sdnr_gmacs"],
            "MAR": row["mar"],
            "Mean absolute residual": row["mean_absolute"],
            "RMSE": row["rmse"],
            "Mean σ": row["mean_sigma"],
            "Runs test p": flagged(row["runs_p"], row["runs_flag"], decimals(3)),
            "Remark": Cell(row["remark"], "quiet"),
        }
        for item in shown
        for row in index_statistics(item.run).to_dict("records")
    ]
    caption = (
        "A well-weighted index has an SDNR near 1, a MAR near 0.67, a mean absolute residual near "
        "0.8, and an RMSE near its mean σ. ⚑: above the limit, or too few changes of sign. "
        "Gmacs's SDNR divides by n, not n − 1."
    )
    statistics = ("SDNR", "95% limit of SDNR", "SDNR, as Gmacs", "MAR", "Mean absolute residual")
    formats = dict.fromkeys(statistics, STATISTIC)
    formats |= dict.fromkeys(["RMSE", "Mean σ", "Runs test p"], RMSE)
    return Table("How well the indices fit", caption, table_of(rows), formats=formats)
