"""A model's expression graph. It is built once for each structure, and kept."""

from collections import OrderedDict
from collections.abc import Hashable, Mapping
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import casadi
import numpy as np
from casadi import SX, repmat, sqrt

from assess.modelling.compiled import Compiled, Derivative
from assess.modelling import Compositions, Model, Observations, Problem, Symbols
from assess.settings import Settings

# Bounds a worker's memory: with all its functions a graph takes about 700 bytes an instruction.
MAX_KEPT_INSTRUCTIONS = 180_000
PROJECTED = ("mmb", "retained", "discards", "bycatch")

Inputs = dict[tuple[str, str], np.ndarray]  # By source (or "" for the model's own) and name.


def graph_inputs(problem: Problem, settings: Settings) -> Inputs:
    inputs = {("", "fishing"): np.ones(1)}
    inputs |= {("", name): np.atleast_1d(value) for name, value in problem.inputs.items()}
    for source in problem.sources:
        inputs |= {(source.id, name): v for name, v in source.graph_inputs(settings).items()}
    return inputs


def input_vector(inputs: Inputs) -> np.ndarray:
    return np.concatenate([value.ravel(order="F") for value in inputs.values()], dtype=float)


class Graph:
    """Functions of the parameter vector and the input vector. Each is compiled when first used."""

    def __init__(self, model: Model, problem: Problem, inputs: Inputs) -> None:
        blocks = {block.name: SX.sym(block.name, len(block.names)) for block in problem.parameters}
        given = {key: SX.sym(key[1], *value.shape) for key, value in inputs.items()}
        self._parameters = casadi.vertcat(*blocks.values())
        self._inputs = casadi.vertcat(*(casadi.vec(symbol) for symbol in given.values()))
        groups: dict[str, SimpleNamespace] = {}
        for (group, name), symbol in given.items():
            setattr(groups.setdefault(group, SimpleNamespace()), name, symbol)
        symbols = Symbols(SimpleNamespace(**blocks), groups.pop(""), groups)

        self.equations = model.equations(problem.structure, symbols)
        self.report = self.equations.report
        self._fits: dict[Any, SX] = {}
        total = sum((penalty.value for penalty in self.equations.penalties), SX(0))
        for source in problem.sources:
            if len(source.years):
                fit = self._likelihood(source, groups[source.id])
                self._fits |= {(source.id, name): value for name, value in fit.items()}
                total += casadi.sum1(casadi.sum2(fit["nll"]))
        self._gradient = casadi.gradient(total, self._parameters)
        self.objective = Compiled(
            [self._parameters, self._inputs], {"value": total, "gradient": self._gradient}
        )
        self._hessian_products: dict[bytes, Derivative] = {}
        # The last point that was surely a minimum: what it was one of, and its parameters.
        self.last_minimum: tuple[bytes, np.ndarray] = (b"", np.empty(0))

    def hessian_product(self, constant: np.ndarray) -> Derivative:
        """The Hessian times directions, of the parameters and the inputs.

        A symbolic Hessian takes ten times as long to build as a fit. The rows and columns of
        `constant` parameters are left at zero: those of M alone can be a quarter of the work.
        """
        if (key := constant.tobytes()) not in self._hessian_products:
            varying = np.flatnonzero(~constant).tolist() or [0]
            gradient = SX(len(constant), 1)
            gradient[varying] = self._gradient[varying]
            arguments = [self._parameters, self._inputs]
            self._hessian_products[key] = Derivative(
                gradient, arguments, self.objective.size, varying
            )
        return self._hessian_products[key]

    def _likelihood(self, source: Observations | Compositions, given: Any) -> dict[str, SX]:
        predicted = self.equations.predicted[source.id]
        if isinstance(source, Observations):
            sigma = sqrt(given.variance + self.equations.extra_variance.get(source.id, 0))
            residual = source.form.residual(given.log_observed, predicted, sigma)
            nll = given.multiplier * source.form.terms(residual, sigma)
            return {"predicted": predicted, "sigma": sigma, "residual": residual, "nll": nll}
        cells = predicted.shape[0]
        terms = source.form.terms(given.observed, predicted, repmat(given.size.T, cells, 1))
        nll = repmat(given.multiplier.T, cells, 1) * (terms + given.constant)
        return {"predicted": predicted, "nll": nll}

    @cached_property
    def details(self) -> Compiled:
        """The fits to the data, and whatever else is shown without a standard error."""
        report = self.report
        results: dict[Any, Any] = dict(self._fits)
        results |= {("penalty", item.id): item.value for item in self.equations.penalties}
        results |= {("curve", place): curve.values for place, curve in enumerate(report.curves)}
        results |= {("growth", group): matrix for group, matrix in report.growth.items()}
        results |= {("biology", name): v for name, v in (report.outlook.biology or {}).items()}
        return Compiled([self._parameters, self._inputs], results)

    @cached_property
    def outcome(self) -> Compiled:
        """Series, derived values and the projection, of the parameters with next year's F last."""
        report, outlook = self.report, self.report.outlook
        fishing = SX.sym("F")
        project = outlook.projection or (lambda f: outlook.year_ahead(outlook.numbers, f))
        ahead = project(fishing)
        results: dict[Any, Any] = {name: getattr(ahead, name) for name in PROJECTED}
        results["natural_mortality"] = outlook.natural_mortality
        results |= {("series", place): item.values for place, item in enumerate(report.series)}
        results |= {("derived", item.name): item.value for item in report.derived}
        return Compiled([casadi.vertcat(self._parameters, fishing), self._inputs], results)

    @cached_property
    def per_recruit(self) -> Compiled:
        """The year ahead as matrices, of F, the parameters and the inputs."""
        outlook = self.report.outlook
        fishing, numbers = SX.sym("F"), SX.sym("numbers", outlook.numbers.numel())
        ahead = outlook.year_ahead(numbers, fishing)
        linear = casadi.jacobian(casadi.vertcat(ahead.mmb, ahead.survivors), numbers)
        linear = casadi.substitute(linear, numbers, outlook.numbers)
        return Compiled(
            [fishing, self._parameters, self._inputs],
            {"mmb": linear[0, :], "transition": linear[1:, :], "entry": outlook.entry},
        )


_kept: OrderedDict[Hashable, Graph] = OrderedDict()


def graph_for(model: Model, problem: Problem, inputs: Mapping[tuple[str, str], Any]) -> Graph:
    key = (
        model.equations,
        problem.structure,
        tuple((block.name, len(block.suffixes)) for block in problem.parameters),
        tuple((name, value.shape) for name, value in inputs.items()),
        tuple(source.form for source in problem.sources),
    )
    if key not in _kept:
        _kept[key] = Graph(model, problem, dict(inputs))
    _kept.move_to_end(key)
    while len(_kept) > 2 and sum(g.objective.size for g in _kept.values()) > MAX_KEPT_INSTRUCTIONS:
        _kept.popitem(last=False)
    return _kept[key]


def forget_graphs() -> None:
    _kept.clear()
