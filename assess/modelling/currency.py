"""The currency of management: which males count as MMB, and the target of Tier 3."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from assess.data.errors import InputError
from assess.settings import HARVEST_RULE, Condition, Limits, Setting, Settings

SPAWNING_SHARE = 0.35

MATURITY_SIZE = Setting(
    "maturity_size",
    float | None,
    None,
    "Smallest male in MMB",
    "MMB counts the size classes whose midpoint is at least this. Blank is the model's maturity.",
    unit="mm",
    group=HARVEST_RULE,
    refit=False,
    limits=Limits(1, 300),
)
SPAWNING_RATIO = Setting(
    "spawning_ratio",
    float,
    SPAWNING_SHARE,
    "Target spawning ratio",
    "Tier 3's F_MSY leaves this share of the unfished MMB.",
    group=HARVEST_RULE,
    refit=False,
    limits=Limits(0.05, 0.95),
    acts_if=Condition(("tier",), 3, "only Tier 3 uses it"),
)


def currency_settings(largest_mm: float, least_mm: float = 1) -> tuple[Setting, Setting]:
    """Both settings, for a model whose largest size class has this midpoint."""
    return replace(MATURITY_SIZE, limits=Limits(least_mm, largest_mm)), SPAWNING_RATIO


def spawning_ratio_of(settings: Settings) -> float:
    """A model need not offer the setting."""
    return getattr(settings, SPAWNING_RATIO.name, SPAWNING_SHARE)


def counted_in_mmb(own: ArrayLike, midpoints_mm: ArrayLike, size_mm: float | None) -> np.ndarray:
    """The share of each class that MMB counts: the model's `own`, or all from `size_mm` up."""
    if size_mm is None:
        return np.array(own, float).ravel()
    midpoints = np.asarray(midpoints_mm)
    if size_mm > midpoints[-1]:
        raise InputError(
            f"Setting 'maturity_size' cannot be '{size_mm:g}': it must be at most "
            f"{midpoints[-1]:g} mm, the midpoint of the largest size class."
        )
    return (midpoints >= size_mm).astype(float)
