"""Profile: the objective and its parts along a row of fits, and the interval that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import chdtri

from assess.diagnostics.refits import (
    REFIT_COLUMNS,
    count_text,
    is_sound,
    refit_row,
)
from assess.results.run import Run
from assess.results.tables import summary_table

THRESHOLD = float(chdtri(1, 0.05)) / 2  # 1.92
NOTICEABLE = 0.01  # In negative log-likelihood.


@dataclass(frozen=True)
class Profile:
    """Differences are in negative log-likelihood, each curve from its own minimum."""

    label: str
    runs: Mapping[float, Run]  # By the parameter's value.
    run: Run | None = None  # What was profiled, unless the runs were made elsewhere.
    parameter: str = ""
    estimate: float | None = None  # Its value in `run`, estimated or fixed.
    # The parameter's own prior by value, up to a constant. If None, all priors stand in for it.
    own_prior: Mapping[float, float] | None = None
    notes: Sequence[str] = ()
    # Gmacs counts no prior on a fixed parameter. This is that term, which the total must include.
    dropped_prior: Mapping[float, float] = field(default_factory=dict)
    is_derived: bool = False  # It is of a result such as the OFL, so no what-if repeats a point.
    unit: str = ""  # Of the values, if they are weights.

    def in_unit(self, unit: str, factor: float) -> "Profile":
        """A profile of a weight, with its values in another unit."""
        runs = {value * factor: run for value, run in self.runs.items()}
        estimate = None if self.estimate is None else self.estimate * factor
        return replace(self, runs=runs, estimate=estimate, unit=unit)

    def objective_at(self, value: float) -> float:
        return (_objective(self.runs[value]) or 0.0) + self.dropped_prior.get(value, 0.0)

    @cached_property
    def _sound(self) -> dict[float, Run]:
        ordered = ((value, self.runs[value]) for value in sorted(self.runs))
        return {v: run for v, run in ordered if is_sound(run) and _objective(run) is not None}

    @property
    def used(self) -> int:
        return len(self._sound)

    @cached_property
    def _scale(self) -> float:
        """One scale for all points: that of the best."""
        best = min(self._sound.values(), key=lambda run: _objective(run) or 0.0, default=None)
        return best.convergence.likelihood_scale if best else 1.0

    def _from_minimum(self, values: Mapping[float, float]) -> dict[float, float]:
        least = min(values.values(), default=0.0)
        return {at: float(value - least) * self._scale for at, value in values.items()}

    @cached_property
    def _total(self) -> dict[float, float]:
        return self._from_minimum({value: self.objective_at(value) for value in self._sound})

    @cached_property
    def _prior(self) -> Mapping[float, float]:
        if self.own_prior is not None:
            return {value: self.own_prior.get(value, 0.0) for value in self._sound}
        return {
            value: float(run.likelihood["value"][run.likelihood["kind"] == "prior"].sum())
            for value, run in self._sound.items()
        }

    @property
    def has_prior(self) -> bool:
        """Whether `without_prior` is another curve than `total`."""
        return max(self._from_minimum(self._prior).values(), default=0) > 1e-9

    @property
    def without_prior_label(self) -> str:
        return "Without any priors" if self.own_prior is None else "Without its prior"

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each value, with the curves `total` and `without_prior`."""
        rest = {value: self.objective_at(value) - self._prior[value] for value in self._sound}
        without_prior = self._from_minimum(rest)
        can_be_fixed = self.parameter and not self.is_derived
        rows = (
            refit_row(self.runs[value])
            | {
                "objective": self.objective_at(value) if value in self._sound else None,
                "value": value,
                "total": self._total.get(value),
                "without_prior": without_prior.get(value),
                "changes": {f"fix.{self.parameter}": value} if can_be_fixed else None,
            }
            for value in sorted(self.runs)
        )
        return summary_table(rows, ["value", "total", "without_prior", *REFIT_COLUMNS, "changes"])

    @cached_property
    def components(self) -> pd.DataFrame:
        """A row for each component and value, those with the widest `range` first.

        `objective` is the component as fitted; these sum to the total at each value.
        """
        about, terms = {}, dict[str, dict[float, float]]()
        for value, run in self._sound.items():
            for row in run.likelihood.to_dict("records"):
                about[row["component"]] = row["label"], row["kind"]
                terms.setdefault(row["component"], dict.fromkeys(self._sound, 0.0))
                terms[row["component"]][value] = row["value"]
            if self.dropped_prior.get(value):
                terms["priors"][value] += self.dropped_prior[value]
        rows = []
        for name, values in terms.items():
            curve = self._from_minimum(values)
            widest = max(curve.values())
            rows += [(name, *about[name], at, values[at], curve[at], widest) for at in curve]
        rows.sort(key=lambda row: -row[-1])
        columns = ["component", "label", "kind", "value", "objective", "difference", "range"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def minimum(self) -> float | None:
        """The value with the least total."""
        return min(self._total, key=self._total.__getitem__, default=None)

    @property
    def is_flat(self) -> bool:
        """As for the M of a smoothed survey, which acts only on the harvest rule."""
        return self.used > 1 and max(self._total.values()) < 1e-9

    @property
    def minimum_at_end(self) -> bool:
        return self.used > 1 and self.minimum in (min(self._total), max(self._total))

    @cached_property
    def interval(self) -> tuple[float | None, float | None]:
        """The 95% limits; None for a side on which the profile does not reach the threshold."""
        points = list(self._total.items())
        return _crossing(points), _crossing(points[::-1])

    @property
    def summary(self) -> str:
        return self.described(with_interval=True)

    def described(self, *, with_interval: bool) -> str:
        sentences = [count_text(self.used, len(self.runs), "runs")]
        if any(run.kind == "imported" for run in self.runs.values()):
            sentences = [f"{self.used} of {len(self.runs)} runs are used, as their files stand."]
        if self.is_flat:
            return f"{sentences[0]} The objective does not depend on it: the data cannot choose."
        if self.used > 1 and with_interval:
            sentences.append(f"The total is least at {self._text(self.minimum)}.")
            sentences.append(self._interval_text())
        if self.minimum_at_end:
            sentences.append(
                "The minimum is at an end of the grid. If it lies beyond, so does the interval."
            )
        if any(self.dropped_prior.values()):
            sentences.append(
                "The objective includes the parameter's prior, which Gmacs drops once it is fixed."
            )
        return " ".join([*sentences, *self.notes])

    def _text(self, value: float | None) -> str:
        rounded = float(f"{value:.4g}")
        return f"{rounded:,g} {self.unit}" if self.unit else f"{value:.4g}"

    def _interval_text(self) -> str:
        lower, upper = self.interval
        if lower is None and upper is None:
            return f"It rises by {THRESHOLD:.2f} on neither side, so there is no 95% interval."
        if lower is None:
            return f"The 95% interval ends at {self._text(upper)}; the grid reaches no lower limit."
        if upper is None:
            return (
                f"The 95% interval starts at {self._text(lower)}; the grid reaches no upper limit."
            )
        return f"The 95% interval is {self._text(lower)} to {self._text(upper)}."


def _objective(run: Run) -> float | None:
    return run.convergence.objective


def _crossing(points: list[tuple[float, float]]) -> float | None:
    """The first crossing from outside, interpolated on the root: exact for a parabola."""
    inside = next((place for place, (_, rise) in enumerate(points) if rise <= THRESHOLD), 0)
    if not inside:
        return None
    (inner, low), (outer, high) = points[inside], points[inside - 1]
    return float(np.interp(np.sqrt(THRESHOLD), np.sqrt([low, high]), [inner, outer]))
