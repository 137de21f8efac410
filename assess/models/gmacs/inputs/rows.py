"""The rows that recur throughout a control file: parameters, and how they vary in time."""

from dataclasses import dataclass
from enum import IntEnum

Span = tuple[int, int]  # A first and a last year.


class Prior(IntEnum):
    UNIFORM = 0
    NORMAL = 1
    LOGNORMAL = 2
    BETA = 3
    GAMMA = 4


class Link(IntEnum):
    """How an environmental series acts on a parameter, on the scale on which Gmacs stores that."""

    NONE = 0
    ADDS = 1
    MULTIPLIES = 2
    MULTIPLIES_BY_EXPONENTIAL = 3


# The types of yearly deviations, whose numbers mean different things in different rows.
SCALES_THE_STORED_VALUE = 1  # Of a curve or of growth: times exp(deviation).
ADDS_TO_THE_LOGARITHM = 2  # Of a curve.
SCALES_THE_RATE = 3  # Of M or q: times exp(deviation).


@dataclass(frozen=True)
class Row:
    """One parameter, on the scale on which the file writes it."""

    start: float
    lower: float
    upper: float
    prior: Prior = Prior.UNIFORM
    prior_1: float = 0.0
    prior_2: float = 0.0
    phase: int = -1  # It is estimated if this is above 0.
    relative: int = 0  # Of a block's row: 1 multiplies the base value by exp(this).


@dataclass(frozen=True)
class Variation:
    """The columns that say how a parameter changes in time."""

    block_group: int = 0
    block_function: int = 0  # Of M: 0 replaces the base value, 1 multiplies it by an exponential.
    link: int = 0
    treatment: int = 0
    deviation_type: int = 0
    deviation_group: int = 0  # The block group whose years have deviations, or the link.
    deviation_sd: float = 0.0

    @property
    def varies(self) -> bool:
        return bool(self.block_group or self.link or self.deviation_type)


@dataclass(frozen=True)
class Varying:
    """A parameter with the rows of its blocks and of its environmental link."""

    base: Row
    variation: Variation = Variation()
    blocks: tuple[Row, ...] = ()
    coefficients: tuple[Row, ...] = ()


@dataclass(frozen=True)
class BlockGroups:
    """Sets of eras. A last year of 0 stands for the model's last."""

    groups: tuple[tuple[Span, ...], ...]

    def spans(self, group: int, last_year: int) -> list[Span]:
        if not group:
            return []
        return [(first, last or last_year) for first, last in self.groups[group - 1]]

    def block_by_year(self, group: int, years: range, last_year: int) -> list[int]:
        """Each year's block, or 0 outside them all. Of two that overlap, the later holds."""
        blocks = dict.fromkeys(years, 0)
        for number, (first, last) in enumerate(self.spans(group, last_year), start=1):
            blocks |= {year: number for year in years if first <= year <= last}
        return list(blocks.values())

    def periods(self, group: int, first_year: int, last_year: int) -> list[int]:
        """The blocks in order of first appearance, up to the year after the last."""
        years = range(first_year, last_year + 2)
        return list(dict.fromkeys(self.block_by_year(group, years, last_year)))
