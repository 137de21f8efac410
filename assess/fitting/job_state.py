"""How far an analysis that runs in the background has come, and how long it should take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal

from assess.fitting.batch import Batch
from assess.fitting.results import bare_run
from assess.fitting.tasks import Result, time_limit_of
from assess.modelling.scenario import Scenario
from assess.results.records import Convergence
from assess.results.run import Run

REFIT_SHARE_OF_FIRST_FIT = 0.25  # A refit starts near the optimum, and needs no standard errors.
REFIT_OVERHEAD_SECONDS = 0.03  # Making its tables and storing them, however small the model.
# A Gmacs run is first fitted from the analyst's estimates, and a jitter starts far from them.
GMACS_RESTART_IN_REFITS = 3
FIRST_FITS_IN_THE_TIME_LIMIT = 50
DRAWS_PER_REFIT = 15  # Roughly how many draws of an MCMC take as long as one refit.

Work = Callable[[Batch], Result]
JobStage = Literal["not run", "running", "done", "cancelled", "refused"]


@dataclass(frozen=True)
class JobState(Generic[Result]):
    stage: JobStage = "not run"
    result: Result | None = None  # So far, unless it is done.
    done: int = 0
    total: int = 0
    message: str = ""
    lost: int = 0  # Tasks that gave no result, as when a worker dies. They are worth another try.
    seconds: float = 0.0  # That it took, once it has ended.


# Finds where a job stands, from its key and its work. It starts nothing.
Recall = Callable[[str, Work], JobState]


def refit_seconds(run: Run) -> float:
    """Estimate what one refit of `run` costs, from what its own fit cost on this computer."""
    return REFIT_OVERHEAD_SECONDS + REFIT_SHARE_OF_FIRST_FIT * (run.convergence.seconds or 0.0)


def unfitted_run(scenario: Scenario) -> Run:
    """Stands for a fit that has given no results, with a guess at what a fit of it costs."""
    seconds = time_limit_of(scenario) / FIRST_FITS_IN_THE_TIME_LIMIT
    return bare_run(scenario, Convergence(converged=False, seconds=seconds))


def restart_in_refits(run: Run) -> int:
    """Estimate how many refits of `run` cost as much as one fit from a random start."""
    is_gmacs_run = run.scenario is not None and bool(run.scenario.origin.input_files)
    return GMACS_RESTART_IN_REFITS if is_gmacs_run else 1
