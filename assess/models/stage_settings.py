"""The settings that the three-stage St Matthew models share."""

from collections.abc import Iterable
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assess.data.errors import InputError
from assess.modelling import Parameter
from assess.settings import Settings, setting

Multiplier = Annotated[float, Field(ge=0.05, le=10)]
SelectivityForm = Literal["stage_3_full", "stages_2_3_equal", "stage_2_full", "flat"]

# For each stage, which of the two estimates it takes; 2 stands for a selectivity of 1.
TRAWL_SELECTIVITY = {
    "stage_3_full": (0, 1, 2),
    "stages_2_3_equal": (0, 1, 1),
    "stage_2_full": (0, 2, 1),
    "flat": (2, 2, 2),
}


class StageSettings(Settings):
    stage_mortality: tuple[Multiplier, Multiplier, Multiplier] = setting(
        (1.0, 1.0, 1.0), "M by stage", "Multiplies M in stages 1, 2 and 3.", group="Mortality"
    )
    spike_years: tuple[int, ...] = setting(
        (1998,), "Years with their own M", "M is estimated apart in each.", group="Mortality"
    )
    handling_mortality: float = setting(
        0.2, "Handling mortality", "The share of the pot fishery's discards that die.",
        group="Mortality", ge=0, le=1,
    )  # fmt: skip
    trawl_catchability: float = setting(
        1.0, "Trawl-survey catchability", "Its starting value where it is estimated.",
        group="Surveys", ge=0.05, le=5,
    )  # fmt: skip
    estimate_trawl_catchability: bool = setting(
        False, "Estimate trawl catchability", "Leaves only the catches to set the stock's scale.",
        group="Surveys",
    )  # fmt: skip

    def trawl_catchability_parameter(self) -> Parameter:
        return Parameter(
            "trawl_catchability", "Trawl-survey catchability", self.trawl_catchability, 0.05, 5,
            fixed=not self.estimate_trawl_catchability, role="catchability",
        )  # fmt: skip

    def spikes_within(self, fitted: Iterable[int], first: int, latest: int) -> tuple[int, ...]:
        """The spike years among those `fitted`, of a model whose data span `first` to `latest`."""
        default = type(self).model_fields["spike_years"].default
        for year in self.spike_years:
            if not first <= year < latest and year not in default:
                raise InputError(
                    f"Setting 'spike_years' cannot hold '{year}': "
                    f"each must be a year from {first} to {latest - 1}."
                )
        return tuple(sorted(set(self.spike_years) & set(fitted)))


class GearSettings(StageSettings):
    """Of the models that have both groundfish gears and estimate trawl-survey selectivity."""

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

    def trawl_selectivity_form(self) -> np.ndarray:
        """The matrix that turns (two estimates, 1) into selectivity by stage."""
        return np.eye(3)[list(TRAWL_SELECTIVITY[self.trawl_selectivity])]

    def trawl_selectivity_stages(self) -> tuple[str, str]:
        """The stages that the two estimates belong to."""
        return "stage1", "stage3" if self.trawl_selectivity == "stage_2_full" else "stage2"
