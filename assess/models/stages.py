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
TRANSITION_SINCE_2015 = DM([[0.2, 0, 0], [0.7, 0.4, 0], [0.1, 0.6, 1]])  # [to, from]


def proportions(numbers: SX) -> SX:
    """Each column scaled to sum to 1."""
    return numbers / repmat(sum1(numbers), numbers.shape[0], 1)


def in_years(by_year: SX, first_year: int, years: Sequence[int] | np.ndarray) -> SX:
    """The columns of `years`, of a matrix with a column for each year from `first_year`."""
    return by_year[:, [int(year) - first_year for year in years]]


def row_of_years(years: range, chosen: Sequence[int], values: SX, usual: SX | float = 0) -> SX:
    """A column for each of `years`: `values` in the `chosen` ones, and `usual` in the others."""
    row = SX.ones(1, len(years)) * usual
    if chosen:
        row[0, [year - years[0] for year in chosen]] = values.T
    return row


def abundance_series(
    years: Sequence[int],
    million_crab: SX,
    tonnes: SX,
    stages: Sequence[str] = STAGES,
    mature: SX | DM = MATURE,
    legal: SX | DM = LEGAL,
) -> list[Series]:
    """The series of numbers and biomass on 1 July, given with a row a stage and a column a year."""
    return [
        *(Series("numbers", years, million_crab[row, :], name) for row, name in enumerate(stages)),
        Series("mature_abundance", years, mature.T @ million_crab),
        Series("legal_abundance", years, legal.T @ million_crab),
        Series("legal_biomass", years, legal.T @ tonnes),
    ]


def grouped_series(quantity: str, years: Sequence[int], groups: Mapping[str, SX]) -> list[Series]:
    """A series for each group, cut to the length of `years`."""
    return [Series(quantity, years, row[: len(years)], group) for group, row in groups.items()]
