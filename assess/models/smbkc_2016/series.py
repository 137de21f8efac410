"""Where the tables hold each index and catch."""

from assess.data.series import SeriesColumns, fixed_series
from assess.models.stage_series import trawl_series

SERIES = fixed_series(
    trawl_series("trawl_survey", "biomass_t"),
    SeriesColumns("pot_index", "index", "pot_survey", "crab_per_1000_pots", "cv"),
    SeriesColumns("retained_catch", "catch", "directed_fishery", "retained_crab", "retained_cv"),
    SeriesColumns("discard_catch", "catch", "directed_fishery", "discard_t", "discard_cv"),
    SeriesColumns("trawl_catch", "catch", "groundfish_bycatch", "trawl_t", "trawl_cv"),
    SeriesColumns(
        "fixed_gear_catch", "catch", "groundfish_bycatch", "fixed_gear_t", "fixed_gear_cv"
    ),
)
