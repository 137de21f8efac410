"""A model's expression graph. It is built once for each structure, and kept."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import casadi
import numpy as np
from casadi import DM, MX, SX, sqrt

from assess.modelling.compiled import Compiled, Derivative, Expression, Followed
from assess.modelling.equations import Equations, Symbols
from assess.modelling.evaluator import SourceData
from assess.modelling.observations import Compositions, Observations
from assess.modelling.problem import Problem

# Bounds a worker's memory: with all its functions a graph takes about 700 bytes an instruction.
MAX_KEPT_INSTRUCTIONS = 180_000
INSTRUCTIONS_PER_MATRIX_OPERATION = 12  # What one of MX weighs in that bound.
PROJECTED = ("mmb", "retained", "discards", "bycatch")

Inputs = dict[tuple[str, str], np.ndarray]  # By source (or "" for the model's own) and name.
StateEquations = Callable[[Any, Symbols], Equations]  # Of the model's own kind of structure.


def graph_inputs(problem: Problem, data: SourceData) -> Inputs:
    inputs = {("", "fishing"): np.ones(1)}
    inputs |= {("", name): np.atleast_1d(value) for name, value in problem.inputs.items()}
    for source, arrays in data.items():
        inputs |= {(source, name): values for name, values in arrays.items()}
    return inputs


def input_vector(inputs: Inputs) -> np.ndarray:
    return np.concatenate([value.ravel(order="F") for value in inputs.values()], dtype=float)


class Graph:
    """Functions of the parameter vector and the input vector. Each is compiled when first used."""

    def __init__(self, state: StateEquations, problem: Problem, inputs: Inputs) -> None:
        self._kind = kind = MX if problem.is_large else SX
        blocks = {block.name: kind.sym("p", len(block.names)) for block in problem.parameters}
        given = {key: kind.sym(key[1], *value.shape) for key, value in inputs.items()}
        self._parameters = casadi.vertcat(*blocks.values())
        self._inputs = casadi.vertcat(*(casadi.vec(symbol) for symbol in given.values()))
        self._followed = self._follow(problem, blocks)
        groups: dict[str, SimpleNamespace] = {}
        for (group, name), symbol in given.items():
            setattr(groups.setdefault(group, SimpleNamespace()), name, symbol)
        symbols = Symbols(SimpleNamespace(**blocks), groups.pop(""), groups)

        self.equations = state(problem.structure, symbols)
        self.report = self.equations.report
        self._terms: dict[Hashable, Expression] = {
            ("term", penalty.id): penalty.value for penalty in self.equations.penalties
        }
        self._total = sum(self._terms.values(), kind(0))
        for source in problem.sources:
            if len(source.years):
                fit = self._likelihood(source, groups[source.id])
                fit["total"] = casadi.sum1(casadi.sum2(fit["nll"]))
                fit["total"] += self.equations.unshown_terms.get(source.id, 0)
                self._terms |= {(source.id, name): value for name, value in fit.items()}
                self._total += fit["total"]
        self._hessian_products: dict[bytes, Derivative] = {}
        self._further: dict[str, Compiled] = {}

    def _follow(self, problem: Problem, blocks: dict[str, Expression]) -> Followed:
        """A large model takes no derivatives in the blocks that it holds fixed."""
        followed = [block for block in problem.parameters if is_followed(problem, block.name)]
        names = {name for block in followed for name in block.names}
        return Followed(
            casadi.vertcat(*(blocks[block.name] for block in followed)),
            [place for place, name in enumerate(problem.names) if name in names],
        )

    def _likelihood(
        self, source: Observations | Compositions, given: SimpleNamespace
    ) -> dict[str, Expression]:
        predicted = self.equations.predicted[source.id]
        if isinstance(source, Observations):
            sigma = sqrt(given.variance + self.equations.extra_variance.get(source.id, 0))
            residual = source.form.residual(given.log_observed, predicted, sigma)
            nll = given.multiplier * source.form.terms(residual, sigma)
            return {"predicted": predicted, "sigma": sigma, "residual": residual, "nll": nll}
        cells = predicted.shape[0]
        sizes = DM.ones(cells, 1) @ given.size.T
        if source.id in self.equations.sample_size_factor:
            factor = self.equations.sample_size_factor[source.id]
            terms = source.form.terms_with_factor(given.observed, predicted, sizes, factor)
            size = source.form.effective_size(given.size, factor)
        else:
            terms, size = source.form.terms(given.observed, predicted, sizes), given.size
        nll = (DM.ones(cells, 1) @ given.multiplier.T) * (terms + given.constant)
        return {"predicted": predicted, "nll": nll, "sample_size": size}

    def compile(self, results: dict[Hashable, Expression]) -> Compiled:
        """A function of the parameters and the inputs."""
        return Compiled([self._parameters, self._inputs], results, self._followed)

    def kept(self, name: str, results: dict[Hashable, Expression], *more: Expression) -> Compiled:
        """A further function of the parameters, the inputs and `more`, compiled once."""
        if name not in self._further:
            arguments = [self._parameters, self._inputs, *more]
            self._further[name] = Compiled(arguments, results, self._followed)
        return self._further[name]

    @cached_property
    def _gradient(self) -> Expression:
        gradient = self._kind(self._parameters.numel(), 1)
        gradient[self._followed.places] = casadi.gradient(self._total, self._followed.symbols)
        return gradient

    @cached_property
    def objective(self) -> Compiled:
        return self.compile({"value": self._total, "gradient": self._gradient})

    def hessian_product(self, constant: np.ndarray) -> Derivative:
        """The Hessian times directions, of the parameters and the inputs.

        A symbolic Hessian takes ten times as long to build as a fit. The rows and columns of
        `constant` parameters are left at zero: those of M alone can be a quarter of the work.
        """
        if (key := constant.tobytes()) not in self._hessian_products:
            gradient, followed = self._gradient, self._followed
            if self._kind is SX:
                varying = np.flatnonzero(~constant).tolist() or [0]
                gradient = SX(len(constant), 1)
                gradient[varying] = self._gradient[varying]
                followed = Followed(self._parameters[varying], varying)
            arguments = [self._parameters, self._inputs]
            self._hessian_products[key] = Derivative(
                gradient, arguments, self.objective.size, followed
            )
        return self._hessian_products[key]

    @cached_property
    def fits(self) -> Compiled:
        """The predictions, and the objective term by term."""
        return self.compile(self._terms)

    @cached_property
    def biology(self) -> Compiled:
        """Curves and growth, which are shown without standard errors."""
        report = self.report
        results: dict[Hashable, Expression] = {}
        results |= {("curve", place): curve.values for place, curve in enumerate(report.curves)}
        results |= {("growth", group): matrix for group, matrix in report.growth.items()}
        if report.outlook:
            results |= {("biology", name): v for name, v in (report.outlook.biology or {}).items()}
        return self.compile(results)

    @cached_property
    def outcome(self) -> Compiled:
        """Series, derived values and any year ahead, of the parameters with next year's F last."""
        report, outlook = self.report, self.report.outlook
        fishing = self._kind.sym("F")
        results: dict[Hashable, Expression] = {}
        if outlook:
            project = outlook.projection or (lambda f: outlook.year_ahead(outlook.numbers, f))
            ahead = project(fishing)
            results |= {name: getattr(ahead, name) for name in PROJECTED}
            results["natural_mortality"] = outlook.natural_mortality
        results |= {("series", place): item.values for place, item in enumerate(report.series)}
        results |= {("derived", item.name): item.value for item in report.derived}
        followed = Followed(
            casadi.vertcat(self._followed.symbols, fishing),
            [*self._followed.places, self._parameters.numel()],
        )
        arguments = [casadi.vertcat(self._parameters, fishing), self._inputs]
        return Compiled(arguments, results, followed)

    @cached_property
    def per_recruit(self) -> Compiled:
        """The year ahead as matrices, of F, the parameters and the inputs."""
        outlook = self.report.outlook
        assert outlook is not None
        fishing, numbers = SX.sym("F"), SX.sym("numbers", outlook.numbers.numel())
        ahead = outlook.year_ahead(numbers, fishing)
        linear = casadi.jacobian(casadi.vertcat(ahead.mmb, ahead.survivors), numbers)
        linear = casadi.substitute(linear, numbers, outlook.numbers)
        return Compiled(
            [fishing, self._parameters, self._inputs],
            {"mmb": linear[0, :], "transition": linear[1:, :], "entry": outlook.entry},
        )

    @property
    def weight(self) -> int:
        """Its share of a worker's memory, in instructions."""
        if "objective" not in self.__dict__:
            return MAX_KEPT_INSTRUCTIONS // 20
        factor = INSTRUCTIONS_PER_MATRIX_OPERATION if self._kind is MX else 1
        return factor * self.objective.size


def is_followed(problem: Problem, block: str) -> bool:
    return not problem.is_large or block not in problem.fixed_blocks


_kept: OrderedDict[Hashable, Graph] = OrderedDict()


def graph_for(state: StateEquations, problem: Problem, inputs: Inputs) -> Graph:
    key = (
        state,
        problem.structure,
        tuple((b.name, len(b.suffixes), is_followed(problem, b.name)) for b in problem.parameters),
        tuple((name, value.shape) for name, value in inputs.items()),
        tuple(source.form for source in problem.sources),
    )
    if key not in _kept:
        _kept[key] = Graph(state, problem, inputs)
    _kept.move_to_end(key)
    while len(_kept) > 2 and sum(graph.weight for graph in _kept.values()) > MAX_KEPT_INSTRUCTIONS:
        _kept.popitem(last=False)
    return _kept[key]


def forget_graphs() -> None:
    _kept.clear()
