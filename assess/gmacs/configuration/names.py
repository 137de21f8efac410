"""Names for a data file's series, which Gmacs only numbers."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from assess.models.gmacs.codes import Catch, Maturity, Sex, Shell
from assess.models.gmacs.inputs.data import DataFile

SEXES = ("males", "females")


def fleet_names(data: DataFile) -> list[str]:
    return [name.replace("_", " ") for name in data.fleets]


def of_sex(label: str, sex: int, data: DataFile) -> str:
    """The label with the sex, counted from 0, if the model has two."""
    return f"{label}, {SEXES[sex]}" if data.sexes > 1 else label


def index_tables(data: DataFile) -> list[pd.DataFrame]:
    numbers = range(1, len(data.index_types) + 1)
    return [data.indices[data.indices["series"] == number] for number in numbers]


def index_names(data: DataFile) -> list[str]:
    return _names(data, index_tables(data), "index")


def catch_names(data: DataFile) -> list[str]:
    return _names(data, data.catches, "catch")


def composition_names(data: DataFile) -> list[str]:
    return _names(data, [each.samples for each in data.compositions], "sizes")


def _names(data: DataFile, tables: Sequence[pd.DataFrame], noun: str) -> list[str]:
    """A series keeps its name from run to run. Its first year tells it from one of that name."""
    names = [_name(data, table, noun) for table in tables]
    counts = Counter(names)
    return [
        f"{name} from {table['year'].min():.0f}" if counts[name] > 1 and len(table) else name
        for name, table in zip(names, tables, strict=True)
    ]


def _name(data: DataFile, table: pd.DataFrame, noun: str) -> str:
    if table.empty:
        return f"Empty series of {noun}"
    codes = {"type": Catch, "sex": Sex, "maturity": Maturity, "shell": Shell}
    words = {
        column: code(int(table[column].iloc[0])).word
        for column, code in codes.items()
        if column in table and table[column].nunique() == 1
    }
    if data.sexes == 1:
        words.pop("sex", None)
    if words.get("shell"):
        words["shell"] += " shell"
    fleet = int(table["fleet"].iloc[0])
    part = words.pop("type", None)
    # A survey's samples have a catch type too, which means nothing.
    is_fishery = any((catches["fleet"] == fleet).any() for catches in data.catches)
    if part is not None and is_fishery:
        noun = f"{part or 'total'} {noun}"
    subject = f"{fleet_names(data)[fleet - 1]} {noun}"
    detail = ", ".join(filter(None, words.values()))
    return f"{subject} ({detail})" if detail else subject
