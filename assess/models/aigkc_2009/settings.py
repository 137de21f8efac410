"""The Aleutian model's own settings."""

from typing import Literal

from assess.modelling.currency import currency_settings
from assess.models.aigkc_2009.sources import MIDPOINTS_MM
from assess.models.pot_discards import HANDLING_MORTALITY
from assess.settings import Limits, Setting

RETENTION_CHANGES = (1999, 2005)

SETTINGS = (
    HANDLING_MORTALITY,
    Setting(
        "availability",
        float,
        1.0,
        "Availability",
        "The share of the stock that the fishery can reach.",
        group="Fishery",
        limits=Limits(0.001, 1),
    ),
    Setting(
        "retention_changes",
        tuple[int, ...],
        RETENTION_CHANGES,
        "Years in which retention changes",
        "Each begins a period with its own retention curve and CPUE catchability.",
        group="Fishery",
    ),
    Setting(
        "f_penalty_weight",
        float,
        0.0,
        "Weight of the F penalty",
        "The report's pull of F toward the observed harvest rate.",
        group="Fishery",
        limits=Limits(0, 10_000),
    ),
    Setting(
        "biomass",
        Literal["true", "available"],
        "true",
        "Biomass shown",
        "The whole stock's, or the report's: after availability, selectivity and retention.",
        group="Biology",
        refit=False,
    ),
    Setting(
        "growth_increment",
        float,
        14.4,
        "Mean growth increment",
        "At each molt.",
        unit="mm",
        group="Biology",
        limits=Limits(5, 25),
    ),
    Setting(
        "recruitment_weight",
        float,
        2.0,
        "Weight of the recruitment penalty",
        "On squared log deviations; 2 is an SD of 0.5.",
        group="Biology",
        limits=Limits(0.01, 1000),
    ),
    Setting(
        "initial_abundance",
        float | None,
        None,
        "Abundance at the start",
        "Blank estimates it.",
        unit="million crab",
        group="Biology",
        limits=Limits(0.5, 1_000_000),
    ),
    Setting(
        "initial_lengths",
        Literal["as_caught", "over_selectivity"],
        "as_caught",
        "Lengths at the start",
        "The first observer sample as it is, or divided by the selectivity.",
        group="Biology",
    ),
    *currency_settings(float(MIDPOINTS_MM[-1])),
)
