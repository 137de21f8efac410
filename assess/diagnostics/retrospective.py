"""Retrospective analysis: does the estimate of a year change as later data arrive?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.options import whole_number
from assess.fitting.batch import Batch, refit_each, scenario_to_refit
from assess.results.run import Run

USUAL_PEELS = 10
MOST_PEELS = 1000
RHO_LIMITS = (-0.15, 0.20)  # The rule of thumb for long-lived stocks.


def is_accepted(rho: float) -> bool:
    """Whether rho is within the rule of thumb, to the three decimals that are printed."""
    return RHO_LIMITS[0] <= round(rho, 3) <= RHO_LIMITS[1]


class Difference(NamedTuple):
    """One year of one peel, beside the full run."""

    last_year: int
    year: int
    peel: float
    full: float
    relative_difference: float
    terminal: bool


@dataclass(frozen=True)
class Retrospective:
    """A run and its peels, the latest first. A failed peel stays listed but is not summarized."""

    run: Run
    peels: Sequence[Run]

    @property
    def converged_peels(self) -> list[Run]:
        return [peel for peel in self.peels if not peel.failed]

    def relative_differences(self, quantity: str = "mmb") -> pd.DataFrame:
        """(peel - full) / full in each peel's estimated years; `terminal` marks its last."""
        rows = self._differences(quantity)
        return pd.DataFrame(rows, columns=Difference._fields).astype({"terminal": bool})

    def terminal_differences(self, quantity: str = "mmb") -> pd.DataFrame:
        """A row a peel, for its last estimated year. A projected year is never compared."""
        differences = self.relative_differences(quantity)
        return differences[differences["terminal"]].drop(columns="terminal").reset_index(drop=True)

    def mohn_rho(self, quantity: str = "mmb") -> float | None:
        """The mean of the terminal differences; None if there are none."""
        differences = self._at_the_ends(quantity)
        return float(np.mean(differences)) if differences else None

    def rho_sum(self, quantity: str = "mmb") -> float | None:
        """Their sum, which some reports print as rho."""
        rho = self.mohn_rho(quantity)
        return None if rho is None else rho * len(self._at_the_ends(quantity))

    def _at_the_ends(self, quantity: str) -> list[float]:
        return [row.relative_difference for row in self._differences(quantity) if row.terminal]

    def _differences(self, quantity: str) -> list[Difference]:
        if quantity not in self._computed:
            full = self.run.by_year(quantity, projected=False)
            self._computed[quantity] = [
                row for peel in self.converged_peels for row in _compared(peel, full, quantity)
            ]
        return self._computed[quantity]

    @cached_property
    def _computed(self) -> dict[str, list[Difference]]:
        """The differences by quantity, which a page asks for many times in one drawing."""
        return {}


def _compared(peel: Run, full: Mapping[int, float], quantity: str) -> list[Difference]:
    values = peel.by_year(quantity, projected=False)
    last = max(values, default=None)
    return [
        Difference(peel.last_year, year, value, full[year], value / full[year] - 1, year == last)
        for year, value in values.items()
        if full.get(year)
    ]


def most_peels(run: Run) -> int:
    return run.last_year - scenario_to_refit(run).problem.year_range[0]


def retrospective(run: Run, peels: int | None = None, batch: Batch | None = None) -> Retrospective:
    """Refit without the last 1, 2, ... years of data: ten times, if the model allows."""
    asked = USUAL_PEELS if peels is None else peels
    count = min(whole_number("The number of peels", asked, 1, MOST_PEELS), most_peels(run))
    if count < 1:
        raise Unavailable(f"{run.name} cannot be peeled: its model needs data to {run.last_year}.")
    changes = [{"last_year": run.last_year - peel} for peel in range(1, count + 1)]
    return Retrospective(run, refit_each(run, changes, batch, lambda p: Retrospective(run, p)))
