"""A line for each imported run, on how it differs from its neighbors in the list."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from assess.data.errors import InputError
from assess.diagnostics.gmacs_differences import difference_line, gmacs_differences
from assess.results.run import Run
from assess.scenarios.library import Library

_line = lru_cache(maxsize=256)(difference_line)


def how_runs_differ(library: Library, keys: Sequence[str]) -> dict[str, str]:
    """Each run against the first, and the first against the second. A lone run's line is empty.

    A run that is more like the one before it is set against that one, and says so.
    """
    lines = dict.fromkeys(keys, "")
    if len(keys) < 2:
        return lines
    runs = {key: run for key in keys if (run := _readable(library, key))}
    for key, run in runs.items():
        if other := next((other for other in runs.values() if other is not run), None):
            lines[key] = _line(run, other, other.name)
    readable = list(runs)
    for before, key in pairwise(readable[1:]):
        if 0 < _count(runs[key], runs[before]) < _count(runs[key], runs[readable[0]]):
            name = runs[before].name
            lines[key] = f"As {name}, but {_line(runs[key], runs[before], name)}"
    return lines


@lru_cache(maxsize=256)
def _count(run: Run, other: Run) -> int:
    return len(gmacs_differences([other, run]).rows)


def _readable(library: Library, key: str) -> Run | None:
    import_id = key.partition("/")[2]
    try:
        if library.workspace.imports.get(import_id).inputs_only:
            return _without_results(library, import_id)
        return library.stored_run(f"import/{import_id}")
    except InputError:
        return None


def _without_results(library: Library, import_id: str) -> Run:
    """A run that came without output, as far as its input files describe it."""
    files = library.run_files(import_id)
    return Run(files.name, "imported", "", 0, input_files=files.input_files)
