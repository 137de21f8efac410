"""Iterative reweighting of the compositions, by Francis or by McAllister and Ianelli."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypedDict

import pandas as pd

from assess.data.errors import Unavailable, unknown_choice
from assess.diagnostics.comparison import outcome
from assess.diagnostics.options import number, whole_number
from assess.diagnostics.residuals import source_label
from assess.diagnostics.samples import Samples, fitted_samples
from assess.fitting.batch import Batch, refit_each, scenario_to_refit
from assess.results.run import Run
from assess.results.tables import summary_table

METHODS = {"francis": "Francis", "mcallister_ianelli": "McAllister-Ianelli"}
USUAL_ROUNDS = 10
MOST_ROUNDS = 100
USUAL_TOLERANCE = 0.01
_PATH = ["round", "source", "label", "weight", "multiplier", "new_weight", "ofl", "remark"]


class Advice(TypedDict):
    """What a fit advises for the weight of one source."""

    source: str
    label: str
    weight: float
    multiplier: float | None
    new_weight: float
    remark: str


@dataclass(frozen=True)
class Round:
    """A fit, and what it advises: a row of the path for each source."""

    run: Run
    advice: Sequence[Advice]


@dataclass(frozen=True)
class Reweighting:
    """Round 0 is the run itself. Each later round is a refit at the weights advised before it."""

    method: str
    tolerance: float
    rounds: Sequence[Round]
    failure: Run | None = None  # The refit that ended the path, if one did not converge.

    @property
    def run(self) -> Run:
        return self.rounds[0].run

    @property
    def final(self) -> Run:
        """The last fit that converged."""
        return self.rounds[-1].run

    @cached_property
    def path(self) -> pd.DataFrame:
        rows = [
            {**row, "round": place, "ofl": outcome(each.run, "ofl")}
            for place, each in enumerate(self.rounds)
            for row in each.advice
        ]
        if self.failure:
            failed = {"round": len(self.rounds), "remark": self.failure.convergence.message}
            rows += [
                {"source": row["source"], "label": row["label"], "weight": row["new_weight"]}
                | failed
                for row in self.rounds[-1].advice
            ]
        return summary_table(rows, _PATH)

    @property
    def settled(self) -> bool:
        multipliers = [row["multiplier"] for row in self.rounds[-1].advice]
        return all(abs(each - 1) < self.tolerance for each in multipliers if each is not None)

    @property
    def changes(self) -> dict[str, float]:
        """The weights of `final`, as a what-if of the run."""
        return {f"weight.{row['source']}": row["weight"] for row in self.rounds[-1].advice}

    @property
    def warnings(self) -> list[str]:
        fits = self.final.composition_fits
        # A Gmacs run's own factor may keep the sample sizes below the stated ones.
        inflated = set(fits["source"][fits["sample_size"] > fits["input_sample_size"]])
        return [
            f"{row['label']} ends at a weight of {row['weight']:.3g}. A weight above 1 trusts "
            "these samples more than their stated sample sizes do."
            for row in self.rounds[-1].advice
            if row["weight"] > 1 and row["source"] in inflated
        ]

    @property
    def summary(self) -> str:
        count = len(self.rounds) - 1
        done = "1 round" if count == 1 else f"{count} rounds"
        if self.failure:
            return (
                f"Stopped after {done}: the next refit failed. {self.failure.convergence.message}"
            )
        weights, near = f"The {METHODS[self.method]} weights", f"within {self.tolerance:g} of 1"
        if self.settled:
            return f"{weights} settled after {done}: every multiplier is {near}."
        return f"{weights} have not settled after {done}: a multiplier is still not {near}."


def _round(run: Run, method: str) -> Round:
    advice = [
        _advice(run, samples, method)
        for samples in fitted_samples(run)
        if len(samples.years) and run.sources[samples.source].kind == "composition"
    ]
    return Round(run, advice)


def _advice(run: Run, samples: Samples, method: str) -> Advice:
    multiplier, remark = getattr(samples, method)()
    weight = run.sources[samples.source].weight
    return {
        "source": samples.source,
        "label": source_label(run, samples.source),
        "weight": weight,
        "multiplier": multiplier,
        "new_weight": weight * (multiplier or 1),
        "remark": remark,
    }


def reweighting(
    run: Run,
    method: str = "francis",
    rounds: int = USUAL_ROUNDS,
    tolerance: float = USUAL_TOLERANCE,
    batch: Batch | None = None,
) -> Reweighting:
    """Multiply each composition's weight as `method` advises and refit, until they settle."""
    if method not in METHODS:
        raise unknown_choice("method of reweighting", method, METHODS)
    rounds = whole_number("The number of rounds", rounds, 1, MOST_ROUNDS)
    tolerance = number("The tolerance", tolerance, 1e-6, 0.5)
    scenario_to_refit(run)
    result = Reweighting(method, tolerance, [_round(run, method)])
    advice = result.rounds[0].advice
    if all(row["multiplier"] is None for row in advice):
        reason = advice[0]["remark"] if advice else "It fits no size compositions."
        raise Unavailable(f"{run.name} cannot be reweighted. {reason}")
    batch = batch or Batch()
    batch.expect(batch.done + rounds)
    while not (result.settled or result.failure) and len(result.rounds) <= rounds:
        advice = result.rounds[-1].advice
        weights = {f"weight.{row['source']}": row["new_weight"] for row in advice}
        (refit,) = refit_each(result.final, [weights], batch)
        if refit.failed:
            result = replace(result, failure=refit)
        else:
            result = replace(result, rounds=[*result.rounds, _round(refit, method)])
        batch.partial = result
    return result
