"""The analyst's own peels and restarts, in a folder and below it."""

import os
from dataclasses import dataclass, replace
from typing import TypeVar

from assess.data.errors import InputError, shortened_list
from assess.diagnostics.analyst_sets import Restarts, as_jitter, as_retrospective
from assess.diagnostics.retrospective import Retrospective
from assess.gmacs.collect import collect_paths, own_runs
from assess.gmacs.outputs.sets import PeelSet, RestartSet, find_sets
from assess.results.records import Note
from assess.results.run import Run
from assess.scenarios.gmacs_runs import PathLike, gmacs_output

Set = TypeVar("Set", PeelSet, RestartSet)


@dataclass(frozen=True)
class _Outputs:
    runs: list[Run]
    own: Run | None  # The folder's own run, if it has exactly one.
    problems: list[str]


def analyst_peels(
    path: PathLike, peels: int | None = None, unit: str | None = None
) -> Retrospective | None:
    """The retrospective that the analyst ran in a folder or zip, or None if there is none."""
    outputs = _read(path, unit)
    sets = find_sets(_own_first(outputs)).retrospectives
    if outputs.own:
        sets = tuple(each for each in sets if each.full is outputs.own)
    found = _only(sets, [each.full for each in sets], path, "peels")
    if found is None:
        return None
    shorter = [run for run in outputs.runs if run.last_year < found.full.last_year]
    unused = [run for run in shorter if run not in found.peels]
    full = _with_omissions(found.full, outputs.problems, unused, "peel")
    return as_retrospective(replace(found, full=full), peels)


def analyst_restarts(path: PathLike, unit: str | None = None) -> Restarts | None:
    """The jitter that the analyst ran in a folder or zip, or None if there is none."""
    outputs = _read(path, unit)
    sets = find_sets(outputs.runs).restarts
    if outputs.own:
        sets = tuple(each for each in sets if outputs.own in each.runs)
    found = _only(sets, [each.best for each in sets], path, "restarts")
    if found is None:
        return None
    result = as_jitter(found, outputs.own)
    as_long = [run for run in outputs.runs if run.last_year == result.run.last_year]
    unused = [run for run in as_long if run not in found.runs]
    return replace(result, run=_with_omissions(result.run, outputs.problems, unused, "restart"))


def _read(path: PathLike, unit: str | None) -> _Outputs:
    collection = collect_paths([os.fspath(path)])
    if collection.problems and not collection.runs:
        raise InputError("\n".join(collection.problems))
    own_files = own_runs(collection.runs)
    runs, own, problems = [], None, list(collection.problems)
    for files in collection.runs:
        if files.output is None:
            continue
        try:
            runs.append(gmacs_output(files, unit))
        except InputError as error:
            problems.append(str(error))
            continue
        if len(own_files) == 1 and files is own_files[0]:
            own = runs[-1]
    return _Outputs(runs, own, problems)


def _own_first(outputs: _Outputs) -> list[Run]:
    """The own run and the shorter ones, so that a restart of it cannot claim its peels."""
    own = outputs.own
    if own is None:
        return outputs.runs
    return [own, *(run for run in outputs.runs if run.last_year < own.last_year)]


def _only(sets: tuple[Set, ...], models: list[Run], path: PathLike, what: str) -> Set | None:
    if len(sets) > 1:
        names = shortened_list([run.name for run in models], limit=8)
        raise InputError(
            f"{path} holds the {what} of {len(sets)} models ({names}). Name the folder of one."
        )
    return sets[0] if sets else None


def _with_omissions(run: Run, problems: list[str], unused: list[Run], what: str) -> Run:
    """The run, with warnings of the files that cannot be read and the runs that are not used."""
    texts = [f"Left out: {problem}" for problem in problems]
    if unused:
        names = shortened_list([each.name for each in unused], limit=8)
        texts.append(
            f"Not counted as a {what} of {run.name}, being a repeat or having other data or "
            f"settings: {names}."
        )
    return replace(run, notes=(*run.notes, *(Note(text=text, level="warning") for text in texts)))
