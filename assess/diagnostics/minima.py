"""Jitter clouds: restarts grouped by the minimum that they reach, and what tells those apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assess.diagnostics.comparison import outcome, relative_change
from assess.results.run import Run

SAME_OPTIMUM = 0.01  # In negative log-likelihood.
SAME_ADVICE = 0.01  # As a share. On a flat ridge, one objective can go with many OFLs.
ADVICE = ("projected_mmb", "b_msy", "ofl")
LEAST_SEPARATION = 0.5  # In standard errors.
STANDARD_ERRORS_IN_A_RANGE = 20  # Stands in for a parameter that has none, as on a bound.


@dataclass(frozen=True)
class Minimum:
    """The restarts that ended at one point."""

    fit: Run  # The jittered run itself if this is its minimum, and else the lowest of them.
    difference: float  # Of its negative log-likelihood from the jittered run's.
    restarts: list[int]  # Their numbers, the lowest objective first.

    def holds(self, run: Run, difference: float) -> bool:
        moves = (relative_change(outcome(self.fit, name), outcome(run, name)) for name in ADVICE)
        same_advice = all(abs(move or 0.0) <= SAME_ADVICE for move in moves)
        return same_advice and abs(difference - self.difference) <= SAME_OPTIMUM


def find_minima(
    run: Run, restarts: Mapping[int, Run], differences: Mapping[int, float]
) -> list[Minimum]:
    """Group the restarts that have a difference, the lowest minimum first.

    The run's own minimum is among them even if no restart reached it.
    """
    minima = [Minimum(run, 0.0, [])]
    for number in sorted(differences, key=differences.__getitem__):
        restart, difference = restarts[number], differences[number]
        if same := next((each for each in minima if each.holds(restart, difference)), None):
            same.restarts.append(number)
        else:
            minima.append(Minimum(restart, difference, [number]))
    return sorted(minima, key=lambda minimum: minimum.difference)


def separating_parameters(run: Run, minima: Sequence[Minimum]) -> pd.DataFrame:
    """A row for each parameter and minimum in which it is far from the run's, the furthest first.

    `separation` is that gap in the run's standard errors. Minima are numbered from 1.
    """
    own = _estimated(run)
    yardsticks, rows = _yardsticks(own), []
    for number, minimum in enumerate(minima, start=1):
        theirs = _estimated(minimum.fit)["estimate"].reindex(own.index)
        separations = (theirs - own["estimate"]).abs() / yardsticks
        for name, separation in separations[separations >= LEAST_SEPARATION].items():
            values = own["estimate"][name], theirs[name]
            rows.append((name, own["label"][name], number, *values, separation))
    columns = ["name", "label", "minimum", "in_the_run", "estimate", "separation"]
    table = pd.DataFrame(rows, columns=columns)
    return table.sort_values("separation", ascending=False, kind="stable", ignore_index=True)


def leading_parameters(separating: pd.DataFrame, count: int, of_a_vector: int) -> pd.DataFrame:
    """The first rows of different parameters. A vector's years move together, so few are taken."""
    rows = separating.drop_duplicates("name")
    vectors = rows["name"].astype(str).str.replace(r"\[.*", "", regex=True)
    return rows.groupby(vectors, sort=False).head(of_a_vector).head(count)


def _estimated(run: Run) -> pd.DataFrame:
    table = run.parameters
    return table[table["status"] != "fixed"].drop_duplicates("name").set_index("name")


def _yardsticks(parameters: pd.DataFrame) -> pd.Series:
    """Standard errors, or what stands in for them. An undetermined parameter may end anywhere."""
    span = (parameters["upper"] - parameters["lower"]).replace(np.inf, np.nan)
    span = span.fillna(np.maximum(parameters["estimate"].abs(), 1.0))
    is_estimated = parameters["status"] == "estimated"
    errors = parameters["se"].where(is_estimated & (parameters["se"] > 0))
    errors = errors.mask(parameters["status"] == "undetermined", span)
    return errors.fillna(span / STANDARD_ERRORS_IN_A_RANGE)
