"""The search among near-tied optima.

A one-parameter selectivity goes flat as its log slope falls, and there its gradient vanishes. So
the trawl and winter curves each have a sloped and a flat optimum, and no descent crosses over.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

from assess.fitting.search import Optimum, Search
from assess.modelling.graph_evaluator import GraphEvaluator
from assess.modelling.projection import Projection
from assess.models.nsrkc_2017.parameters import FLAT
from assess.results.records import Note

SLOPED = -2.6
NEARLY_FLAT = -4.0  # Below this a curve is above 0.99 in every class.
NEAR_TIE = 0.5  # In the objective: as much as one standard error of one parameter.
FAR_WORSE = 3.0  # More than a change in the other curve's shape could make up.
LEAST_MMB_CHANGE = 0.005
CURVES = {"log_trawl_slope": "trawl", "log_winter_slope": "winter", "log_fishery_slope": "summer"}
# The summer compositions rule out a flat curve, so it is only ever restarted from flat to sloped.
TWO_SHAPED = ("log_trawl_slope", "log_winter_slope")


def search(searching: Search) -> Optimum:
    """The lowest optimum over the curves' shapes, with a warning of any near tie."""
    whole = searching.objective
    held = whole.fixed | searching.without_data
    slopes = [name for name in CURVES if name in whole.place and not held[whole.place[name]]]
    shapes = _each_shape(searching, slopes)
    lowest = shapes[0]
    # A flat curve was held there. It is released only if that may give the optimum or a rival.
    found = [
        searching.descend(shape.values) if _flat_curves(shape, slopes) else shape
        for shape in shapes
        if shape is lowest
        or (shape.objective < lowest.objective + NEAR_TIE and _stays_flat(shape, slopes))
    ]
    ranked = sorted(found, key=_rank)
    best = next((optimum for optimum in ranked if optimum.converged), ranked[0])
    notes = _tie_notes(best, found, slopes) if best.converged else ()
    return replace(best, notes=notes) if notes else best


def _each_shape(searching: Search, slopes: list[str]) -> list[Optimum]:
    """Reshape one curve at a time until none gains by it. The lowest comes first."""

    def descend(start: Mapping[str, float], flat: frozenset[str]) -> Optimum:
        return searching.descend(start, hold=dict.fromkeys(flat, FLAT))

    start = searching.start or {}
    best = descend(start, frozenset(name for name in slopes if start.get(name, 0) < NEARLY_FLAT))
    if start and not best.stationary:
        best = searching.descend()
    found, waiting, ruled_out = [best], list(slopes), set()
    tried = {_flat_curves(best, slopes)} if best.stationary else set()
    while waiting:
        name, flat = waiting.pop(0), _flat_curves(best, slopes)
        may_flatten = name in TWO_SHAPED and name not in ruled_out
        reshaped = flat - {name} if name in flat else flat | {name}
        if not (name in flat or may_flatten) or reshaped in tried:
            continue
        tried.add(reshaped)
        found.append(descend(best.values | {name: SLOPED}, reshaped))
        if _rank(found[-1]) < _rank(best):
            best, waiting = found[-1], list(slopes)
        elif found[-1].objective > best.objective + FAR_WORSE:
            ruled_out.add(name)
    return sorted(found, key=_rank)


def _rank(optimum: Optimum) -> float:
    """The objective, rounded so that the same optimum reached twice is a tie."""
    return round(optimum.objective, 7) if optimum.stationary else inf


def _flat_curves(optimum: Optimum, slopes: list[str]) -> frozenset[str]:
    values = optimum.values
    return frozenset(name for name in slopes if values[name] < NEARLY_FLAT)


def _stays_flat(optimum: Optimum, slopes: list[str]) -> bool:
    whole = optimum.function.whole
    gradient = whole.evaluator.objective(optimum.parameters)[1]
    return all(gradient[whole.place[name]] >= 0 for name in _flat_curves(optimum, slopes))


def _tie_notes(best: Optimum, found: list[Optimum], slopes: list[str]) -> tuple[Note, ...]:
    def mmb(optimum: Optimum) -> float:
        evaluator = optimum.function.whole.evaluator
        assert isinstance(evaluator, GraphEvaluator)
        return Projection(evaluator, optimum.parameters).ahead(0.0)["mmb"]

    flat = _flat_curves(best, slopes)
    rivals = [
        (mmb(other) / mmb(best) - 1, other)
        for other in found
        if _flat_curves(other, slopes) != flat
        and other.objective - best.objective < NEAR_TIE
        and other.converged
    ]
    change, rival = max(rivals, key=lambda pair: abs(pair[0]), default=(0.0, best))
    if abs(change) < LEAST_MMB_CHANGE:
        return ()
    shapes = " and ".join(
        f"{'sloped' if name in flat else 'flat'} {CURVES[name]}"
        for name in sorted(flat ^ _flat_curves(rival, slopes))
    )
    text = (
        f"A near tie: with {shapes} selectivity the objective is only "
        f"{rival.objective - best.objective:.2g} higher, and the projected MMB is "
        f"{abs(change):.1%} {'higher' if change > 0 else 'lower'}."
    )
    return (Note(text=text, level="warning"),)
