"""Problem: the numbers that a model makes of a dataset and settings."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from assess.data.errors import InputError
from assess.modelling.observations import Compositions, Observations
from assess.results.records import Conventions, Note
from assess.settings import Settings


@dataclass(frozen=True, eq=False)
class Parameter:
    """One parameter, or a vector of them, named `name[element]`, if `years` or `elements` is given.

    Two roles matter to a hindcast. "recruitment" is a vector of logarithms, by the year in which
    the recruits are first counted. "fishing" is a vector by year that the catches determine.
    """

    name: str
    label: str
    start: ArrayLike
    lower: ArrayLike = -np.inf
    upper: ArrayLike = np.inf
    fixed: ArrayLike = False
    years: Sequence[int] | np.ndarray | None = None
    elements: Sequence[str] | None = None
    role: str = ""
    sums_to_zero: bool = False
    about: str = ""  # The parameter from which these are deviations.
    logarithmic: bool = False  # The search moves its logarithm, as suits a rate or a scale.

    @cached_property
    def suffixes(self) -> list[str]:
        elements = self.years if self.elements is None else self.elements
        return [""] if elements is None else [f"[{element}]" for element in elements]

    @cached_property
    def names(self) -> list[str]:
        return [self.name + suffix for suffix in self.suffixes]

    @cached_property
    def labels(self) -> list[str]:
        return [f"{self.label} {element_words(suffix[1:-1])}".strip() for suffix in self.suffixes]


def element_words(element: str) -> str:
    """An element of a parameter's name as a label has it: "stage 1", "size at 50%", "CV"."""
    if element in ("cv", "sd"):
        return element.upper()
    numbered = re.sub(r"\b(stage|class|increment)(?=\d)", r"\1 ", element)
    return re.sub(r"^size_(\d\d)$", r"size at \1%", numbered).replace("_", " ")


@dataclass(frozen=True)
class Management:
    """How this assessment turns its estimates into advice."""

    b_msy_years: tuple[int, int]  # Unless a setting says otherwise. No setting may end later.
    abc_from: Literal["total", "retained"] = "total"
    buffer_on_maximum: bool = False  # The buffer is taken off the P* maximum, not off the OFL.
    basis: str = "refitted"  # Shown beside the numbers.
    note: str = ""


@dataclass(frozen=True)
class Change:
    """What one setting did to the model's structure or data."""

    key: str
    sentence: str
    # From the estimates before it to the starts of the parameters that it adds or redefines.
    starts: Callable[[Mapping[str, float]], Mapping[str, float]]


@dataclass(frozen=True, eq=False)
class Problem:
    # All that the equations may branch on, index by or label with. A new value builds a new
    # graph, so whatever a what-if changes belongs in `inputs` or in a fixed parameter.
    structure: Hashable
    first_year: int
    last_year: int
    year_range: tuple[int, int]  # The earliest and the latest `last_year` that the data allow.
    parameters: Sequence[Parameter]
    inputs: Mapping[str, ArrayLike]
    sources: Sequence[Observations | Compositions]
    management: Management
    conventions: Conventions = field(default_factory=Conventions)
    notes: Sequence[Note] = ()
    # The objective is only squared residuals, whose sigmas are relative: a common factor of their
    # variances is estimated after the fit, and sets `Convergence.likelihood_scale`.
    least_squares: bool = False
    usual_last_year: int | None = None  # What a blank `last_year` means, if not the latest.
    # Many size classes and hundreds of parameters. The equations are then in CasADi's MX, a block
    # that is wholly fixed has no derivatives, and a batch's refits compute no Hessian.
    is_large: bool = False
    changes: Sequence[Change] = ()

    def matched_start(self, origins_estimates: Mapping[str, float]) -> dict[str, float]:
        """Where a what-if starts: its parameters at the values that change the fit least."""
        start = dict(origins_estimates)
        for change in self.changes:
            start |= change.starts(start)
        return start

    def column(self, attribute: str) -> np.ndarray:
        """An attribute, such as `start` or `lower`, of every parameter, as numbers."""
        return np.concatenate(
            [np.zeros(len(block.suffixes)) + getattr(block, attribute) for block in self.parameters]
        )

    @cached_property
    def names(self) -> list[str]:
        return [name for block in self.parameters for name in block.names]

    @cached_property
    def fixed_blocks(self) -> set[str]:
        return {block.name for block in self.parameters if np.all(block.fixed)}

    def bounds(self) -> dict[str, tuple[float, float]]:
        limits = zip(self.column("lower"), self.column("upper"), strict=True)
        return dict(zip(self.names, limits, strict=True))


def terminal_year(settings: Settings, earliest: int, latest: int) -> int:
    """The year in which a fit ends."""
    if latest < earliest:
        raise InputError(f"The data end in {latest}, but this model needs them up to {earliest}.")
    if settings.last_year is None:
        return latest
    if not earliest <= settings.last_year <= latest:
        raise InputError(
            f"Setting 'last_year' cannot be '{settings.last_year}': "
            f"it must be a year from {earliest} to {latest}."
        )
    return settings.last_year


def natural_mortality_parameter(
    settings: Settings, lower: float = 0.01, upper: float = 1.5
) -> Parameter:
    """Every model has this parameter, so that one profile of M serves them all."""
    return Parameter(
        "natural_mortality",
        "Natural mortality, M",
        settings.natural_mortality,
        lower,
        upper,
        fixed=not settings.estimate_natural_mortality,
        role="mortality",
    )
