"""The data file's environmental series, and the terms that a link makes of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from assess.data.errors import InputError
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.rows import Variation
from assess.models.gmacs.inputs.run import RunInputs

ByYear = Mapping[int, float]


def environmental_series(data: DataFile) -> list[ByYear]:
    count = int(data.ending[0].split()[1])
    series: list[dict[int, float]] = [{} for _ in range(count)]
    for line in data.ending[1 + count :]:
        try:
            number, year, value = map(float, line.split()[:3])
            series[int(number) - 1][int(year)] = value
        except (ValueError, IndexError):
            raise InputError(f"'{line[:40]}' is no row of an environmental series.") from None
    return list(series)


def with_environmental_series(data: DataFile, series: Sequence[ByYear]) -> DataFile:
    """Gmacs wants a row for every year of a series, so a gap is written as 0."""
    heads, rows = [], []
    for number, by_year in enumerate(series, start=1):
        first, last = min(by_year), max(by_year)
        heads.append(f"{first} {last}")
        rows += [f"{number} {year} {by_year.get(year, 0.0)!r}" for year in range(first, last + 1)]
    return replace(data, ending=(f"0 {len(series)}", *heads, *rows))


def covariate_terms(inputs: RunInputs, variation: Variation) -> np.ndarray:
    """[coefficient, year], to the year after the last. They are 0 outside the link's years."""
    data, control = inputs.data, inputs.control
    series, years = environmental_series(data), range(data.first_year, data.last_year + 2)
    terms = []
    for number, degree, first, last in control.treatments[variation.treatment - 1]:
        if not 1 <= number <= len(series):
            raise InputError(f"A treatment uses environmental series {number}, which is missing.")
        by_year = series[number - 1]
        values = np.array([by_year.get(year, 0.0) for year in years])
        if first < last:  # One year for both means that the series is used as it is.
            reference = [by_year.get(year, 0.0) for year in range(first, last + 1)]
            values = (values - np.mean(reference)) / np.std(reference)
        terms += [values**power for power in range(1, degree + 1)]
    blocks = control.block_groups.block_by_year(variation.deviation_group, years, data.last_year)
    return np.where(np.array(blocks) > 0, terms, 0.0)
