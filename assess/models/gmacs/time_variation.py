"""Parameters by year: blocks of years, yearly deviations and environmental links."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from casadi import DM, MX, exp, horzcat, log, vertcat

from assess.modelling import Symbols
from assess.models.gmacs.inputs.environment import covariate_terms
from assess.models.gmacs.inputs.rows import SCALES_THE_STORED_VALUE
from assess.models.gmacs.parameters import Timed
from assess.models.gmacs.structure import Structure


class _State(NamedTuple):
    """What sets a parameter's value in one year."""

    block: int  # From 1, or 0 where the base value holds.
    factor_column: int | None  # Of the year whose deviation or covariate acts.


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
        log_factors = [self.log_factor(parameter) for parameter in parameters]
        values = [list(map(self._value, parameters, log_factors, period)) for period in distinct]
        return Periods(values, [distinct.index(period) for period in by_year])

    def by_year(self, parameter: Timed) -> MX:
        periods = self.periods([parameter])
        return periods.rows[0][0, periods.of_year]

    def log_factor(self, parameter: Timed) -> MX:
        """By year, the logarithm of the factor that a link or deviations put on a parameter."""
        factor = MX(1, len(self.structure.years))
        if parameter.deviations:
            with_none = vertcat(MX(0), self[parameter.deviations])
            factor += with_none[self._deviation_by_year(parameter), 0].T
        if parameter.coefficients:
            by_name = self.structure.parameters.by_name
            coefficients = [
                log(self[name]) if by_name[name].stored_as_log else self[name]
                for name in parameter.coefficients
            ]
            terms = covariate_terms(self.structure.inputs, parameter.variation)
            factor += horzcat(*coefficients) @ DM(terms)
        return factor

    def _deviation_by_year(self, parameter: Timed) -> list[int]:
        """Each year's deviation, from 1; or 0 where it has none."""
        inputs, places, count = self.structure.inputs, {}, 0
        group = parameter.variation.deviation_group
        for first, last in inputs.control.block_groups.spans(group, inputs.data.last_year):
            if not inputs.rules.deviations_run_on:
                count = 0
            for year in range(first, last + 1):
                count += 1
                places[year] = count
        return [places.get(year, 0) for year in self.structure.years]

    def _state_by_year(self, parameter: Timed) -> list[_State]:
        blocks = self.blocks_by_year(parameter.variation.block_group)
        factors: list[int | None] = [None] * len(blocks)
        if parameter.deviations:
            # Years that share a deviation are one period.
            places = self._deviation_by_year(parameter)
            factors = [places.index(place) if place else None for place in places]
        elif parameter.coefficients:
            linked = self.blocks_by_year(parameter.variation.deviation_group)
            factors = [column if block else None for column, block in enumerate(linked)]
        return list(map(_State, blocks, factors))

    def _value(self, parameter: Timed, log_factor: MX, state: _State) -> MX:
        level = self[parameter.blocks[state.block - 1] if state.block else parameter.base]
        if state.factor_column is None:
            return level
        factor = exp(log_factor[state.factor_column])
        is_logarithm = self.structure.parameters.by_name[parameter.base].stored_as_log
        if is_logarithm and parameter.variation.deviation_type == SCALES_THE_STORED_VALUE:
            return exp(log(level) * factor)
        return level * factor
