"""The search for a Gmacs run's optimum: one descent, and others where that may have gone astray."""

from dataclasses import replace

import numpy as np

from assess.data.errors import shortened_list
from assess.fitting.search import Optimum, Search
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.structure import Structure
from assess.results.records import Note

# An added CV enters as its square, so near 0 it has no gradient, whatever the data ask for.
STUCK_CV = 0.02
ORDINARY_CV = 0.3
BETTER = 1e-3


def search(searching: Search) -> Optimum:
    structure = searching.objective.problem.structure
    assert isinstance(structure, Structure)
    optimum = searching.usual()
    if not optimum.stationary:
        optimum = min(optimum, _in_phases(searching, structure), key=_rank)
    return _with_added_cvs_freed(searching, structure, optimum)


def _rank(optimum: Optimum) -> tuple[bool, float]:
    return not optimum.stationary, float(np.nan_to_num(optimum.objective, nan=np.inf))


def _in_phases(searching: Search, structure: Structure) -> Optimum:
    """From the control file's values, freeing the parameters in the order that it gives."""
    entries = [entry for entry in structure.parameters.entries if not entry.parameter.fixed]
    values = _control_values(entries)
    for phase in sorted({entry.phase for entry in entries})[:-1]:
        later = _control_values([entry for entry in entries if entry.phase > phase])
        values = searching.descend(values, hold=later).values
    return searching.descend(values)


def _control_values(entries: list[Entry]) -> dict[str, float]:
    return {name: entry.start for entry in entries for name in entry.parameter.names}


def _with_added_cvs_freed(searching: Search, structure: Structure, optimum: Optimum) -> Optimum:
    """Start again from an ordinary added CV for each estimated one that stayed near 0."""
    objective, values = searching.objective, optimum.values
    held = objective.fixed | searching.without_data
    stuck = {
        name: min(ORDINARY_CV, objective.upper[objective.place[name]])
        for name in sorted({each.base for each in structure.parameters.added_cv})
        if not held[objective.place[name]] and values[name] < STUCK_CV
    }
    if not stuck:
        return optimum
    other = searching.descend(values | stuck)
    if not (other.stationary and other.objective < optimum.objective - BETTER):
        return optimum
    moved = [name for name in stuck if other.values[name] > values[name]] or list(stuck)
    text = (
        f"From its own start {shortened_list(moved, limit=4)} stays near 0, at an objective of "
        f"{optimum.objective:.2f}, as it would in Gmacs. A start of {ORDINARY_CV} reaches this "
        "lower minimum."
    )
    return replace(other, notes=(Note(text=text, level="warning"),))
