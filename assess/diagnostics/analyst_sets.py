"""The peels and restarts that an analyst ran, as the results of our own diagnostics."""

import math
from dataclasses import replace
from functools import cached_property

import pandas as pd

from assess.diagnostics.jitter import Jitter
from assess.diagnostics.options import whole_number
from assess.diagnostics.refits import is_sound
from assess.diagnostics.retrospective import MOST_PEELS, Retrospective
from assess.gmacs.outputs.sets import PeelSet, RestartSet
from assess.results.records import Note
from assess.results.run import Run


class Restarts(Jitter):
    """A jitter made of the analyst's runs. No setting repeats one, and its `sd` is not known."""

    @cached_property
    def table(self) -> pd.DataFrame:
        return super().table.assign(name=[run.name for run in self.refits.values()])

    @cached_property
    def clouds(self) -> pd.DataFrame:
        return super().clouds.assign(name=[minimum.fit.name for minimum in self.minima])

    @property
    def better(self) -> None:
        return None

    @property
    def summary(self) -> str:
        return f"The analyst's own restarts, against {self.run.name}. {super().summary}"


def as_jitter(found: RestartSet, run: Run | None = None) -> Restarts:
    """The other restarts against `run`; without one, all of them against the best."""
    restarts = dict(enumerate((each for each in found.runs if each is not run), start=1))
    return Restarts(run or found.best, math.nan, {place: {} for place in restarts}, restarts)


def as_retrospective(found: PeelSet, peels: int | None = None) -> Retrospective:
    """The peels that take off at most `peels` years, or all. Doubts become the run's warnings."""
    full, doubts = found.full, []
    most = (
        MOST_PEELS if peels is None else whole_number("The number of peels", peels, 1, MOST_PEELS)
    )
    kept = [peel for peel in found.peels if full.last_year - peel.last_year <= most]
    if peels is not None and len(kept) < peels:
        doubts.append(f"The analyst's runs hold only {len(kept)} of the first {peels} peels.")
    doubts += [
        f"The peel {peel.name} is counted in Mohn's rho, but did not converge. "
        f"{peel.convergence.message}"
        for peel in kept
        if not is_sound(peel)
    ]
    warnings = (Note(text=text, level="warning") for text in doubts)
    return Retrospective(replace(full, notes=(*full.notes, *warnings)), kept)
