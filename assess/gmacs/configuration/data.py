"""The features of a data file."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assess.data.years import span_text
from assess.gmacs.configuration import names
from assess.gmacs.configuration.features import (
    Feature,
    Topic,
    digest_of,
    with_remainder,
    years_text,
)
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.run import RunInputs

MODEL_YEARS = "Model years"
NOT_FITTED = "not included"


def data_features(inputs: RunInputs) -> list[Feature]:
    data = inputs.data
    features = [*_dimensions(data, inputs.switches.peels), *_observations(data)]
    rest = (
        data.catches,
        data.indices,
        data.index_types,
        data.compositions,
        data.largest_class,
        data.numbers_season,
        data.effort_option or 0,
        data.ending,
    )
    return with_remainder(features, "Other entries of the data file", rest)


def _dimensions(data: DataFile, peels: int) -> Iterator[Feature]:
    breaks = data.size_breaks
    sizes = f"{data.classes}, from {breaks[0]:g} to {breaks[-1]:g} mm"
    yield Feature(Topic.DIMENSION, MODEL_YEARS, span_text(data.first_year, data.last_year - peels))
    yield Feature(Topic.DIMENSION, "Size classes", sizes, digest_of(breaks))
    counts = {
        "Sexes": data.sexes,
        "Shell conditions": data.shells,
        "Maturity states": data.maturities,
        "Fleets and surveys": len(data.fleets),
        "Seasons in a year": data.seasons,
    }
    for label, count in counts.items():
        yield Feature(Topic.DIMENSION, label, str(count))
    seasons = {
        "Season of recruitment": data.recruitment_season,
        "Season of growth": data.growth_season,
        "Season of MMB": data.mmb_season,
    }
    for label, season in seasons.items():
        yield Feature(Topic.STRUCTURE, label, str(season))
    continuous = [str(season) for season, is_so in enumerate(data.continuous, 1) if is_so]
    yield Feature(Topic.STRUCTURE, "Seasons of continuous fishing", ", ".join(continuous) or "none")
    shares = digest_of(data.mortality_shares)
    yield Feature(Topic.STRUCTURE, "Lengths of the seasons", "", shares, (MODEL_YEARS,))


def _observations(data: DataFile) -> Iterator[Feature]:
    for name, table in zip(names.index_names(data), names.index_tables(data), strict=True):
        yield _series(name, table, table["observed"])
        yield _column(name, "CV", table["cv"])
    for name, each in zip(names.composition_names(data), data.compositions, strict=True):
        yield _series(name, each.samples, each.values)
        yield _column(name, "input sample size", each.samples["sample_size"])
    for name, table in zip(names.catch_names(data), data.catches, strict=True):
        yield _series(name, table, table[["observed", "multiplier", "effort"]])
        yield _column(name, "CV", table["cv"])
        yield _column(name, "handling mortality", table["handling_mortality"])
    rows = f"{len(data.growth):,} rows" if len(data.growth) else "none"
    yield Feature(Topic.DATA, "Growth data", rows, digest_of(data.growth_type, data.growth))


def _series(
    name: str, table: pd.DataFrame, values: pd.DataFrame | pd.Series | np.ndarray
) -> Feature:
    digest = digest_of(table["year"], values)
    return Feature(Topic.DATA, name, years_text(table["year"]), digest, if_absent=NOT_FITTED)


def _column(series: str, what: str, values: pd.Series) -> Feature:
    """A column of a series: its one value, which any run compares with, or else its mean."""
    label = f"{series}: {what}"
    if values.nunique() == 1:
        return Feature(Topic.WEIGHT, label, f"{values.iloc[0]:g}")
    return Feature(Topic.WEIGHT, label, f"mean {values.mean():.3g}", digest_of(values), (series,))
