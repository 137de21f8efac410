"""The settings that the three-stage St Matthew models share, and what follows from them."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from assess.data.errors import InputError
from assess.modelling import Parameter
from assess.modelling.currency import currency_settings
from assess.models.pot_discards import HANDLING_MORTALITY
from assess.models.stages import MIDPOINTS_MM
from assess.settings import Limits, Setting, Settings

SPIKE_YEARS = (1998,)
SelectivityForm = Literal["stage_3_full", "stages_2_3_equal", "stage_2_full", "flat"]

# For each stage, which of the two estimates it takes; 2 stands for a selectivity of 1.
TRAWL_SELECTIVITY = {
    "stage_3_full": (0, 1, 2),
    "stages_2_3_equal": (0, 1, 1),
    "stage_2_full": (0, 2, 1),
    "flat": (2, 2, 2),
}

STAGE_SETTINGS = (
    Setting(
        "stage_mortality",
        tuple[float, float, float],
        (1.0, 1.0, 1.0),
        "M by stage",
        "Multiplies M in stages 1, 2 and 3.",
        group="Mortality",
        limits=Limits(0.05, 10),
    ),
    Setting(
        "spike_years",
        tuple[int, ...],
        SPIKE_YEARS,
        "Years with their own M",
        "M is estimated apart in each.",
        group="Mortality",
    ),
    HANDLING_MORTALITY,
    Setting(
        "trawl_catchability",
        float,
        1.0,
        "Trawl-survey catchability",
        "Its starting value where it is estimated.",
        group="Surveys",
        limits=Limits(0.05, 5),
    ),
    Setting(
        "estimate_trawl_catchability",
        bool,
        False,
        "Estimate trawl catchability",
        "Leaves only the catches to set the stock's scale.",
        group="Surveys",
    ),
)

# Of the models that have both groundfish gears and estimate trawl-survey selectivity.
GEAR_SETTINGS = (
    *STAGE_SETTINGS,
    *currency_settings(MIDPOINTS_MM[-1]),
    Setting(
        "trawl_handling_mortality",
        float,
        0.8,
        "Trawl bycatch mortality",
        "The share of the groundfish trawls' bycatch that dies.",
        group="Mortality",
        limits=Limits(0.01, 1),
    ),
    Setting(
        "fixed_gear_handling_mortality",
        float,
        0.5,
        "Fixed-gear bycatch mortality",
        "The share of fixed gear's bycatch that dies.",
        group="Mortality",
        limits=Limits(0.01, 1),
    ),
    Setting(
        "trawl_selectivity",
        SelectivityForm,
        "stage_3_full",
        "Trawl-survey selectivity",
        "Which stages are tied, or held at 1.",
        group="Surveys",
    ),
)


def trawl_catchability_parameter(settings: Settings) -> Parameter:
    return Parameter(
        "trawl_catchability",
        "Trawl-survey catchability",
        start=settings.trawl_catchability,
        lower=0.05,
        upper=5,
        fixed=not settings.estimate_trawl_catchability,
        role="catchability",
    )


def spikes_within(
    settings: Settings, fitted: Iterable[int], first: int, latest: int
) -> tuple[int, ...]:
    """The spike years among those `fitted`, of a model whose data span `first` to `latest`."""
    for year in settings.spike_years:
        if not first <= year < latest and year not in SPIKE_YEARS:
            raise InputError(
                f"Setting 'spike_years' cannot hold '{year}': "
                f"each must be a year from {first} to {latest - 1}."
            )
    return tuple(sorted(set(settings.spike_years) & set(fitted)))


def trawl_selectivity_form(settings: Settings) -> np.ndarray:
    """The matrix that turns (two estimates, 1) into selectivity by stage."""
    return np.eye(3)[list(TRAWL_SELECTIVITY[settings.trawl_selectivity])]


def estimated_stages(settings: Settings, gear: str) -> tuple[str, str]:
    """The stages that a gear's two estimates of selectivity belong to."""
    if gear == "trawl" and settings.trawl_selectivity == "stage_2_full":
        return "stage1", "stage3"
    return "stage1", "stage2"
