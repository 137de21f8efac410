"""Tables with a row a year, laid out on a model's years."""

from collections.abc import Mapping, Sequence

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.results.records import Note

Columns = dict[str, np.ndarray]


def on_years(table: Columns, years: Sequence[int] | np.ndarray) -> Columns:
    """The table with a row for each of `years`; a row that it lacks is missing."""
    rows = {year: row for row, year in enumerate(table["year"])}
    chosen = [rows.get(year, -1) for year in years]
    return {name: np.append(column, np.nan)[chosen] for name, column in table.items()}


def between(dataset: Dataset, table: str, first: int, last: int, **equal: object) -> Columns:
    """A table's rows from the year `first` to the year `last`."""
    columns = dataset.arrays(table, through=last, **equal)
    return {name: values[columns["year"] >= first] for name, values in columns.items()}


def surveyed_span(dataset: Dataset, indices: Mapping[str, str]) -> tuple[int, int]:
    """The first and the last year with a value in any of `indices`, a column by table."""
    years = []
    for table, column in indices.items():
        rows = dataset.arrays(table)
        years += rows["year"][np.isfinite(rows[column])].tolist()
    if not years:
        raise InputError(f"No index has a value ({', '.join(indices)}), so nothing can be fitted.")
    return min(years), max(years)


def last_known(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each value that is not `known` replaced by the last that is, or else by the first."""
    places = np.flatnonzero(known)
    latest = np.searchsorted(places, range(len(values)), "right") - 1
    return values[places[np.maximum(latest, 0)]]


def carried_forward(dataset: Dataset, table: str, years: range) -> tuple[np.ndarray, list[Note]]:
    """A fixed input with a column for each year. A year without a row takes the row before."""
    rows = dataset.arrays(table, through=years[-1])
    known = rows.pop("year")
    if not len(known) or known[0] > years[0]:
        raise InputError(f"{table} needs a row for {years[0]}, the model's first year.")
    chosen = np.searchsorted(known, years, "right") - 1
    notes = []
    if lacking := [str(year) for year, row in zip(years, chosen, strict=True) if known[row] < year]:
        text = f"{table} has no row for {', '.join(lacking)}, so the row before is used again."
        notes.append(Note(text=text, level="warning"))
    return np.array(list(rows.values()))[:, chosen], notes
