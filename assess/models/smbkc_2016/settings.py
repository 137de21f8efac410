"""The 2016 model's settings."""

from typing import Literal

from assess.models.stage_settings import GEAR_SETTINGS
from assess.settings import HARVEST_RULE, Limits, Setting

SETTINGS = (
    *GEAR_SETTINGS,
    Setting(
        "composition_likelihood",
        Literal["robust", "multinomial"],
        "robust",
        "Composition likelihood",
        "Objectives do not compare between the two forms.",
        group="Data weights",
    ),
    Setting(
        "hold_selectivity",
        bool,
        False,
        "Hold selectivity and q",
        "Holds every selectivity and the pot survey's q at the 2015 model's estimates.",
        group="Surveys",
    ),
    Setting(
        "stage_2_selectivity_limit",
        float,
        1.0,
        "Limit on stage-2 selectivity",
        "The upper bound of each estimate; stage 3 is 1.",
        group="Surveys",
        limits=Limits(0.1, 3),
    ),
    Setting(
        "full_selectivity_in_2016",
        bool,
        False,
        "Selectivity of 1 in 2016",
        "The draft's slip: its selectivity periods end in 2015, so 2016 takes every stage in full.",
        group="Surveys",
    ),
    Setting(
        "recruitment_sd",
        float | None,
        None,
        "Recruitment SD",
        "Of log recruitment. Blank is the draft's exp(0.2) = 1.22.",
        limits=Limits(0.05, 5),
    ),
    Setting(
        "least_ofl_handling_mortality",
        float,
        0.0,
        "Least handling mortality in the OFL",
        "The OFL takes the fit's handling mortality or this, whichever is greater.",
        group=HARVEST_RULE,
        refit=False,
        limits=Limits(0, 1),
    ),
)
