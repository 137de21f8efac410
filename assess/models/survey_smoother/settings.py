"""The smoother's settings. Authors differ in what B is, and in the catch equation."""

from dataclasses import replace
from typing import Literal

from assess.settings import HARVEST_RULE, Condition, Limits, Setting, common_setting, make_settings

_IN_TIER_4 = Condition(("tier",), 4, "Tier 5 uses only the catch")
_AT_MATING = Condition(("biomass_timing",), "mating", "biomass_timing is not mating")
_ZERO_REPLACED = Condition(("zero_survey",), "detection_limit", "a zero survey counts as missing")


def _of_detection_limit(name: str, label: str, meaning: str, unit: str = "") -> Setting:
    return Setting(
        name,
        float | None,
        None,
        label,
        f"For the detection limit: {meaning}.",
        unit=unit,
        group="Zero surveys",
        limits=Limits(0, 1e6, above_minimum=True),
        acts_if=_ZERO_REPLACED,
    )


_OF_THE_FIT = [
    Setting(
        "first_year",
        int | None,
        None,
        "First year",
        "Earlier surveys are not used. Blank follows the data.",
        group="Data used",
    ),
    Setting(
        "prior",
        dict[str, str],
        "none",
        "Prior",
        "On log_sigma, as normal:MEAN,SD. It keeps sigma from going to 0.",
    ),
    Setting(
        "zero_survey",
        Literal["missing", "detection_limit"],
        "missing",
        "A zero survey is",
        "Missing, or the biomass that the survey would miss half the time.",
        group="Zero surveys",
    ),
    _of_detection_limit("hauls", "Hauls", "how many empty hauls make a zero"),
    _of_detection_limit("haul_area", "Area of a haul", "what one haul sweeps", "nmi²"),
    _of_detection_limit("survey_area", "Area surveyed", "what the hauls stand for", "nmi²"),
    _of_detection_limit("crab_weight", "Weight of a crab", "the mean of a mature male", "kg"),
]

_OF_THE_RULE = [
    replace(
        common_setting("tier"),
        type=Literal[4, 5],
        help="Tier 4 takes the OFL from M and the smoothed survey; Tier 5 from the mean catch.",
    ),
    Setting(
        "catch_equation",
        Literal["linear", "exponential", "baranov"],
        "linear",
        "Catch equation",
        "The OFL is F B (linear), B (1 - exp(-F)), or B (1 - exp(-F - M)) F / (F + M) (Baranov).",
        acts_if=_IN_TIER_4,
    ),
    replace(
        common_setting("b_msy_years"),
        type=tuple[int, int] | tuple[int, ...] | None,
        help="The first and last year of the mean that stands for B_MSY, or several such periods, "
        "as 1980-1984,1990-1997. Blank runs to the last survey.",
        acts_if=_IN_TIER_4,
    ),
    Setting(
        "biomass_timing",
        Literal["survey", "decayed", "mating"],
        "survey",
        "Biomass is at",
        "The survey; mating for the last year alone, decayed by M; or mating in every year and so "
        "in B_MSY too, after M and the catch.",
    ),
    Setting(
        "months_to_fishery",
        float,
        3.0,
        "Survey to fishery",
        "When the catch is taken, if biomass is at mating.",
        unit="months",
        limits=Limits(0, 12),
        acts_if=_AT_MATING,
    ),
    Setting(
        "months_to_mating",
        float,
        7.5,
        "Survey to mating",
        "For how long M acts, unless biomass is at the survey.",
        unit="months",
        limits=Limits(0, 12),
    ),
    Setting(
        "tier5_years",
        tuple[int, int] | None,
        None,
        "Years of the mean catch",
        "For Tier 5, and for the bycatch that is the OFL of a closed fishery. Blank is all years.",
    ),
    Setting(
        "pot_bycatch_factor",
        float,
        1.0,
        "Pot bycatch factor",
        "Multiplies the dead bycatch of crab pots and fixed gear in the mean catch: 2.5 restates a "
        "handling mortality of 0.2 as 0.5.",
        limits=Limits(0, 10),
    ),
    Setting(
        "calendar_years",
        bool,
        False,
        "Calendar years",
        "The fishery is managed by the calendar year, so 2016 is not written 2016/17.",
    ),
    replace(common_setting("buffer"), default=0.25),
]

SETTINGS = make_settings(
    [*_OF_THE_FIT, *(replace(each, group=HARVEST_RULE, refit=False) for each in _OF_THE_RULE)],
    without=["estimate_natural_mortality", "sample_size_cap"],
)
