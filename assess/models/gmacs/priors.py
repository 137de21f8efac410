"""Priors. Gmacs counts them for estimated parameters only."""

import math
from collections.abc import Collection

import numpy as np
from casadi import MX, dot, log, vertcat
from scipy.special import gammaln

from assess.modelling.special import HALF_LOG_TWO_PI
from assess.models.gmacs.inputs.control import Start
from assess.models.gmacs.inputs.rows import Prior, Row
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.series import group_places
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
    informative, total = _informative(values.structure), values.given.uniform_priors
    for form, places in group_places(row.prior for _, row in informative).items():
        members = [informative[place] for place in places]
        named = [values[entry.parameter.name] for entry, _ in members]
        on_log = [entry.prior_is_on_log for entry, _ in members]
        value = vertcat(
            *(log(each) if is_log else each for each, is_log in zip(named, on_log, strict=True))
        )
        first, second = np.transpose(
            [_on_its_scale(e, row.prior_1, row.prior_2) for e, row in members]
        )
        counts = values.given.prior_counts[places.tolist(), 0]
        total += dot(counts, _prior_terms(form, value, first, second))
    return total


def _prior_terms(form: Prior, value: MX, first: np.ndarray, second: np.ndarray) -> MX:
    """Of a mean and an SD; of a median and an SD of the logarithm; or of a shape and a rate."""
    if form == Prior.NORMAL:
        return HALF_LOG_TWO_PI + np.log(second) + ((value - first) / second) ** 2 / 2
    if form == Prior.LOGNORMAL:
        return _prior_terms(Prior.NORMAL, log(value), np.log(first), second) + log(value)
    shape, rate = first, second
    return gammaln(shape) - shape * np.log(rate) - log(value) * (shape - 1) + value * rate


def initial_offset_term(values: Values) -> MX | None:
    """The sum of squares of the estimated offsets of the first year's numbers."""
    if not (names := _offsets(values.structure)):
        return None
    return dot(values.given.offset_counts, vertcat(*(values[name] for name in names)) ** 2)
