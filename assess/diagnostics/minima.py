"""Jitter clouds: restarts grouped by the minimum that they reach, and what tells those apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assess.diagnostics.comparison import outcome, relative_change
from assess.results.run import Run
from assess.results.tables import summary_table

SAME_OPTIMUM = 0.01  # In negative log-likelihood.
SAME_ADVICE = 0.01  # As a share. On a flat ridge, one objective can go with many OFLs.
ADVICE = ("projected_mmb", "b_msy", "ofl")
BAND_GAP = 0.05  # Between neighboring OFLs, as a share. A wider gap parts two bands.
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
    yardsticks, tables = _yardsticks(own), []
    for number, minimum in enumerate(minima, start=1):
        theirs = _estimated(minimum.fit)["estimate"].reindex(own.index)
        columns = {
            "label": own["label"],
            "minimum": number,
            "in_the_run": own["estimate"],
            "estimate": theirs,
            "separation": (theirs - own["estimate"]).abs() / yardsticks,
        }
        tables.append(pd.DataFrame(columns).reset_index())
    table = pd.concat(tables).query(f"separation >= {LEAST_SEPARATION}")
    return table.sort_values("separation", ascending=False, kind="stable", ignore_index=True)


def ofl_bands(run: Run, minima: Sequence[Minimum]) -> pd.DataFrame:
    """A row for each band of OFLs in which minima lie, the lowest OFLs first.

    `separated_by` names the parameters in which all of a band lies apart from all the run's band.
    """
    ofls = {
        n: ofl for n, each in enumerate(minima, 1) if (ofl := outcome(each.fit, "ofl")) is not None
    }
    bands: list[list[int]] = []
    for number in sorted(ofls, key=ofls.__getitem__):
        if bands and ofls[number] <= (1 + BAND_GAP) * ofls[bands[-1][-1]]:
            bands[-1].append(number)
        else:
            bands.append([number])
    fits = [[minima[number - 1].fit for number in band] for band in bands]
    own = next((each for each in fits if run in each), [run])
    used, rows = sum(len(each.restarts) for each in minima), []
    for band, its_fits in zip(bands, fits, strict=True):
        count = sum(len(minima[number - 1].restarts) for number in band)
        rows.append(
            {
                "ofl_lowest": ofls[band[0]],
                "ofl_highest": ofls[band[-1]],
                "has_the_run": its_fits is own,
                "minima": sorted(band),
                "runs": count,
                "share": count / used if used else None,
                "difference": minima[min(band) - 1].difference,
                "separated_by": _wholly_apart(run, own, its_fits),
            }
        )
    return summary_table(rows, list(rows[0]) if rows else [])


def _wholly_apart(run: Run, these: Sequence[Run], those: Sequence[Run]) -> list[str]:
    """The first parameters by the gap between their ranges in two sets of fits."""
    own = _estimated(run)
    first, second = (
        pd.DataFrame([_estimated(fit)["estimate"].reindex(own.index) for fit in fits])
        for fits in (these, those)
    )
    gaps = (first.min() - second.max()).clip(lower=second.min() - first.max()) / _yardsticks(own)
    names = gaps[gaps >= LEAST_SEPARATION].sort_values(ascending=False).index
    return list(leading_parameters(pd.DataFrame({"name": names}), count=3, of_a_vector=1)["name"])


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
