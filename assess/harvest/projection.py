"""A released import path. These names live in `assess.modelling`."""

from assess.modelling.currency import SPAWNING_SHARE
from assess.modelling.projection import CATCH_OPTIONS, MAX_F35, Projection

__all__ = ["CATCH_OPTIONS", "MAX_F35", "SPAWNING_SHARE", "Projection"]
