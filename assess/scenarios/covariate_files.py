"""A covariate that is given as a file, written out in its setting so that a what-if is whole."""

import os
from collections.abc import Mapping

import numpy as np

from assess.data.series_file import read_series_file
from assess.settings import flatten

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def with_covariates_read(settings: Mapping[str, object]) -> dict[str, object]:
    """Only for the command line and Python. An address in the dashboard must open no file."""
    read = flatten(settings)
    for key, value in read.items():
        if not (key.startswith("covariate.") and isinstance(value, str | os.PathLike)):
            continue
        if str(value).lower().endswith(TABLE_SUFFIXES):
            table = read_series_file(value)
            known = np.isfinite(table.values)
            pairs = zip(table.years[known].tolist(), table.values[known].tolist(), strict=True)
            read[key] = ",".join(f"{int(year)}:{number!r}" for year, number in pairs)
    return read
