"""The search for sigma."""

import numpy as np

from assess.fitting.search import Optimum, Search
from assess.models.survey_smoother.inputs import LOG_SIGMA_LIMITS

GRID_STEP = 0.5  # Fine enough that the best point lies where the objective curves upward.


def search(search: Search) -> Optimum:
    """Descend from the best point of a grid: there can be a minimum at 0 and another above it."""
    objective = search.objective
    lowest, highest = LOG_SIGMA_LIMITS

    def value_at(log_sigma: float) -> float:
        return objective.evaluator.objective(objective.starting_from({"log_sigma": log_sigma}))[0]

    grid = np.arange(lowest, highest, GRID_STEP).tolist()
    return search.descend({"log_sigma": min(grid, key=value_at)})
