"""The Norton Sound model's parameters, with their starting values and bounds."""

import numpy as np
from numpy.typing import ArrayLike

from assess.modelling import Parameter, natural_mortality_parameter
from assess.models.nsrkc_2017.settings import Molting
from assess.models.nsrkc_2017.sources import Classes
from assess.settings import Settings

FLAT = -15.0  # The lower bound of a selectivity's log slope.


def model_parameters(settings: Settings, classes: Classes, years: range) -> list[Parameter]:
    numbered = [str(place + 1) for place in range(len(classes))]
    return [
        *_mortality(settings),
        *_catchability(),
        *_selectivity(settings, numbered),
        *_molting(settings.moulting, numbered, years),
        *_growth(),
        *_abundance(numbered, classes.immature_count, years),
    ]


def _mortality(settings: Settings) -> list[Parameter]:
    return [
        natural_mortality_parameter(settings, lower=0.02, upper=1),
        Parameter(
            "large_crab_mortality",
            "M multiplier of large crab",
            start=settings.large_crab_mortality,
            lower=1,
            upper=5,
            fixed=not settings.estimate_large_crab_mortality,
            role="mortality",
        ),
    ]


def _catchability() -> list[Parameter]:
    return [
        Parameter(
            "early_trawl_catchability",
            "Catchability of the earlier trawl surveys",
            start=0.8,
            lower=0.1,
            upper=1,
            role="catchability",
        ),
        Parameter(
            "log_cpue_catchability",
            "Log CPUE catchability,",
            start=-6.5,
            lower=-20.5,
            upper=20,
            elements=("early", "late"),
            role="catchability",
        ),
        Parameter(
            "cpue_extra_variance", "Additional variance of the CPUE", start=0.1, lower=0, upper=6
        ),
    ]


def _by_class(
    name: str, label: str, start: ArrayLike, classes: list[str], role: str = "selectivity"
) -> Parameter:
    return Parameter(
        name, f"{label}, class", start, lower=1e-4, upper=1, elements=classes, role=role
    )


def _log_slope(gear: str, label: str, start: float) -> Parameter:
    label = f"Log slope of {label} selectivity"
    return Parameter(f"log_{gear}_slope", label, start, lower=FLAT, upper=1, role="selectivity")


def _selectivity(settings: Settings, classes: list[str]) -> list[Parameter]:
    if settings.trawl_selectivity == "by_class":
        trawl = _by_class("trawl_selectivity", "Trawl-survey selectivity", 0.8, classes)
    else:
        trawl = _log_slope("trawl", "trawl-survey", start=-2.5)
    if settings.fishery_selectivity == "by_class":
        rising = np.linspace(0.2, 0.9, len(classes))
        summer = _by_class("fishery_selectivity", "Summer fishery selectivity", rising, classes)
    else:
        summer = _log_slope("fishery", "summer fishery", start=-2.31)
    smallest_in_winter = Parameter(
        "winter_selectivity",
        "Winter selectivity, class",
        start=0.5,
        lower=0,
        upper=1,
        elements=classes[: settings.free_winter_classes],
        role="selectivity",
    )
    return [trawl, summer, _log_slope("winter", "winter", start=-2.31), smallest_in_winter]


def _molting(form: Molting, classes: list[str], years: range) -> list[Parameter]:
    if form == "by_class":
        falling = np.linspace(0.95, 0.4, len(classes))
        return [_by_class("moult", "Molting probability", falling, classes, role="")]
    if form == "one_parameter":
        return [
            Parameter(
                "log_moult_decline", "Log slope of molting", start=-2.41, lower=-10.5, upper=-1
            )
        ]
    parameters = [
        Parameter("log_moult_slope", "Log slope of molting", start=-2.4, lower=-5.5, upper=-1),
        Parameter("log_moult_midpoint", "Log length at 50% molting", start=4.8, lower=0.5, upper=6),
    ]
    if form == "random_walk":
        for part in ("slope", "midpoint"):
            name, label = f"moult_{part}_step", f"Step in the log molting {part},"
            parameters.append(Parameter(name, label, start=0.0, years=years, sums_to_zero=True))
    return parameters


def _growth() -> list[Parameter]:
    return [
        Parameter("growth_intercept", "Growth: intercept (mm)", start=5.0, lower=0, upper=20),
        Parameter("growth_slope", "Growth: slope (mm a class)", start=10.0, lower=0, upper=20),
        Parameter("growth_sd", "Growth: SD (mm)", start=5.0, lower=0.5, upper=30),
    ]


def _abundance(classes: list[str], immature_count: int, years: range) -> list[Parameter]:
    return [
        Parameter(
            "log_initial_numbers",
            "Log thousands of crab at the start",
            start=9.0,
            lower=2,
            upper=15,
        ),
        Parameter(
            "initial_log_odds",
            "Log odds against the last class at the start, class",
            start=1.0,
            lower=0,
            upper=10,
            elements=classes[:-1],
        ),
        Parameter(
            "recruit_log_odds",
            "Log odds of recruits against their last class, class",
            start=1.0,
            lower=0,
            upper=10,
            elements=classes[: immature_count - 1],
        ),
        Parameter("mean_log_recruitment", "Mean log recruitment", start=6.5, lower=2, upper=12),
        Parameter(
            "log_recruitment_deviation",
            "Log recruitment deviation,",
            start=0.0,
            years=years[1:],
            role="recruitment",
            sums_to_zero=True,
            about="mean_log_recruitment",
        ),
    ]
