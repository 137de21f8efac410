"""Settings that describe themselves to the editor, the command line and the manual."""

from assess.settings.common import MAP_DEFAULTS, common_setting
from assess.settings.definition import (
    HARVEST_RULE,
    Condition,
    Limits,
    Setting,
    harvest_setting,
    setting,
)
from assess.settings.values import LEAST_WEIGHT, Settings, differences, flatten, make_settings

__all__ = [
    "HARVEST_RULE",
    "LEAST_WEIGHT",
    "MAP_DEFAULTS",
    "Condition",
    "Limits",
    "Setting",
    "Settings",
    "common_setting",
    "differences",
    "flatten",
    "harvest_setting",
    "make_settings",
    "setting",
]
