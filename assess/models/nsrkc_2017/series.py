"""Where the tables hold each index and catch."""

from assess.data.series import SeriesColumns
from assess.settings import Settings


def series(settings: Settings) -> list[SeriesColumns]:
    """Of the two versions of each index, the one that the settings choose."""
    trawl = "_2019" if settings.trawl_series == "revised_2019" else ""
    cpue = "_2019" if settings.cpue_series == "revised_2019" else ""
    return [
        SeriesColumns("trawl_index", "index", "trawl_survey", f"abundance{trawl}", f"cv{trawl}"),
        SeriesColumns("fishery_index", "index", "summer_cpue", f"cpue{cpue}", se=f"se{cpue}"),
    ]
