"""What the live model needs of a data file."""

import numpy as np
import pandas as pd

from assess.gmacs.inputs.datafile import DataFile
from assess.gmacs.live.lacking import Lacking
from assess.models.gmacs.codes import Catch, Sex
from assess.models.smbkc_2024.tables import STAGE_COLUMNS

_SHARES_TOLERANCE = 0.02


def index_series(data: DataFile) -> list[pd.DataFrame]:
    rows = data.indices
    return [rows[rows["series"] == number + 1] for number in range(len(data.index_types))]


def check_dimensions(data: DataFile, lacking: Lacking) -> None:
    """Those on which the layout of the control file depends."""
    classes = len(data.midpoints)
    lacking.unless(data.sexes == 1, "two sexes")
    lacking.unless(data.shells == 1, "two shell conditions")
    lacking.unless(data.maturities == 1, "two maturity states")
    lacking.unless(classes == len(STAGE_COLUMNS), f"{classes} size classes, not three")
    lacking.refuse_if_any()


def check_data(data: DataFile, lacking: Lacking) -> None:
    unless, series = lacking.unless, index_series(data)
    unless(data.largest_class[0] == len(STAGE_COLUMNS), "a largest size class below the last")
    unless(data.recruitment_season == data.seasons, "recruitment before the last season")
    unless(data.growth_season == data.seasons, "growth before the last season")
    unless(not len(data.growth), "growth or tagging data")
    unless(not data.effort_option, "the effort option")
    unless(data.catches and series, "no catches or no index")
    shares = data.mortality_shares
    unless(
        shares.min() >= 0 and np.abs(shares.sum(axis=1) - 1).max() <= _SHARES_TOLERANCE,
        "seasonal shares of M that do not sum to 1",
    )
    unless(sum(map(len, series)) == len(data.indices), "index rows of a series not announced")
    for number, rows in enumerate(data.catches, start=1):
        _check_catch(data, rows, f"catch series {number}", lacking)
    for number, (rows, kind) in enumerate(zip(series, data.index_types, strict=True), start=1):
        name = f"index series {number}"
        _check_series(rows, ("fleet", "season", "units"), name, lacking)
        _check_observed(rows, name, lacking)
        unless(kind == 1, f"an index of retained crab ({name})")
        unless((rows["timing"] == 0).all(), f"timing within a season ({name})")
        unless((rows["catchability"] == number).all(), f"another series' catchability ({name})")
        _check_last_survey(data, rows, name, lacking)
    for number, composition in enumerate(data.compositions, start=1):
        name, rows = f"composition series {number}", composition.samples
        _check_series(rows, ("fleet", "season", "type"), name, lacking)
        _check_last_survey(data, rows, name, lacking)
        unless(composition.values.shape[1] == len(STAGE_COLUMNS), f"fewer size classes ({name})")
        unless((rows["shell"] == 0).all(), f"a shell condition ({name})")
        least = min(
            composition.values.min(initial=0), rows["sample_size"].to_numpy().min(initial=0)
        )
        unless(least >= 0, f"a negative proportion or sample size ({name})")


def _check_catch(data: DataFile, rows: pd.DataFrame, name: str, lacking: Lacking) -> None:
    unless = lacking.unless
    _check_series(rows, ("fleet", "season", "type", "units"), name, lacking)
    from_effort = (rows["observed"] == 0) & (rows["effort"] > 0)
    unless(not from_effort.any(), f"F from effort ({name})")
    _check_observed(rows[~from_effort], name, lacking)
    unless((rows["multiplier"] > 0).all(), f"a multiplier that is not positive ({name})")
    unless(
        rows["handling_mortality"].between(0, 1).all(), f"handling mortality beyond 0-1 ({name})"
    )
    for season in rows["season"].unique():
        unless(data.continuous[season - 1], f"instantaneous fishing (season {season})")
    if len(rows) and rows["type"].iloc[0] == Catch.RETAINED:
        others = [o for o in data.catches if o is not rows and (o["type"] == Catch.RETAINED).any()]
        years = {year for other in others for year in other["year"]}
        unless(not years & set(rows["year"]), f"two retained catches in one year ({name})")


def _check_series(rows: pd.DataFrame, same: tuple[str, ...], name: str, lacking: Lacking) -> None:
    lacking.unless(len(rows), f"a series without rows ({name})")
    for column in same:
        lacking.unless(rows[column].nunique() <= 1, f"a change of {column} within {name}")
    repeated = rows["year"][rows["year"].duplicated()]
    lacking.unless(repeated.empty, f"two rows for {repeated.min()} ({name})")
    lacking.unless((rows["sex"] != Sex.FEMALE).all(), f"females ({name})")
    if "maturity" in rows:
        lacking.unless((rows["maturity"] == 0).all(), f"a maturity state ({name})")


def _check_last_survey(data: DataFile, rows: pd.DataFrame, name: str, lacking: Lacking) -> None:
    year = data.last_year + 1
    late = (rows["year"] == year) & (rows["season"] > 1)
    lacking.unless(not late.any(), f"a sample of {year} after its first season ({name})")


def _check_observed(rows: pd.DataFrame, name: str, lacking: Lacking) -> None:
    for column, what in (("observed", "an observation"), ("cv", "a CV")):
        years = rows["year"][rows[column] <= 0]
        lacking.unless(years.empty, f"{what} of 0 or less ({name}, {years.min()})")
