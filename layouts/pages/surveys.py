"""Survey fits: the indices, and the catches."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from assess.diagnostics.patterns import LONG_RUN, runs_of_one_sign
from assess.diagnostics.residuals import index_statistics
from layouts.components.blocks import Block, Cell, Chart, Table, flagged, table_of
from layouts.components.display import Shown
from layouts.components.formats import counted, decimals, sentences
from layouts.components.overlay import Overlay
from layouts.components.view import Patch
from layouts.components.widgets import toggle
from layouts.figures.fits import SourceFits, fit_figure, other_observations, small_fits_figure
from layouts.pages.common_terms import in_common_terms_page
from layouts.pages.fit_matrix import RMSE, catch_table, scenarios_by_survey, surveys_by_scenario
from layouts.pages.fitted_series import (
    absent_text,
    by_prominence,
    chosen_place,
    fitted_series,
    series_picker,
)
from layouts.pages.options import RECENT_YEARS, first_year_shown, recent_years_toggle
from layouts.pages.page import Page, lacking, name_cell

CHARTS_AT_A_TIME = 6
MATRIX_COLUMNS = 3
LONG_NAME = 5  # Of a scenario, in characters. Beside a longer one, only two columns have room.
MOST_SURVEY_ROWS = 6
STATISTIC = decimals(2)


def surveys(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    every = fitted_series(page, "index")
    having = [item for item in page.shown if any(item in series.fits for series in every)]
    absent = lacking(page.shown, having, "survey index")
    if not every:
        return absent
    blocks: list[Block] = []
    if page.interactive:
        for place in _places_shown(page, "index", every):
            blocks += _survey_screen(page, every, place)
    else:
        matrix = scenarios_by_survey(page.overlay, every)
        blocks += [*_grid_of_charts(page, every), matrix]
    return [*blocks, index_table(having), *absent]


def catches(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    every = fitted_series(page, "catch")
    having = [item for item in page.shown if any(item in series.fits for series in every)]
    absent = lacking(page.shown, having, "fitted catches")
    if not (every and page.interactive):
        return [*_grid_of_charts(page, every), *absent]
    blocks: list[Block] = []
    for place in _places_shown(page, "catch", every):
        blocks.append(_main_chart(page, "Catch", "catch", every, place))
        if len(every) > 1 and not page.display.large:
            blocks.append(replace(catch_table(every, place), width="side"))
    return blocks + absent


def _catch_order(page: Page, series: SourceFits) -> tuple[bool, bool]:
    """Sorts first the focus's catches, and among them those that last into recent years."""
    last_year = series.overlay.focus.run.last_year
    is_old = series.focus_fit.years[-1] <= last_year - RECENT_YEARS
    return page.overlay.focus not in series.fits, bool(is_old)


def _places_shown(page: Page, option: str, every: Sequence[SourceFits]) -> list[int]:
    """The chosen series, or else the main one. When presenting, the next few follow."""
    if every[0].is_catch:
        places = sorted(range(len(every)), key=lambda place: _catch_order(page, every[place]))
    else:
        places = by_prominence(page, every)
    chosen = chosen_place(page, option, places)
    if not page.display.large:
        return [chosen]
    if page.view.chart and not page.view.option(option):  # A link of release 0.1 counts from 0.
        chosen = 0
    return [*range(chosen, len(places)), *range(chosen)][:CHARTS_AT_A_TIME]


def _is_log(page: Page) -> bool:
    return page.choice("axis", ["linear", "log"]) == "log"


def _years_shown(page: Page, series: SourceFits) -> SourceFits:
    since = first_year_shown(page, series.focus_fit.years[-1])
    return replace(series, fits={item: fit.since(since) for item, fit in series.fits.items()})


def _grid_of_charts(page: Page, every: Sequence[SourceFits]) -> list[Chart]:
    charts = [_fit_chart(page, series) for series in every]
    return [replace(chart, width="half") for chart in charts] if len(charts) > 1 else charts


def _main_chart(
    page: Page, label: str, option: str, every: Sequence[SourceFits], chosen: int
) -> Chart:
    controls = [toggle("Log scale", "o.axis", "log", _is_log(page)), recent_years_toggle(page)]
    # The slides follow on from the chosen series, so only the first of them can choose.
    is_first = chosen == _places_shown(page, option, every)[0]
    if not page.display.large or (len(every) > CHARTS_AT_A_TIME and is_first):
        controls = series_picker(label, option, every, chosen) + controls
    return replace(_fit_chart(page, every[chosen]), width="main", controls=controls)


def _survey_screen(page: Page, every: Sequence[SourceFits], chosen: int) -> list[Block]:
    """One survey large, and beside it the matrix and as many other surveys as have room."""
    focus = every[chosen].overlay.focus
    others = [p for p in by_prominence(page, every) if p != chosen and focus in every[p].fits]
    columns = 2 if page.display.large or _has_long_names(page.overlay) else MATRIX_COLUMNS
    if len(page.shown) <= columns <= len(others) < MOST_SURVEY_ROWS:
        rows = {place: every[place] for place in sorted([chosen, *others])}
        matrix = surveys_by_scenario(page.overlay, rows)
        lines = 2 * len(rows)  # The names of surveys wrap.
    else:
        near = [every[place] for place in sorted([chosen, *others[: columns - 1]])]
        matrix, lines = scenarios_by_survey(page.overlay, near), len(page.shown)
        if len(near) <= len(others):
            part = f"{len(near)} of the {len(others) + 1} surveys of {page.overlay.names[focus]}."
            matrix = replace(matrix, caption=sentences(part, matrix.caption))
    blocks: list[Block] = [
        _main_chart(page, "Survey", "index", every, chosen),
        replace(matrix, width="side"),
    ]
    if small := others[: min(columns - 1, _room_below(page, lines))]:
        blocks.append(_small_chart(page, every, small))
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
    above = sum(series.focus_fit.years_overestimated for series in several)
    fitted = sum(int(series.focus_fit.used.sum()) for series in several)
    label = several[0].label if len(several) == 1 else "Other surveys"
    name = several[0].overlay.focus_name
    title = f"{label}: {name} is above {above} of {counted(fitted, 'point')}"
    if not fitted:
        title = f"{label}: not fitted in {name}"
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
        absent_text(page, series),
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
    names = Overlay.of(shown).names
    rows = [
        {
            "Scenario": replace(name_cell(item), text=names[item]),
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
