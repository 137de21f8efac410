"""The forward model: a fitted stock, with the yearly step from which its reference points come.

At any one F a model's year is linear in the crab, so it is a matrix. The model gives that matrix at
each of RATES, and other rates are interpolated. Thousands of paths then take a year at once, each
at its own F, without the model's equations being written a second time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np

from assess.modelling.control_rule import ControlRule
from assess.results.records import ReferencePoints

MOST_F = 300.0  # Snow crab's F35% is above 30.
# Chebyshev points in ln(1 + F), between which a polynomial follows the step to about seven digits.
_POINTS = 41
_LOG_RATES = np.log1p(MOST_F) * (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2
_BARYCENTRIC = (-1.0) ** np.arange(_POINTS) * np.r_[0.5, np.ones(_POINTS - 2), 0.5]
RATES = np.expm1(_LOG_RATES)

# What a year comes to, in the run's unit. `catch` is all that fishing kills, and `retained` a part
# of it. `ofl` and `ofl_retained` are the same two by the assessment's own equation for the OFL.
OUTCOMES = ("mmb", "catch", "retained", "ofl", "ofl_retained")


@dataclass(frozen=True, eq=False)
class Crab:
    """What the crab of each cell are, for the rules that count some of them."""

    is_female: np.ndarray
    size_mm: np.ndarray  # The midpoint of its class.
    mature: np.ndarray  # These three are shares.
    legal: np.ndarray
    old_shell: np.ndarray
    tonnes_per_million: np.ndarray


@dataclass(frozen=True, eq=False)
class ForwardModel:
    """Crab are in millions, by cell: a size class of one sex, maturity and shell condition.

    A year's state is its cells at the start, followed by the year's recruits of each sex. F is that
    of the main directed fleet. Other directed fleets keep their proportion, and bycatch its F.
    """

    points: ReferencePoints  # Without standard errors. Their year is the first to be projected.
    rule: ControlRule
    numbers: np.ndarray  # At the start of that year.
    step: np.ndarray  # [rate, state, cell]: a state times this is next year's numbers.
    outcomes: np.ndarray  # [rate, state, outcome]
    recruit_years: np.ndarray
    recruits: np.ndarray  # [year, sex]
    past_years: np.ndarray
    past_numbers: np.ndarray  # [year, cell], at the start of each.
    unfished_mmb: float  # In the long run, with mean recruits, as the model's Tier 3 has it.
    crab: Crab | None  # None where the model does not say, or counts crab in an unknown unit.

    def recruits_of(self, years: tuple[int, int]) -> np.ndarray:
        """[year, sex], for the years from the first through the last."""
        return self.recruits[in_span(self.recruit_years, years)]

    @cached_property
    def mean_recruits(self) -> np.ndarray:
        """By sex, over the B_MSY years, as the reference points have them."""
        years = self.points.b_msy_years
        return (self.recruits_of(years) if years else self.recruits).mean(axis=0)

    def coming_year(self) -> "Year":
        """The year of the OFL, with mean recruits."""
        return Year([self], np.append(self.numbers, self.mean_recruits)[None])

    def equilibrium(self, f: float) -> dict[str, float]:
        """The outcomes in the long run, at one F and with mean recruits."""
        step, cells = at_rate(self.step, f), len(self.numbers)
        entering = self.mean_recruits @ step[cells:]
        numbers = np.linalg.solve(np.eye(cells) - step[:cells].T, entering)
        outcomes = np.append(numbers, self.mean_recruits) @ at_rate(self.outcomes, f)
        return dict(zip(OUTCOMES, outcomes.tolist(), strict=True))


@runtime_checkable
class HasForwardModel(Protocol):
    """An evaluator whose model has a yearly step."""

    def forward_model(self, parameters: np.ndarray) -> ForwardModel:
        """Raises Unavailable, with the reason, if there is none at these parameters."""


def in_span(years: np.ndarray, span: tuple[int, int]) -> np.ndarray:
    """Which of some years, in order, lie in a span. If none does, the nearest stands for it."""
    first, last = np.clip(span, years[0], years[-1])
    return (first <= years) & (years <= last)


def _weights(f: np.ndarray | float) -> np.ndarray:
    """The weight of each of RATES, for each F. SciPy's interpolator takes several times as long."""
    gaps = np.subtract.outer(np.log(1 + f), _LOG_RATES)
    is_exact = gaps == 0
    terms = np.divide(_BARYCENTRIC, gaps, out=gaps, where=~is_exact)
    if is_exact.any():
        terms = np.where(is_exact.any(axis=-1, keepdims=True), is_exact, terms)
    terms /= terms.sum(axis=-1, keepdims=True)
    return terms


def at_rate(by_rate: np.ndarray, f: float) -> np.ndarray:
    """Interpolate a matrix that is given at each of RATES."""
    return np.tensordot(_weights(f), by_rate, axes=1)


class Year:
    """One year of many paths. Each model has as many of them, and `f` has a value for each."""

    def __init__(self, models: Sequence[ForwardModel], states: np.ndarray) -> None:
        """`states` is [path, state], with the paths of one model together."""
        self.models = models
        self._states = np.split(states, len(models))
        by_model = [own @ model.outcomes for model, own in zip(models, self._states, strict=True)]
        by_outcome = np.ascontiguousarray(np.concatenate(by_model, axis=1).T)
        # Each is [path, rate].
        self._by_rate: Mapping[str, np.ndarray] = dict(zip(OUTCOMES, by_outcome, strict=True))
        self.paths = len(states)

    def for_each_path(self, by_model: Sequence[float | None]) -> np.ndarray:
        return np.repeat(np.array(by_model, float), self.paths // len(self.models))

    @cached_property
    def numbers(self) -> list[np.ndarray]:
        """By model, [path, cell]."""
        return [own[:, : len(self.models[0].numbers)] for own in self._states]

    def outcome(self, name: str, f: np.ndarray) -> np.ndarray:
        return np.einsum("pr,pr->p", _weights(f), self._by_rate[name])

    def next_numbers(self, f: np.ndarray) -> np.ndarray:
        """[path, cell], at the start of the next year."""
        by_model = []
        rates = np.split(f, len(self.models))
        for model, states, own in zip(self.models, self._states, rates, strict=True):
            if (own == own[0]).all():  # One matrix then serves, which is much quicker.
                by_model.append(states @ at_rate(model.step, own[0]))
            else:
                by_rate = states @ model.step
                by_model.append(np.einsum("pr,rpc->pc", _weights(own), by_rate))
        return np.concatenate(by_model)
