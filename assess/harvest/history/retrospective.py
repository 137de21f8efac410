"""The historical retrospective: the MMB that past assessments published, against a run's.

Their models and data differ, so unlike peels they show every cause of revision at once.
"""

from dataclasses import dataclass

import pandas as pd

from assess.data.errors import Unavailable
from assess.harvest.history.records import PastAssessment, StockHistory
from assess.harvest.history.safe_years import coming_year, is_one_area
from assess.results.run import Run
from assess.results.tables import summary_table

MOST_ASSESSMENTS = 10
_COLUMNS = ["assessment", "year", "published_mmb", "run_mmb", "difference", "is_entered"]


@dataclass(frozen=True, eq=False)
class HistoricalRetrospective:
    """Weights are in tonnes.

    `table` has each assessment's last year, and `difference` is published over the run's, less 1.
    A row without an `assessment` is a year known only from a status table.
    """

    assessments: tuple[PastAssessment, ...]  # The last ten, up to the run's own year.
    mmb: dict[int, float]  # The run's.
    table: pd.DataFrame


def against_past_assessments(run: Run, history: StockHistory) -> HistoricalRetrospective:
    this_year, tonnes = coming_year(run).year, run.conventions.tonnes_per_unit
    made = [each for each in history.assessments if each.year <= this_year][-MOST_ASSESSMENTS:]
    ends = _last_years(made, history, this_year)
    if not ends:
        raise Unavailable(
            f"No MMB of {history.stock.name} that was published before "
            f"{run.conventions.year_label(this_year)} is held here."
        )
    if is_one_area(run, history):
        raise Unavailable(f"{run.name} is one area, and the published MMB is of the whole stock.")
    if tonnes is None:
        raise Unavailable(f"Confirm the unit of {run.name} to set it beside published MMB.")
    mmb = {year: value * tonnes for year, value in run.mmb.items()}
    rows = []
    for assessment, year, published, is_entered in sorted(ends, key=lambda end: end[1]):
        difference = published / mmb[year] - 1 if mmb.get(year) else None
        values = (assessment, year, published, mmb.get(year), difference, is_entered)
        rows.append(dict(zip(_COLUMNS, values, strict=True)))
    return HistoricalRetrospective(tuple(made), mmb, summary_table(rows, _COLUMNS))


def _last_years(
    made: list[PastAssessment], history: StockHistory, this_year: int
) -> list[tuple[int | None, int, float, bool]]:
    """Each assessment's year, its last year and MMB, and whether a user entered it."""
    ends: list[tuple[int | None, int, float, bool]] = [
        (each.year, max(each.mmb), each.mmb[max(each.mmb)], each.is_entered) for each in made
    ]
    covered = {max(each.mmb) for each in made}
    for specified in history.specifications:
        is_recent = this_year - MOST_ASSESSMENTS <= specified.year < this_year
        if is_recent and specified.mmb is not None and specified.year not in covered:
            ends.append((None, specified.year, specified.mmb, "mmb" in specified.entered))
    return ends
