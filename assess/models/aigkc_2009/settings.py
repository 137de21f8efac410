from typing import Literal

from assess.settings import Settings, setting


class GoldenKingSettings(Settings):
    handling_mortality: float = setting(
        0.2, "Handling mortality", "The share of the pot fishery's discards that die.",
        group="Mortality", ge=0, le=1,
    )  # fmt: skip
    availability: float = setting(
        1.0, "Availability", "The share of the stock that the fishery can reach.",
        group="Fishery", ge=0.001, le=1,
    )  # fmt: skip
    retention_changes: tuple[int, ...] = setting(
        (1999, 2005), "Years in which retention changes",
        "Each begins a period with its own retention curve and CPUE catchability.", group="Fishery",
    )  # fmt: skip
    f_penalty_weight: float = setting(
        0.0, "Weight of the F penalty", "The report's pull of F towards the observed harvest rate.",
        group="Fishery", ge=0, le=10_000,
    )  # fmt: skip
    biomass: Literal["true", "available"] = setting(
        "true", "Biomass shown",
        "The whole stock's, or the report's: after availability, selectivity and retention.",
        group="Biology", refit=False,
    )  # fmt: skip
    growth_increment: float = setting(
        14.4, "Mean growth increment", "At each moult.", unit="mm", group="Biology", ge=5, le=25
    )
    recruitment_weight: float = setting(
        2.0, "Weight of the recruitment penalty", "On squared log deviations; 2 is an SD of 0.5.",
        group="Biology", ge=0.01, le=1000,
    )  # fmt: skip
    initial_abundance: float | None = setting(
        None, "Abundance at the start", "Blank estimates it.",
        unit="million crab", group="Biology", ge=0.5, le=1_000_000,
    )  # fmt: skip
    initial_lengths: Literal["as_caught", "over_selectivity"] = setting(
        "as_caught", "Lengths at the start",
        "The first observer sample as it is, or divided by the selectivity.", group="Biology",
    )  # fmt: skip
