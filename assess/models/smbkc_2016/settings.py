from typing import Literal

from assess.models.stage_settings import GearSettings
from assess.settings import harvest_setting, setting


class DraftSettings(GearSettings):
    composition_likelihood: Literal["robust", "multinomial"] = setting(
        "robust", "Composition likelihood", "Objectives do not compare between the two forms.",
        group="Data weights",
    )  # fmt: skip
    hold_selectivity: bool = setting(
        False, "Hold selectivity and q",
        "Holds every selectivity and the pot survey's q at the 2015 model's estimates.",
        group="Surveys",
    )  # fmt: skip
    stage_2_selectivity_limit: float = setting(
        1.0, "Limit on stage-2 selectivity", "The upper bound of each estimate; stage 3 is 1.",
        group="Surveys", ge=0.1, le=3,
    )  # fmt: skip
    full_selectivity_in_2016: bool = setting(
        False, "Selectivity of 1 in 2016",
        "The draft's slip: its selectivity periods end in 2015, so 2016 takes every stage in full.",
        group="Surveys",
    )  # fmt: skip
    recruitment_sd: float | None = setting(
        None, "Recruitment SD", "Of log recruitment. Blank is the draft's exp(0.2) = 1.22.",
        ge=0.05, le=5,
    )  # fmt: skip
    least_ofl_handling_mortality: float = harvest_setting(
        0.0, "Least handling mortality in the OFL",
        "The OFL takes the fit's handling mortality or this, whichever is greater.", ge=0, le=1,
    )  # fmt: skip

    @property
    def ofl_handling_mortality(self) -> float:
        return max(self.handling_mortality, self.least_ofl_handling_mortality)
