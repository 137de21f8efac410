"""The 2012 model's settings."""

from assess.models.stage_settings import GEAR_SETTINGS
from assess.settings import Setting

SETTINGS = (
    *GEAR_SETTINGS,
    Setting(
        "yearly_mortality",
        bool,
        False,
        "M varies by year",
        "A penalized deviation from M each year.",
        group="Mortality",
    ),
)
