from typing import Annotated, Literal

from pydantic import Field

from assess.settings import Settings, harvest_setting, setting

Share = Annotated[float, Field(ge=0, le=1)]
Moulting = Literal["one_parameter", "two_parameter", "random_walk", "by_class"]
Selectivity = Literal["logistic", "by_class"]
Vintage = Literal["assessed", "revised_2019"]


class NortonSoundSettings(Settings):
    large_crab_mortality: float = setting(
        3.0, "M multiplier of large crab", "Its starting value where it is estimated.",
        group="Mortality", ge=1, le=5,
    )  # fmt: skip
    estimate_large_crab_mortality: bool = setting(
        True, "Estimate the multiplier", "Estimate it instead of fixing it.", group="Mortality"
    )
    large_classes: int = setting(
        2, "Classes with the multiplier", "Counted from the largest.", group="Mortality", ge=0, le=8
    )
    handling_mortality: float = setting(
        0.2, "Handling mortality", "The share of the discards that die.",
        group="Mortality", ge=0, le=1,
    )  # fmt: skip
    winter_handling_mortality: float | None = setting(
        None, "Winter handling mortality", "Blank is the same as in summer.",
        group="Mortality", ge=0, le=1,
    )  # fmt: skip
    winter_discard_slip: bool = setting(
        True, "Keep the winter discard slip",
        "The author's program takes the new-shell winter discards from the old-shell crab too. "
        "Off takes each shell condition's own.",
        group="Mortality",
    )  # fmt: skip
    moulting: Moulting = setting(
        "two_parameter", "Moulting probability",
        "A falling logistic curve, one that walks from year to year, or a value for each class.",
        group="Biology",
    )  # fmt: skip
    proportion_legal: tuple[Share, ...] = setting(
        (), "Proportion legal", "One value for each length class. Blank follows the data.",
        group="Biology",
    )  # fmt: skip
    recruitment_sd: float = setting(
        0.5, "Recruitment SD", "Of the log deviations, and of the steps of the moulting walk.",
        group="Biology", ge=0.01, le=5,
    )  # fmt: skip
    trawl_selectivity: Selectivity = setting(
        "logistic", "Trawl-survey selectivity", "A curve, or a value for each class.",
        group="Surveys",
    )  # fmt: skip
    fishery_selectivity: Selectivity = setting(
        "logistic", "Summer fishery selectivity", "A curve, or a value for each class.",
        group="Surveys",
    )  # fmt: skip
    free_winter_classes: int = setting(
        2, "Classes with free winter selectivity", "Counted from the smallest.",
        group="Surveys", ge=0, le=6,
    )  # fmt: skip
    smoothness_weight: float = setting(
        3.0, "Smoothness weight", "Acts on the curves that have a value for each class.",
        group="Surveys", ge=0, le=1000,
    )  # fmt: skip
    trawl_catchability: float = setting(
        1.0, "Trawl-survey catchability", "Of the later surveys; the earlier ones' is estimated.",
        group="Surveys", ge=0.05, le=5,
    )  # fmt: skip
    later_trawl_from: int = setting(
        1992, "Later trawl surveys from", "Catchability is estimated before this year.",
        group="Surveys", ge=1900, le=2200,
    )  # fmt: skip
    early_cpue_through: int = setting(
        1992, "Early CPUE through", "The summer CPUE has a second catchability after this year.",
        group="Surveys", ge=1900, le=2200,
    )  # fmt: skip
    trawl_series: Vintage = setting(
        "assessed", "Trawl abundance series", "The one nearest to 2017, or its later revision.",
        group="Data used",
    )  # fmt: skip
    cpue_series: Vintage = setting(
        "assessed", "Summer CPUE series", "The one nearest to 2017, or its later revision.",
        group="Data used",
    )  # fmt: skip
    winter_share: float = harvest_setting(
        0.16, "Winter share of the OFL", "The part that is caught in February.", ge=0, le=1
    )

    def idle(self) -> dict[str, str]:
        smoothed = "by_class" in (self.moulting, self.trawl_selectivity, self.fishery_selectivity)
        unused = {"smoothness_weight": "no curve has a value for each class"}
        return super().idle() | ({} if smoothed else unused)
