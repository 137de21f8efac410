"""Model: what a module of `assess.models` offers as `MODEL`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from assess.data.dataset import Dataset
from assess.data.series import NO_SERIES, SeriesColumns
from assess.data.sizes import SizesColumns
from assess.modelling.evaluator import Evaluator
from assess.modelling.graph import StateEquations
from assess.modelling.problem import Problem
from assess.modelling.projection import OutlookEvaluator
from assess.results.run import Run
from assess.settings import Setting, Settings, make_settings

if TYPE_CHECKING:
    from assess.fitting.search import Optimum, Search

MakeEvaluator = Callable[..., Evaluator]  # Of the equations, Problem, Settings and SourceData.
# Reads an analyst's own input file: from its name, its content and the bundled data, to data and
# settings. It returns None for a file that is not of its kind.
ReadInput = Callable[[str, bytes, Dataset], tuple[Dataset, Mapping[str, object]] | None]


@dataclass(frozen=True)
class Offer:
    """One entry that a map of settings can have in this scenario: a parameter, fleet or source."""

    entry: str
    label: str
    current: str = ""  # What holds while the setting is blank.
    choices: tuple[str, ...] = ()  # Its values, where they are few.


@dataclass(frozen=True)
class Model:
    settings: Sequence[Setting] | type[Settings]  # Its own, beside the common ones.
    prepare: Callable[[Dataset, Any], Problem]  # Plain NumPy, and quick: every refit calls it.
    # Of Problem.structure; called once for each. None if the evaluator needs no graph.
    equations: StateEquations | None
    search: Callable[[Search], Optimum] | None = None  # Where one descent is not enough.
    finish: Callable[[Run], Run] | None = None  # Adds to a converged Run what depends on it.
    read_input: ReadInput | None = None
    evaluator: MakeEvaluator = OutlookEvaluator  # Another kind brings another harvest rule.
    offers: Callable[[Problem], Mapping[str, Sequence[Offer]]] | None = None  # By map of settings.
    # Where in the dataset its indices and catches lie, so that a user can replace one.
    series: Callable[[Settings], Sequence[SeriesColumns | SizesColumns]] = NO_SERIES
    # If it integrates out random states: the same model with them as its last parameters, each
    # standard normal. A profile of the OFL must move them too.
    with_states: Model | None = None

    def default_settings(self) -> Settings:
        if isinstance(self.settings, type):
            return self.settings()
        return make_settings(self.settings)
