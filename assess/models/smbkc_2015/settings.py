"""The 2015 model's settings."""

from typing import Literal

from assess.models.stage_settings import GEAR_SETTINGS
from assess.settings import Setting

SETTINGS = (
    *GEAR_SETTINGS,
    Setting(
        "optimum",
        Literal["table_16", "better"],
        "table_16",
        "Optimum shown",
        "The one with Table 16's large 1985 recruitment, or the one with the lower objective.",
        group="Search",
    ),
)
