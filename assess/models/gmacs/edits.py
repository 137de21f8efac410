"""What-ifs as edits: each is a function from one run's inputs to another's."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from assess.data.errors import InputError
from assess.models.gmacs.inputs.control import FleetCurves, Weights
from assess.models.gmacs.inputs.rows import BlockGroups, Prior, Row, Span
from assess.models.gmacs.inputs.run import ReferenceOptions, RunInputs
from assess.models.gmacs.parameters import Path

ADDED_SPIKE = Row(start=1.0, lower=0.01, upper=4.0, phase=1)
ADDED_LOG_MULTIPLIER = Row(start=0.0, lower=-5.0, upper=5.0, phase=1)


def changed_at(whole: Any, path: Path, change: Callable[[Any], object]) -> Any:
    """A copy of nested records, tuples and maps, with `change` applied at the end of `path`."""
    if not path:
        return change(whole)
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return (*whole[:step], changed_at(whole[step], rest, change), *whole[step + 1 :])
    if isinstance(whole, Mapping):
        return {**whole, step: changed_at(whole[step], rest, change)}
    return replace(whole, **{step: changed_at(getattr(whole, step), rest, change)})


def with_row(inputs: RunInputs, path: Path, change: Callable[[Row], Row]) -> RunInputs:
    return replace(inputs, control=changed_at(inputs.control, path, change))


def estimated(row: Row, is_estimated: bool, last_phase: int) -> Row:
    if is_estimated:
        return replace(row, phase=min(abs(row.phase) or 1, max(last_phase, 1)))
    return replace(row, phase=-(abs(row.phase) or 1))


def fixed_at(row: Row, value: float) -> Row:
    """Gmacs moves a start on or outside a bound to the middle, so such a bound is widened."""
    room = abs(value) / 2 or 1.0  # A positive bound stays positive, for its logarithm.
    lower = row.lower if row.lower < value else value - room
    upper = row.upper if row.upper > value else value + room
    return replace(row, start=value, lower=lower, upper=upper, phase=-(abs(row.phase) or 1))


def without_prior(row: Row) -> Row:
    return replace(row, prior=Prior.UNIFORM)


def with_handling_mortality(inputs: RunInputs, fleets: Sequence[int], share: float) -> RunInputs:
    """For the discards of some fleets, counted from 0, in every year."""
    catches = tuple(
        rows.assign(
            handling_mortality=rows["handling_mortality"].mask(
                (rows["fleet"] - 1).isin(fleets), share
            )
        )
        for rows in inputs.data.catches
    )
    return replace(inputs, data=replace(inputs.data, catches=catches))


def spike_years(inputs: RunInputs) -> tuple[int, ...]:
    """The single years in which the first M has its own value."""
    group = inputs.control.mortality[0].variation.block_group
    spans = inputs.control.block_groups.spans(group, inputs.data.last_year)
    return tuple(first for first, last in spans if first == last)


def with_spike_years(inputs: RunInputs, years: Sequence[int]) -> RunInputs:
    """Give the first M its own value in just these single years. Its longer blocks stay."""
    control, line = inputs.control, inputs.control.mortality[0]
    assert line.parameter is not None
    for year in years:
        if year not in inputs.data.years:
            raise InputError(
                f"Setting 'spike_years' cannot hold '{year}': each must be a year from "
                f"{inputs.data.first_year} to {inputs.data.last_year}."
            )
    spans = control.block_groups.spans(line.variation.block_group, inputs.data.last_year)
    rows = dict(zip(spans, line.parameter.blocks, strict=True))
    added = ADDED_LOG_MULTIPLIER if line.variation.block_function else ADDED_SPIKE
    blocks = {span: row for span, row in rows.items() if span[0] != span[1]}
    blocks |= {(year, year): rows.get((year, year), added) for year in sorted(years)}
    # A group of its own, since other parameters may share the old one.
    groups = BlockGroups((*control.block_groups.groups, tuple(blocks)))
    variation = replace(line.variation, block_group=len(groups.groups) if blocks else 0)
    parameter = replace(line.parameter, variation=variation, blocks=tuple(blocks.values()))
    mortality = (replace(line, variation=variation, parameter=parameter), *control.mortality[1:])
    return replace(inputs, control=replace(control, block_groups=groups, mortality=mortality))


def ending_in(inputs: RunInputs, last_year: int) -> RunInputs:
    """The run with another last year: a peel, or an extension that carries the last rates on.

    As in Gmacs's peels, later rows stay in the data file, and later blocks keep their parameters.
    """
    data, control = inputs.data, inputs.control
    shift = last_year - data.last_year
    if not shift:
        return inputs

    def by_year(table: np.ndarray, axis: int = 0) -> np.ndarray:
        count = table.shape[axis]
        return table.take(np.minimum(np.arange(count + shift), count - 1), axis)

    def tables(fleets: tuple[FleetCurves, ...]) -> tuple[FleetCurves, ...]:
        return tuple(
            replace(
                fleet,
                by_sex=tuple(
                    curve if curve.table is None else replace(curve, table=by_year(curve.table))
                    for curve in fleet.by_sex
                ),
            )
            for fleet in fleets
        )

    general, weights = control.general, control.weights
    first_deviation = general.first_recruitment_year or data.first_year
    last_deviation = max(general.last_recruitment_year + shift, first_deviation)
    control = replace(
        control,
        block_groups=_extended(control.block_groups, data.last_year, shift),
        general=replace(general, last_recruitment_year=last_deviation),
        weights=Weights(3, by_year(weights.values, 1)) if weights.method == 3 else weights,
        selectivity=tables(control.selectivity),
        retention=tables(control.retention),
    )
    return replace(
        inputs,
        data=replace(data, last_year=last_year, mortality_shares=by_year(data.mortality_shares)),
        control=control,
        reference=_moved(inputs.reference, data.years, last_year),
    )


def _extended(groups: BlockGroups, old_end: int, shift: int) -> BlockGroups:
    """An era that runs to the end stays in force in the years that are added."""

    def carried_on(spans: tuple[Span, ...]) -> tuple[Span, ...]:
        latest = max((first for first, _ in spans), default=0)
        return tuple(
            (first, last + shift) if latest == first < last and last >= old_end else (first, last)
            for first, last in spans
        )

    return BlockGroups(tuple(map(carried_on, groups.groups))) if shift > 0 else groups


def _moved(reference: ReferenceOptions, years: range, end: int) -> ReferenceOptions:
    """A span of recent years moves with the last year. That of B_MSY keeps its beginning."""

    def recent(span: Span) -> Span:
        first, last = span
        shift = end - last if last > end or last == years[-1] else 0
        return max(first + shift, years[0]), last + shift

    def long_term(span: Span) -> Span:
        first, last = span
        if reference.tier == 3 or last == years[-1]:
            last += end - years[-1]
        last = min(max(last, years[0]), end)
        return min(first, last), last

    growth_year = recent((reference.growth_year, reference.growth_year))[1]
    return replace(
        reference,
        b_msy_years=long_term(reference.b_msy_years),
        sex_ratio_years=long_term(reference.sex_ratio_years),
        recent_f_years=recent(reference.recent_f_years),
        mortality_years=recent(reference.mortality_years),
        season_share_years=recent(reference.season_share_years),
        growth_year=growth_year,
        selectivity_years=recent(reference.selectivity_years),
    )
