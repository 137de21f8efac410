"""Several what-ifs beside their base: the table that an analyst hands in."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from assess.diagnostics.comparability import Comparability, comparability
from assess.diagnostics.comparison import OUTCOMES, outcome, relative_change
from assess.diagnostics.what_changed import WhatChanged, what_changed
from assess.results.run import Run
from assess.results.tables import summary_table


@dataclass(frozen=True)
class ListedRun:
    name: str
    note: str
    run: Run


@dataclass(frozen=True)
class WhatIfComparison:
    title: str
    base: ListedRun
    what_ifs: Sequence[ListedRun]

    @property
    def listed(self) -> list[ListedRun]:
        return [self.base, *self.what_ifs]

    @property
    def runs(self) -> dict[str, Run]:
        return {each.name: each.run for each in self.listed}

    def changed(self, each: ListedRun) -> WhatChanged:
        assert each.run.scenario
        return what_changed(each.run.scenario, self.base.run.scenario)

    def verdict(self, each: ListedRun) -> Comparability:
        return comparability(self.base.run, each.run)

    @property
    def table(self) -> pd.DataFrame:
        """A row for the base and for each what-if. The deltas are None unless it is comparable."""
        rows = [self._row(each) for each in self.listed]
        return summary_table(rows, list(rows[0]))

    def _row(self, each: ListedRun) -> dict[str, object]:
        run, verdict = each.run, self.verdict(each)
        return {
            "name": each.name,
            "note": each.note,
            "what_changed": self.changed(each).text,
            "converged": not run.failed,
            "message": run.convergence.message,
            **{quantity: outcome(run, quantity) for quantity in OUTCOMES},
            "ofl_relative": relative_change(outcome(self.base.run, "ofl"), outcome(run, "ofl")),
            "objective": None if run.failed else run.convergence.objective,
            "estimated_parameters": None if run.failed else run.convergence.estimated_parameters,
            "comparable": verdict.comparable,
            "differences": verdict.differences,
            "delta_objective": verdict.delta_objective,
            "delta_parameters": verdict.delta_parameters,
            "delta_aic": verdict.delta_aic,
            "warnings": run.warnings,
        }
