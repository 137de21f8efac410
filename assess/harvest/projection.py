"""A released import path. These names live in `assess.modelling.projection`."""

from assess.modelling.projection import CATCH_OPTIONS, MAX_F35, SPAWNING_SHARE, Projection

__all__ = ["CATCH_OPTIONS", "MAX_F35", "SPAWNING_SHARE", "Projection"]
