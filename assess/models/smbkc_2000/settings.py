"""The catch-survey model's own settings, and the common ones that mean something else in it."""

from dataclasses import replace

from assess.modelling.currency import currency_settings
from assess.models.smbkc_2000.inputs import SIZES_MM
from assess.settings import Limits, Setting, common_setting

SETTINGS = (
    replace(
        common_setting("natural_mortality"),
        default=0.364583,
        help="Includes the deaths of discards. The starting value where M is estimated.",
        limits=Limits(0.05, 1),
    ),
    replace(
        common_setting("extra_cv"),
        help="Lowers these data's weight: adds ln(1 + CV²) to a relative variance of ½.",
    ),
    replace(
        common_setting("last_year"),
        help="Later data are not used. "
        "Blank is the report's 1999, or the last of your own surveys.",
    ),
    Setting(
        "spike_multiplier",
        float,
        3.0,
        "M in 1998/99, as a multiple",
        "Multiplies M between the surveys of 1998 and 1999.",
        group="Mortality",
        limits=Limits(0.1, 10),
    ),
    Setting(
        "moult_probability",
        float,
        0.91,
        "Molting probability",
        "Of pre-recruits of 105-119 mm. Smaller crab always molt.",
        group="Growth",
        limits=Limits(0.3, 1),
    ),
    Setting(
        "trawl_catchability",
        float,
        1.0,
        "Trawl-survey catchability",
        "Of legal crab; that of pre-recruits is relative to it.",
        group="Surveys",
        limits=Limits(0.05, 5),
    ),
    # This model's projected MMB is counted before the recruits enter, so it cannot hold them.
    *currency_settings(SIZES_MM[-1], least_mm=105),
)
