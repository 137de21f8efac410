"""Fishing: each fleet's capture rate, and the share of the crab that it kills."""

from dataclasses import dataclass

import numpy as np
from casadi import DM, MX, densify, exp, sparsify

from assess.models.gmacs.matrices import times_row
from assess.models.gmacs.parameters import fishing_names
from assess.models.gmacs.selectivity import SizeCurves
from assess.models.gmacs.series import Slot
from assess.models.gmacs.time_variation import Values

LEAST_SELECTIVITY = 1e-10


@dataclass(frozen=True, eq=False)
class Gear:
    """One fleet's fishing on one sex. Columns are years."""

    rates: dict[int, MX]  # The capture rate F, a row for each season in which it ever fishes.
    deaths_per_f: MX  # [class, year].


def log_rates(values: Values, fleet: int, sex: int) -> MX:
    """ln F in each year and season in which the fleet has a catch row."""
    structure = values.structure
    name, slots = structure.names.fleets[fleet], structure.slots[fleet]
    mean, deviations = (values[each.id] for each in fishing_names(name, female=False))
    if sex == 0:
        return mean + deviations
    offset, female_deviations = (values[each.id] for each in fishing_names(name, female=True))
    female_slots = structure.series.fishing_slots(structure.inputs.data, fleet, female=True)
    if not female_slots:
        return mean + deviations + offset
    return mean + deviations + offset + placement(slots, female_slots) @ female_deviations


def placement(wanted: list[Slot], known: list[Slot]) -> DM:
    """The matrix that puts values by `known` slot into their places among the `wanted`."""
    matrix, places = np.zeros((len(wanted), len(known))), {s: n for n, s in enumerate(wanted)}
    for column, slot in enumerate(known):
        if slot in places:
            matrix[places[slot], column] = 1
    return sparsify(DM(matrix))


def capture_rates(values: Values, fleet: int, sex: int) -> dict[int, MX]:
    """F by season. It is 0 in a year without a catch row."""
    structure = values.structure
    rates = values.given.fishing * exp(log_rates(values, fleet, sex))
    by_season = {}
    for season in structure.seasons_fished(fleet):
        every_year = [(year, season) for year in structure.years]
        by_season[season] = densify(placement(every_year, structure.slots[fleet]) @ rates).T
    return by_season


def deaths_per_f(selectivity: SizeCurves, retention: SizeCurves | None, handling: MX) -> MX:
    """s (r + (1 - r) h). `retention` is None where the fleet keeps none of this sex."""
    captured = selectivity.in_years() + LEAST_SELECTIVITY
    if retention is None:
        return times_row(captured, handling)
    return times_row(captured, handling) + times_row(captured * retention.in_years(), 1 - handling)
