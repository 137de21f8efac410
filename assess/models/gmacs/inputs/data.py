"""The data file: dimensions and observations."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

CATCH_COLUMNS = (
    "year",
    "season",
    "fleet",
    "sex",
    "observed",
    "cv",
    "type",
    "units",
    "multiplier",
    "effort",
    "handling_mortality",
)
_INDEX = ("year", "season", "fleet", "sex", "maturity", "observed", "cv", "units")
INDEX_COLUMNS = {
    7: tuple(column for column in _INDEX if column != "maturity"),
    9: ("series", *_INDEX),
    10: ("series", *_INDEX, "timing"),
    11: ("catchability", *_INDEX, "timing", "series"),
}
SAMPLE_COLUMNS = ("year", "season", "fleet", "sex", "type", "shell", "maturity", "sample_size")
NO_ENVIRONMENT = ("0 0",)  # The form of the environmental series, and their number.


@dataclass(frozen=True, eq=False)
class Composition:
    """One input series of size compositions."""

    samples: pd.DataFrame  # SAMPLE_COLUMNS.
    values: np.ndarray  # Sample by class, as in the file: rows need not sum to 1.

    @property
    def proportions(self) -> np.ndarray:
        totals = self.values.sum(axis=1, keepdims=True)
        return self.values / np.where(totals > 0, totals, 1.0)


@dataclass(frozen=True, eq=False)
class DataFile:
    """Seasons, fleets and series count from 1. Codes are those of `assess.models.gmacs.codes`."""

    layout: int
    keyword_form: bool
    first_year: int
    last_year: int
    seasons: int
    sexes: int
    shells: int
    maturities: int
    recruitment_season: int
    growth_season: int
    mmb_season: int
    numbers_season: int
    largest_class: tuple[int, ...]  # Of each sex.
    size_breaks: np.ndarray
    mortality_shares: np.ndarray  # Year by season: the share of M that falls in the season.
    fleets: tuple[str, ...]
    continuous: tuple[bool, ...]  # By season: fishing is continuous, not a pulse.
    effort_option: int | None  # From layout 6.
    catches: tuple[pd.DataFrame, ...]  # A table of CATCH_COLUMNS for each series.
    indices: pd.DataFrame  # INDEX_COLUMNS[11], all series stacked.
    index_types: tuple[int, ...]  # By series: 1 selected, 2 selected and retained.
    compositions: tuple[Composition, ...]
    growth_type: int
    growth: np.ndarray  # Rows of 4 (types 1 and 4) or 8 (types 2 and 3).
    keyword_blocks: tuple[str, ...] = ()  # Of "catches", "indices" and "compositions".
    indices_have_end_mark: bool = True  # In layout 5. Gmacs 2.20.27 and 2.20.28 have no 999.
    has_maturity_ogives: bool = False  # From layout 6.
    ending: tuple[str, ...] = NO_ENVIRONMENT  # The lines of the environmental series, as text.
    lines: Mapping[str, int] = field(default_factory=dict)  # Where each part begins in the file.

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def classes(self) -> int:
        return len(self.size_breaks) - 1

    @property
    def midpoints(self) -> np.ndarray:
        return (self.size_breaks[:-1] + self.size_breaks[1:]) / 2
