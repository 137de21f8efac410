"""Edits of handling mortality, and of the single years in which M has its own value."""

from collections.abc import Sequence
from dataclasses import replace

from assess.data.errors import InputError
from assess.models.gmacs.inputs.rows import BlockGroups, Row
from assess.models.gmacs.inputs.run import RunInputs

ADDED_SPIKE = Row(start=1.0, lower=0.01, upper=4.0, phase=1)
ADDED_LOG_MULTIPLIER = Row(start=0.0, lower=-5.0, upper=5.0, phase=1)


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
