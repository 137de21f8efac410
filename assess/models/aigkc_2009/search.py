"""The search among the Aleutian model's optima, between which no descent crosses.

With classes of 5 mm, a retention curve can fit well both when gentle and when knife-edged. And
where F is held to the harvest rate in place of the catch, a vast stock can rival a small one.
"""

from math import inf, log

from assess.fitting.search import Optimum, Search

GENTLE_SLOPE, STEEP_SLOPE = 0.4, 0.95
SAME_SLOPE_WITHIN = 0.02
LEAST_GAIN = 1e-4  # In the objective. Less is the same optimum, reached twice.
STOCK_MULTIPLE = 40


def search(searching: Search) -> Optimum:
    """The usual descent, or a better one from other retention slopes or another size of stock."""
    best = searching.usual()
    if searching.settings.f_penalty_weight and searching.settings.initial_abundance is None:
        best = _better(best, searching.descend(_with_larger_stock(best.values)))
    slopes = [name for name in best.values if name.startswith("retention_slope")]
    first = best
    # One restart flips every period's slope. Only if several stay flipped need each be tried alone.
    flipped = searching.descend(_with_other_slopes(first.values, slopes))
    moved = [
        name
        for name in slopes
        if abs(flipped.values[name] - first.values[name]) > SAME_SLOPE_WITHIN
    ]
    best = _better(first, flipped)
    if len(moved) > 1:
        for name in moved:
            best = _better(best, searching.descend(_with_other_slopes(best.values, [name])))
    return best


def _better(best: Optimum, rival: Optimum) -> Optimum:
    to_beat = best.objective - LEAST_GAIN if best.stationary else inf
    return rival if rival.objective < to_beat and rival.converged else best


def _with_other_slopes(values: dict[str, float], slopes: list[str]) -> dict[str, float]:
    halfway = (GENTLE_SLOPE + STEEP_SLOPE) / 2
    return values | {
        name: STEEP_SLOPE if values[name] < halfway else GENTLE_SLOPE for name in slopes
    }


def _with_larger_stock(values: dict[str, float]) -> dict[str, float]:
    """The same catches from many times the crab."""
    larger = dict(values)
    for name in values:
        if name.startswith(("log_initial_numbers", "log_recruits")):
            larger[name] += log(STOCK_MULTIPLE)
        elif name.startswith("log_f["):
            larger[name] -= log(STOCK_MULTIPLE)
    return larger
