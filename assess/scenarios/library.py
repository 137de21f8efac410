"""All that can be chosen for review, by key: bundled, published, saved and imported."""

import json
import re
from collections.abc import Container, Mapping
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
from assess.gmacs.outputs.units import confirm_unit, unit_evidence
from assess.modelling.scenario import Scenario
from assess.models.catalog import assessments
from assess.results.run import Run
from assess.scenarios import bundled
from assess.scenarios.bundled import bundled_scenario, scenario_ids
from assess.scenarios.gmacs_runs import gmacs_output, gmacs_scenario
from assess.scenarios.published_runs import published_run, published_run_ids
from assess.settings.controls import apply_changes
from assess.workspace import ImportedRun, NotFound, WhatIf, Workspace
from assess.workspace.documents import now

MOST_RUNS_IN_A_SET = 120
IMPORTED = "Gmacs runs"
# The scenarios that the dashboard opens on.
FIRST_START = [f"smbkc-2012/{name}" for name in ("base", "A1", "A2", "A3", "B1", "B2", "C")]


@dataclass(frozen=True)
class Entry:
    key: str  # A bundled id, or saved/<id>, import/<id> or live/<id>.
    name: str
    label: str  # The name with enough to tell it from those of other assessments.
    description: str
    stock: str
    group: str
    kind: Literal["bundled", "published", "saved", "import", "live"]
    base: str = ""  # The key from which a saved what-if departs.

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
    entries[bundled.SIMULATED] = Entry(
        key=bundled.SIMULATED,
        name="Simulated run",
        label="Simulated run",
        description=bundled.SIMULATED_DESCRIPTION,
        stock=bundled.SIMULATED_STOCK,
        group="Simulated data",
        kind="bundled",
    )
    return entries


def import_key(item: ImportedRun) -> str:
    """An imported run is listed once: by its output if it has one, and else by its refit."""
    return f"live/{item.id}" if item.inputs_only else f"import/{item.id}"


def _import_entry(item: ImportedRun) -> Entry:
    key = import_key(item)
    if item.inputs_only:
        about = "Fitted from its input files"
        return Entry(key, item.name, item.name, about, item.stock, IMPORTED, "live")
    about = f"Gmacs output, {item.unit or 'unit not known'}"
    return Entry(key, item.name, item.name, about, item.stock, IMPORTED, "import")


def import_id_of(key: str) -> str:
    """The id of the imported run whose output or refit a key names, or "" for any other key."""
    kind, _, item_id = key.partition("/")
    return item_id if kind in ("import", "live") else ""


def listed_key(key: str, entries: Container[str]) -> str:
    """The key under which something is listed: import/<id> and live/<id> are the same run."""
    import_id = import_id_of(key)
    spellings = (f"import/{import_id}", f"live/{import_id}")
    return next((spelling for spelling in spellings if spelling in entries), key)


def find_entry(key: str, entries: Mapping[str, Entry]) -> Entry | None:
    """The entry of a key. That of live/<id> stands for the refit, even beside an output."""
    entry = entries.get(listed_key(key, entries))
    return replace(entry, key=key, kind="live") if entry and key.startswith("live/") else entry


def base_key(what_if: WhatIf) -> str:
    """The key of a what-if's base. An imported run stands for its refit."""
    import_id = import_id_of(what_if.base)
    return f"live/{import_id}" if import_id else what_if.base


class Library:
    def __init__(self, workspace: Workspace | None = None) -> None:
        self.workspace = workspace or Workspace()
        self._scenarios: Memo[Scenario] = Memo(200)
        self._fits: Memo[Fit] = Memo(200)  # Each keeps alive the scenario whose id is its key.
        self._imported: Memo[Run] = Memo(MOST_RUNS_IN_A_SET + 20)
        self._sets: Memo[RunSets] = Memo(2)

    def entries(self) -> dict[str, Entry]:
        entries = dict(_bundled_entries())
        for item in self.workspace.imports.list():
            entry = _import_entry(item)
            entries[entry.key] = entry
        for saved in self.workspace.what_ifs.list():
            what_if, key = saved.what_if, f"saved/{saved.id}"
            if base := find_entry(what_if.base, entries):
                about = what_if.note or f"From {base.label}"
                entries[key] = Entry(
                    key=key,
                    name=what_if.name,
                    label=what_if.name,
                    description=about,
                    stock=base.stock,
                    group="Saved what-ifs",
                    kind="saved",
                    base=base.key,
                )
        return entries

    def with_refits(self) -> list[Entry]:
        """The entries, and under its own key each refit that an earlier version listed apart."""
        entries = self.entries()
        refits = [f"live/{item.id}" for item in self.workspace.imports.list() if item.live]
        keys = dict.fromkeys([*entries, *refits])
        return [entry for key in keys if (entry := find_entry(key, entries))]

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
        advice = workspace.histories.list(), workspace.risk_tables.list()
        return hash(repr([listed, advice, workspace.meeting.meetings()]))

    def scenario(self, key: str) -> Scenario:
        kind, _, name = key.partition("/")
        if kind == "saved":
            return self.scenario_of(self.workspace.what_ifs.get(name).what_if)
        if import_id_of(key):
            item = self.workspace.imports.get(name)
            return self._scenarios.get_or_make((item.id, item.unit), lambda: self._model(item))
        if key not in scenario_ids() and key in self.entries():
            raise Unavailable(f"{key} is only results: it has no model to fit or to change.")
        self.check_readable(key)
        return bundled_scenario(key)

    def base_of(self, what_if: WhatIf) -> Scenario:
        if what_if.base.startswith("saved/"):
            raise unknown_choice("base scenario", what_if.base, scenario_ids())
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
        return self._output(self.workspace.imports.get(name))

    def run_files(self, import_id: str) -> RunFiles:
        item = self.workspace.imports.get(import_id)
        # The folders that told its stock are not stored, so the stock's name stands for them.
        return RunFiles(item.name, self.workspace.imports.files(import_id), (item.stock,))

    def _output(self, item: ImportedRun) -> Run:
        def read() -> Run:
            return _as_listed(gmacs_output(self.run_files(item.id)), item)

        return self._imported.get_or_make(item, read)

    def _model(self, item: ImportedRun) -> Scenario:
        files = self.run_files(item.id)
        if not files.find("*.ctl"):
            raise Unavailable(f"{item.name} is only results: its input files were not imported.")
        return gmacs_scenario(files, f"live/{item.id}", item.unit)

    def sets_beside(self, key: str) -> RunSets:
        """The sets of runs among the imports of an imported run's stock."""
        own = self.workspace.imports.get(key.partition("/")[2])
        imports = self.workspace.imports.list()
        items = [item for item in imports if item.stock == own.stock and not item.inputs_only]
        if len(items) > MOST_RUNS_IN_A_SET:
            items.sort(key=lambda item: (item.id != own.id, item.group != own.group))
        chosen = tuple(items[:MOST_RUNS_IN_A_SET])
        return self._sets.get_or_make(chosen, lambda: find_sets(map(self._output, chosen)))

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
        imports = self.workspace.imports
        if files.output is None:
            stock = gmacs_scenario(files, files.name).origin.stock
            item = imports.add(
                files.name, files.files, stock=stock, group=group, live=True, inputs_only=True
            )
            return import_key(item)
        run = gmacs_output(files)
        evidence = unit_evidence(run)
        unit = evidence.suggested if evidence.is_settled else None
        item = imports.add(files.name, files.files, stock=run.stock, group=group, unit=unit)
        if item.group == group:  # It is new, and need not be read a second time.
            self._imported.put(item, _as_listed(run, item))
        return import_key(item)


def _as_listed(output: Run, item: ImportedRun) -> Run:
    """An imported run's output in its unit, knowing its key."""
    unit = item.unit or ("t" if item.live else None)  # Release 1 refitted only files in t.
    run = confirm_unit(output, unit) if unit else output
    return replace(run, provenance=run.provenance | {"key": f"import/{item.id}"})
