"""A control file without the blocks and the yearly rows that come before a year."""

from dataclasses import replace
from functools import partial
from typing import TypeVar

from assess.models.gmacs.edits.naming import value_in_use
from assess.models.gmacs.edits.records import changed_at, fixed_at
from assess.models.gmacs.inputs.control import Control, FleetCurves, Growth, Probability
from assess.models.gmacs.inputs.rows import BlockGroups, Variation, Varying
from assess.models.gmacs.parameters import Path
from assess.models.gmacs.structure import Structure

Process = TypeVar("Process", Growth, Probability)


class EarlierBlocks:
    def __init__(self, run: Structure, first_year: int) -> None:
        self._run, self._first_year = run, first_year
        self._last_year = run.inputs.data.last_year
        self._groups = run.inputs.control.block_groups

    def dropped_from(self, control: Control) -> Control:
        for entry in self._run.parameters.entries:
            if entry.path[-1:] == ("base",) and entry.path[0] not in ("core", "initial"):
                path = entry.path[:-1]
                change = partial(self._varying, path, value_in_use(self._run, entry.parameter.name))
                control = changed_at(control, path, change)
                if path[-1] == "parameter":  # The line of an M or a q repeats its options.
                    control = changed_at(control, (*path[:-1], "variation"), self._variation)
        groups = tuple(
            tuple(
                (max(first, self._first_year), last) for first, last in spans if self._remains(last)
            )
            for spans in self._groups.groups
        )
        weights = control.weights
        if weights.method == 3:
            weights = replace(weights, values=weights.values[:, self._years_dropped :])
        return replace(
            control,
            block_groups=BlockGroups(groups),
            weights=weights,
            growth=tuple(map(self._process, control.growth)),
            molting=tuple(map(self._process, control.molting)),
            maturing=tuple(map(self._process, control.maturing)),
            selectivity=tuple(map(self._curves, control.selectivity)),
            retention=tuple(map(self._curves, control.retention)),
        )

    @property
    def _years_dropped(self) -> int:
        return self._first_year - self._run.inputs.data.first_year

    def _remains(self, last_of_block: int) -> bool:
        return (last_of_block or self._last_year) >= self._first_year

    def _kept(self, group: int) -> list[int]:
        """The places, from 0, of a group's blocks that remain."""
        spans = self._groups.spans(group, self._last_year)
        return [place for place, (_, last) in enumerate(spans) if self._remains(last)]

    def _variation(self, variation: Variation) -> Variation:
        if not self._kept(variation.block_group):
            variation = replace(variation, block_group=0)
        if not self._kept(variation.deviation_group):
            variation = replace(variation, deviation_type=0, deviation_group=0)
        return variation

    def _varying(self, path: Path, base_value: float, varying: Varying) -> Varying:
        blocks = tuple(varying.blocks[place] for place in self._kept(varying.variation.block_group))
        base = varying.base
        if base.phase > 0 and self._is_only_earlier(path, varying):
            base = fixed_at(base, base_value)
        return replace(
            varying, base=base, blocks=blocks, variation=self._variation(varying.variation)
        )

    def _is_only_earlier(self, path: Path, varying: Varying) -> bool:
        """Whether blocks replace the base value in all the years that remain."""
        if path[0] == "mortality" or any(row.relative for row in varying.blocks):
            return False
        is_of_survey = path[0] == "indices" or (
            path[0] == "selectivity" and path[1] not in self._run.slots
        )
        last = self._last_year + 1 if is_of_survey else self._last_year
        years = range(self._first_year, last + 1)
        return all(
            self._groups.block_by_year(varying.variation.block_group, years, self._last_year)
        )

    def _process(self, process: Process) -> Process:
        """Its tables go by the numbers of their blocks, with 0 for the years outside them."""
        kept = self._kept(process.block_group)
        numbers = {0: 0} | {place + 1: new for new, place in enumerate(kept, start=1)}
        periods = self._groups.periods(process.block_group, self._first_year, self._last_year)
        tables = {numbers[block]: process.tables[block] for block in periods if process.tables}
        return replace(process, block_group=process.block_group if kept else 0, tables=tables)

    def _curves(self, fleet: FleetCurves) -> FleetCurves:
        by_sex = tuple(
            curve
            if curve.table is None
            else replace(curve, table=curve.table[self._years_dropped :])
            for curve in fleet.by_sex
        )
        return replace(fleet, by_sex=by_sex)
