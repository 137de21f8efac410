"""The values of a profile, and the order in which they are fitted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from assess.data.errors import InputError
from assess.diagnostics.options import number, whole_number
from assess.diagnostics.profile_curves import NOTICEABLE, Profile
from assess.results.run import Run

USUAL_POINTS = 11
MOST_POINTS = 101
MOST_EXTRA_STEPS = 6
MOST_REFINEMENTS = 4
STANDARD_ERRORS = 3  # Either side of the estimate.

# Adds a fit at each value to a profile, starting from the run that is given with the value.
Extend = Callable[[Profile, Mapping[float, Run]], Profile]


@dataclass(frozen=True)
class Grid:
    estimate: float
    values: list[float]
    # How far each end may move outward. None for an end that the user gave.
    least: float | None
    most: float | None
    logarithmic: bool

    @classmethod
    def spanning(
        cls,
        estimate: float,
        suggested: tuple[float, float],
        bounds: tuple[float, float],
        given: tuple[float | None, float | None],
        points: int,
        *,
        logarithmic: bool = False,
    ) -> "Grid":
        """Even steps, with the estimate in place of the nearest inner point or beside the ends."""
        points = whole_number("The number of points", points, 3, MOST_POINTS)
        lower = suggested[0] if given[0] is None else number("The grid's start", given[0], *bounds)
        upper = suggested[1] if given[1] is None else number("The grid's end", given[1], *bounds)
        if not lower < upper:
            raise InputError(f"The grid's start, {lower:g}, must be below its end, {upper:g}.")
        grid = (np.geomspace if logarithmic else np.linspace)(lower, upper, points)
        grid[1:-1] = [_rounded(value) for value in grid[1:-1]]
        if lower < estimate < upper:
            grid[1 + np.abs(grid[1:-1] - estimate).argmin()] = estimate
        least = bounds[0] if given[0] is None else None
        most = bounds[1] if given[1] is None else None
        return cls(estimate, sorted({*grid.tolist(), estimate}), least, most, logarithmic)

    def walk(self, run: Run, result: Profile, extend: Extend) -> Profile:
        """Step outward from the estimate, and on beyond an end while the interval is open there."""

        def add(values: list[float]) -> Profile:
            return extend(
                result, {value: self._nearest_fit(run, result, value) for value in values}
            )

        waiting = [value for value in self.values if value not in result.runs]
        below = [value for value in waiting[::-1] if value < self.estimate]
        above = [value for value in waiting if value >= self.estimate]
        for pair in zip_longest(below, above):
            result = add([value for value in pair if value is not None])
        for _ in range(MOST_EXTRA_STEPS):
            if beyond := self._beyond_open_ends(result):
                result = add(beyond)
        return result

    def refine(self, run: Run, result: Profile, extend: Extend) -> Profile:
        """Place a few more points about the minimum."""
        for _ in range(MOST_REFINEMENTS):
            if (vertex := _vertex(result)) is not None and vertex not in result.runs:
                result = extend(result, {vertex: self._nearest_fit(run, result, vertex)})
        return result

    def _nearest_fit(self, run: Run, result: Profile, value: float) -> Run:
        fits = {self.estimate: run} | {at: fit for at, fit in result.runs.items() if not fit.failed}
        return fits[min(fits, key=lambda fitted: abs(fitted - value))]

    def _moved(self, value: float, steps: int) -> float:
        first, last, share = self.values[0], self.values[-1], steps / (len(self.values) - 1)
        if self.logarithmic:
            return _rounded(value * (last / first) ** share)
        return _rounded(value + (last - first) * share)

    def _beyond_open_ends(self, result: Profile) -> list[float]:
        """The next value on each open side that may move, and whose last fit converged."""
        first, last = min(result.runs), max(result.runs)
        values = []
        if self.least is not None and result.interval[0] is None and not result.runs[first].failed:
            values.append(max(self._moved(first, -2), self.least))
        if self.most is not None and result.interval[1] is None and not result.runs[last].failed:
            values.append(min(self._moved(last, 2), self.most))
        return [value for value in values if not first <= value <= last]


def _rounded(value: float) -> float:
    return float(f"{value:.12g}")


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
