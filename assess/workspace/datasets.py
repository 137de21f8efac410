"""Edited datasets, by fingerprint."""

import json
import math

import pandas as pd
from pydantic import AwareDatetime

from assess.data.dataset import Dataset, column_dtypes
from assess.data.errors import InputError
from assess.workspace.attachments import StoreWithAttachments
from assess.workspace.documents import Name, Text, now
from assess.workspace.store import Item


class SavedDataset(Item):
    """Its id is the dataset's fingerprint."""

    assessment: Name
    label: Text = ""
    added: AwareDatetime


class Datasets(StoreWithAttachments[SavedDataset, Dataset]):
    model = SavedDataset
    noun = "edited dataset"
    folder_name = "datasets"
    suffix = ".json"

    def save(self, dataset: Dataset, label: str = "") -> SavedDataset:
        """Save a dataset. Values that are already stored give the earlier item, with its label."""
        item = self._make(
            id=dataset.fingerprint, assessment=dataset.assessment, label=label, added=now()
        )
        return self._add(item, lambda: _json(dataset))

    def load(self, id: str, original: Dataset) -> Dataset:
        """The saved values, under the table descriptions of `original`."""
        saved = self.get(id)
        if saved.assessment != original.assessment:
            raise InputError(
                f"The edited dataset {id} is of {saved.assessment}, not {original.assessment}."
            )
        stored = self._contents(id)
        try:
            tables = {
                name: stored[name][list(spec.columns)].astype(column_dtypes(spec))
                for name, spec in original.possible_specs.items()
                if name in stored.tables
            }
        except (KeyError, ValueError):
            tables = {}
        dataset = original.with_tables(tables)
        if dataset.fingerprint != id or not original.required_tables <= tables.keys():
            raise InputError(
                f"The edited dataset {id} has other tables or columns than {saved.assessment} "
                f"has in this version of Crab Review. Its values are in {self._attachment(id)}."
            )
        return dataset

    def rename(self, id: str, label: str) -> SavedDataset:
        return self._update(id, label=label)

    def list(self, assessment: str | None = None) -> list[SavedDataset]:
        """The saved datasets, of one assessment or of all, oldest first."""
        return [saved for saved in self._items() if assessment in (None, saved.assessment)]

    def _sort_key(self, item: SavedDataset) -> float:
        return item.added.timestamp()

    def _open(self, content: bytes) -> tuple[str, Dataset]:
        tables = {
            name: pd.DataFrame(
                {
                    column: [math.nan if value is None else value for value in values]
                    for column, values in columns.items()
                },
                dtype=object,
            )
            for name, columns in json.loads(content).items()
        }
        untyped = Dataset("", {}, tables)
        return untyped.fingerprint, untyped


def _json(dataset: Dataset) -> bytes:
    tables = {
        name: {
            column: [None if pd.isna(value) else value for value in table[column].tolist()]
            for column in table
        }
        for name, table in dataset.tables.items()
    }
    return json.dumps(tables).encode()
