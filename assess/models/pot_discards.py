"""The setting for a pot fishery's discards, which several bundled models share."""

from assess.settings import Limits, Setting

HANDLING_MORTALITY = Setting(
    "handling_mortality",
    float,
    0.2,
    "Handling mortality",
    "The share of the pot fishery's discards that die.",
    group="Mortality",
    limits=Limits(0, 1),
)
