"""The two tables of a history, as the bundled files and a user's own have them."""

import pandas as pd

from assess.data.dataset import Column, TableSpec
from assess.data.units import TONNES_PER_UNIT
from assess.harvest.history.records import WEIGHTS, PastAssessment, Specification

_YEAR = Column(kind="year")
_TEXT = Column(kind="text", optional=True)
_UNIT = Column(kind="text", optional=True, choices=tuple(TONNES_PER_UNIT))
_RATE = Column(optional=True, minimum=0)

SPECIFICATIONS = TableSpec(
    title="Specifications",
    source="",
    key=("stock", "year"),
    columns={
        "stock": _TEXT,
        "year": _YEAR,
        "unit": _UNIT,
        "tier": Column(kind="text", optional=True, pattern="[1-5][a-c]?", example="3b"),
        **dict.fromkeys(WEIGHTS, Column(unit="t", optional=True, minimum=0)),
        "buffer": Column(optional=True, minimum=0, maximum=1),
        "b_msy_years": _TEXT,
        "f_ofl": _RATE,
        "gamma": _RATE,
        "m": _RATE,
        "source": _TEXT,
        "note": _TEXT,
    },
)
ASSESSMENTS = TableSpec(
    title="Past assessments",
    source="",
    key=("stock", "assessment", "year"),
    columns={
        "stock": _TEXT,
        "assessment": _YEAR,
        "year": _YEAR,
        "unit": _UNIT,
        "mmb": Column(unit="t", optional=True, above=0),
        "source": _TEXT,
    },
)


def specifications_of(rows: pd.DataFrame) -> tuple[Specification, ...]:
    """One stock's rows of SPECIFICATIONS as records."""
    fields = _in_tonnes(rows).drop(columns="stock").to_dict("records")
    return tuple(
        Specification.model_validate(
            {name: value for name, value in row.items() if pd.notna(value) and value != ""}
        )
        for row in fields
    )


def assessments_of(rows: pd.DataFrame) -> tuple[PastAssessment, ...]:
    """One stock's rows of ASSESSMENTS as records."""
    return tuple(
        PastAssessment(
            year=year,
            mmb=dict(zip(series["year"], series["mmb"], strict=True)),
            source=next(filter(None, series["source"]), None),
        )
        for year, series in _in_tonnes(rows).dropna(subset="mmb").groupby("assessment")
    )


def _in_tonnes(rows: pd.DataFrame) -> pd.DataFrame:
    tonnes_per_unit = [TONNES_PER_UNIT[unit or "t"] for unit in rows["unit"]]
    weights = {name: rows[name] * tonnes_per_unit for name in WEIGHTS if name in rows}
    return rows.assign(**weights).drop(columns="unit")


def with_every_column(rows: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
    """The rows with blanks in the columns that they lack."""
    texts = {name: "" for name, column in spec.columns.items() if column.kind == "text"}
    whole = rows.reindex(columns=list(spec.columns))
    return whole.astype(dict.fromkeys(texts, object)).fillna(texts)
