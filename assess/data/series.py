"""An index or a catch within a Dataset: where it lies, and how it is replaced."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from assess.data.dataset import Column, Dataset, typed_table
from assess.data.errors import InputError
from assess.data.series_file import SeriesTable
from assess.data.years import years_text

ROOM_FOR_CATCHABILITY = 2  # How many times beyond its expected value its bounds should lie.


@dataclass(frozen=True)
class BoundsSetting:
    """The setting that holds a parameter's bounds, and its value and bounds without that."""

    key: str
    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class SeriesColumns:
    """The columns of a table that hold one source, in the table's own unit."""

    source: str
    kind: Literal["index", "catch"]
    table: str
    value: str
    cv: str = ""  # Without this or `se`, the model has its own weight for every year.
    se: str = ""
    named_in: str = ""  # The column that names the source, in a table of several.
    unit: str = ""  # Where the column's own does not say it all.
    stands_alone: bool = False  # A new series may be of another stock, so it keeps no old CV.
    # The settings, each with its value, that let the model follow an index to another scale.
    frees_catchability: tuple[tuple[str, str], ...] = ()
    catchability_bounds: BoundsSetting | None = None

    def unit_in(self, dataset: Dataset) -> str:
        return self.unit or self.limits(dataset).unit

    def settings_for_scale(self, ratio: float) -> dict[str, str]:
        """Those that let catchability follow an index that is `ratio` times the old one."""
        settings, bounds = dict(self.frees_catchability), self.catchability_bounds
        if bounds:
            lower = min(bounds.lower, bounds.value * ratio / ROOM_FOR_CATCHABILITY)
            upper = max(bounds.upper, bounds.value * ratio * ROOM_FOR_CATCHABILITY)
            if (lower, upper) != (bounds.lower, bounds.upper):
                settings[bounds.key] = f"{lower:.3g},{upper:.3g}"
        return settings

    def limits(self, dataset: Dataset) -> Column:
        return dataset.possible_specs[self.table].columns[self.value]

    def own_rows(self, dataset: Dataset) -> pd.Series:
        """Whether each row of the table is this source's."""
        table = dataset.table_or_empty(self.table)
        if self.named_in:
            return table[self.named_in] == self.source
        return pd.Series(True, index=table.index)

    def read(self, dataset: Dataset) -> SeriesTable:
        """The years that have a value."""
        rows = dataset.table_or_empty(self.table)[self.own_rows(dataset)].dropna(subset=self.value)
        cvs = np.full(len(rows), np.nan)
        if self.cv:
            cvs = rows[self.cv].to_numpy()
        elif self.se:
            cvs = (rows[self.se] / rows[self.value]).to_numpy()
        return SeriesTable(self.source, rows["year"].to_numpy(), rows[self.value].to_numpy(), cvs)


def fixed_series(*series: SeriesColumns) -> Callable[[object], Sequence[SeriesColumns]]:
    """A model's `series`, where no setting changes which columns are fitted."""
    return lambda _settings: series


NO_SERIES = fixed_series()


def with_series(
    dataset: Dataset, columns: SeriesColumns, new: SeriesTable
) -> tuple[Dataset, list[str]]:
    """The dataset with `new` in place of a source's values, and remarks on what was filled in.

    The other columns of a year stay. A year that `new` lacks is left without an observation,
    unless its catch was 0, which marks a closed season or one known only by its effort.
    """
    table = dataset.table_or_empty(columns.table)
    is_own = columns.own_rows(dataset)
    rows = _with_years(dataset, columns, table[is_own], new).set_index("year")
    given = new.frame().set_index("year").dropna(subset="value")
    cvs, remarks = _completed_cvs(columns, given, columns.read(dataset), new.name)

    is_lacking = ~rows.index.isin(given.index)
    if columns.kind == "catch":
        is_lacking &= rows[columns.value] != 0
    if len(lost := rows.index[is_lacking & rows[columns.value].notna()]):
        remarks.append(
            f"{new.name} lacks {years_text(lost)}, so {columns.source} has no value there."
        )
    rows.loc[is_lacking, columns.value] = np.nan
    rows.loc[given.index, columns.value] = given["value"]
    if columns.cv:
        rows.loc[given.index, columns.cv] = cvs
    elif columns.se:  # Rounded, so that an SE that was made a CV comes back as it was.
        rows.loc[given.index, columns.se] = [float(f"{se:.12g}") for se in cvs * given["value"]]

    edited = dataset.with_rows(columns.table, [table[~is_own], rows.reset_index()])
    return edited, [*new.remarks, *remarks]


def _with_years(
    dataset: Dataset, columns: SeriesColumns, rows: pd.DataFrame, new: SeriesTable
) -> pd.DataFrame:
    """The rows, and one for each new year. What cannot be blank in it is as in the nearest year."""
    if (twice := rows["year"].duplicated()).any():
        raise InputError(
            f"{columns.source} has several rows in {years_text(rows['year'][twice])}, so a table "
            f"by year cannot replace it. Edit the table {columns.table}, and load it with --data."
        )
    spec = dataset.possible_specs[columns.table]
    added = []
    for year in sorted(set(new.years[np.isfinite(new.values)]) - set(rows["year"])):
        nearest = rows.loc[(rows["year"] - year).abs().idxmin()] if len(rows) else {}
        row = {columns.named_in: columns.source, "year": year}
        for name in spec.columns.keys() - row.keys():
            column = spec.columns[name]
            if column.optional:
                row[name] = "" if column.kind == "text" else np.nan
            elif name in nearest:
                row[name] = nearest[name]
            else:
                raise InputError(f"The table {columns.table} has no {name} for {columns.source}.")
        added.append(row)
    return typed_table(
        spec, {name: [*rows[name], *(row[name] for row in added)] for name in spec.columns}
    )


def _completed_cvs(
    columns: SeriesColumns, given: pd.DataFrame, old: SeriesTable, name: str
) -> tuple[pd.Series, list[str]]:
    """A year without a CV keeps its old one, or else takes the median of the others."""
    if not (columns.cv or columns.se):
        unused = f"{name}: the CVs are not used, as the model has one weight for {columns.source}."
        return given["cv"], [unused] if given["cv"].notna().any() else []
    cvs = given["cv"].fillna(pd.Series(old.cvs, old.years))
    known = cvs.dropna().to_numpy() if cvs.notna().any() else old.cvs[np.isfinite(old.cvs)]
    if not len(known):
        raise InputError(f"{name} has no CVs, and {columns.source} has none to keep. Add them.")
    remarks = []
    is_missing = given["cv"].isna() & (given["value"] != 0)
    if len(kept := given.index[is_missing & cvs.notna()]):
        remarks.append(f"{name} has no CV for {years_text(kept)}, so the old CV is kept.")
    median = float(np.median(known))
    if len(filled := given.index[is_missing & cvs.isna()]):
        remarks.append(
            f"{name} has no CV for {years_text(filled)}, so the median, {median:.3g}, is used."
        )
    was_zero = given.index.isin(old.years[old.values == 0])
    return cvs.where(was_zero & (given["value"] == 0), cvs.fillna(median)), remarks
