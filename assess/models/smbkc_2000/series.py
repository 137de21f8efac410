"""Where the tables hold each index and catch."""

from assess.data.series import SeriesColumns, fixed_series
from assess.models.smbkc_2000.inputs import COUNTED, SURVEYS

SERIES = fixed_series(
    *(
        SeriesColumns(
            f"{name}_{counted}_index",
            "index",
            f"{name}_survey",
            f"{counted}_{survey.column_suffix}",
        )
        for name, survey in SURVEYS.items()
        for counted in COUNTED
    )
)
