"""Where the tables hold each index and catch."""

from assess.data.series import SeriesColumns, fixed_series
from assess.models.stage_series import BEFORE_DEATHS, bycatch_series, trawl_series

SERIES = fixed_series(
    trawl_series("model2015_trawl_survey", "biomass_thousand_lb"),
    SeriesColumns("pot_index", "index", "model2015_pot_survey", "total_per_1000_pots", "cv"),
    SeriesColumns("retained_catch", "catch", "model2015_fishery", "retained_lb"),
    SeriesColumns(
        "discard_dead_catch",
        "catch",
        "model2015_observer",
        "discard_thousand_lb",
        "discard_cv",
        unit=BEFORE_DEATHS,
    ),
    *bycatch_series("model2015_groundfish_bycatch"),
)
