"""Questions about a series that replaces another: is it on the same scale, and in the same unit?"""

from collections.abc import Sequence

import numpy as np

from assess.data.dataset import Dataset
from assess.data.plausibility import data_warnings, times_text
from assess.data.series import SeriesColumns
from assess.data.series_file import SeriesTable
from assess.data.units import TONNES_PER_UNIT

# How many times the old values, or how small a part of them, the new ones must be to be questioned.
OTHER_SCALE = 2  # Under the 2.2 lb in a kg.
OTHER_SCALE_IN_OTHER_YEARS = 10  # Where the two have no year in common, the stock may have changed.
OTHER_CVS = 5
NEAR_A_UNIT = 1.3
POWERS_OF_1000 = (1e-6, 1e-3, 1e3, 1e6)
ALIKE = 0.005  # A ratio this near 1 is not worth a percentage.


def own_data_warnings(
    original: Dataset, edited: Dataset, series: Sequence[SeriesColumns]
) -> list[str]:
    """What looks wrong in a user's data: first in each whole series, and then in any table."""
    warnings, questioned = [], set()
    for columns in series:
        if doubts := series_doubts(original, edited, columns):
            warnings += doubts
            questioned |= {
                (columns.table, name) for name in (columns.value, columns.cv, columns.se)
            }
    return [*warnings, *data_warnings(original, edited, frozenset(questioned))]


def series_doubts(original: Dataset, edited: Dataset, columns: SeriesColumns) -> list[str]:
    old, new = columns.read(original), columns.read(edited)
    doubts = []
    if ratio := scale_ratio(old, new):
        text = _other_scale_text(columns, columns.unit_in(original), ratio)
        doubts.append(text)
    old_cvs, new_cvs = old.cvs[old.cvs > 0], new.cvs[new.cvs > 0]
    if len(old_cvs) and len(new_cvs):
        ratio = float(np.median(new_cvs) / np.median(old_cvs))
        if _factor(ratio) >= OTHER_CVS:
            text = (
                f"Check {columns.source}: its CVs are about {times_text(ratio)} the old ones, at a "
                f"median of {np.median(new_cvs):.2g}. A CV is SE / value, and 30% is written 0.3."
            )
            doubts.append(text)
    return doubts


def usual_ratio(old: SeriesTable, new: SeriesTable) -> float | None:
    """The median of new / old, over the years in which both are above 0."""
    _, in_old, in_new = np.intersect1d(old.years, new.years, return_indices=True)
    before, after = old.values[in_old], new.values[in_new]
    both = (before > 0) & (after > 0)
    return float(np.median(after[both] / before[both])) if both.any() else None


def scale_ratio(old: SeriesTable, new: SeriesTable) -> float | None:
    """New over old, if that is far enough from 1 to be questioned."""
    if (ratio := usual_ratio(old, new)) is not None:
        return ratio if _factor(ratio) >= OTHER_SCALE else None
    before, after = old.values[old.values > 0], new.values[new.values > 0]
    if not (len(before) and len(after)):
        return None
    ratio = float(np.median(after) / np.median(before))
    return ratio if _factor(ratio) >= OTHER_SCALE_IN_OTHER_YEARS else None


def _factor(ratio: float) -> float:
    return max(ratio, 1 / ratio)


def _other_scale_text(columns: SeriesColumns, unit: str, ratio: float) -> str:
    text = f"Check {columns.source}: its values are about {times_text(ratio)} the old ones"
    if other := _unit_that_explains(unit, ratio):
        text += f", as if they were in {other}"
    text += f". Its unit must be {unit or 'that of the old ones'}."
    if columns.kind == "catch":
        return text
    if not (freeing := columns.settings_for_scale(ratio)):
        return f"{text} If the scale has really changed, see that catchability can follow it."
    settings = " and ".join(f"{key}={value}" for key, value in freeing.items())
    return f"{text} If the scale has really changed, free its catchability: set {settings}."


def unit_factor(unit: str, ratio: float) -> float | None:
    """The exact factor between two units that a ratio of new to old values is near, if any is."""
    if other := _unit_that_explains(unit, ratio):
        return TONNES_PER_UNIT[unit] / TONNES_PER_UNIT[other]
    return next((each for each in POWERS_OF_1000 if _factor(ratio / each) < NEAR_A_UNIT), None)


def _unit_that_explains(unit: str, ratio: float) -> str:
    if unit not in TONNES_PER_UNIT:
        return ""
    for other, tonnes in TONNES_PER_UNIT.items():
        if _factor(ratio * tonnes / TONNES_PER_UNIT[unit]) < NEAR_A_UNIT:
            return other
    return ""


def comparison_text(old: SeriesTable, new: SeriesTable) -> str:
    """How a series stands to the one that it replaces, as the end of a sentence."""
    ratio = usual_ratio(old, new)
    if ratio is None:
        return "the new series has no year to compare with the old"
    if _factor(ratio) >= OTHER_SCALE:
        return f"the new values are typically {times_text(ratio)} the old"
    if abs(ratio - 1) < ALIKE:
        return "the new values are typically as the old"
    side = "above" if ratio > 1 else "below"
    return f"the new values are typically {abs(ratio - 1):.0%} {side} the old"
