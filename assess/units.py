"""A released import path. These names live in `assess.data.units`."""

from assess.data.units import (
    TONNES_PER_MILLION_LB,
    TONNES_PER_THOUSAND_LB,
    TONNES_PER_UNIT,
    season_label,
)

__all__ = ["TONNES_PER_MILLION_LB", "TONNES_PER_THOUSAND_LB", "TONNES_PER_UNIT", "season_label"]
