"""From the arguments of `report` to their runs. All are checked before any is fitted."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import assess
from assess.data.errors import InputError, unknown_choice
from assess.data.files import read_file
from assess.fitting.batch import Batch, Cancelled
from assess.fitting.job_state import JobState, Work
from assess.fitting.tasks import Result, Task
from assess.gmacs.collect import collect_paths
from assess.gmacs.files import RunFiles
from assess.gmacs.outputs.reader import read_run
from assess.gmacs.outputs.sets import RunSets, find_sets
from assess.gmacs.outputs.units import confirm_unit
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.scenarios.bundled import scenario_ids
from assess.scenarios.gmacs_runs import gmacs_scenario
from assess.scenarios.library import MOST_RUNS_IN_A_SET, Entry, Library, base_key, find_entry
from assess.scenarios.own_survey import is_series_file, survey_scenario
from assess.workspace import WhatIf, parse_what_if
from callbacks.cli.common import exit_if_failed
from callbacks.cli.report_options import Requests
from layouts.components.display import WHAT_IF_STYLE, Shown, Style, grouped
from layouts.components.view import Pairs
from layouts.reports.recipe import FINGERPRINT, Recipe
from layouts.reports.review import Review
from layouts.terminal.console import print_message


@dataclass
class _WantedRun:
    """A run for the report: results that are at hand, or a scenario to fit."""

    key: str
    label: str
    run: Run | None = None
    scenario: Scenario | None = None


def gather(requests: Requests, *, refit: bool, unit: str, options: Pairs) -> Review:
    """Find every source and fit those that need it. Exits with 1 if a fit does not converge."""
    finder = _SourceFinder(requests.shared, refit)
    recipes = [finder.add(recipe) for recipe in requests.own]
    finder.check_all_was_used()
    for problem in finder.problems:
        print_message(f"Left out: {problem}")
    items = [
        Shown(each.run or _fitted(each), each.label, Style.numbered(0), each.key, str(place))
        for place, each in enumerate(finder.wanted)
    ]
    shown = [
        replace(item, style=Style.numbered(place))
        for of_stock in grouped(items, lambda item: [item.run.stock]).values()
        for place, item in enumerate(of_stock)
    ]
    what_if = None
    if len(shown) > 1 and _is_what_if(shown[-1].run, shown[0].run):
        what_if = shown[-1] = replace(shown[-1], style=WHAT_IF_STYLE)
    return Review(
        shown,
        recipes,
        what_if=what_if,
        unit=unit,
        options=options,
        refit=refit,
        left_out=finder.problems,
        library=_GivenRuns(shown),
        recall=_recall,
    )


def _is_what_if(run: Run, reference: Run) -> bool:
    own, other = run.scenario, reference.scenario
    if not (own and other and own != other and own.origin == other.origin):
        return False
    return bool(own.changes) or own.has_own_data


def _fitted(wanted: _WantedRun) -> Run:
    assert wanted.scenario
    return exit_if_failed(assess.fit(wanted.scenario))


class _SourceFinder:
    """Collects the runs that the sources name, and the problems of those that it leaves out."""

    def __init__(self, shared: Recipe, refit: bool) -> None:
        self.shared, self.refit, self.library = shared, refit, Library()
        self.entries = self.library.entries()
        self.wanted: list[_WantedRun] = []
        self.problems: list[str] = []
        self.refitted = False

    def add(self, own: Recipe) -> Recipe:
        """Add a source's runs, and return its recipe with only the options that had an effect."""
        base, name = self._spelled_out(own)
        recipe = Recipe(
            base.source,
            {**base.settings, **self.shared.settings, **own.settings},
            own.data or self.shared.data or base.data,
            own.unit or self.shared.unit,
            {**self.shared.series, **own.series},
        )
        try:
            found = list(self._runs(recipe, name))
        except InputError as error:
            if base is own:
                raise
            raise InputError(f"{own.source}: {error}") from None
        _check_used(own, found, own.source)
        self.wanted += found
        if len(self.wanted) > MOST_RUNS_IN_A_SET:
            raise InputError(
                f"{own.source} passes the limit of {MOST_RUNS_IN_A_SET} runs a report."
            )
        if not any(each.scenario for each in found):
            recipe = replace(recipe, settings={}, data="", series={})
        return recipe if any(map(_is_imported, found)) else replace(recipe, unit="")

    def check_all_was_used(self) -> None:
        _check_used(self.shared, self.wanted, "what is named")
        if self.refit and not self.refitted:
            raise InputError("--refit needs a Gmacs run folder with its .dat, .ctl and .prj files.")

    def _spelled_out(self, recipe: Recipe) -> tuple[Recipe, str]:
        """Spell out a what-if, so that it can be repeated without its file. Also gives its name."""
        what_if: WhatIf
        self.library.check_readable(recipe.source)
        if recipe.source.startswith("saved/") and recipe.source in self.entries:
            what_if = self.library.workspace.what_ifs.get(self.entries[recipe.source].id).what_if
        elif recipe.source.lower().endswith(".toml"):
            path = Path(recipe.source)
            what_if = parse_what_if(read_file(path), path.name)
            base = find_entry(base_key(what_if), self.entries)
            if not (base and base.kind in ("bundled", "live")):
                refusal = unknown_choice("base scenario", what_if.base, scenario_ids())
                raise InputError(f"{path.name}: {refusal}")
        else:
            return recipe, ""
        return Recipe(base_key(what_if), what_if.settings, what_if.data or ""), what_if.name

    def _runs(self, recipe: Recipe, name: str) -> Iterator[_WantedRun]:
        entry = find_entry(recipe.source, self.entries)
        if entry and entry.is_fitted:
            scenario = self._changed(self.library.scenario(entry.key), recipe)
            yield _WantedRun(entry.key, name or _label(entry.label, scenario), scenario=scenario)
        elif entry:
            yield _stored(entry.key, entry.label, self.library.stored_run(entry.key), recipe.unit)
        elif is_series_file(recipe.source):
            scenario = self._changed(survey_scenario(recipe.source), recipe)
            yield _WantedRun(recipe.source, scenario.origin.stock, scenario=scenario)
        elif recipe.source and os.path.exists(recipe.source):  # noqa: PTH110  (Never raises.)
            yield from self._on_disk(recipe)
        else:
            raise unknown_choice("scenario or path", recipe.source, self.entries)

    def _on_disk(self, recipe: Recipe) -> list[_WantedRun]:
        """The runs under a path. One that cannot be read is left out, unless it is the only one."""
        collection = collect_paths([recipe.source])
        found: list[_WantedRun] = []
        problems = list(collection.problems)
        for files in collection.runs:
            id = f"given-{len(self.wanted) + len(found)}"
            output = base = None
            try:
                output = read_run(files) if files.output else None
                if self._refits(files, recipe):
                    base = gmacs_scenario(files, files.name, recipe.unit or None)
            except InputError as error:
                if len(collection.runs) == 1:
                    raise
                problems.append(str(error))
            if base:
                scenario, self.refitted = self._changed(base, recipe), True
                label = _label(f"{files.name} refitted", scenario)
                found.append(_WantedRun(f"live/{id}", label, scenario=scenario))
            if output:
                found.append(_stored(f"import/{id}", files.name, output, recipe.unit))
        if not found:
            raise InputError("\n".join(problems) or f"{recipe.source} holds no Gmacs run.")
        self.problems += problems
        return found

    def _refits(self, files: RunFiles, recipe: Recipe) -> bool:
        asked = self.refit or recipe.settings or recipe.data or recipe.series
        return files.output is None or bool(asked and files.input(".ctl"))

    def _changed(self, scenario: Scenario, recipe: Recipe) -> Scenario:
        data = recipe.data or None
        if FINGERPRINT.fullmatch(recipe.data) and not Path(recipe.data).exists():
            scenario, data = self.library.changed(scenario, recipe.settings, data), None
        return assess.make_scenario(scenario, recipe.settings, data=data, series=recipe.series)


def _label(name: str, scenario: Scenario) -> str:
    return f"{name} what-if" if scenario.changes or scenario.has_own_data else name


def _stored(key: str, label: str, run: Run, unit: str) -> _WantedRun:
    if run.kind == "imported":
        run = replace(run, provenance=run.provenance | {"key": key})
        run = confirm_unit(run, unit) if unit else run
    return _WantedRun(key, label, run)


def _is_imported(wanted: _WantedRun) -> bool:
    return wanted.run is not None and wanted.run.kind == "imported"


def _check_used(recipe: Recipe, found: Sequence[_WantedRun], name: str) -> None:
    if (recipe.settings or recipe.data or recipe.series) and not any(
        each.scenario for each in found
    ):
        raise InputError(f"--set and --data need a model to refit, and {name} is only results.")
    if recipe.unit and not any(map(_is_imported, found)):
        raise InputError(
            f"--unit says what Gmacs output is in, and {name} is not Gmacs output. For a report in "
            "million lb, use --pounds."
        )


class _GivenRuns(Library):
    """The runs of the command line, where the pages look for those of the workspace."""

    def __init__(self, shown: Sequence[Shown]) -> None:
        super().__init__()
        self._runs = {item.key: item.run for item in shown if item.run.kind == "imported"}
        self._fitted = {item.key: item.run.scenario for item in shown if item.run.scenario}

    def entries(self) -> dict[str, Entry]:
        fitted = {
            key: Entry(key, each.name, each.name, "", each.origin.stock, "Fitted", "live")
            for key, each in self._fitted.items()
        }
        imported = {
            key: Entry(key, run.name, run.name, "", run.stock, "Imported", "import")
            for key, run in self._runs.items()
        }
        return imported | fitted

    def scenario(self, key: str) -> Scenario:
        return self._fitted.get(key) or super().scenario(key)

    def stored_run(self, key: str) -> Run:
        return self._runs[key]

    def sets_beside(self, key: str) -> RunSets:
        if not key.startswith("import/given-"):
            return super().sets_beside(key)
        stock = self._runs[key].stock
        runs = [run for run in self._runs.values() if run.stock == stock]
        return self._sets.get_or_make(stock, lambda: find_sets(runs))


class _AlreadyRun(Batch):
    """A batch that gives what is in the cache, and starts nothing."""

    def _as_completed(self, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Result]]:
        if not all(self.cache.get(task.key) for task in tasks):
            raise Cancelled
        return super()._as_completed(tasks)


def _recall(key: str, work: Work) -> JobState:
    """A diagnostic's result, if every one of its refits is in the cache."""
    try:
        return JobState("done", work(_AlreadyRun()))
    except (Cancelled, InputError):
        return JobState()
