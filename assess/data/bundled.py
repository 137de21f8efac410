"""The observations that ship with the product."""

import tomllib
from functools import cache

import pandas as pd

from assess.data.dataset import Dataset, TableSpec, column_dtypes
from assess.errors import unknown_choice
from assess.paths import bundled_data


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
    tables = {}
    for name, spec in specs.items():
        table = pd.read_csv(
            folder / f"{name}.csv",
            dtype=column_dtypes(spec),
            float_precision="round_trip",
        )[list(spec.columns)]
        blanks = {column: "" for column, about in spec.columns.items() if about.kind == "text"}
        tables[name] = table.fillna(blanks).sort_values(list(spec.key), ignore_index=True)
    return Dataset(assessment, specs, tables)
