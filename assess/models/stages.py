"""What the three-stage St Matthew models share: their stages, and the series that they report."""

from collections.abc import Mapping, Sequence

import numpy as np
from casadi import DM, SX, repmat, sum1

from assess.modelling import Series

STAGES = ("90-104 mm", "105-119 mm", "120+ mm")
MIDPOINTS_MM = (97.5, 112.5, 127.5)
MATURE = DM([0, 1, 1])
LEGAL = DM([0, 0, 1])
RECRUITING = DM([1, 0, 0])


def proportions(numbers: SX) -> SX:
    """Each column scaled to sum to 1."""
    return numbers / repmat(sum1(numbers), numbers.shape[0], 1)


def in_years(by_year: SX, first_year: int, years: Sequence[int] | np.ndarray) -> SX:
    """The columns of `years`, of a matrix with a column for each year from `first_year`."""
    return by_year[:, [int(year) - first_year for year in years]]


def abundance_series(years: Sequence[int], million_crab: SX, tonnes: SX) -> list[Series]:
    """Of numbers and of biomass on 1 July, each with a row a stage and a column a year."""
    return [
        *(Series("numbers", years, million_crab[row, :], name) for row, name in enumerate(STAGES)),
        Series("mature_abundance", years, MATURE.T @ million_crab),
        Series("legal_abundance", years, LEGAL.T @ million_crab),
        Series("legal_biomass", years, LEGAL.T @ tonnes),
    ]


def grouped_series(quantity: str, years: Sequence[int], groups: Mapping[str, SX]) -> list[Series]:
    """A series for each group, cut to the length of `years`."""
    return [Series(quantity, years, row[: len(years)], group) for group, row in groups.items()]
