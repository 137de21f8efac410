"""Where the tables hold each index and catch."""

from assess.data.series import SeriesColumns, fixed_series

SERIES = fixed_series(
    SeriesColumns("pot_index", "index", "fishery", "survey_cpue"),
    SeriesColumns("fishery_index", "index", "fishery", "retained_cpue"),
    SeriesColumns("retained_catch", "catch", "fishery", "retained_crab"),
    SeriesColumns(
        "discard_catch",
        "catch",
        "fishery",
        "dead_discard_crab",
        unit="dead crab, at a handling mortality of 0.2",
    ),
)
