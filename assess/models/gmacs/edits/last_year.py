"""The edit that gives a run another last year."""

from dataclasses import replace

import numpy as np

from assess.models.gmacs.inputs.control import FleetCurves, Weights
from assess.models.gmacs.inputs.rows import BlockGroups, Span
from assess.models.gmacs.inputs.run import ReferenceOptions, RunInputs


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
