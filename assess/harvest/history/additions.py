"""A user's own years and assessments. They fill gaps, and never replace a published figure."""

import math
from collections.abc import Iterable

from assess.data.problems import Problems
from assess.harvest.history.records import WEIGHTS, PastAssessment, Specification, StockHistory

SAME_FIGURE = 0.005  # Relative. Chapters print a figure in two units, each rounded.
_REMARKS = ("source", "note")


def with_additions(
    published: StockHistory,
    specifications: Iterable[Specification],
    assessments: Iterable[PastAssessment],
) -> StockHistory:
    years = {each.year: each for each in published.specifications}
    for own in specifications:
        years[own.year] = _filled(years.get(own.year, Specification(year=own.year)), own)
    made = {each.year: each.model_copy(update={"is_entered": True}) for each in assessments}
    made |= {each.year: each for each in published.assessments}
    return StockHistory(
        published.stock,
        tuple(years[year] for year in sorted(years)),
        tuple(made[year] for year in sorted(made)),
    )


def _filled(published: Specification, own: Specification) -> Specification:
    known = published.given
    new = {name: value for name, value in own.given.items() if name not in known}
    entered = tuple(name for name in new if name not in _REMARKS)
    if not entered:
        return published
    for name in _REMARKS:
        theirs, ours = getattr(published, name), getattr(own, name)
        if theirs and ours:  # An exported row has both already.
            new[name] = ours if ours.startswith(theirs) else f"{theirs}; {ours}"
    return published.model_copy(update={**new, "entered": entered})


def check_additions(published: StockHistory, own: StockHistory, place: str) -> None:
    """Refuse figures that differ from published ones, or that cannot be right."""
    problems, stock = Problems(), published.stock
    for year in own.specifications:
        where = f"{place}, {stock.name}, {stock.year_label(year.year)}"
        for cause in _faults(published.of_year(year.year) or Specification(year=year.year), year):
            problems.add(where, cause)
    bundled = {each.year: each.mmb for each in published.assessments}
    for assessment in own.assessments:
        series = bundled.get(assessment.year)
        if series and not all(_is_same(series.get(y), mmb) for y, mmb in assessment.mmb.items()):
            cause = f"the assessment of {assessment.year} is published with other values."
            problems.add(f"{place}, {stock.name}", f"{cause} It is never restated.")
    problems.raise_any()


def _faults(published: Specification, own: Specification) -> list[str]:
    figures = {name: value for name, value in own.given.items() if name not in _REMARKS}
    faults = [
        f"{name} is published as {_with_unit(name, published.given[name])}, not "
        f"{_with_unit(name, value)}. A published figure is never restated: leave it blank."
        for name, value in figures.items()
        if not _is_same(published.given.get(name, value), value)
    ]
    whole = _filled(published, own)
    if whole.abc is not None and whole.ofl is not None and whole.abc > whole.ofl:
        faults.append(f"the ABC, {whole.abc:,.6g} t, is above the OFL, {whole.ofl:,.6g} t.")
    if not figures:
        faults.append("no figure is given.")
    return faults


def _is_same(published: float | str | None, own: float | str) -> bool:
    if isinstance(published, float) and isinstance(own, float):
        return math.isclose(published, own, rel_tol=SAME_FIGURE)
    return published == own


def _with_unit(name: str, value: float | str) -> str:
    return f"{value:,.6g} t" if name in WEIGHTS else str(value)
