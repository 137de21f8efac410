"""Priors. Gmacs counts them for estimated parameters only."""

import math
from collections.abc import Collection

import numpy as np
from casadi import MX, dot, log, vertcat

from assess.models.gmacs.inputs.control import Start
from assess.models.gmacs.inputs.rows import Prior, Row
from assess.models.gmacs.matrices import normal_terms
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.time_variation import Values


def _with_priors(structure: Structure) -> list[tuple[Entry, Row]]:
    return [(e, e.row) for e in structure.parameters.entries if e.row and not e.parameter.fixed]


def _informative(structure: Structure) -> list[tuple[Entry, Row]]:
    return [(entry, row) for entry, row in _with_priors(structure) if row.prior != Prior.UNIFORM]


def _offsets(structure: Structure) -> list[str]:
    if structure.inputs.control.general.start != Start.TOTAL_WITH_OFFSETS:
        return []
    by_name = structure.parameters.by_name
    return [name for name in structure.parameters.initial if not by_name[name].parameter.fixed]


def prior_inputs(structure: Structure, fixed: Collection[str]) -> dict[str, np.ndarray]:
    """Which priors count once a what-if has `fixed` some parameters, and the uniform ones' sum."""
    uniform = 0.0
    for entry, row in _with_priors(structure):
        if row.prior == Prior.UNIFORM and entry.parameter.name not in fixed:
            lower, upper = _on_its_scale(entry, row.lower, row.upper)
            uniform += math.log(upper - lower)
    informative = [entry.parameter.name for entry, _ in _informative(structure)]
    return {
        "uniform_priors": np.array([uniform]),
        "prior_counts": np.array([name not in fixed for name in informative], float),
        "offset_counts": np.array([name not in fixed for name in _offsets(structure)], float),
    }


def _on_its_scale(entry: Entry, first: float, second: float) -> tuple[float, float]:
    return (math.log(first), math.log(second)) if entry.prior_is_on_log else (first, second)


def prior_term(values: Values) -> MX:
    terms = [_prior(values, entry, row) for entry, row in _informative(values.structure)]
    return values.given.uniform_priors + dot(values.given.prior_counts, vertcat(MX(0, 1), *terms))


def _prior(values: Values, entry: Entry, row: Row) -> MX:
    value = values[entry.parameter.name]
    if entry.prior_is_on_log:
        value = log(value)
    first, second = _on_its_scale(entry, row.prior_1, row.prior_2)
    if row.prior == Prior.NORMAL:
        return normal_terms(value - first, second)
    if row.prior == Prior.LOGNORMAL:
        return normal_terms(log(value / first), second) + log(value)
    shape, rate = first, second
    return math.lgamma(shape) - shape * math.log(rate) - (shape - 1) * log(value) + rate * value


def initial_offset_term(values: Values) -> MX | None:
    """The sum of squares of the estimated offsets of the first year's numbers."""
    if not (names := _offsets(values.structure)):
        return None
    return dot(values.given.offset_counts, vertcat(*(values[name] for name in names)) ** 2)
