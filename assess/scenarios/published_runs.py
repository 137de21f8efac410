"""A report's own estimates as a Run, to overlay on the fits. No fit reads them.

Any assessment may list some in `data/<assessment>/published_runs.toml`, a table for each.
"""

import tomllib
from functools import cache

import pandas as pd
from pydantic import Field

from assess.data.errors import unknown_choice
from assess.data.paths import bundled_data
from assess.data.record import Record
from assess.modelling.equations import QUANTITIES
from assess.models.catalog import assessments
from assess.results.records import Conventions, Note, Quantity, ReferencePoints
from assess.results.run import Run
from assess.results.tables import make_table
from assess.version import VERSION


class PublishedEntry(Record):
    """One table of published_runs.toml. Weights are in the unit of `conventions`."""

    description: str
    last_year: int
    series: str  # A CSV file in the same folder, with columns of a Run's `series`.
    conventions: Conventions = Conventions()
    reference_points: ReferencePoints | None = None
    derived: dict[str, float] = Field(default_factory=dict)
    quantities: dict[str, Quantity] = Field(default_factory=dict)  # Beyond the usual ones.
    notes: tuple[Note, ...] = ()


@cache
def _entries() -> dict[str, PublishedEntry]:
    entries: dict[str, PublishedEntry] = {}
    for assessment in assessments():
        path = bundled_data() / assessment / "published_runs.toml"
        listed = tomllib.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}
        entries |= {f"{assessment}/{name}": PublishedEntry(**e) for name, e in listed.items()}
    return entries


def published_run_ids() -> list[str]:
    """The ids, such as "aigkc-2009-east/published", in the order of the assessments."""
    return list(_entries())


@cache
def published_run(id: str) -> Run:
    """A report's estimates. The one-line description is `provenance["description"]`."""
    if id not in _entries():
        raise unknown_choice("published run", id, _entries())
    entry, assessment = _entries()[id], assessments()[id.partition("/")[0]]
    rows = pd.read_csv(bundled_data() / assessment.id / entry.series, encoding="utf-8")
    series = make_table("series", [dict(rows.fillna({"group": ""}))])
    derived = {"name": list(entry.derived), "value": list(entry.derived.values())}
    known = QUANTITIES | entry.quantities
    return Run(
        name=id,
        kind="published",
        stock=assessment.stock,
        last_year=entry.last_year,
        conventions=entry.conventions,
        reference_points=entry.reference_points,
        quantities={name: known[name] for name in (*series["quantity"], *entry.derived)},
        series=series,
        derived=make_table("derived", [derived]),
        notes=entry.notes,
        provenance={
            "version": VERSION,
            "assessment": assessment.id,
            "description": entry.description,
            "report": assessment.report,
        },
    )
