"""Where the OFL's variance comes from: by data source, and by what is uncertain."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.parameter_groups import GROUPS, estimated_by_group
from assess.diagnostics.profile_derived import derived_estimate
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.cache import Cache, cache_key
from assess.fitting.derived import DERIVED
from assess.fitting.solution import Solution, solution_of
from assess.fitting.tasks import Task, scenario_key, time_limit_of
from assess.modelling.evaluator import SourceFit
from assess.modelling.scenario import Scenario
from assess.results.codec import pack, unpack
from assess.results.run import Run

STEP = 1e-3  # In standard errors of the OFL.
LEAST_SHARE = 1e-12  # Of a size class.
ROUGH_BEYOND = 0.25
KNOWN_RESULTS = ("completed_mmb", "b_msy")


@dataclass(frozen=True)
class OflVariance:
    run: Run
    # By component of the objective, over the delta method's variance. They sum to about 1.
    parts: Mapping[str, float]
    # The share that would go if a result, or a group of parameters, were known exactly.
    removable: Mapping[str, float]
    ofl: float
    cv: float

    @property
    def expected_over_observed(self) -> float:
        """What the data's stated noise would give, over the variance that the Hessian gives."""
        return sum(self.parts.values())

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each component of the objective, the largest `share` first.

        The shares sum to 1, and `variance` to the square of the OFL's standard error.
        """
        about = self.run.likelihood[["component", "label", "kind"]]
        shares = about["component"].map(dict(self.parts)) / self.expected_over_observed
        table = about.assign(share=shares, variance=shares * (self.cv * self.ofl) ** 2)
        return table.sort_values("share", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def if_known(self) -> pd.DataFrame:
        """A row for each thing that is uncertain, with the OFL's `cv` if it were known."""
        labels = GROUPS | {name: DERIVED[name].label for name in KNOWN_RESULTS}
        rows = [
            (name, labels[name], share, self.cv * np.sqrt(max(1 - share, 0)))
            for name, share in sorted(self.removable.items(), key=lambda item: -item[1])
        ]
        return pd.DataFrame(rows, columns=["name", "label", "share", "cv"])

    @property
    def summary(self) -> str:
        top = self.table.iloc[0]
        text = (
            f"The OFL has a CV of {self.cv:.1%}. The largest share of its variance, "
            f"{top['share']:.0%}, comes from {top['label']}."
        )
        if abs(self.expected_over_observed - 1) > ROUGH_BEYOND:
            text += (
                f" The shares are rough: the sources' own variances sum to "
                f"{self.expected_over_observed:.0%} of the whole, and were scaled to it."
            )
        if _is_fixed(self.run, "natural_mortality"):
            text += " The base M is fixed, so its own uncertainty is left out."
        return text


def _is_fixed(run: Run, parameter: str) -> bool:
    return bool((run.parameters["status"][run.parameters["name"] == parameter] == "fixed").any())


@dataclass(frozen=True, eq=False)
class VarianceParts(Task[dict[str, dict[str, float]] | str]):
    """The `parts` and `removable` of an OflVariance, or the message of a breakdown."""

    scenario: Scenario

    @property
    def time_limit(self) -> float:
        return time_limit_of(self.scenario)

    @cached_property
    def key(self) -> str:
        return cache_key("variance of the OFL", scenario_key(self.scenario))

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        solution = solution_of(self.scenario, cache)
        ofl = _moves(solution, "ofl")
        ofl /= np.linalg.norm(ofl)
        assert solution.spread is not None
        known = {name: _moves(solution, name)[None, :] for name in KNOWN_RESULTS}
        for group, names in estimated_by_group(self.scenario).items():
            known[group] = solution.spread[[solution.objective.place[name] for name in names]]
        removable = {name: _explained(ofl, rows) for name, rows in known.items() if rows.any()}
        parts = _parts(solution, solution.spread @ ofl)
        return pack({"parts": parts, "removable": removable}, {})

    def decode(self, content: bytes) -> dict[str, dict[str, float]]:
        return unpack(content)[0]

    def failure(self, message: str) -> str:
        return message


def _moves(solution: Solution, name: str) -> np.ndarray:
    """How the logarithm of one of DERIVED moves along each column of the spread."""
    gradient = DERIVED[name].logarithm(solution.objective.evaluator, solution.parameters)[1]
    return gradient @ solution.spread


def _explained(ofl: np.ndarray, rows: np.ndarray) -> float:
    """The R² of the OFL on some quantities, from how each moves along the spread."""
    lengths = np.linalg.norm(rows, axis=1)
    unit_rows = rows[lengths > 0] / lengths[lengths > 0, None]
    fitted = unit_rows.T @ np.linalg.lstsq(unit_rows.T, ofl, rcond=1e-10)[0]
    return float(fitted @ fitted)


def _parts(solution: Solution, direction: np.ndarray) -> dict[str, float]:
    """Divide the variance by each component's information along the OFL's own direction.

    With covariance C and v = C ∇OFL, the noise in a source of Fisher information I gives the OFL
    a variance of v'Iv. A penalty or prior counts by its curvature.
    """
    objective, scale = solution.objective, solution.convergence.likelihood_scale
    below, at, above = (
        objective.evaluator.fits(solution.parameters + side * STEP * direction)
        for side in (-1, 0, 1)
    )
    found = {}
    for source, fit in at.sources.items():
        multiplier = objective.data[source]["multiplier"]
        each = _information(below.sources[source], fit, above.sources[source])
        found[source] = float(multiplier[multiplier > 0] @ each[multiplier > 0])
    for low, term, high in zip(below.terms, at.terms, above.terms, strict=True):
        found[term.id] = max(low.value - 2 * term.value + high.value, 0.0) / STEP**2
    return {name: value * scale for name, value in found.items()}


def _information(below: SourceFit, fit: SourceFit, above: SourceFit) -> np.ndarray:
    """Of each observation or sample, from its fits a step to either side."""

    def slope(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        return (high - low) / (2 * STEP)

    if len(fit.sample_size):
        change = slope(below.predicted, above.predicted)
        return fit.sample_size * (change**2 / np.maximum(fit.predicted, LEAST_SHARE)).sum(axis=0)
    log_error = slope(below.residual * below.sigma, above.residual * above.sigma)
    return (log_error**2 + 2 * slope(below.sigma, above.sigma) ** 2) / fit.sigma**2


def ofl_variance(run: Run, batch: Batch | None = None) -> OflVariance:
    """Divide the OFL's delta-method variance among the data sources, penalties and priors."""
    if run.conventions.is_smoothed:
        raise Unavailable(f"{run.name} is a smoothed survey: all its variance is from that source.")
    estimate = derived_estimate(run, "ofl")
    [found] = (batch or Batch()).results([VarianceParts(scenario_to_refit(run))])
    if isinstance(found, str):
        raise Unavailable(found)
    return OflVariance(run, found["parts"], found["removable"], estimate.value, estimate.log_se)
