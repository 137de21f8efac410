"""Evaluator: all that fitting asks of a model. How it is computed is the model's business."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from assess.results.records import Biology, Note, Quantity, ReferencePoints

# By source, the arrays that the settings make of its observations: see `graph_inputs`.
SourceData = Mapping[str, Mapping[str, np.ndarray]]
TermKind = Literal["penalty", "prior", "data"]


@dataclass(frozen=True, eq=False)
class SourceFit:
    """An index or a catch has a value a row; a composition has a column for each sample."""

    predicted: np.ndarray
    nll: np.ndarray
    total: float  # With the terms of any rows that are not shown.
    sigma: np.ndarray  # These two are empty for a composition,
    residual: np.ndarray
    sample_size: np.ndarray  # and this one for an index or a catch.


@dataclass(frozen=True)
class Term:
    """A part of the objective that belongs to no source."""

    id: str
    label: str
    kind: TermKind
    value: float


@dataclass(frozen=True, eq=False)
class Fits:
    sources: Mapping[str, SourceFit]
    terms: Sequence[Term]

    @property
    def priors(self) -> float:
        return sum(term.value for term in self.terms if term.kind == "prior")


@dataclass(frozen=True)
class Headline:
    """The numbers on which advice turns, in tonnes."""

    b_msy: float
    ofl: float
    ofl_retained: float
    projected_mmb: float  # After fishing at F_OFL.
    completed_mmb: float  # Of the last year whose catch is known.
    mmb: Mapping[int, float]


# A number of the Headline, and its gradient in the parameters.
Differentiated = tuple[float, np.ndarray]
HeadlineName = Literal["b_msy", "ofl", "ofl_retained", "projected_mmb", "completed_mmb"]


@dataclass(frozen=True, eq=False)
class Reported:
    """What a model reports at some parameters. The tables are those of a Run."""

    reference_points: ReferencePoints
    quantities: dict[str, Quantity]
    tables: Mapping[str, pd.DataFrame]
    biology: Biology | None = None
    notes: Sequence[Note] = field(default_factory=tuple)


class Evaluator(Protocol):
    """A model with its data and settings. `parameters` are all of the Problem's, in its order."""

    @property
    def key(self) -> Hashable:
        """Equal for two evaluators only if they have the same objective."""

    def objective(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        """The value and its exact gradient."""

    def gradients(self, points: np.ndarray) -> np.ndarray:
        """A gradient for each row of `points`."""

    def hessian_times(self, parameters: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """The exact Hessian times each column of `directions`."""

    def fits(self, parameters: np.ndarray) -> Fits:
        """The predictions, and the objective term by term."""

    def headline(self, parameters: np.ndarray) -> Headline:
        """Apply the scenario's harvest rule. Quick enough for every draw of an MCMC."""

    def report(
        self, parameters: np.ndarray, spread: np.ndarray | None, without_data: np.ndarray
    ) -> Reported:
        """The series and the reference points. Raises Unavailable if there can be none.

        The parameters' covariance is `spread @ spread.T`. Without it there are no standard errors,
        and whatever a batch of refits does not need may be left out.
        """


@runtime_checkable
class HasHeadlineGradients(Protocol):
    """An evaluator that also offers this has profiles of its OFL, and the OFL's variance by source.

    All of the OFL's uncertainty must then lie in the parameters.
    """

    def headline_gradients(
        self, parameters: np.ndarray, names: Sequence[HeadlineName]
    ) -> list[Differentiated]:
        """Those numbers, with F_OFL moving as the rule makes it. NaN if it has no solution."""
