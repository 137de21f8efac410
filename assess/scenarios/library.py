"""All that can be chosen for review, by key: bundled, published, saved and imported."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.data.memo import Memo
from assess.diagnostics.analyst_sets import Restarts, as_jitter, as_retrospective
from assess.diagnostics.retrospective import Retrospective
from assess.fitting.tasks import Fit
from assess.gmacs.collect import Collection
from assess.gmacs.files import RunFiles
from assess.gmacs.outputs.sets import RunSets, find_sets
from assess.modelling.scenario import Scenario
from assess.models.catalog import assessments, bundled_scenario, scenario_ids
from assess.results.run import Run
from assess.scenarios.gmacs_runs import gmacs_output, gmacs_scenario
from assess.scenarios.published_runs import published_run, published_run_ids
from assess.settings.controls import apply_changes
from assess.workspace import ImportedRun, NotFound, WhatIf, Workspace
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
                key=key,
                name=shown,
                label=label,
                description=description,
                stock=assessment.stock,
                group=assessment.title,
                kind="bundled" if name in assessment.scenarios else "published",
            )
    return entries


def _import_entries(item: ImportedRun) -> list[Entry]:
    """An imported run is listed as its output, as its refit, or as both."""
    entries = []
    if not item.inputs_only:
        key, about = f"import/{item.id}", f"Gmacs output, {item.unit or 'unit not confirmed'}"
        entries.append(Entry(key, item.name, item.name, about, item.stock, "Imported", "import"))
    if item.live:
        key, name, about = f"live/{item.id}", f"{item.name} live", "Refitted from its inputs"
        entries.append(Entry(key, name, name, about, item.stock, "Imported", "live"))
    return entries


def base_key(what_if: WhatIf, entries: Mapping[str, Entry]) -> str:
    """The key of a what-if's base. An imported run stands for its refit, if it has one."""
    kind, _, import_id = what_if.base.partition("/")
    refit = f"live/{import_id}"
    return refit if kind == "import" and refit in entries else what_if.base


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
            entries |= {entry.key: entry for entry in _import_entries(item)}
        for saved in self.workspace.what_ifs.list():
            what_if, key = saved.what_if, f"saved/{saved.id}"
            if base := entries.get(base_key(what_if, entries)):
                about = what_if.note or f"From {base.label}"
                entries[key] = Entry(
                    key, what_if.name, what_if.name, about, base.stock, "Saved what-ifs", "saved"
                )
        return entries

    def problems(self) -> list[str]:
        """A message for each piece of saved work that `entries` has to leave out."""
        entries = self.entries()
        orphans = [
            f"The saved what-if '{saved.what_if.name}' (saved/{saved.id}) is not listed: its base, "
            f"{saved.what_if.base}, is not in this workspace."
            for saved in self.workspace.what_ifs.list()
            if f"saved/{saved.id}" not in entries
        ]
        return [*self.workspace.what_ifs.problems(), *self.workspace.imports.problems(), *orphans]

    def check_readable(self, key: str) -> None:
        """Raise the true cause if a key names saved work whose file is damaged."""
        kind, _, item_id = key.partition("/")
        with suppress(NotFound):
            if kind == "saved":
                self.workspace.what_ifs.get(item_id)
            elif kind in ("import", "live"):
                self.workspace.imports.get(item_id)

    def revision(self) -> int:
        """A number that changes when anything in the workspace does, whoever changed it."""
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
        self.check_readable(key)
        return bundled_scenario(key)

    def base_of(self, what_if: WhatIf) -> Scenario:
        if what_if.base.startswith("saved/"):
            raise unknown_choice("base scenario", what_if.base, scenario_ids())
        if what_if.base.startswith("import/"):
            return self.scenario(base_key(what_if, self.entries()))
        return self.scenario(what_if.base)

    def scenario_of(self, what_if: WhatIf) -> Scenario:
        return self.changed(self.base_of(what_if), what_if.settings, what_if.data)

    def changed(
        self, parent: Scenario, changes: Mapping[str, object], data: str | None
    ) -> Scenario:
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
        """The task that fits a scenario. It is kept, since every page asks for its key."""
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
        item = self.workspace.imports.get(import_id)
        # The folders that told its stock are not stored, so the stock's name stands for them.
        return RunFiles(item.name, self.workspace.imports.files(import_id), (item.stock,))

    def _read(self, item: ImportedRun) -> Run:
        run = gmacs_output(self.run_files(item.id), item.unit)
        return replace(run, provenance=run.provenance | {"key": f"import/{item.id}"})

    def _live(self, import_id: str) -> Scenario:
        return gmacs_scenario(self.run_files(import_id), f"live/{import_id}")

    def sets_beside(self, key: str) -> RunSets:
        """The sets of runs among the imports of an imported run's stock."""
        own = self.workspace.imports.get(key.partition("/")[2])
        imports = self.workspace.imports.list()
        items = [item for item in imports if item.stock == own.stock and not item.inputs_only]
        items.sort(key=lambda item: (item.id != own.id, item.group != own.group))
        chosen = tuple(items[:MOST_RUNS_IN_A_SET])
        return self._sets.get_or_make(chosen, lambda: find_sets(map(self._read, chosen)))

    def peels_of(self, key: str) -> Retrospective | None:
        """The analyst's peels of an imported run, if they were imported too."""
        for found in self.sets_beside(key).retrospectives:
            if found.full.provenance.get("key") == key:
                return as_retrospective(found)
        return None

    def restarts_of(self, key: str) -> Restarts | None:
        """The analyst's other starts of an imported run, if they were imported too."""
        for found in self.sets_beside(key).restarts:
            for run in found.runs:
                if run.provenance.get("key") == key:
                    return as_jitter(found, run)
        return None

    def add_imports(self, collection: Collection) -> tuple[list[str], list[str]]:
        """Store the runs that can be read. Gives their keys, and a message for each of the rest."""
        keys, problems = [], list(collection.problems)
        group = now().isoformat()
        for files in collection.runs:
            try:
                keys.append(self._add_import(files, group))
            except InputError as error:
                problems.append(str(error))
        return keys, problems

    def _add_import(self, files: RunFiles, group: str) -> str:
        inputs_only = files.output is None
        if inputs_only:
            stock = gmacs_scenario(files, files.name).origin.stock
        else:
            stock = gmacs_output(files).stock
        item = self.workspace.imports.add(
            files.name,
            files.files,
            stock=stock,
            group=group,
            live=inputs_only,
            inputs_only=inputs_only,
        )
        return f"live/{item.id}" if inputs_only else f"import/{item.id}"
