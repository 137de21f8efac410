"""A run without some rows of its data, and so without the series that have none left."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

import pandas as pd

from assess.models.gmacs.inputs.control import IndexParameter
from assess.models.gmacs.inputs.data import Composition
from assess.models.gmacs.inputs.run import RunInputs

RowTest = Callable[[pd.DataFrame], pd.Series]  # Of catch, index and composition rows alike.


def with_only_rows(inputs: RunInputs, is_kept: RowTest) -> RunInputs:
    return _indices(_compositions(_catches(inputs, is_kept), is_kept), is_kept)


def _catches(inputs: RunInputs, is_kept: RowTest) -> RunInputs:
    """A fleet that has no catch left has no F to estimate."""
    data, control = inputs.data, inputs.control
    tables = [rows[is_kept(rows)].reset_index(drop=True) for rows in data.catches]
    kept = [number for number, rows in enumerate(tables) if len(rows)]
    before = {fleet - 1 for rows in data.catches for fleet in rows["fleet"]}
    after = {fleet - 1 for rows in tables for fleet in rows["fleet"]}
    fishing = tuple(
        replace(options, phase=-1, female_phase=-1) if fleet in before - after else options
        for fleet, options in enumerate(control.fishing)
    )
    emphasis = replace(control.emphasis, catches=tuple(control.emphasis.catches[n] for n in kept))
    return replace(
        inputs,
        data=replace(data, catches=tuple(tables[number] for number in kept)),
        control=replace(control, fishing=fishing, emphasis=emphasis),
    )


def _compositions(inputs: RunInputs, is_kept: RowTest) -> RunInputs:
    """Of spliced parts the last one's weights count, so those that remain take them over."""
    data, control = inputs.data, inputs.control
    codes = [options.splice_code for options in control.compositions]
    compositions, options, multipliers = [], [], []
    for code, spliced in groupby(range(len(codes)), codes.__getitem__):
        parts = {n: _samples(data.compositions[n], is_kept) for n in spliced}
        last = control.compositions[max(parts)]
        parts = {number: part for number, part in parts.items() if len(part.values)}
        if parts:
            multipliers.append(control.sample_size_multipliers[code - 1])
        for number, part in parts.items():
            compositions.append(part)
            options.append(
                replace(
                    control.compositions[number],
                    splice_code=len(multipliers),
                    likelihood=last.likelihood,
                    sample_size_factor=last.sample_size_factor,
                    emphasis=last.emphasis,
                )
            )
    return replace(
        inputs,
        data=replace(data, compositions=tuple(compositions)),
        control=replace(
            control, compositions=tuple(options), sample_size_multipliers=tuple(multipliers)
        ),
    )


def _samples(composition: Composition, is_kept: RowTest) -> Composition:
    kept = is_kept(composition.samples).to_numpy()
    return Composition(composition.samples[kept].reset_index(drop=True), composition.values[kept])


def _indices(inputs: RunInputs, is_kept: RowTest) -> RunInputs:
    data, control = inputs.data, inputs.control
    rows = data.indices[is_kept(data.indices)].reset_index(drop=True)
    kept = sorted(set(rows["series"].tolist()))
    numbers = {old: new for new, old in enumerate(kept, start=1)}
    series = rows["series"].map(numbers)
    # A row that took its added CV from a series that is gone takes its own series'.
    added_cv_of = rows["catchability"].map(numbers).fillna(series).astype(int)
    catchabilities = _lines_kept([each.catchability for each in control.indices], kept)
    added_cvs = _lines_kept([each.added_cv for each in control.indices], kept)
    options = tuple(
        replace(control.indices[old - 1], catchability=catchability, added_cv=added_cv)
        for old, catchability, added_cv in zip(kept, catchabilities, added_cvs, strict=True)
    )
    compositions = tuple(
        replace(each, catchability_of=numbers.get(each.catchability_of, 0))
        for each in control.compositions
    )
    data = replace(
        data,
        indices=rows.assign(series=series, catchability=added_cv_of),
        index_types=tuple(data.index_types[old - 1] for old in kept),
    )
    return replace(
        inputs, data=data, control=replace(control, indices=options, compositions=compositions)
    )


def _lines_kept(lines: Sequence[IndexParameter], kept: list[int]) -> list[IndexParameter]:
    """Of the series `kept`, from 1. The first that shares a parameter holds its rows."""
    holders: dict[int, int] = {}
    found = []
    for new, old in enumerate(kept, start=1):
        original = old
        while lines[original - 1].copy_of:
            original = lines[original - 1].copy_of
        if holders.setdefault(original, new) == new:
            found.append(lines[original - 1])
        else:
            found.append(IndexParameter(holders[original], lines[old - 1].variation))
    return found
