"""One more fleet, which catches nothing: a survey."""

from dataclasses import replace

import numpy as np

from assess.models.gmacs.inputs.control import Fishing, FleetCurves, SizeCurve
from assess.models.gmacs.inputs.run import RunInputs

NO_FISHING = Fishing(
    start=0.0,
    female_ratio_start=0.0,
    early_penalty_sd=2.0,
    penalty_sd=20.0,
    phase=-1,
    female_phase=-1,
    mean_bounds=(-12.0, 4.0),
    deviation_bounds=(-10.0, 10.0),
    female_offset_bounds=(-10.0, 10.0),
)


def copy_of(curves: tuple[FleetCurves, ...], fleet: int) -> FleetCurves:
    """Selectivity or retention that is another fleet's, counted from 0. Gmacs copies no copy."""
    original = curves[fleet]
    by_sex = tuple(
        SizeCurve(curve.form if curve.form < 0 else -(fleet + 1), 0) for curve in original.by_sex
    )
    return FleetCurves(0, by_sex, original.within_fleet)


def with_fleet(
    inputs: RunInputs, name: str, selectivity: FleetCurves, retention: FleetCurves
) -> RunInputs:
    """It comes last, so the other fleets keep their numbers."""
    data, control, reference = inputs.data, inputs.control, inputs.reference
    penalties = np.pad(control.emphasis.f_deviations, ((0, 1), (0, 0)))
    control = replace(
        control,
        selectivity=(*control.selectivity, selectivity),
        retention=(*control.retention, retention),
        fishing=(*control.fishing, NO_FISHING),
        emphasis=replace(control.emphasis, f_deviations=penalties),
    )
    economics = list(reference.projections.economics)
    if economics:  # Prices by class, then days and costs by fleet.
        economics.insert(data.classes + 2 * len(data.fleets), 0.0)
        economics.insert(data.classes + len(data.fleets), 0.0)
    reference = replace(
        reference,
        held_at_recent_f=(*reference.held_at_recent_f, 1),
        projections=replace(reference.projections, economics=tuple(economics)),
    )
    data = replace(data, fleets=(*data.fleets, name))
    return replace(inputs, data=data, control=control, reference=reference)
