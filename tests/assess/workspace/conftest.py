import math

import pytest

from assess.data.dataset import Column, Dataset, TableSpec, typed_table
from assess.workspace import WhatIf, Workspace


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def dataset():
    columns = {
        "year": Column(kind="year"),
        "index": Column(optional=True),
        "vessel": Column(kind="text", optional=True),
    }
    spec = TableSpec(title="Survey", source="Invented.", key=("year",), columns=columns)
    values = {"year": [2011, 2012], "index": [0.1 + 0.2, math.nan], "vessel": ["Île", ""]}
    return Dataset("invented", {"survey": spec}, {"survey": typed_table(spec, values)})


@pytest.fixture
def what_if(dataset):
    settings = {
        "natural_mortality": 0.25,
        "weight.pot_index": 0.5,
        "fix.log_recruit_deviation[1985]": 1.1,
        "omit": ["trawl_index:1999"],
        "b_msy_years": [1980, 2010],
        "last_year": None,
    }
    note = "Asked by the SSC.\nSecond line."
    return WhatIf("Higher M", note, "smbkc-2012/base", settings, dataset.fingerprint)


@pytest.fixture
def on_disk(workspace):
    """A function that gives every file of the workspace with its content."""
    return lambda: {
        path: path.read_bytes()
        for path in workspace.folder.rglob("*")
        if path.is_file() and path.name != ".lock"
    }
