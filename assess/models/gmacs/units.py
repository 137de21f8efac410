"""The units of a run's files, which Gmacs never converts and whose labels are often false."""

from dataclasses import dataclass

import numpy as np

from assess.data.units import TONNES_PER_UNIT
from assess.models.gmacs.codes import Units
from assess.models.gmacs.inputs.run import RunInputs

# The heaviest class of males, from snow crab to red king crab.
LARGEST_MALE_KG = (0.25, 7.0)
CRAB_PER_UNIT = (1.0, 1e3, 1e6)
MIXED_UNITS = "numbers or biomass, as in the data file"  # Of a catch that is some years in each.


@dataclass(frozen=True)
class FileUnits:
    tonnes: float | None  # In its unit of biomass. None where that is not known.
    crab: float | None  # In its unit of numbers.

    def of_catch(self, units: Units) -> tuple[str, float]:
        """The unit in which a series is shown, and the factor to it."""
        if units == Units.NUMBERS and self.crab:
            return "million crab", self.crab / 1e6
        return self.of_index(units)

    def of_index(self, units: Units) -> tuple[str, float]:
        if units == Units.BIOMASS and self.tonnes:
            return "t", self.tonnes
        return units.unconverted, 1.0


def has_mixed_units(codes: np.ndarray) -> bool:
    return len(set(codes.tolist())) > 1


def file_units(inputs: RunInputs, unit: str | None) -> FileUnits:
    """The unit of numbers is the one in which, given that of biomass, a crab weighs what it can."""
    if unit is None:
        return FileUnits(None, None)
    weights = inputs.control.weights
    males = weights.values[0]
    if weights.method == 1:
        males = males[0] * inputs.data.midpoints ** males[1]
    kilograms = 1000 * TONNES_PER_UNIT[unit] * float(np.max(males))
    lightest, heaviest = LARGEST_MALE_KG
    fitting = (crab for crab in CRAB_PER_UNIT if lightest <= kilograms / crab <= heaviest)
    return FileUnits(TONNES_PER_UNIT[unit], next(fitting, None))
