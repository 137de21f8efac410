"""Parameters of a new selectivity curve that make it as like the old one as they can."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from casadi import DM, MX, evalf
from scipy.optimize import least_squares

from assess.modelling import Symbols
from assess.models.gmacs.edits.edit import Estimates
from assess.models.gmacs.inputs.control import CurveForm
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.rows import Row
from assess.models.gmacs.selectivity import (
    curve_heights,
    knot_weights,
    selectivity_curves,
    with_copies,
)
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.time_variation import Values

LOWEST_AT_A_KNOT, HIGHEST_AT_A_KNOT = 1e-7, 10.0
WITHIN_BOUNDS = 2.0  # A match stays this factor inside its bounds, where a search can leave it.


def old_heights(run: Structure, estimates: Estimates, sex: int, fleet: int) -> np.ndarray:
    """[class, year], before it is multiplied by another fleet's curve."""
    numbers = {
        entry.parameter.name: MX(
            DM([estimates.get(name, entry.start) for name in entry.parameter.names])
        )
        for entry in run.parameters.entries
    }
    values = Values(run, Symbols(SimpleNamespace(**numbers), SimpleNamespace(), {}))
    curves = with_copies(selectivity_curves(values)[1], run.inputs.control.selectivity)
    return np.array(evalf(curves[sex, fleet].in_years()))


@dataclass(frozen=True)
class Parametric:
    """A logistic or a dome for one sex."""

    form: CurveForm
    data: DataFile
    sex: int

    def rows(self, old: np.ndarray) -> list[Row]:
        sizes = self.data.midpoints[: self.data.largest_class[self.sex]]
        target = old[: len(sizes)] / old[: len(sizes)].max()
        width, extent = sizes[1] - sizes[0], sizes[-1] - sizes[0]
        half_selected = sizes[np.argmax(target >= 0.5)]
        size_bounds, width_bounds = (sizes[0] / 4, 4 * sizes[-1]), (width / 10, 10 * extent)
        start, bounds = [half_selected, width], [size_bounds, width_bounds]
        is_dome = self.form == CurveForm.DOUBLE_NORMAL
        if is_dome:
            start = [extent / 4, sizes[np.argmax(target >= 0.95)], extent]
            bounds = [width_bounds, size_bounds, width_bounds]
        lower, upper = np.transpose(bounds)

        def misfit(logarithms: np.ndarray) -> np.ndarray:
            heights = curve_heights(self.form, sizes, [DM(each) for each in np.exp(logarithms)])
            return np.ravel(heights.full()) - target

        highest = upper / WITHIN_BOUNDS
        if is_dome:  # With its top beyond the largest crab, no data could tell whether it falls.
            highest[1] = sizes[-3]
        inside = np.log(lower * WITHIN_BOUNDS), np.log(highest)
        best = least_squares(misfit, np.clip(np.log(start), *inside), bounds=inside, xtol=1e-4).x
        rows = np.transpose([np.exp(best), lower, upper]).tolist()
        return [Row(value, least, most, phase=1) for value, least, most in rows]


@dataclass(frozen=True)
class Spline:
    """Its knots are evenly spaced over the sizes that the sex reaches."""

    count: int
    data: DataFile
    sex: int
    form = CurveForm.SPLINE

    @property
    def knots(self) -> np.ndarray:
        """Beyond its last knot a cubic runs away, so a sex with fewer classes gets one more."""
        sizes = self.data.midpoints
        largest = sizes[self.data.largest_class[self.sex] - 1]
        return np.unique([*np.linspace(sizes[0], largest, self.count), sizes[-1]])

    def rows(self, old: np.ndarray) -> list[Row]:
        """The highest knot is fixed, since F or q already sets the curve's scale."""
        inside = LOWEST_AT_A_KNOT * 100, HIGHEST_AT_A_KNOT / WITHIN_BOUNDS
        old = old.clip(*inside)
        # An error in the logarithm matters less where few crab are selected.
        importance = np.sqrt(old)
        weights = importance[:, None] * knot_weights(self.knots, self.data.midpoints)
        log_heights = np.linalg.lstsq(weights, importance * np.log(old), rcond=None)[0]
        heights = np.exp(log_heights).clip(*inside)
        own = heights[: self.count]
        highest = np.flatnonzero(own >= 0.99 * own.max())[0]
        rows = [Row(knot, knot - 0.5, knot + 0.5) for knot in self.knots.tolist()]
        for place, height in enumerate(heights.tolist()):
            phase = 1 if place != highest and place < self.count else -1
            rows.append(Row(height, LOWEST_AT_A_KNOT, HIGHEST_AT_A_KNOT, phase=phase))
        return rows
