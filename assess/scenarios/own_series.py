"""A scenario with a user's series in place of its own, or beside them as an added survey."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from assess.data.dataset import Dataset
from assess.data.errors import InputError, unknown_choice
from assess.data.files import read_file
from assess.data.series import SeriesColumns, with_series
from assess.data.series_file import read_series
from assess.data.sizes import SizesColumns, with_sizes
from assess.data.years import years_text
from assess.modelling import Problem
from assess.modelling.scenario import Scenario

# A file, or a table of year, value and cv.
SeriesSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Upload = tuple[str, bytes]  # A file's name and its content.


@dataclass(frozen=True)
class Replaced:
    dataset: Dataset
    remarks: list[str]  # On what was converted, filled in or left without an observation.


def uploads_of(series: Mapping[str, SeriesSource]) -> dict[str, Upload]:
    uploads = {}
    for source, given in series.items():
        if isinstance(given, pd.DataFrame):
            text = given.to_csv(index=given.index.name is not None)
            uploads[source] = f"The table of {source}", text.encode()
        elif isinstance(given, str | os.PathLike):
            uploads[source] = Path(given).name, read_file(Path(given))
        else:
            raise InputError(f"The series {source} must be a file's path or a DataFrame.")
    return uploads


def replace_series(scenario: Scenario, uploads: Mapping[str, Upload]) -> Replaced:
    """The scenario's data with these sources replaced. Its settings may depend on them."""
    dataset, remarks, changed = scenario.dataset, [], []
    for source, (name, content) in uploads.items():
        columns = find_series(scenario, source)
        if columns in changed:
            raise InputError(f"Two series are given for {columns.source}. Give one.")
        changed.append(columns)
        if isinstance(columns, SizesColumns):
            dataset = with_sizes(dataset, columns, content, name)
            continue
        if columns.stands_alone:
            dataset = dataset.with_rows(columns.table, [dataset[columns.table].head(0)])
        table = read_series(content, name, columns.limits(dataset), like=columns.read(dataset))
        dataset, said = with_series(dataset, columns, table)
        remarks += said
    for columns in changed:
        if isinstance(columns, SeriesColumns):
            _check_years(scenario, dataset, columns)
    return Replaced(dataset, remarks + _other_span(scenario, dataset))


def _other_span(scenario: Scenario, dataset: Dataset) -> list[str]:
    """A remark if the model, which runs from its first survey to its last, now has other years."""
    if any(columns.stands_alone for columns in scenario.series):
        return []
    try:
        before, after = (_whole_problem(scenario, each) for each in (scenario.dataset, dataset))
    except InputError:  # The data may need the what-if's own settings, which are checked later.
        return []
    old, new = (f"{each.first_year}-{each.last_year}" for each in (before, after))
    return [] if old == new else [f"With these data the model spans {new}, not {old}."]


def find_series(scenario: Scenario, source: str) -> SeriesColumns | SizesColumns:
    """An index may go without the last word of its id: trawl for trawl_index."""
    known = {columns.source: columns for columns in scenario.model.series(scenario.settings)}
    if found := known.get(source) or known.get(f"{source}_index"):
        return found
    refusal = str(unknown_choice("series", source, known))
    if hasattr(scenario.settings, "add_survey"):
        refusal += " A new survey also needs the setting add_survey.NAME."
    raise InputError(refusal)


def _check_years(scenario: Scenario, dataset: Dataset, columns: SeriesColumns) -> None:
    """Refuse a new year that the model would pass over, or would reach only through unfished years.

    A model that fits no catches may be stretched at either end.
    """
    years = np.setdiff1d(columns.read(dataset).years, columns.read(scenario.dataset).years)
    if not len(years):
        return
    before = _whole_problem(scenario, scenario.dataset)
    if not any(source.kind == "catch" for source in before.sources):
        return
    first, last = before.first_year, before.year_range[1] + 1
    if columns.kind == "catch":
        last = _last_fishing_year(_whole_problem(scenario, dataset))
    if len(outside := years[(years < first) | (years > last)]):
        raise InputError(
            f"The new {columns.source} has {years_text(outside)}, but the model can take it only "
            f"from {first} to {last}. Leave those rows out, or add the years to all the tables "
            "with export-data and --data."
        )


def _whole_problem(scenario: Scenario, dataset: Dataset) -> Problem:
    """Of the unchanged model, to the last year that the data allow."""
    unchanged = replace(scenario, dataset=dataset, settings=scenario.origin.settings)
    latest = unchanged.problem.year_range[1]
    return unchanged.with_settings(last_year=latest).problem


def _last_fishing_year(problem: Problem) -> int:
    return max(problem.management.b_msy_years[1], problem.last_year - 1)
