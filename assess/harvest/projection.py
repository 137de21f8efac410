"""A released import path. These names live in `assess.fitting.projection`."""

from assess.fitting.projection import CATCH_OPTIONS, MAX_F35, SPAWNING_SHARE, Projection

__all__ = ["CATCH_OPTIONS", "MAX_F35", "SPAWNING_SHARE", "Projection"]
