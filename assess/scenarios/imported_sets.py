"""Which imported runs are scenarios, and which are the peels, profile runs or jitters of one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from assess.data.errors import InputError
from assess.gmacs.outputs.sets import RunSets
from assess.results.run import Run
from assess.scenarios.descriptions import how_runs_differ
from assess.scenarios.library import IMPORTED, MOST_RUNS_IN_A_SET, Library, import_id_of, listed_key

Role = Literal["run", "peel", "profile run", "jitter"]

MOST_TICKED_ON_IMPORT = 7  # As many as there are colors.


@dataclass(frozen=True)
class SortedRun:
    """An imported run's output, and its place among the others of its stock."""

    output: Run | None
    role: Role = "run"
    group: str = IMPORTED
    description: str = ""


@dataclass(frozen=True)
class Arrival:
    """A run that has just been imported."""

    key: str
    stock: str
    role: Role
    unit: str | None
    has_output: bool


def keys_to_show(arrivals: Sequence[Arrival]) -> list[str]:
    """The first stock's new runs, without their peels and jitters."""
    of_stock = [arrival for arrival in arrivals if arrival.stock == arrivals[0].stock]
    keys = [arrival.key for arrival in of_stock if arrival.role == "run"] or [of_stock[0].key]
    return keys[:MOST_TICKED_ON_IMPORT]


def find_arrivals(library: Library, keys: Sequence[str]) -> list[Arrival]:
    """What each of the new runs has turned out to be, among the others of its stock."""
    entries = library.entries()
    known = [entries[listed_key(key, entries)] for key in keys]
    runs: dict[str, SortedRun] = {}
    for stock in {entry.stock for entry in known}:
        of_stock = [key for key, entry in entries.items() if entry.stock == stock]
        runs |= sort_runs(library, [key for key in of_stock if import_id_of(key)])
    return [
        Arrival(
            key=entry.key,
            stock=entry.stock,
            role=runs[entry.key].role if entry.key in runs else "run",
            unit=library.workspace.imports.get(entry.id).unit,
            has_output=entry.kind == "import",
        )
        for entry in known
    ]


def sort_runs(library: Library, keys: Sequence[str]) -> dict[str, SortedRun]:
    """Read one stock's runs, and give each its role. One that is damaged is left out."""
    runs = {}
    for key in keys[:MOST_RUNS_IN_A_SET]:
        with suppress(InputError):
            runs[key] = SortedRun(library.stored_run(key) if key.startswith("import/") else None)
    if with_output := [key for key, run in runs.items() if run.output]:
        with suppress(InputError):
            runs |= _members(library.sets_beside(with_output[0]))
    scenarios = [key for key, run in runs.items() if run.role == "run"]
    for key, line in how_runs_differ(library, scenarios).items():
        runs[key] = replace(runs[key], description=line or _outline(runs[key].output))
    return runs


def _outline(output: Run | None) -> str:
    """What describes a run that has no neighbor to differ from."""
    if output is None:
        return ""
    facts = [f"Data to {output.conventions.year_label(output.last_year)}"]
    if count := output.convergence.estimated_parameters:
        facts.append(f"{count} estimated parameters")
    return "; ".join(facts)


def _members(sets: RunSets) -> dict[str, SortedRun]:
    """The runs that belong to another, by key. Where one has two roles, the later counts."""
    members = {}

    def add(run: Run, role: Role, group: str, description: str) -> None:
        members[run.provenance["key"]] = SortedRun(run, role, group, description)

    with_peels = [found.full for found in sets.retrospectives]
    for restarts in sets.restarts:
        model = restarts.original
        for run in restarts.runs:
            if run is not model:
                add(run, "jitter", f"Jitters of {model.name}", "The same model, fitted again")
    for profile in sets.profiles:
        for value, run in zip(profile.values, profile.runs, strict=True):
            if run not in with_peels:
                add(run, "profile run", f"Profile of {profile.label}", f"Fixed at {value:.4g}")
    for found in sets.retrospectives:
        for run in found.peels:
            season = run.conventions.year_label(run.last_year)
            add(run, "peel", f"Peels of {found.full.name}", f"Data to {season}")
    return members
