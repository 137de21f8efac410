"""Run: the one result type, whether fitted here, imported or published."""

# ruff: noqa: RUF009  (`_table` returns a dataclass field.)

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Literal

import pandas as pd

from assess.results.records import (
    Biology,
    Conventions,
    Convergence,
    Note,
    Quantity,
    ReferencePoints,
    Source,
)
from assess.results.tables import make_table

if TYPE_CHECKING:
    from assess.modelling.scenario import Scenario

_blank = cache(make_table)


def _table(name: str) -> pd.DataFrame:
    return field(default_factory=lambda: _blank(name))


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The results of one scenario. Any table may be empty; `tables.py` lists their columns.

    Runs are shared between callers, so treat the tables as read-only.
    """

    name: str
    kind: Literal["fit", "imported", "published"]
    stock: str
    last_year: int
    conventions: Conventions = field(default_factory=Conventions)
    convergence: Convergence = field(default_factory=lambda: Convergence(converged=None))
    reference_points: ReferencePoints | None = None
    sources: dict[str, Source] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    series: pd.DataFrame = _table("series")
    index_fits: pd.DataFrame = _table("index_fits")
    catch_fits: pd.DataFrame = _table("catch_fits")
    composition_fits: pd.DataFrame = _table("composition_fits")
    curves: pd.DataFrame = _table("curves")
    growth: pd.DataFrame = _table("growth")
    parameters: pd.DataFrame = _table("parameters")
    derived: pd.DataFrame = _table("derived")
    likelihood: pd.DataFrame = _table("likelihood")
    catch_options: pd.DataFrame = _table("catch_options")
    correlation: pd.DataFrame | None = None  # Square, labeled by parameter name.
    biology: Biology | None = None
    notes: tuple[Note, ...] = ()
    # "version" and "data_fingerprint", and whatever else says where the numbers came from.
    provenance: dict[str, str] = field(default_factory=dict)
    # An imported run's Gmacs input files by name, to compare with. A refit's are in its origin.
    input_files: Mapping[str, bytes] = field(default_factory=dict)
    scenario: Scenario | None = None  # What a refit needs; None where there can be none.

    @property
    def failed(self) -> bool:
        """A fit that did not converge. It carries its record and notes, but no results."""
        return self.kind == "fit" and self.convergence.converged is False

    @property
    def warnings(self) -> list[str]:
        """The notes that must stand beside its numbers."""
        return [note.text for note in self.notes if note.level == "warning"]

    def time_series(self, quantity: str) -> pd.DataFrame:
        """The rows of `series` for one quantity."""
        return self.series[self.series["quantity"].to_numpy() == quantity]

    def by_year(self, quantity: str, *, projected: bool = True) -> dict[int, float]:
        """A quantity by year, summed over its groups, with or without its projected years."""
        rows = self.time_series(quantity)
        totals: dict[int, float] = {}
        for year, value, ahead in zip(rows["year"], rows["value"], rows["projected"], strict=True):
            if projected or not ahead:
                totals[year] = totals.get(year, 0.0) + value
        return totals

    @property
    def mmb(self) -> dict[int, float]:
        """Mature male biomass by year, in `conventions.unit`."""
        return self.by_year("mmb")

    def __repr__(self) -> str:
        state = "failed" if self.failed else self.kind
        return f"<Run {self.name} to {self.last_year}: {state}>"
