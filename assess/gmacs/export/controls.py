"""A what-if's fixed values and harvest rule, as edits of the control and projection files."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from assess.modelling import Problem
from assess.models.gmacs.edits import changed_at, fixed_at, with_row
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import Parameters
from assess.settings import Settings

# A mean F has no phase apart from its deviations', so bounds this close to its logarithm hold it.
HOLDING_MARGIN = 1e-5
_BOUNDS_BY_PHASE = {"phase": "mean_bounds", "female_phase": "female_offset_bounds"}


def with_fixed_values(
    inputs: RunInputs, parameters: Parameters, values: Mapping[str, float], held: Collection[str]
) -> RunInputs:
    """Write into the control file each value that a setting `held`, or that a pin changed."""
    for entry in parameters.entries:
        parameter = entry.parameter
        if not entry.path:
            continue
        value = values[parameter.name]
        if parameter.name not in held and (not parameter.fixed or value == parameter.start):
            continue
        if entry.row:
            inputs = with_row(inputs, entry.path, partial(fixed_at, value=value))
        else:
            *fleet, phase = entry.path
            inputs = _held_by_bounds(inputs, (*fleet, _BOUNDS_BY_PHASE[str(phase)]), value)
    return inputs


def _held_by_bounds(inputs: RunInputs, path: tuple[str | int, ...], value: float) -> RunInputs:
    bounds = value - HOLDING_MARGIN, value + HOLDING_MARGIN
    return changed_at(inputs, ("control", *path), lambda _: bounds)


def with_harvest_rule(
    inputs: RunInputs, problem: Problem, settings: Settings, natural_mortality: float
) -> RunInputs:
    """Tier 4's F_MSY can be given only as a multiple of M."""
    years = inputs.data.first_year + np.flatnonzero(np.asarray(problem.inputs["b_msy_years"]))
    gamma = settings.gamma
    if settings.f_msy and settings.tier == 4:
        gamma = settings.f_msy / natural_mortality
    reference = replace(
        inputs.reference,
        tier=settings.tier,
        gamma=gamma,
        spawning_ratio=settings.spawning_ratio,
        abc_share=round(1 - settings.buffer, 10),
        b_msy_years=(int(years[0]), int(years[-1])),
    )
    return replace(inputs, reference=reference)
