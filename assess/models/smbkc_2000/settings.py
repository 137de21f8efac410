from typing import Annotated

from pydantic import Field

from assess.settings import Settings, setting


class CatchSurveySettings(Settings):
    natural_mortality: float = setting(
        0.364583, "Natural mortality, M",
        "Includes the deaths of discards. The starting value where M is estimated.",
        unit="per year", group="Mortality", ge=0.05, le=1,
    )  # fmt: skip
    extra_cv: dict[str, Annotated[float, Field(ge=0, le=5)]] = setting(
        {}, "Extra CV", "Lowers these data's weight: adds ln(1 + CV²) to a relative variance of ½.",
        group="Data weights",
    )  # fmt: skip
    last_year: int | None = setting(
        None, "Last year",
        "Later data are not used. Blank is the report's 1999, or the last of your own surveys.",
        group="Data used",
    )  # fmt: skip
    spike_multiplier: float = setting(
        3.0, "M in 1998/99, as a multiple", "Multiplies M between the surveys of 1998 and 1999.",
        group="Mortality", ge=0.1, le=10,
    )  # fmt: skip
    moult_probability: float = setting(
        0.91, "Moulting probability", "Of pre-recruits of 105-119 mm. Smaller crab always moult.",
        group="Growth", ge=0.3, le=1,
    )  # fmt: skip
    trawl_catchability: float = setting(
        1.0, "Trawl-survey catchability", "Of legal crab; that of pre-recruits is relative to it.",
        group="Surveys", ge=0.05, le=5,
    )  # fmt: skip
