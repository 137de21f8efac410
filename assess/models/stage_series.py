"""Where the tables of the St Matthew models hold the series that they have in common."""

from assess.data.series import SeriesColumns
from assess.models.stage_inputs import GEARS

BEFORE_DEATHS = "1000 lb, before handling mortality"


def trawl_series(table: str, column: str) -> SeriesColumns:
    frees = (("estimate_trawl_catchability", "true"),)
    return SeriesColumns("trawl_index", "index", table, column, "cv", frees_catchability=frees)


def bycatch_series(table: str) -> list[SeriesColumns]:
    return [
        SeriesColumns(
            f"{gear}_dead_catch", "catch", table, f"{gear}_thousand_lb", unit=BEFORE_DEATHS
        )
        for gear in GEARS
    ]
