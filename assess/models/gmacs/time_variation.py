"""Parameters by year: blocks of years, and yearly deviations."""

from collections.abc import Sequence
from dataclasses import dataclass

from casadi import MX, exp, horzcat, log

from assess.modelling import Symbols
from assess.models.gmacs.parameters import Timed
from assess.models.gmacs.structure import Structure

SCALES_THE_LOGARITHM = 1  # The other type of deviation adds to the logarithm.


@dataclass(frozen=True, eq=False)
class Periods:
    """Years in which some parameters keep one set of values, so that a curve is computed once."""

    values: list[list[MX]]  # By period, and within that by parameter.
    of_year: list[int]

    @property
    def rows(self) -> list[MX]:
        """For each parameter a row, with a column for each period."""
        return [horzcat(*by_period) for by_period in zip(*self.values, strict=True)]


class Values:
    """The model's parameters and inputs, as symbols."""

    def __init__(self, structure: Structure, symbols: Symbols) -> None:
        self.structure = structure
        self.given = symbols.given
        self._named: dict[str, MX] = vars(symbols.parameters)

    def __getitem__(self, name: str) -> MX:
        return self._named[name]

    def blocks_by_year(self, group: int) -> list[int]:
        inputs, years = self.structure.inputs, self.structure.years
        return inputs.control.block_groups.block_by_year(group, years, inputs.data.last_year)

    def periods(self, parameters: Sequence[Timed]) -> Periods:
        states = [self._state_by_year(parameter) for parameter in parameters]
        by_year = list(zip(*states, strict=True)) or [()] * len(self.structure.years)
        distinct = list(dict.fromkeys(by_year))
        values = [list(map(self._value, parameters, period)) for period in distinct]
        return Periods(values, [distinct.index(period) for period in by_year])

    def by_year(self, parameter: Timed) -> MX:
        periods = self.periods([parameter])
        return periods.rows[0][0, periods.of_year]

    def _state_by_year(self, parameter: Timed) -> list[int]:
        """Each year's block or deviation, from 1; or 0 where the base value holds."""
        if not parameter.deviations:
            return self.blocks_by_year(parameter.variation.block_group)
        inputs, places, count = self.structure.inputs, {}, 0
        group = parameter.variation.deviation_group
        for first, last in inputs.control.block_groups.spans(group, inputs.data.last_year):
            if not inputs.rules.deviations_run_on:
                count = 0
            for year in range(first, last + 1):
                count += 1
                places[year] = count
        return [places.get(year, 0) for year in self.structure.years]

    def _value(self, parameter: Timed, state: int) -> MX:
        base = self[parameter.base]
        if not state:
            return base
        if not parameter.deviations:
            return self[parameter.blocks[state - 1]]
        factor = exp(self[parameter.deviations][state - 1])
        if parameter.variation.deviation_type == SCALES_THE_LOGARITHM:
            return exp(log(base) * factor)
        return base * factor
