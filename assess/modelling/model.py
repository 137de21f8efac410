"""Model: what a module of `assess.models` offers as `MODEL`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from assess.data.dataset import Dataset
    from assess.fitting.search import Optimum, Search
    from assess.modelling.equations import Equations, Symbols
    from assess.modelling.problem import Problem
    from assess.results.run import Run
    from assess.settings import Settings


@dataclass(frozen=True)
class Model:
    settings: type[Settings]
    prepare: Callable[[Dataset, Any], Problem]  # Plain NumPy, and quick: every refit calls it.
    equations: Callable[[Any, Symbols], Equations]  # Of Problem.structure; called once for each.
    search: Callable[[Search], Optimum] | None = None  # Where one descent is not enough.
    finish: Callable[[Run], Run] | None = None  # Adds to a converged Run what depends on it.
    # Reads the analyst's own input file: (name, content, bundled data) to data and settings.
    # It returns None for a file that is not of its kind.
    read_input: Callable[[str, bytes, Dataset], tuple[Dataset, dict[str, Any]] | None] | None = None


def load_model(name: str) -> Model:
    model: Model = import_module(f"assess.models.{name}").MODEL
    return model
