"""All that can be chosen for review, by key: bundled, published, saved and imported."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.data.memo import Memo
from assess.fitting.tasks import Fit
from assess.gmacs.collect import Collection
from assess.gmacs.files import RunFiles
from assess.gmacs.live import live_scenario
from assess.gmacs.outputs.reader import read_run
from assess.gmacs.outputs.sets import RunSets, find_sets
from assess.gmacs.outputs.units import confirm_unit
from assess.modelling.scenario import Scenario
from assess.models.catalog import assessments, bundled_scenario, scenario_ids
from assess.results.run import Run
from assess.scenarios.published_runs import published_run, published_run_ids
from assess.settings.controls import apply_changes
from assess.workspace import ImportedRun, WhatIf, Workspace
from assess.workspace.documents import now

MOST_RUNS_IN_A_SET = 120


@dataclass(frozen=True)
class Entry:
    key: str  # A bundled id, or saved/<id>, import/<id> or live/<id>.
    name: str
    label: str  # The name with enough to tell it from those of other assessments.
    description: str
    stock: str
    group: str
    kind: Literal["bundled", "published", "saved", "import", "live"]

    @property
    def is_fitted(self) -> bool:
        return self.kind not in ("published", "import")

    @property
    def id(self) -> str:
        return self.key.partition("/")[2]


@cache
def _bundled_entries() -> dict[str, Entry]:
    entries = {}
    for assessment in assessments().values():
        year = "".join(re.findall(r"\d{4}", assessment.id)[:1])
        described = {name: item.description for name, item in assessment.scenarios.items()}
        for key in published_run_ids():
            if key.partition("/")[0] == assessment.id:
                described[key.partition("/")[2]] = published_run(key).provenance["description"]
        for name, description in described.items():
            key = f"{assessment.id}/{name}"
            shown = f"Model {name}" if name.isdigit() else name
            label = shown if re.match(r"\d{4}", name) else f"{year} {shown}"
            entries[key] = Entry(
                key, shown, label, description, assessment.stock, assessment.title,
                "bundled" if name in assessment.scenarios else "published",
            )  # fmt: skip
    return entries


class Library:
    def __init__(self, workspace: Workspace | None = None) -> None:
        self.workspace = workspace or Workspace()
        self._scenarios: Memo[Scenario] = Memo(200)
        self._fits: Memo[Fit] = Memo(200)  # Each keeps alive the scenario whose id is its key.
        self._imported: Memo[Run] = Memo(40)
        self._sets: Memo[RunSets] = Memo(2)

    def entries(self) -> dict[str, Entry]:
        entries = dict(_bundled_entries())
        for item in self.workspace.imports.list():
            if not item.inputs_only:
                key, unit = f"import/{item.id}", item.unit or "unit not confirmed"
                about = f"Gmacs output, {unit}"
                entries[key] = Entry(
                    key, item.name, item.name, about, item.stock, "Imported", "import"
                )
            if item.live:
                key, name, about = (
                    f"live/{item.id}",
                    f"{item.name} live",
                    "Refitted from its inputs",
                )
                entries[key] = Entry(key, name, name, about, item.stock, "Imported", "live")
        for saved in self.workspace.what_ifs.list():
            what_if, key = saved.what_if, f"saved/{saved.id}"
            if base := entries.get(what_if.base):
                about = what_if.note or f"From {base.label}"
                entries[key] = Entry(
                    key, what_if.name, what_if.name, about, base.stock, "Saved what-ifs", "saved"
                )
        return entries

    def revision(self) -> int:
        """Changes when anything in the workspace does, whichever server changed it."""
        workspace = self.workspace
        stores = (workspace.what_ifs, workspace.imports, workspace.datasets, workspace.agenda)
        listed = [store.list() for store in (*stores, workspace.meeting)]
        return hash(repr([listed, workspace.meeting.meetings()]))

    def scenario(self, key: str) -> Scenario:
        kind, _, name = key.partition("/")
        if kind == "saved":
            return self.scenario_of(self.workspace.what_ifs.get(name).what_if)
        if kind == "live":
            self.workspace.imports.get(name)  # It may have been removed since it was remembered.
            return self._scenarios.get_or_make(key, lambda: self._live(name))
        if key not in scenario_ids() and key in self.entries():
            raise Unavailable(f"{key} is only results: it has no model to fit or to change.")
        return bundled_scenario(key)

    def scenario_of(self, what_if: WhatIf) -> Scenario:
        if what_if.base.startswith("saved/"):
            raise unknown_choice("base scenario", what_if.base, scenario_ids())
        return self.changed(self.scenario(what_if.base), what_if.settings, what_if.data)

    def changed(self, parent: Scenario, changes: Mapping[str, Any], data: str | None) -> Scenario:
        """`parent` with other settings, and with a stored dataset if `data` is its fingerprint."""

        def make() -> Scenario:
            dataset = parent.dataset
            if data and data != dataset.fingerprint:
                dataset = self.workspace.datasets.load(data, dataset)
            return Scenario(
                parent.origin, dataset, apply_changes(parent.settings, changes)
            ).checked()

        return self._scenarios.get_or_make((parent, json.dumps(changes), data), make)

    def fit(self, scenario: Scenario) -> Fit:
        """The same task each time, because every page asks for the key of every scenario."""
        return self._fits.get_or_make(id(scenario), lambda: Fit(scenario))

    def as_what_if(self, scenario: Scenario, name: str = "", note: str = "") -> WhatIf:
        data = scenario.dataset.fingerprint if scenario.has_own_data else None
        return WhatIf(name, note, scenario.origin.id, scenario.changes, data)

    def stored_run(self, key: str) -> Run:
        """An imported or a published run."""
        kind, _, name = key.partition("/")
        if kind != "import":
            return published_run(key)
        item = self.workspace.imports.get(name)
        return self._imported.get_or_make(item, lambda: self._read(item))

    def run_files(self, import_id: str) -> RunFiles:
        imports = self.workspace.imports
        return RunFiles(imports.get(import_id).name, imports.files(import_id))

    def _read(self, item: ImportedRun) -> Run:
        run = read_run(self.run_files(item.id))
        run = replace(run, provenance=run.provenance | {"key": f"import/{item.id}"})
        return confirm_unit(run, item.unit) if item.unit else run

    def _live(self, import_id: str) -> Scenario:
        return live_scenario(self.run_files(import_id), f"live/{import_id}")

    def sets_beside(self, key: str) -> RunSets:
        """The peels, profiles and past assessments among the imports of an imported run's stock."""
        own = self.workspace.imports.get(key.partition("/")[2])
        items = [i for i in self.workspace.imports.list() if i.stock == own.stock]
        items = [item for item in items if not item.inputs_only]
        items.sort(key=lambda item: (item.id != own.id, item.group != own.group))
        chosen = tuple(items[:MOST_RUNS_IN_A_SET])
        return self._sets.get_or_make(chosen, lambda: find_sets(map(self._read, chosen)))

    def add_imports(self, collection: Collection) -> tuple[list[str], list[str]]:
        """Store the runs that can be read. Gives their keys, and a message for each of the rest."""
        keys, problems = [], list(collection.problems)
        group = now().isoformat()
        for files in collection.runs:
            try:
                inputs_only = files.output is None
                if inputs_only:
                    stock = live_scenario(files, files.name).origin.stock
                else:
                    stock = read_run(files).stock
                item = self.workspace.imports.add(
                    files.name, files.files, stock=stock, group=group,
                    live=inputs_only, inputs_only=inputs_only,
                )  # fmt: skip
                keys.append(f"{'live' if inputs_only else 'import'}/{item.id}")
            except InputError as error:
                problems.append(str(error))
        return keys, problems
