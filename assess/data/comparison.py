"""What a user changed in an assessment's observations."""

from collections.abc import Iterator

import pandas as pd

from assess.data.dataset import Dataset, Datum
from assess.data.validation import describe

_Rows = dict[tuple[Datum, ...], dict[str, Datum]]  # By key, then by column.
_Change = tuple[str, str, str, Datum | None, Datum | None]  # Row, change, column, before, after.


def changes(original: Dataset, edited: Dataset) -> pd.DataFrame:
    """One row for each value that differs: table, row, change, column, before and after.

    `change` is "added" or "removed" for the values of a whole row, else "revised". `before` and
    `after` are None where there is no value.
    """
    specs = {**edited.specs, **original.specs}
    found = [
        (name, *change)
        for name, spec in specs.items()
        for change in _compare(_rows(original, name), _rows(edited, name), spec.key)
    ]
    columns = ["table", "row", "change", "column", "before", "after"]
    return pd.DataFrame(found, columns=columns, dtype=object)


def _rows(dataset: Dataset, name: str) -> _Rows:
    """The rows by key, without their missing values."""
    if name not in dataset.tables:
        return {}
    key = dataset.specs[name].key
    return {
        tuple(row[column] for column in key): {
            column: value
            for column, value in row.items()
            if column in key or not (pd.isna(value) or value == "")
        }
        for row in dataset[name].to_dict("records")
    }


def _compare(before: _Rows, after: _Rows, key: tuple[str, ...]) -> Iterator[_Change]:
    for identity in sorted(before.keys() | after.keys()):
        old, new = before.get(identity, {}), after.get(identity, {})
        if old == new:
            continue
        if not old:
            change = "added"
        elif not new:
            change = "removed"
        else:
            change = "revised"
        # A row that holds nothing but its key is still a change.
        columns = [column for column in old | new if column not in key] or key
        for column in columns:
            if old.get(column) != new.get(column):
                yield describe(old or new, key), change, column, old.get(column), new.get(column)
