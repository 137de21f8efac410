"""Dataset: the validated observations of one assessment, and the description of its tables."""

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from assess.data.record import Record

Datum = float | str  # One value of a table.


class Column(Record):
    """What a column may hold. Years and integers are int64, numbers float64 with NaN if missing."""

    kind: Literal["year", "integer", "number", "text"] = "number"
    unit: str = ""
    optional: bool = False  # A number or a text may be missing.
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    pattern: str = ""  # A regular expression that a text must match,
    example: str = ""  # and one that does, for the message.


class Proportions(Record):
    """Columns that sum to 1: along a row, or over the rows that agree in the columns `within`."""

    columns: tuple[str, ...]
    within: tuple[str, ...] = ()
    tolerance: float = 0.02


class TableSpec(Record):
    title: str
    source: str  # The credit, shown with the table.
    key: tuple[str, ...]  # No two rows agree in these columns, and the rows are sorted by them.
    columns: dict[str, Column]
    proportions: Proportions | None = None


def column_dtypes(spec: TableSpec) -> dict[str, str]:
    kinds = {"year": "int64", "integer": "int64", "number": "float64", "text": "object"}
    return {name: kinds[column.kind] for name, column in spec.columns.items()}


def typed_table(spec: TableSpec, values: Mapping[str, Collection[Datum]]) -> pd.DataFrame:
    """Columns of values in the order and types that the fingerprint depends on."""
    dtypes = column_dtypes(spec)
    table = pd.DataFrame({name: pd.Series(values[name], dtype=dtypes[name]) for name in dtypes})
    return table.sort_values(list(spec.key), ignore_index=True)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Tables by name. Datasets are shared between fits, so treat the tables as read-only."""

    assessment: str
    specs: Mapping[str, TableSpec]
    tables: Mapping[str, pd.DataFrame]
    # Tables that an earlier release had too. A user's files may still hold them.
    former_specs: Mapping[str, TableSpec] = field(default_factory=dict)
    # Tables that only some what-ifs have, such as those of added surveys.
    optional_specs: Mapping[str, TableSpec] = field(default_factory=dict)

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    @property
    def possible_specs(self) -> dict[str, TableSpec]:
        return {**self.specs, **self.former_specs, **self.optional_specs}

    @property
    def required_tables(self) -> set[str]:
        return self.specs.keys() - self.former_specs.keys() - self.optional_specs.keys()

    def table_or_empty(self, name: str) -> pd.DataFrame:
        if name in self.tables:
            return self.tables[name]
        spec = self.possible_specs[name]
        return typed_table(spec, dict.fromkeys(spec.columns, ()))

    def with_tables(self, tables: Mapping[str, pd.DataFrame]) -> "Dataset":
        """A copy with just these tables, of which some may be former or optional ones."""
        specs = {name: spec for name, spec in self.possible_specs.items() if name in tables}
        return replace(self, specs=specs, tables={name: tables[name] for name in specs})

    def without_optional_tables(self) -> "Dataset":
        if self.optional_specs.keys().isdisjoint(self.tables):
            return self
        return self.with_tables(
            {n: t for n, t in self.tables.items() if n not in self.optional_specs}
        )

    def with_optional_tables_of(self, other: "Dataset") -> "Dataset":
        """A copy that also has those of the other's optional tables that it lacks."""
        added = {name: other[name] for name in self.optional_specs if name in other.tables}
        return self.with_tables({**added, **self.tables}) if added else self

    def with_rows(self, name: str, parts: Sequence[pd.DataFrame]) -> "Dataset":
        """A copy in which one table is made of the rows of `parts`."""
        spec = self.possible_specs[name]
        values = {column: [v for part in parts for v in part[column]] for column in spec.columns}
        return self.with_tables({**self.tables, name: typed_table(spec, values)})

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the values alone, whatever file they came from."""
        content = {
            name: {column: table[column].tolist() for column in table}
            for name, table in self.tables.items()
        }
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]

    def arrays(
        self, table: str, *, through: int | None = None, **equal: object
    ) -> dict[str, np.ndarray]:
        """A table's columns, in the rows up to the year `through` that hold the `equal` values."""
        columns = self._columns[table]
        keep = np.ones(len(self.tables[table]), dtype=bool)
        if through is not None:
            keep &= columns["year"] <= through
        for name, value in equal.items():
            keep &= columns[name] == value
        return {name: values[keep] for name, values in columns.items()}

    @cached_property
    def _columns(self) -> dict[str, dict[str, np.ndarray]]:
        # Every refit selects rows, and pandas takes longer over that than the fit takes.
        return {
            name: {column: table[column].to_numpy() for column in table}
            for name, table in self.tables.items()
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dataset) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)
