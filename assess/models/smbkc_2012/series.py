"""Where the tables hold each index and catch."""

from assess.data.series import SeriesColumns, fixed_series
from assess.models.stage_series import bycatch_series, trawl_series

SERIES = fixed_series(
    trawl_series("trawl_survey", "total_million"),
    SeriesColumns("pot_index", "index", "pot_survey", "total_cpue", "cv"),
    SeriesColumns("retained_catch", "catch", "directed_fishery", "retained_crab"),
    *bycatch_series("groundfish_bycatch"),
)
