"""The observations that ship with the product."""

import tomllib
from functools import cache
from pathlib import Path

import pandas as pd

from assess.data.dataset import Dataset, TableSpec, typed_table
from assess.data.errors import unknown_choice
from assess.data.paths import bundled_data


def assessment_ids() -> list[str]:
    return sorted(path.parent.name for path in bundled_data().glob("*/assessment.toml"))


@cache
def bundled_dataset(assessment: str) -> Dataset:
    """The tables that `data/<assessment>/tables.toml` describes."""
    if assessment not in assessment_ids():
        raise unknown_choice("assessment", assessment, assessment_ids())
    folder = bundled_data() / assessment
    described = tomllib.loads((folder / "tables.toml").read_text(encoding="utf-8"))
    specs = {name: TableSpec(**spec) for name, spec in described.items()}
    tables = {name: _read_table(folder / f"{name}.csv", spec) for name, spec in specs.items()}
    return Dataset(assessment, specs, tables)


def _read_table(path: Path, spec: TableSpec) -> pd.DataFrame:
    # As text, since the number parser of pandas 2 can miss by the last digit and Python's cannot.
    cells = pd.read_csv(path, dtype=object)
    values = {
        name: cells[name].fillna("") if column.kind == "text" else list(map(float, cells[name]))
        for name, column in spec.columns.items()
    }
    return typed_table(spec, values)
