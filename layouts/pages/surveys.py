"""Survey fits: the indices, and the catches."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from dash.development.base_component import Component

from assess.diagnostics.patterns import LONG_RUN, SeriesFit, closest_fits, runs_of_one_sign
from assess.diagnostics.residuals import index_statistics
from layouts.components.blocks import (
    Block,
    Cell,
    Chart,
    Controls,
    Row,
    Table,
    flagged,
    table_of,
)
from layouts.components.display import Shown, grouped, with_unit
from layouts.components.formats import counted, decimals, sentences
from layouts.components.overlay import Overlay, shared_start
from layouts.components.view import Patch, as_reference
from layouts.components.widgets import option_select, segments, toggle
from layouts.figures.fits import SourceFits, fit_figure, other_observations, small_fits_figure
from layouts.figures.text import clipped
from layouts.pages.findings import names_text
from layouts.pages.options import first_year_shown, recent_years_toggle
from layouts.pages.page import Page, lacking, name_cell

CHARTS_AT_A_TIME = 6
MATRIX_COLUMNS = 3
LONG_NAME = 10  # Of a scenario, in characters. Beside a longer one, only two columns have room.
RMSE_DECIMALS = 3
RMSE, STATISTIC = decimals(RMSE_DECIMALS), decimals(2)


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
        blocks += [*_grid_of_charts(page, every), fit_matrix(page.overlay, every, every)]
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
    matrix = fit_matrix(page.overlay, every, [every[place] for place in near])
    blocks: list[Block] = [main, replace(matrix, width="side")]
    if others := [place for place in near if place != chosen][: _room_below_the_matrix(page)]:
        blocks.append(_small_chart(page, every, others))
    return blocks


def _has_long_names(overlay: Overlay) -> bool:
    return max(map(len, overlay.names.values())) > LONG_NAME


def _room_below_the_matrix(page: Page) -> int:
    """How many small charts fit on the screen."""
    if page.display.large or len(page.shown) > 7:
        return 0
    return 2 if len(page.shown) <= 3 else 1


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


def _closest(series: SourceFits) -> list[Shown]:
    """Who fits best, among two or more scenarios that were fitted to the same observations."""
    rivals = _comparable(series)
    places = closest_fits([series.fits[item] for item in rivals], RMSE_DECIMALS)
    return [rivals[place] for place in places] if len(places) < len(rivals) else []


def _comparable(series: SourceFits) -> list[Shown]:
    """The largest set of scenarios with the same observations; in a tie, the focus's set."""
    fitted = [item for item in series.overlay.items if series.fits[item].rmse is not None]
    sets: list[list[Shown]] = []
    for item in fitted:
        own = next((s for s in sets if series.fits[s[0]].has_same_data(series.fits[item])), None)
        if own is None:
            sets.append([item])
        else:
            own.append(item)
    return max(sets, key=lambda own: (len(own), series.overlay.focus in own), default=[])


def matrix_finding(overlay: Overlay, every: Sequence[SourceFits]) -> str:
    wins = Counter(item for series in every for item in _closest(series))
    if not wins:
        errors = [fit.rmse for series in every for fit in series.fits.values()]
        known = sorted(error for error in errors if error is not None)
        if not known:
            return "No survey is fitted"
        low, high = RMSE(known[0]), RMSE(known[-1])
        return f"RMSE is {low}" if low == high else f"RMSE ranges from {low} to {high}"
    most = max(wins.values())
    leaders = [item for item in overlay.items if wins[item] == most]
    who, compared = names_text(overlay, leaders), sum(bool(_closest(series)) for series in every)
    verb = "fits" if len(leaders) == 1 else "fit"
    if compared == 1:
        return f"{who} {verb} {next(s.label for s in every if _closest(s))} most closely"
    surveys = "surveys" if compared == len(every) else "ranked surveys"
    each = "" if len(leaders) == 1 else " each"
    return f"{who}{each} {verb} {most} of {compared} {surveys} most closely"


def _headings(columns: Sequence[SourceFits]) -> list[str]:
    """Labels short enough for narrow columns: of the words that all begin with, only the last."""
    words = [series.label.replace(" index", "").split() for series in columns]
    start = max(shared_start(words) - 1, 0) if len(columns) > 1 else 0
    headings = [" ".join(own[start:]) for own in words]
    if len(set(headings)) < len(headings):
        return [f"{place}. {heading}" for place, heading in enumerate(headings, 1)]
    return headings


def fit_matrix(
    overlay: Overlay, every: Sequence[SourceFits], columns: Sequence[SourceFits]
) -> Table:
    """Scenario by survey, for the surveys in `columns`. Its title is of `every` survey."""
    items = [item for item in overlay.items if any(item in series.fits for series in every)]
    rows: dict[Shown, Row] = {}
    for item in items:
        go = as_reference(item.key) if item.key and item is not overlay.focus else None
        rows[item] = {
            "Scenario": replace(name_cell(item), text=clipped(overlay.names[item], 16), go=go)
        }
    has_other_data = False
    for series, heading in zip(columns, _headings(columns), strict=True):
        closest, comparable = _closest(series), _comparable(series)
        for item in items:
            rmse = series.fits[item].rmse if item in series.fits else None
            cell = Cell(RMSE(rmse), value=rmse)
            if rmse is None:
                cell = Cell("not fitted", "quiet")
            elif item in closest:
                cell = Cell(f"★ {RMSE(rmse)}", "good", value=rmse)
            elif item not in comparable:
                cell, has_other_data = Cell(f"† {RMSE(rmse)}", "quiet", value=rmse), True
            rows[item][heading] = cell
    caption = sentences(
        "RMSE of the log index.",
        "★ Lowest." if any(map(_closest, columns)) else "",
        "† Other data: not ranked." if has_other_data else "",
    )
    return Table(matrix_finding(overlay, every), caption, table_of(list(rows.values())))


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
