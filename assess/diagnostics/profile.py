"""Likelihood profiles: how each part of the objective changes as one parameter is moved."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pandas as pd
from scipy.special import chdtri

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.diagnostics.comparison import data_differences, model_text
from assess.diagnostics.options import number, whole_number
from assess.diagnostics.refits import (
    REFIT_COLUMNS,
    count_text,
    is_sound,
    refit_row,
    refit_tasks,
    run_keyed,
)
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.cache import Cache, cache_key
from assess.fitting.solution import objective_of
from assess.fitting.tasks import Estimates, Fit, Task, estimates, scenario_key
from assess.modelling.scenario import Scenario
from assess.results.codec import pack, unpack
from assess.results.run import Run
from assess.results.tables import summary_table

THRESHOLD = float(chdtri(1, 0.05)) / 2  # 1.92
USUAL_POINTS = 11
MOST_POINTS = 101
MOST_EXTRA_STEPS = 6
MOST_REFINEMENTS = 4
STANDARD_ERRORS = 3  # Either side of the estimate.
NOTICEABLE = 0.01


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
        rows = (
            refit_row(self.runs[value])
            | {
                "objective": self.objective_at(value) if value in self._sound else None,
                "value": value,
                "total": self._total.get(value),
                "without_prior": without_prior.get(value),
                "changes": {f"fix.{self.parameter}": value} if self.parameter else None,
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
    def minimum_at_end(self) -> bool:
        return self.used > 1 and self.minimum in (min(self._total), max(self._total))

    @cached_property
    def interval(self) -> tuple[float | None, float | None]:
        """The 95% limits; None for a side on which the profile does not reach the threshold."""
        points = list(self._total.items())
        return _crossing(points), _crossing(points[::-1])

    @property
    def summary(self) -> str:
        sentences = [count_text(self.used, len(self.runs), "runs")]
        if any(run.kind == "imported" for run in self.runs.values()):
            sentences = [f"{self.used} of {len(self.runs)} runs are used, as their files stand."]
        if self.used > 1:
            sentences.append(f"The total is least at {self.minimum:.4g}.")
            sentences.append(_interval_text(*self.interval))
        if self.minimum_at_end:
            sentences.append(
                "The minimum is at an end of the grid. If it lies beyond, so does the interval."
            )
        if any(self.dropped_prior.values()):
            sentences.append(
                "The objective includes the parameter's prior, which Gmacs drops once it is fixed."
            )
        return " ".join([*sentences, *self.notes])


def _objective(run: Run) -> float | None:
    return run.convergence.objective


def _interval_text(lower: float | None, upper: float | None) -> str:
    if lower is None and upper is None:
        return f"It rises by {THRESHOLD:.2f} on neither side, so there is no 95% interval."
    if lower is None:
        return f"The 95% interval ends at {upper:.4g}; the grid reaches no lower limit."
    if upper is None:
        return f"The 95% interval starts at {lower:.4g}; the grid reaches no upper limit."
    return f"The 95% interval is {lower:.4g} to {upper:.4g}."


def _crossing(points: list[tuple[float, float]]) -> float | None:
    """The first crossing from outside, interpolated on the root: exact for a parabola."""
    inside = next((place for place, (_, rise) in enumerate(points) if rise <= THRESHOLD), 0)
    if not inside:
        return None
    (inner, low), (outer, high) = points[inside], points[inside - 1]
    return float(np.interp(np.sqrt(THRESHOLD), np.sqrt([low, high]), [inner, outer]))


@dataclass(frozen=True)
class PriorValues:
    totals: dict[float, float]
    dropped: dict[float, float]  # What a fit leaves out of those when the parameter is fixed.


@dataclass(frozen=True, eq=False)
class PriorAlong(Task[PriorValues | None]):
    """The priors as one parameter alone moves: its own prior, and a constant for the others."""

    scenario: Scenario
    start: Estimates
    parameter: str
    values: tuple[float, ...]

    @cached_property
    def key(self) -> str:
        about = self.start, self.parameter, self.values
        return cache_key("prior", scenario_key(self.scenario), about)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        objective = objective_of(self.scenario, cache)
        held = self.scenario.with_settings({f"fix.{self.parameter}": self.values[0]})
        when_held = objective_of(held, cache).evaluator
        parameters, totals, dropped = objective.starting_from(dict(self.start)), [], []
        for value in self.values:
            parameters[objective.place[self.parameter]] = value
            totals.append(objective.evaluator.fits(parameters).priors)
            dropped.append(totals[-1] - when_held.fits(parameters).priors)
        return pack({"totals": totals, "dropped": dropped}, {})

    def decode(self, content: bytes) -> PriorValues:
        header = unpack(content)[0]
        totals, dropped = (dict(zip(self.values, header[key], strict=True)) for key in header)
        return PriorValues(totals, dropped)

    def failure(self, message: str) -> None:
        return None


def profile_parameters(run: Run) -> pd.DataFrame:
    """The rows of `run.parameters` that can be profiled, M first, with a suggested grid's ends."""
    scenario_to_refit(run)
    table = run.parameters[run.parameters["status"] != "no data"]
    table = table.sort_values("name", key=lambda name: name != "natural_mortality", kind="stable")
    value, se = table["estimate"], table["se"]
    # Without an SE: from half to twice a positive quantity, and one either side of any other.
    positive = (table["lower"] >= 0) & (value > 0)
    below = (STANDARD_ERRORS * se).fillna((value / 2).where(positive, 1.0))
    above = (STANDARD_ERRORS * se).fillna(value.where(positive, 1.0))
    return table.assign(
        grid_lower=np.maximum(value - below, np.minimum(value, table["lower"])),
        grid_upper=np.minimum(value + above, np.maximum(value, table["upper"])),
    )


def profile(
    run: Run,
    parameter: str = "natural_mortality",
    lower: float | None = None,
    upper: float | None = None,
    points: int = USUAL_POINTS,
    batch: Batch | None = None,
) -> Profile:
    """Fix `parameter` at each value of a grid and refit, stepping outward from its estimate.

    An end of the grid that is not given is carried further out while the interval is open there.
    """
    choices = {row["name"]: row for row in profile_parameters(run).to_dict("records")}
    if parameter not in choices:
        raise unknown_choice("parameter to profile", parameter, choices)
    about, batch = choices[parameter], batch or Batch()
    grid, estimate = _grid(about, lower, upper, points), about["estimate"]
    has_priors = bool((run.likelihood["kind"] == "prior").any())
    batch.expect(batch.done + len(grid) + int(has_priors))
    priors_move = has_priors and scenario_to_refit(run).problem.is_large
    result = Profile(about["label"], {}, run, parameter, estimate)

    def extend(starts: Mapping[float, Run]) -> None:
        nonlocal result
        tasks: dict[float, Fit | Run] = {}
        for value, start in starts.items():
            tasks |= refit_tasks(start, {value: {f"fix.{parameter}": value}})
        result = batch.partial = replace(result, runs={**result.runs, **run_keyed(tasks, batch)})
        if priors_move:  # Where the grid goes next depends on the prior that the refits drop.
            result = batch.partial = _with_own_prior(result, run, batch)

    def nearest_fit(value: float) -> Run:
        fits = {estimate: run} | {v: fit for v, fit in result.runs.items() if not fit.failed}
        return fits[min(fits, key=lambda fitted: abs(fitted - value))]

    below, above = [v for v in grid[::-1] if v < estimate], [v for v in grid if v >= estimate]
    for pair in zip_longest(below, above):
        extend({value: nearest_fit(value) for value in pair if value is not None})
    step = (grid[-1] - grid[0]) / (len(grid) - 1)
    limits = (about["lower"] if lower is None else None, about["upper"] if upper is None else None)
    for _ in range(MOST_EXTRA_STEPS):
        if beyond := _beyond_open_ends(result, step, *limits):
            extend({value: nearest_fit(value) for value in beyond})
    for _ in range(MOST_REFINEMENTS):
        if (vertex := _vertex(result)) is not None and vertex not in result.runs:
            extend({vertex: nearest_fit(vertex)})
    if has_priors:
        result = _with_own_prior(result, run, batch)
    if about["status"] != "fixed" and _beats(result, run):
        note = "A point fits better than the run itself, which is therefore not the optimum."
        result = replace(result, notes=[note])
    return result


def _with_own_prior(result: Profile, run: Run, batch: Batch) -> Profile:
    task = PriorAlong(scenario_to_refit(run), estimates(run), result.parameter, tuple(result.runs))
    if (priors := batch.results([task])[0]) is None:
        return result
    return replace(result, own_prior=priors.totals, dropped_prior=priors.dropped)


def _grid(
    about: Mapping[Hashable, float], lower: float | None, upper: float | None, points: int
) -> list[float]:
    """Even steps, with the estimate in place of the nearest inner point or beside the ends."""
    points = whole_number("The number of points", points, 3, MOST_POINTS)
    limits = about["lower"], about["upper"]
    lower = about["grid_lower"] if lower is None else number("The grid's start", lower, *limits)
    upper = about["grid_upper"] if upper is None else number("The grid's end", upper, *limits)
    if not lower < upper:
        raise InputError(f"The grid's start, {lower:g}, must be below its end, {upper:g}.")
    grid, estimate = np.linspace(lower, upper, points), about["estimate"]
    grid[1:-1] = [float(f"{value:.12g}") for value in grid[1:-1]]
    if lower < estimate < upper:
        grid[1 + np.abs(grid[1:-1] - estimate).argmin()] = estimate
    return sorted({*grid.tolist(), estimate})


def _beyond_open_ends(
    result: Profile, step: float, least: float | None, most: float | None
) -> list[float]:
    """The next value on each open side that has a limit to go to, and whose last fit converged."""
    first, last = min(result.runs), max(result.runs)
    values = []
    if least is not None and result.interval[0] is None and not result.runs[first].failed:
        values.append(max(float(f"{first - 2 * step:.12g}"), least))
    if most is not None and result.interval[1] is None and not result.runs[last].failed:
        values.append(min(float(f"{last + 2 * step:.12g}"), most))
    return [value for value in values if not first <= value <= last]


def _vertex(result: Profile) -> float | None:
    """The bottom of the parabola through the three points about the minimum, if it is lower."""
    table = result.table.dropna(subset="total")
    values, totals = table["value"].to_numpy(float), table["total"].to_numpy(float)
    if result.used < 3 or result.minimum_at_end:
        return None
    around = slice(totals.argmin() - 1, totals.argmin() + 2)
    center = values[totals.argmin()]
    curvature, slope, _ = np.polyfit(values[around] - center, totals[around], 2)
    if not (curvature > 0 and slope**2 / (4 * curvature) > NOTICEABLE):
        return None
    return float(f"{center - slope / (2 * curvature):.6g}")


def _beats(result: Profile, run: Run) -> bool:
    if result.minimum is None:
        return False
    gain = (_objective(run) or 0) - result.objective_at(result.minimum)
    return gain * run.convergence.likelihood_scale > NOTICEABLE


def profile_of_runs(label: str, values: Sequence[float], runs: Sequence[Run]) -> Profile:
    """A profile of runs made elsewhere, each with the quantity `label` held at its value."""
    if len(values) != len(runs):
        raise InputError(f"There are {len(values)} values of {label} for {len(runs)} runs.")
    held = [number(f"A value of {label}", value, -np.inf, np.inf) for value in values]
    if len(set(held)) != len(held):
        raise InputError(f"Two runs have the same value of {label}.")
    if len(runs) < 2:
        raise Unavailable("A profile needs at least two runs.")
    sound = [run for run in runs if is_sound(run)]
    notes = [
        f"{run.name} differs from {sound[0].name} in its model, data or weights, so their "
        "objectives may not compare."
        for run in sound[1:]
        if model_text(run) != model_text(sound[0]) or data_differences(sound[0], run)
    ]
    return Profile(label, dict(zip(held, runs, strict=True)), notes=notes)
