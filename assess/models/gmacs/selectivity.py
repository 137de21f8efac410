"""Selectivity and retention, by size and year."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from casadi import DM, MX, exp, log, repmat, vertcat
from scipy.interpolate import CubicSpline

from assess.data.errors import InputError
from assess.modelling.curves import expit
from assess.models.gmacs.inputs.control import SPLINES, CurveForm, FleetCurves, SizeCurve
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.matrices import down_rows, logistic, times_row
from assess.models.gmacs.parameters import Timed
from assess.models.gmacs.time_variation import Values

NEARLY_ONE = 1 - 1e-8
NEARLY_ZERO = float(np.exp(-100))
TABLE_LIMITS = (1e-10, 1 - 1e-10)
JOINT_STEEPNESS = 5  # Of the logistic that joins the limbs of a normal curve to its top.
_WITHOUT_ROWS = (CurveForm.ZEROS, CurveForm.ONES, CurveForm.TABLE)


@dataclass(frozen=True, eq=False)
class SizeCurves:
    """One sex's curve in one fleet, through the years."""

    by_period: MX  # [class, period].
    period_of_year: list[int]
    is_zero: bool = False

    def in_years(self, columns: list[int] | None = None) -> MX:
        periods = self.period_of_year
        return self.by_period[:, periods if columns is None else [periods[c] for c in columns]]


Curves = dict[tuple[int, int], SizeCurves]  # By sex and fleet, from 0.


def selectivity_curves(values: Values) -> tuple[Curves, Curves]:
    """The curves as the model uses them, and as they are penalized: before copies are made."""
    fleets = values.structure.inputs.control.selectivity
    own = _own_curves(values, fleets, values.structure.parameters.selectivity)
    curves = with_copies(own, fleets)
    for sex, fleet in sorted(curves):
        if within := fleets[fleet].within_fleet:
            curves[sex, fleet] = _product(curves[sex, fleet], curves[sex, within - 1])
    return curves, own


def retention_curves(values: Values) -> tuple[Curves, Curves]:
    """Likewise, without the flag that says whether the fleet retains the sex at all."""
    fleets = values.structure.inputs.control.retention
    own = _own_curves(values, fleets, values.structure.parameters.retention)
    return with_copies(own, fleets), own


def _own_curves(
    values: Values,
    fleets: tuple[FleetCurves, ...],
    parameters: dict[tuple[int, int], list[Timed]],
) -> Curves:
    curves = {}
    for sex, fleet in product(range(values.structure.inputs.data.sexes), range(len(fleets))):
        curve = fleets[fleet].by_sex[sex]
        if curve.form in _WITHOUT_ROWS:
            curves[sex, fleet] = _fixed_curve(values, curve)
        elif (sex, fleet) in parameters:
            periods, data = values.periods(parameters[sex, fleet]), values.structure.inputs.data
            if curve.form in SPLINES:
                heights = _spline(curve, data, sex, periods.rows)
            else:
                heights = curve_heights(curve.form, data.midpoints, periods.rows)
            if curve.has_maximum:
                heights = times_row(heights, periods.rows[-1])
            if curve.one_at_last_class:
                heights = times_row(heights, 1 / heights[-1, :])
            elif curve.one_at_class:
                heights = times_row(heights, 1 / heights[curve.one_at_class - 1, :])
            curves[sex, fleet] = SizeCurves(heights, periods.of_year)
    return curves


def _fixed_curve(values: Values, curve: SizeCurve) -> SizeCurves:
    years, classes = len(values.structure.years), values.structure.inputs.data.classes
    if curve.table is not None:
        distinct, of_year = np.unique(curve.table.clip(*TABLE_LIMITS), axis=0, return_inverse=True)
        return SizeCurves(MX(DM(distinct.T)), of_year.ravel().tolist())
    is_zero = curve.form == CurveForm.ZEROS
    return SizeCurves(
        MX.ones(classes) * (NEARLY_ZERO if is_zero else NEARLY_ONE), [0] * years, is_zero
    )


def knot_weights(knots: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """[class, knot], of a cubic through the log heights that is level at the outermost knots."""
    # Gmacs evaluates it at evenly spaced sizes, even if the classes differ in width.
    evenly_spaced = np.linspace(sizes[0], sizes[-1], len(sizes))
    return CubicSpline(knots, np.eye(len(knots)), bc_type="clamped")(evenly_spaced)


def _spline(curve: SizeCurve, data: DataFile, sex: int, rows: list[MX]) -> MX:
    count, sizes = len(rows) // 2, data.midpoints
    knots = [parameter.base.start for parameter in curve.parameters[:count]]
    weight_of_knot = knot_weights(np.array(knots), sizes)
    if curve.form == CurveForm.SPLINE_WITH_FLAT_ENDS:
        has_crab = np.arange(len(sizes)) < data.largest_class[sex]
        weight_of_knot[has_crab & (sizes <= knots[0])] = np.eye(count)[0]
        weight_of_knot[has_crab & (sizes >= knots[-1])] = np.eye(count)[-1]
    return exp(DM(weight_of_knot) @ log(vertcat(*rows[count:])))


def curve_heights(form: int, midpoints: np.ndarray, rows: list[MX]) -> MX:
    """[class, period], of the parameters in the control file's order."""
    if form == CurveForm.BY_CLASS:
        return vertcat(*rows)
    size = repmat(DM(midpoints), 1, rows[0].shape[1])
    first, *others = (down_rows(row, len(midpoints)) for row in rows[:3])
    if form == CurveForm.LOGISTIC:
        size_50, scale = first, others[0]
        return logistic((size - size_50) / scale)
    if form == CurveForm.LOGISTIC_50_95:
        size_50, size_95 = first, others[0]
        return logistic(np.log(19) * (size - size_50) / (size_95 - size_50))
    if form == CurveForm.ONE_PARAMETER_LOGISTIC:
        return logistic(first * (size - midpoints[-1]) + np.log(999))
    if form == CurveForm.DECLINING_LOGISTIC:
        size_50, slope, free = first, others[0], rows[2:]
        return vertcat(*free, logistic(-slope * (size - size_50))[len(free) :, :])
    rising_width, top = first, others[0]
    past_the_top = expit(JOINT_STEEPNESS * (size - top))
    rising = (1 - past_the_top) * exp(-(((size - top) / rising_width) ** 2) / 2) + past_the_top
    if form == CurveForm.ASCENDING_NORMAL:
        return rising
    falling_width = others[1]
    falling = past_the_top * exp(-(((size - top) / falling_width) ** 2) / 2) + 1 - past_the_top
    return rising * falling


def with_copies(own: Curves, fleets: tuple[FleetCurves, ...]) -> Curves:
    """A curve without rows copies another fleet's, or else is that of its own fleet's males."""

    def find(sex: int, fleet: int, steps: int) -> SizeCurves:
        if (sex, fleet) in own:
            return own[sex, fleet]
        if steps > 2 * len(fleets):
            raise InputError(f"A curve of fleet {fleet + 1} is a copy of itself.")
        form = fleets[fleet].by_sex[sex].form
        return find(sex, -form - 1, steps + 1) if form < 0 else find(0, fleet, steps + 1)

    places = product(range(len(fleets[0].by_sex)), range(len(fleets)))
    return {(sex, fleet): find(sex, fleet, 0) for sex, fleet in places}


def _product(first: SizeCurves, second: SizeCurves) -> SizeCurves:
    pairs = list(zip(first.period_of_year, second.period_of_year, strict=True))
    distinct = list(dict.fromkeys(pairs))
    of_first, of_second = map(list, zip(*distinct, strict=True))
    heights = first.by_period[:, of_first] * second.by_period[:, of_second]
    return SizeCurves(heights, [distinct.index(pair) for pair in pairs])
