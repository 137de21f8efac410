"""What a data file may hold that the model lacks, or that cannot be fitted."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from assess.models.gmacs.codes import Maturity, Sex
from assess.models.gmacs.inputs.control import Control, Increment, Transition
from assess.models.gmacs.inputs.data import DataFile

SHARES_TOLERANCE = 0.02

Found = Iterator[tuple[str, str]]  # The part of the file, and what is amiss in it.


def data_faults(data: DataFile, control: Control) -> list[tuple[str, str]]:
    """Each with the part of the file in which it lies."""
    return [
        *_dimensions(data),
        *_catches(data),
        *_indices(data),
        *_compositions(data, control),
        *_growth(data, control),
    ]


def _dimensions(data: DataFile) -> Found:
    if data.shells == 2 and data.maturities == 2:
        yield "dimensions", "two shell conditions with two maturity states"
    if not (data.catches and len(data.indices)):
        yield "dimensions", "no catches or no index"
    shares = data.mortality_shares
    if shares.min() < 0 or np.abs(shares.sum(axis=1) - 1).max() > SHARES_TOLERANCE:
        yield "dimensions", "seasonal shares of M that do not sum to 1"
    fished = {season for rows in data.catches for season in rows["season"].tolist()}
    for season in sorted(fished):
        if not data.continuous[season - 1]:
            yield "kinds of season", f"instantaneous fishing in season {season}"
    if data.effort_option:
        yield "effort option", "effort option 1"
    if data.has_maturity_ogives:
        yield "ending", "male maturity ogives"


def _first_year(rows: pd.DataFrame, amiss: pd.Series) -> int | None:
    return int(rows["year"][amiss].iloc[0]) if amiss.any() else None


def _catches(data: DataFile) -> Found:
    handling: dict[tuple[int, int], float] = {}
    for number, rows in enumerate(data.catches, start=1):
        part = f"catch series {number}"
        # A row outside the model's years adds a constant that needs its CV, and nothing else.
        if year := _first_year(rows, rows["cv"] <= 0):
            yield part, f"a CV of 0 or less in {year} of {part}"
        rows = rows[rows["year"].between(data.first_year, data.last_year)]
        faults = {
            "a negative catch or effort": (rows["observed"] < 0) | (rows["effort"] < 0),
            "a multiplier of 0 or less": (rows["multiplier"] <= 0) & (rows["observed"] > 0),
            "a handling mortality beyond 0 to 1": ~rows["handling_mortality"].between(0, 1),
            "females in a model of one sex": (rows["sex"] == Sex.FEMALE) & (data.sexes == 1),
        }
        for what, amiss in faults.items():
            if year := _first_year(rows, amiss):
                yield part, f"{what} in {year} of {part}"
        stated = zip(rows["fleet"], rows["year"], rows["handling_mortality"], strict=True)
        for fleet, year, share in stated:
            if handling.setdefault((fleet, year), share) != share:
                yield part, f"two different handling mortalities of one fleet in {year}"
                break


def _is_fitted(rows: pd.DataFrame, data: DataFile) -> pd.Series:
    """Indices and compositions count up to the first season of the year after the last."""
    opens_next_year = (rows["year"] == data.last_year + 1) & (rows["season"] == 1)
    return (rows["year"] <= data.last_year) | opens_next_year


def _indices(data: DataFile) -> Found:
    rows, count = data.indices[_is_fitted(data.indices, data)], len(data.index_types)
    faults = {
        "an index or its CV of 0 or less": (rows["observed"] <= 0) | (rows["cv"] <= 0),
        "an index series that is not announced": rows[["series", "catchability"]].max(axis=1)
        > count,
        "an index of both sexes together": (rows["sex"] == Sex.ALL) & (data.sexes == 2),
        "an index of females in a model of one sex": (rows["sex"] == Sex.FEMALE)
        & (data.sexes == 1),
        "an index of immature crab with one maturity state": (rows["maturity"] == Maturity.IMMATURE)
        & (data.maturities == 1),
        "an index before the model's first year": rows["year"] < data.first_year,
    }
    for what, amiss in faults.items():
        if year := _first_year(rows, amiss):
            series = int(rows["series"][amiss].iloc[0])
            part = f"index series {series}" if "indices" in data.keyword_blocks else "indices"
            yield part, f"{what}, in {year} of index series {series}"


def _compositions(data: DataFile, control: Control) -> Found:
    for number, composition in enumerate(data.compositions, start=1):
        part, rows = f"composition series {number}", composition.samples
        faults = {
            "a negative proportion or sample size": (rows["sample_size"] < 0)
            | (composition.values < 0).any(axis=1),
            "both sexes together": (rows["sex"] == Sex.ALL) & (data.sexes == 2),
            "females in a model of one sex": (rows["sex"] == Sex.FEMALE) & (data.sexes == 1),
            "a sample before the model's first year": rows["year"] < data.first_year,
        }
        for what, amiss in faults.items():
            if year := _first_year(rows, amiss & _is_fitted(rows, data)):
                yield part, f"{what} in {year} of {part}"
    fitted = [each.samples[_is_fitted(each.samples, data)] for each in data.compositions]
    codes = [options.splice_code for options in control.compositions]
    for _, spliced in groupby(range(len(codes)), codes.__getitem__):
        first, *others = spliced
        for other in others:
            # One may have more rows at its end, which lie beyond the model's years.
            years = [data.compositions[place].samples["year"] for place in (first, other)]
            in_step = all(own == theirs for own, theirs in zip(*years, strict=False))
            if not in_step or fitted[first]["year"].tolist() != fitted[other]["year"].tolist():
                part = f"composition series {other + 1}"
                yield part, f"{part} spliced to a series of other years"


def _growth(data: DataFile, control: Control) -> Found:
    rows = data.growth
    if not len(rows):
        return
    if not np.isin(rows[:, 1], range(1, data.sexes + 1)).all():
        yield "growth", "growth data of a sex that the model lacks"
    elif data.growth_type == 2:
        yield "growth", "tag recoveries by size, not by class"
    elif data.growth_type == 3:
        most = [data.classes, 2, data.classes, 100, 200, len(data.fleets)]
        counted = rows[:, :6]
        if ((counted < 1) | (counted > most) | (counted % 1 != 0)).any() or rows[:, 7].min() < 0:
            yield "growth", "a tag recovery whose class, period, fleet or count is out of range"
        else:
            yield from _tags(data, control)
    else:
        if rows[:, [0, 2]].min() <= 0 or (data.growth_type == 1 and rows[:, 3].min() <= 0):
            yield "growth", "a growth increment, size or CV of 0 or less"
        for growth in control.growth:
            by_class = (
                growth.transition == Transition.TABLE or growth.increment == Increment.BY_CLASS
            )
            if by_class and data.growth_type == 4:
                yield "growth", "gamma increments with growth that is given by class"
        if len({growth.increment for growth in control.growth}) > 1 and (rows[:, 1] == 2).any():
            yield "growth", "increments of females whose increment model is not the males'"


def _tags(data: DataFile, control: Control) -> Found:
    """A recovery after the last year is no fault: an earlier last year leaves such rows."""
    for sex, largest in enumerate(data.largest_class):
        like = 0 if control.general.females_grow_as_males else sex
        growth, rows = control.growth[like], data.growth[data.growth[:, 1] == sex + 1]
        released, _, _, _, period, _, year, _ = rows.T
        # Blocks that overlap cut the years into at most twice as many periods.
        blocks = sum(len(parameter.blocks) for parameter in growth.parameters)
        if (period > (len(growth.tables) or 1 + 2 * blocks)).any():
            yield "growth", "a tag recovery of a growth period that the model lacks"
        if (year < data.first_year).any():
            yield "growth", "a tag recovery before the model's first year"
        if like == sex and (released > largest).any():
            yield "growth", "a tag released beyond the largest class of its sex"
