"""Gaps in a user's tables, for the models whose years are those of the catch."""

from collections.abc import Iterable, Sequence

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import Compositions, Observations
from assess.results.records import Note


def unbroken_years(dataset: Dataset, table: str) -> tuple[int, int]:
    """The first and last year of a table that must have a row for every year between."""
    years = dataset.arrays(table)["year"].tolist()
    if not years:
        raise InputError(f"{table} has no rows, so nothing can be fitted.")
    if missing := sorted(set(range(years[0], years[-1])) - set(years)):
        raise InputError(
            f"{table} has no row for {_listed(missing)}. The model needs the catch of every "
            "year: give 0 for a year without a fishery."
        )
    return years[0], years[-1]


def interpolated_catch(
    years: np.ndarray, catch: np.ndarray, place: str
) -> tuple[np.ndarray, list[Note]]:
    """A catch that the model takes as exact, with each unknown year filled in, and a warning.

    A catch is withheld only if there was one, so closed years take no part in the interpolation.
    """
    unknown, fished = np.isnan(catch), catch > 0
    if not unknown.any():
        return catch, []
    if not fished.any():
        raise InputError(
            f"{place} is not known in any year with a fishery, but the model needs it."
        )
    filled = np.where(unknown, np.interp(years, years[fished], catch[fished]), catch)
    how = "interpolated from the nearest years with a catch"
    return filled, filled_catch_notes(place, years[unknown], filled[unknown], how)


def filled_catch_notes(place: str, years: np.ndarray, values: np.ndarray, how: str) -> list[Note]:
    """A warning that says what was put in place of an unknown catch, if anything was."""
    if not len(years):
        return []
    taken = ", ".join(f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in values)
    text = (
        f"{place} is not known for {_listed(years)}, so it is taken as {taken}: {how}. "
        "The standard errors treat that as exact."
    )
    return [Note(text=text, level="warning")]


def gap_notes(source: Observations | Compositions, expected: Iterable[int]) -> list[Note]:
    """A warning if the source lacks any of the `expected` years."""
    missing = sorted(set(expected) - set(source.years[source.present]))
    text = f"{source.label}: no value for {_listed(missing)}, so none is fitted."
    return [Note(text=text, level="warning")] if missing else []


def outside_notes(dataset: Dataset, tables: Sequence[str], first: int, latest: int) -> list[Note]:
    """A warning for each table with rows outside the years of the catches."""
    notes = []
    for table in tables:
        years = dataset.arrays(table)["year"]
        if len(outside := years[(years < first) | (years > latest)]):
            text = f"{table}: {_listed(outside)} is not used, as no catch is given for that year."
            notes.append(Note(text=text, level="warning"))
    return notes


def _listed(years: Iterable[int]) -> str:
    return ", ".join(map(str, years))
