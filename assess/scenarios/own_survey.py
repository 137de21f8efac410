"""A user's series of year, value and CV, as a stock of its own for the survey smoother."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from assess.data.errors import unknown_choice
from assess.data.units import TONNES_PER_UNIT
from assess.modelling.scenario import Scenario
from assess.models.catalog import bundled_scenario
from assess.models.survey_smoother.inputs import OWN_SURVEY, SOURCE
from assess.results.records import Note
from assess.scenarios.own_series import SeriesSource, replace_series, uploads_of


def is_series_file(name: str) -> bool:
    return name.lower().endswith((".csv", ".tsv", ".xlsx"))


def survey_scenario(
    series: SeriesSource, stock: str | None = None, unit: str | None = None
) -> Scenario:
    """The smoother on a file or a DataFrame, in tonnes or in `unit`. A file names its stock."""
    if unit is not None and unit not in TONNES_PER_UNIT:
        raise unknown_choice("unit", unit, TONNES_PER_UNIT)
    blank = bundled_scenario(OWN_SURVEY)
    replaced = replace_series(blank, uploads_of({SOURCE: series}))
    if stock is None:
        stock = blank.origin.stock if isinstance(series, pd.DataFrame) else Path(series).stem
    notes = tuple(Note(text=text, level="warning") for text in replaced.remarks)
    origin = replace(blank.origin, stock=stock, notes=notes)
    table = replaced.dataset["survey"]
    in_tonnes = table.assign(value=table["value"] * TONNES_PER_UNIT[unit or "t"])
    return replace(blank, origin=origin).with_data(
        replaced.dataset.with_rows("survey", [in_tonnes])
    )
