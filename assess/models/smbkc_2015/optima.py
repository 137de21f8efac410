"""The 2015 model has two optima, which differ in the recruitment of 1985.

At Table 16's, that year's survey composition counts as an outlier. Its basin is so narrow that a
search must be held in it at first. Every fit looks for both, so that it can say which it shows.
"""

from dataclasses import replace

from assess.fitting.search import Optimum, Search
from assess.results.records import Note

DEVIATION = "log_recruitment_deviation[1985]"
ORDINARY_DEVIATION = 0.0
LARGE_DEVIATIONS = (1.1, 1.4)
SAME_WITHIN = 1e-3


def search(searching: Search) -> Optimum:
    """The optimum that the settings ask for, with a warning that says which it is."""
    if DEVIATION not in searching.objective.place or DEVIATION in searching.settings.fix:
        text = "The 1985 recruitment is not estimated, so there is no choice between two optima."
        return _with_warning(searching.usual(), text)
    found = _optima(searching)
    if not found:
        return searching.usual()
    if len(found) == 1:
        text = (
            "The model's two optima have merged at these settings: searches from a large and "
            "from an ordinary 1985 recruitment found only this one."
        )
        return _with_warning(found[0], text)
    ordinary, large = found[0], found[-1]
    gap = large.objective - ordinary.objective
    if searching.settings.optimum == "better" and gap > 0:
        text = (
            "This is the better optimum, not Table 16's: that one has a larger 1985 recruitment "
            f"and an objective {gap:.2f} higher."
        )
        return _with_warning(ordinary, text)
    other = (
        f"A better one has an objective {gap:.2f} lower; the setting 'optimum' shows it."
        if gap > 0
        else f"Here it is also the better of the two, by {-gap:.2f}."
    )
    return _with_warning(
        large, f"This is Table 16's optimum, with a large 1985 recruitment. {other}"
    )


def _optima(searching: Search) -> list[Optimum]:
    """The distinct optima that were found, by rising 1985 recruitment."""
    found: list[Optimum] = []

    def keep(optimum: Optimum) -> None:
        gaps = [abs(optimum.values[DEVIATION] - other.values[DEVIATION]) for other in found]
        if optimum.stationary and min(gaps, default=1) > SAME_WITHIN:
            found.append(optimum)

    nearest = searching.usual()
    keep(nearest)
    start = nearest.values if nearest.stationary else None
    holds = [ORDINARY_DEVIATION, *LARGE_DEVIATIONS]
    for value in sorted(holds, key=lambda hold: -abs(hold - nearest.values[DEVIATION])):
        if len(found) < 2:
            keep(searching.descend(searching.descend(start, hold={DEVIATION: value}).values))
    return sorted(found, key=lambda optimum: optimum.values[DEVIATION])


def _with_warning(optimum: Optimum, text: str) -> Optimum:
    return replace(optimum, notes=(Note(text=text, level="warning"),))
