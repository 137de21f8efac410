"""Jitter: do searches from other starting values end at the same optimum?"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from assess.diagnostics.minima import (
    SAME_OPTIMUM,
    Minimum,
    find_minima,
    leading_parameters,
    ofl_bands,
    separating_parameters,
)
from assess.diagnostics.options import number, run_seeds, whole_number
from assess.diagnostics.refits import (
    REFIT_COLUMNS,
    count_text,
    is_sound,
    refit_row,
    refit_tasks,
    run_keyed,
)
from assess.fitting.batch import Batch
from assess.results.run import Run
from assess.results.tables import summary_table

__all__ = ["MOST_RUNS", "SAME_OPTIMUM", "USUAL_RUNS", "USUAL_SD", "Jitter", "checked_sd", "jitter"]

USUAL_RUNS = 100
MOST_RUNS = 500
USUAL_SD = 0.1


@dataclass(frozen=True)
class Jitter:
    run: Run
    sd: float
    changes: Mapping[int, dict[str, float]]  # By the refit's number.
    refits: Mapping[int, Run]

    @cached_property
    def _differences(self) -> dict[int, float]:
        """Each converged refit's negative log-likelihood less the run's."""
        base = self.run.convergence
        return {
            place: (refit.convergence.objective - base.objective) * base.likelihood_scale
            for place, refit in self.refits.items()
            if is_sound(refit)
            and refit.convergence.objective is not None
            and base.objective is not None
        }

    @cached_property
    def _at_best(self) -> set[int]:
        best = min([0.0, *self._differences.values()])
        return {place for place, gap in self._differences.items() if gap - best <= SAME_OPTIMUM}

    @cached_property
    def minima(self) -> list[Minimum]:
        """The lowest first. The run's own is among them, even if no refit reached it."""
        return find_minima(self.run, self.refits, self._differences)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """The parameters that tell each minimum from the run's, the most distant first."""
        return separating_parameters(self.run, self.minima)

    def what_if_of(self, minimum: Minimum) -> dict[str, float]:
        """The settings that make a minimum a scenario, from which further what-ifs start."""
        if minimum.fit is self.run:
            return {}
        changes, scenario = self.changes[minimum.restarts[0]], self.run.scenario
        if not changes or scenario is None or scenario.has_own_data:
            return changes
        is_base = scenario.settings.unjittered().fit_json() == scenario.origin.settings.fit_json()
        return changes | {"jitter_first": True} if is_base else changes

    @cached_property
    def clouds(self) -> pd.DataFrame:
        """A row a minimum, numbered from the lowest. `changes` is the what-if that reaches it."""
        rows = []
        for place, minimum in enumerate(self.minima, start=1):
            is_the_run = minimum.fit is self.run
            apart = self.parameters[self.parameters["minimum"] == place]
            about = {
                "minimum": place,
                "is_the_run": is_the_run,
                "runs": len(minimum.restarts),
                "share": len(minimum.restarts) / self.used if self.used else None,
                "difference": minimum.difference,
                "differs_in": list(leading_parameters(apart, count=3, of_a_vector=1)["name"]),
                "changes": self.what_if_of(minimum),
            }
            rows.append(about | refit_row(minimum.fit))
        leading = ["minimum", "is_the_run", "runs", "share", "difference", "objective"]
        results = ["projected_mmb", "b_msy", "status", "ofl"]
        return summary_table(rows, [*leading, *results, "differs_in", "changes"])

    @cached_property
    def bands(self) -> pd.DataFrame:
        """The minima, gathered by their OFLs. `difference` is that of a band's lowest objective."""
        return ofl_bands(self.run, self.minima)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row a refit. `difference` is from the run, and negative for a better fit."""
        reached = {
            restart: place
            for place, minimum in enumerate(self.minima, start=1)
            for restart in minimum.restarts
        }
        rows = (
            refit_row(refit)
            | {
                "number": place,
                "difference": self._differences.get(place),
                "at_best": place in self._at_best if is_sound(refit) else None,
                "minimum": reached.get(place),
                "changes": self.changes[place],
            }
            for place, refit in self.refits.items()
        )
        columns = ["number", "difference", "at_best", *REFIT_COLUMNS, "changes", "minimum"]
        return summary_table(rows, columns)

    @property
    def used(self) -> int:
        return len(self._differences)

    @property
    def share_at_best(self) -> float | None:
        """The share of converged refits that reach the best objective of any, or of the run."""
        return len(self._at_best) / self.used if self.used else None

    @property
    def improvement(self) -> float | None:
        """How far the best refit lies below the run; None unless the run is not the optimum."""
        lowest = min(self._differences.values(), default=0.0)
        return -lowest if lowest < -SAME_OPTIMUM else None

    @property
    def better(self) -> dict[str, float] | None:
        """The what-if that gives that better fit."""
        if self.improvement is None:
            return None
        return self.changes[min(self._differences, key=self._differences.__getitem__)]

    @property
    def summary(self) -> str:
        text = count_text(self.used, len(self.refits))
        if self.used:
            text += f" {len(self._at_best)} came within {SAME_OPTIMUM} of the best objective."
        if len(self.minima) > 1:
            text += f" With the run's own, there are {len(self.minima)} minima."
        if self.improvement is not None:
            text += f" The run is not the optimum: a refit is better by {self.improvement:.3g}."
        return text


def checked_sd(sd: object) -> float:
    return number("The jitter SD", sd, 0.001, 2)


def jitter(
    run: Run,
    runs: int = USUAL_RUNS,
    sd: float = USUAL_SD,
    seed: int = 1,
    batch: Batch | None = None,
) -> Jitter:
    """Refit from the default starting values, each perturbed by a normal deviate of `sd`."""
    runs = whole_number("The number of jitter runs", runs, 1, MOST_RUNS)
    sd = checked_sd(sd)
    changes = {
        place: {"jitter_sd": sd, "jitter_seed": own} for place, own in run_seeds(seed, runs).items()
    }
    if run.scenario and run.scenario.settings.jitter_first:
        changes = {place: own | {"jitter_first": False} for place, own in changes.items()}

    def result(refits: dict[int, Run]) -> Jitter:
        return Jitter(run, sd, changes, refits)

    return result(run_keyed(refit_tasks(run, changes), batch or Batch(), result))
