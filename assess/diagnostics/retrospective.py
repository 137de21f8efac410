"""Retrospective analysis: does the estimate of a year change as later data arrive?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.options import whole_number
from assess.fitting.batch import Batch, refit_each, scenario_to_refit
from assess.results.run import Run

USUAL_PEELS = 10
MOST_PEELS = 1000
RHO_LIMITS = (-0.15, 0.20)  # The rule of thumb for long-lived stocks.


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
        full = self.run.by_year(quantity, projected=False)
        rows = []
        for peel in self.converged_peels:
            values = peel.by_year(quantity, projected=False)
            last = max(values, default=None)
            rows += [
                (peel.last_year, year, value, full[year], value / full[year] - 1, year == last)
                for year, value in values.items()
                if full.get(year)
            ]
        columns = ["last_year", "year", "peel", "full", "relative_difference", "terminal"]
        return pd.DataFrame(rows, columns=columns).astype({"terminal": bool})

    def terminal_differences(self, quantity: str = "mmb") -> pd.DataFrame:
        """A row a peel, for its last estimated year. A projected year is never compared."""
        differences = self.relative_differences(quantity)
        return differences[differences["terminal"]].drop(columns="terminal").reset_index(drop=True)

    def mohn_rho(self, quantity: str = "mmb") -> float | None:
        """The mean of the terminal differences; None if there are none."""
        differences = self.terminal_differences(quantity)["relative_difference"]
        return float(np.mean(differences)) if len(differences) else None

    def rho_sum(self, quantity: str = "mmb") -> float | None:
        """Their sum, which some reports print as rho."""
        rho = self.mohn_rho(quantity)
        return None if rho is None else rho * len(self.terminal_differences(quantity))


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
