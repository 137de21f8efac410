"""Model: what a module of `assess.models` offers as `MODEL`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from assess.settings import Setting, Settings, make_settings

if TYPE_CHECKING:
    from assess.data.dataset import Dataset
    from assess.fitting.search import Optimum, Search
    from assess.modelling.equations import Equations, Symbols
    from assess.modelling.problem import Problem
    from assess.results.run import Run


@dataclass(frozen=True)
class Model:
    settings: Sequence[Setting] | type[Settings]  # Its own, beside the common ones.
    prepare: Callable[[Dataset, Any], Problem]  # Plain NumPy, and quick: every refit calls it.
    equations: Callable[[Any, Symbols], Equations]  # Of Problem.structure; called once for each.
    search: Callable[[Search], Optimum] | None = None  # Where one descent is not enough.
    finish: Callable[[Run], Run] | None = None  # Adds to a converged Run what depends on it.
    # Reads the analyst's own input file: (name, content, bundled data) to data and settings.
    # It returns None for a file that is not of its kind.
    read_input: Callable[[str, bytes, Dataset], tuple[Dataset, dict[str, Any]] | None] | None = None

    def default_settings(self) -> Settings:
        if isinstance(self.settings, type):
            return self.settings()
        return make_settings(self.settings)


def load_model(name: str) -> Model:
    model: Model = import_module(f"assess.models.{name}").MODEL
    return model
