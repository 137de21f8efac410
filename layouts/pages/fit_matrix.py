"""The small tables beside a fit: who fits each survey most closely, and how the catches fit."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from assess.diagnostics.patterns import closest_fits
from layouts.components.blocks import Cell, Row, Table, table_of
from layouts.components.display import Shown
from layouts.components.formats import decimals, sentences
from layouts.components.overlay import Overlay, shared_start
from layouts.components.view import as_reference
from layouts.figures.fits import SourceFits
from layouts.figures.text import clipped
from layouts.pages.findings import names_text
from layouts.pages.page import name_cell

RMSE_DECIMALS = 3
RMSE = decimals(RMSE_DECIMALS)
LONGEST_NAME = 12
_RATIO = "Fitted ÷ observed"


@dataclass(frozen=True)
class Ranking:
    """How the scenarios compare on one survey."""

    series: SourceFits
    comparable: Sequence[Shown]  # The most that were fitted to the same observations.
    closest: Sequence[Shown]  # Those of them with the lowest RMSE, unless that is all of them.

    @classmethod
    def of(cls, series: SourceFits) -> "Ranking":
        alike: list[list[Shown]] = []
        for item, fit in series.fits.items():
            if fit.rmse is None:
                continue
            if own := next((s for s in alike if series.fits[s[0]].has_same_data(fit)), None):
                own.append(item)
            else:
                alike.append([item])
        rivals = max(alike, key=lambda own: (len(own), series.overlay.focus in own), default=[])
        places = closest_fits([series.fits[item] for item in rivals], RMSE_DECIMALS)
        closest = [rivals[place] for place in places] if len(places) < len(rivals) else []
        return cls(series, rivals, closest)

    def cell(self, item: Shown) -> Cell:
        if item not in self.series.fits and self.series.source in item.run.sources:
            return Cell("other unit", "quiet")
        rmse = self.series.fits[item].rmse if item in self.series.fits else None
        if rmse is None:
            return Cell("not fitted", "quiet")
        if item in self.closest:
            return Cell(f"★ {RMSE(rmse)}", "good", value=rmse)
        if item not in self.comparable:
            return Cell(f"† {RMSE(rmse)}", "quiet", value=rmse)
        return Cell(RMSE(rmse), value=rmse)


def matrix_finding(overlay: Overlay, rankings: Sequence[Ranking]) -> str:
    ranked = [ranking for ranking in rankings if ranking.closest]
    if not ranked:
        return _rmse_range(rankings)
    wins = Counter(item for ranking in ranked for item in ranking.closest)
    most = max(wins.values())
    leaders = [item for item in overlay.items if wins[item] == most]
    who = names_text(overlay, leaders)
    verb = "fits" if len(leaders) == 1 else "fit"
    if len(ranked) == 1:
        return f"{who} {verb} {ranked[0].series.label} most closely"
    surveys = "surveys" if len(ranked) == len(rankings) else "ranked surveys"
    each = "" if len(leaders) == 1 else " each"
    return f"{who}{each} {verb} {most} of {len(ranked)} {surveys} most closely"


def _rmse_range(rankings: Sequence[Ranking]) -> str:
    errors = [fit.rmse for ranking in rankings for fit in ranking.series.fits.values()]
    known = sorted(error for error in errors if error is not None)
    if not known:
        return "No survey is fitted"
    low, high = RMSE(known[0]), RMSE(known[-1])
    return f"RMSE is {low}" if low == high else f"RMSE ranges from {low} to {high}"


def scenarios_by_survey(overlay: Overlay, several: Sequence[SourceFits]) -> Table:
    """A row a scenario, and a column a survey."""
    rankings = [Ranking.of(series) for series in several]
    headings = _short_labels(several)
    rows: list[Row] = []
    for item in overlay.items:
        go = as_reference(item.key) if item.key and item is not overlay.focus else None
        name = replace(name_cell(item), text=clipped(overlay.names[item], LONGEST_NAME), go=go)
        cells = [ranking.cell(item) for ranking in rankings]
        rows.append({"Scenario": name, **dict(zip(headings, cells, strict=True))})
    return _table(overlay, rankings, rows)


def surveys_by_scenario(overlay: Overlay, by_place: Mapping[int, SourceFits]) -> Table:
    """A row a survey, which a click opens, and a column a scenario."""
    several = list(by_place.values())
    rankings = [Ranking.of(series) for series in several]
    rows: list[Row] = []
    for place, label, ranking in zip(by_place, _short_labels(several), rankings, strict=True):
        cells = {overlay.names[item]: ranking.cell(item) for item in overlay.items}
        rows.append({"Survey": Cell(label, go={"o.index": str(place)}), **cells})
    return _table(overlay, rankings, rows)


def catch_table(every: Sequence[SourceFits], chosen: int) -> Table:
    """A row for each catch of the chosen chart's focus, which a click opens."""
    overlay = every[chosen].overlay
    fits = {
        place: series.fits[overlay.focus]
        for place, series in enumerate(every)
        if overlay.focus in series.fits
    }
    rows: list[Row] = [
        {
            "Catch": Cell(
                every[place].label, go=None if place == chosen else {"o.catch": str(place)}
            ),
            "Years within": f"{fit.years_within_interval}\u00a0of\u00a0{fit.used.sum()}",
            _RATIO: fit.fitted_over_observed,
        }
        for place, fit in fits.items()
    ]
    fitted = [fit for fit in fits.values() if fit.used.any()]
    always = sum(fit.years_within_interval == fit.used.sum() for fit in fitted)
    title = (
        f"{overlay.focus_name} is always within the bars for {always} of {len(fitted)} catch series"
    )
    caption = "The ratio is of the sums over the years. Click a catch to open it."
    return Table(title, caption, table_of(rows), formats={_RATIO: decimals(2)})


def _table(overlay: Overlay, rankings: Sequence[Ranking], rows: Sequence[Row]) -> Table:
    marks = {str(cell)[:1] for row in rows for cell in row.values()}
    caption = sentences(
        "RMSE of the log index.",
        "★ Lowest." if "★" in marks else "",
        "† Other data: not ranked." if "†" in marks else "",
    )
    return Table(matrix_finding(overlay, rankings), caption, table_of(rows))


def _short_labels(several: Sequence[SourceFits]) -> list[str]:
    """Labels for a narrow table: of the words that all begin with, only the last is kept."""
    words = [series.label.replace(" index", "").split() for series in several]
    start = max(shared_start(words) - 1, 0) if len(several) > 1 else 0
    labels = [" ".join(own[start:]) for own in words]
    if len(set(labels)) < len(labels):
        return [f"{place}. {label}" for place, label in enumerate(labels, 1)]
    return labels
