import math

import pytest

from assess.data.dataset import Dataset, TableSpec, typed_table


@pytest.fixture(scope="session")
def invented():
    """A table with a row a year, and a long one whose key has text."""
    survey = TableSpec(
        title="Summer survey",
        source="Invented.",
        key=("year",),
        columns={
            "year": {"kind": "year"},
            "catch": {"unit": "lb", "optional": True, "minimum": 0},
            "index": {"optional": True, "above": 0},
            "cv": {"optional": True, "above": 0},
            "vessel": {"kind": "text", "optional": True},
        },
    )
    sizes = TableSpec(
        title="Size compositions",
        source="Invented.",
        key=("source", "year", "size"),
        proportions={"columns": ["share"], "within": ["source", "year"]},
        columns={
            "source": {"kind": "text", "choices": ["pot", "winter_trawl"]},
            "year": {"kind": "year"},
            "size": {"kind": "integer", "minimum": 1},
            "share": {"minimum": 0, "maximum": 1},
        },
    )
    tables = {
        "survey": typed_table(
            survey,
            {
                "year": [1999, 2010, 2011],
                "catch": [1234567, math.nan, 4321],
                "index": [2.384, 0.5, 12.25],
                "cv": [0.46, 0.3, 0.125],
                "vessel": ["Île, the first", "", "=A1"],
            },
        ),
        "sizes": typed_table(
            sizes,
            {
                "source": ["pot", "pot", "winter_trawl", "winter_trawl"],
                "year": [2011] * 4,
                "size": [1, 2, 1, 2],
                "share": [0.25, 0.75, 0, 1],
            },
        ),
    }
    return Dataset("invented", {"survey": survey, "sizes": sizes}, tables)
