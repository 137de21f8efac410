"""A stock's history: its specifications by year, and the MMB that past assessments published."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
from pydantic import Field

from assess.data.record import Record
from assess.data.units import season_label
from assess.results.tables import summary_table

WEIGHTS = ("msst", "mmb", "tac", "retained", "total_catch", "ofl", "abc", "b_msy", "projected_mmb")


class Stock(Record):
    id: str  # A user's own stock has its name here too.
    name: str
    tier: int | None = None  # The latest that is known, as is the buffer.
    buffer: float | None = None
    crab_years: bool = True
    areas: tuple[str, ...] = ()  # That are assessed apart, and specified together.
    note: str = ""

    def year_label(self, year: int) -> str:
        return season_label(year) if self.crab_years else str(year)


class Specification(Record):
    """One year's status, catch and limits, in tonnes. None is unknown or confidential."""

    year: int
    tier: str | None = None
    msst: float | None = None  # With `mmb`, from the assessment that followed the year.
    mmb: float | None = None
    tac: float | None = None
    retained: float | None = None
    total_catch: float | None = None  # With dead discards and bycatch.
    ofl: float | None = None
    abc: float | None = None
    buffer: float | None = None
    b_msy: float | None = None  # From here on, what set the year's OFL.
    b_msy_years: str | None = None
    projected_mmb: float | None = None
    f_ofl: float | None = None
    gamma: float | None = None
    m: float | None = None
    source: str | None = None
    note: str | None = None
    entered: tuple[str, ...] = ()  # The fields that a user added.
    recomputed: tuple[str, ...] = ()  # The fields that are a run's, and so not adopted.
    is_coming: bool = False  # The year of a run's own OFL.

    @property
    def given(self) -> dict[str, float | str]:
        """The fields that have a value, but for the year and those that say whose they are."""
        others = {"year", "entered", "recomputed", "is_coming"}
        return self.model_dump(exclude_none=True, exclude=others)

    @property
    def status(self) -> float | None:
        """Projected MMB over B_MSY."""
        if self.projected_mmb is None or not self.b_msy:
            return None
        return self.projected_mmb / self.b_msy

    @property
    def is_overfished(self) -> bool | None:
        return None if self.mmb is None or self.msst is None else self.mmb < self.msst

    @property
    def overfishing_occurred(self) -> bool | None:
        return None if self.total_catch is None or self.ofl is None else self.total_catch > self.ofl


class PastAssessment(Record):
    year: int  # In which it was made.
    mmb: dict[int, float] = Field(min_length=1)  # In tonnes, by year.
    source: str | None = None
    is_entered: bool = False  # By a user.


@dataclass(frozen=True)
class StockHistory:
    """Specifications and past assessments are oldest first."""

    stock: Stock
    specifications: tuple[Specification, ...] = ()
    assessments: tuple[PastAssessment, ...] = ()

    def of_year(self, year: int) -> Specification | None:
        return next((each for each in self.specifications if each.year == year), None)

    @property
    def table(self) -> pd.DataFrame:
        return specifications_table(self.specifications)


def specifications_table(specifications: Iterable[Specification]) -> pd.DataFrame:
    """A row for each year, with its fields and what follows from them."""
    columns = [*Specification.model_fields, "status", "is_overfished", "overfishing_occurred"]
    rows = ({name: getattr(each, name) for name in columns} for each in specifications)
    return summary_table(rows, columns)
