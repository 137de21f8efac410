from typing import Literal

from assess.models.stage_settings import StageSettings
from assess.settings import setting

SelectivityForm = Literal["stage_3_full", "stages_2_3_equal", "stage_2_full", "flat"]


class ThreeStageSettings(StageSettings):
    yearly_mortality: bool = setting(
        False, "M varies by year", "A penalized deviation from M each year.", group="Mortality"
    )
    trawl_handling_mortality: float = setting(
        0.8, "Trawl bycatch mortality", "The share of the groundfish trawls' bycatch that dies.",
        group="Mortality", ge=0.01, le=1,
    )  # fmt: skip
    fixed_gear_handling_mortality: float = setting(
        0.5, "Fixed-gear bycatch mortality", "The share of fixed gear's bycatch that dies.",
        group="Mortality", ge=0.01, le=1,
    )  # fmt: skip
    trawl_selectivity: SelectivityForm = setting(
        "stage_3_full", "Trawl-survey selectivity", "Which stages are tied, or held at 1.",
        group="Surveys",
    )  # fmt: skip
