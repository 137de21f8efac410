"""Growth, molting and maturing. A growth matrix is [to, from]."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from casadi import DM, MX, Sparsity, diagcat, exp, log, sparsify, sum1, vertcat, vertsplit

from assess.modelling.special import approximate_normal_cdf, gamma_cdf, log_gamma
from assess.models.gmacs.inputs.control import Increment, ProbabilityForm, Transition
from assess.models.gmacs.matrices import down_rows, logistic, proportions, times_row
from assess.models.gmacs.time_variation import Values

# The mass between two class edges is found by quadrature, which has a derivative in the shape.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True, eq=False)
class Molt:
    """What the growth season does to one sex in one year."""

    growth: MX
    molting: MX | None  # By class. None where every crab that can molt does.
    maturing: MX | None  # By the class after the molt. None with one maturity state.
    has_shells: bool

    def __call__(self, numbers: MX) -> MX:
        """Of the groups' numbers, stacked: mature above immature, or new shell above old."""
        if self.maturing is not None:
            mature, immature = vertsplit(numbers, self.growth.shape[0])
            molted, staying = self._molt(immature)
            matured = self.maturing * molted
            return vertcat(mature + matured, molted - matured + staying)
        if self.has_shells:
            new, old = vertsplit(numbers, self.growth.shape[0])
            return vertcat(*self._molt(new + old))
        molted, staying = self._molt(numbers)
        return molted + staying

    def _molt(self, numbers: MX) -> tuple[MX, MX]:
        if self.molting is None:
            return self.growth @ numbers, MX(*numbers.shape)
        molting = self.molting * numbers
        return self.growth @ molting, numbers - molting


@dataclass(frozen=True, eq=False)
class Increments:
    """The cells of a growth matrix, each with the range of increments that leads to it.

    A crab's own class takes all increments below its upper edge.
    """

    class_before: np.ndarray
    is_own_class: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def normal_masses(self, mean: MX, sd: MX) -> MX:
        below_upper = approximate_normal_cdf((self.upper - mean[self.class_before.tolist()]) / sd)
        # A cell's lower edge is the upper edge of the cell before it.
        below_lower = below_upper[np.arange(-1, len(self.upper) - 1).tolist()]
        return below_upper - np.where(self.is_own_class, 0.0, 1.0) * below_lower

    def gamma_masses(self, mean: MX, scale: MX) -> MX:
        own, larger = np.flatnonzero(self.is_own_class), np.flatnonzero(~self.is_own_class)
        in_own = gamma_cdf(mean.T / scale, DM(self.upper[own]).T / scale).T
        in_larger = gamma_masses(
            mean / scale, scale, self.class_before[larger], self.lower[larger], self.upper[larger]
        )
        cell_order = np.argsort(np.concatenate([own, larger]))
        return vertcat(in_own, in_larger)[cell_order.tolist()]


class SexGrowth:
    """One sex's growth matrices by period, and its molt in each year."""

    def __init__(self, values: Values, sex: int, *, may_copy_males: bool = True) -> None:
        structure = values.structure
        data, control = structure.inputs.data, structure.inputs.control
        self._values, self._data = values, data
        like = 0 if may_copy_males and control.general.females_grow_as_males else sex
        self._classes = data.largest_class[like]
        self.options = control.growth[like]
        self.periods = values.periods(structure.parameters.growth[like])
        self.matrices, self.period_of_year = self._matrices()
        molting = self._molting(like)
        maturing: list[MX | None] = [None] * len(structure.years)
        if data.maturities == 2:
            chance = control.maturing[sex]
            maturing = list(self._tables_by_year(chance.tables, chance.block_group))
        self.by_year = [
            Molt(self.matrices[period], molting[year], maturing[year], data.shells == 2)
            for year, period in enumerate(self.period_of_year)
        ]

    def increment(self, period: int, size_before: DM) -> tuple[MX, MX]:
        """The mean increment at some sizes, and the scale of its distribution."""
        parameters = self.periods.values[period]
        if self.options.increment == Increment.LINEAR:
            intercept, slope, scale = parameters
            return intercept - slope * size_before, scale
        if self.options.increment == Increment.BY_CLASS:
            return vertcat(*parameters[: size_before.numel()]), parameters[-1]
        if self.options.increment == Increment.POWER:
            log_factor, power, log_scale = parameters
            return exp(log_factor + power * log(size_before)) - size_before, exp(log_scale)
        before_1, after_1, before_2, after_2, scale = parameters
        power = log(after_2 / after_1) / log(before_2 / before_1)
        return after_1 * exp(power * log(size_before / before_1)) - size_before, scale

    def _matrices(self) -> tuple[list[MX], list[int]]:
        if self.options.transition == Transition.TABLE:
            blocks = self._blocks_with_tables(self.options.tables, self.options.block_group)
            distinct = list(dict.fromkeys(blocks))
            matrices = [MX(sparsify(DM(self.options.tables[block]))) for block in distinct]
            of_year = [distinct.index(block) for block in blocks]
        else:
            matrices = [self._computed_matrix(period) for period in range(len(self.periods.values))]
            of_year = self.periods.of_year
        beyond = self._data.classes - self._classes
        return [diagcat(matrix, MX(beyond, beyond)) for matrix in matrices], of_year

    def _computed_matrix(self, period: int) -> MX:
        sizes, edges = self._data.midpoints[: self._classes], self._data.size_breaks
        mean, scale = self.increment(period, DM(sizes))
        # No crab shrinks, so only the lower triangle is computed: a cell for each pair of classes.
        before, after = np.triu_indices(self._classes)
        triangle = Sparsity.lower(self._classes)
        lower, upper = edges[after], edges[after + 1]
        if self.options.transition == Transition.GAMMA_SIZE:
            mass = gamma_masses((sizes + mean) / scale, scale, before, lower, upper)
            return proportions(MX(triangle, mass))

        cells = Increments(before, after == before, lower - sizes[before], upper - sizes[before])
        if self.options.transition == Transition.NORMAL_INCREMENT:
            mass = cells.normal_masses(mean, scale)
        else:
            mass = cells.gamma_masses(mean, scale)
        # The last class takes all that grow past its lower edge.
        all_but_last = MX(triangle, mass)[:-1, :]
        return vertcat(all_but_last, 1 - sum1(all_but_last))

    def _molting(self, sex: int) -> list[MX | None]:
        structure = self._values.structure
        if structure.inputs.control.molting[sex].form == ProbabilityForm.ALWAYS:
            return [None] * len(structure.years)
        periods = self._values.periods(structure.parameters.molting[sex])
        sizes = DM(self._data.midpoints)
        curves = [logistic((size_50 - sizes) / (size_50 * cv)) for size_50, cv in periods.values]
        return [curves[period] for period in periods.of_year]

    def _blocks_with_tables(self, tables: Mapping[int, np.ndarray], group: int) -> list[int]:
        """Each year's block. A year that was added after the tables keeps the one before."""
        blocks = self._values.blocks_by_year(group)
        for year in range(1, len(blocks)):
            if blocks[year] not in tables:
                blocks[year] = blocks[year - 1]
        return blocks

    def _tables_by_year(self, tables: Mapping[int, np.ndarray], group: int) -> list[MX]:
        classes = self._data.classes
        padded = {block: MX(DM(np.pad(t, (0, classes - len(t))))) for block, t in tables.items()}
        return [padded[block] for block in self._blocks_with_tables(tables, group)]


def gamma_masses(
    shapes: MX, scale: MX, which: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> MX:
    """The mass from each `lower` to its `upper`, of the gamma with the shape at place `which`."""
    points = lower + np.outer((_NODES + 1) / 2, upper - lower)
    constant = down_rows(
        (log_gamma(shapes) + shapes * log(scale))[which.tolist(), 0].T, len(_NODES)
    )
    density = exp(
        times_row(DM(np.log(points)), shapes[which.tolist(), 0] - 1)
        - (1 / scale) * DM(points)
        - constant
    )
    return (DM(_WEIGHTS).T @ density).T * DM((upper - lower) / 2)
