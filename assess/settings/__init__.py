"""Settings that describe themselves to the editor, the command line and the manual."""

from assess.settings.common import (
    MAP_DEFAULTS,
    Settings,
    differences,
    flatten,
    harvest_setting,
    setting,
)

__all__ = ["MAP_DEFAULTS", "Settings", "differences", "flatten", "harvest_setting", "setting"]
