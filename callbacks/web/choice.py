"""Choice: a scenario of the view, and how far its fit has come."""

from concurrent.futures import Future
from dataclasses import dataclass, field

from assess.fitting.tasks import Fit
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.workers.fits import FitState
from layouts.components.display import Shown, Style


@dataclass
class Choice:
    """An imported run has both `stored` results and a `fit`, and shows one of them."""

    key: str
    label: str
    style: Style
    stored: Run | None = None  # The analyst's output, or a published series.
    stored_stamp: str = ""
    reading: Future[Scenario] | None = None  # Of its input files, until that has finished.
    fit: Fit | None = None
    state: FitState = field(default_factory=lambda: FitState("idle"))
    refit_is_shown: bool = False  # In place of `stored`.
    disagreement: str = ""  # How the refit differs from `stored`.
    problem: str = ""  # Why it is not fitted.

    @property
    def shows_stored(self) -> bool:
        return self.stored is not None and not self.refit_is_shown

    @property
    def run(self) -> Run | None:
        return self.stored if self.shows_stored else self.state.run

    @property
    def stamp(self) -> str:
        """Changes whenever its result would."""
        if self.fit is None or self.shows_stored:
            return self.stored_stamp
        return f"{self.fit.key} at first look" if self.state.is_first_look else self.fit.key

    @property
    def is_pending(self) -> bool:
        return self.reading is not None or self.state.pending

    @property
    def is_awaited(self) -> bool:
        """Whether the page waits for its fit, having no stored results to show meanwhile."""
        return self.is_pending and not self.shows_stored

    @property
    def is_refitting(self) -> bool:
        """Whether its stored results are on show only until its refit arrives."""
        return self.is_pending and self.shows_stored and not self.disagreement

    @property
    def has_failed(self) -> bool:
        return self.run is not None and self.run.failed and not self.is_pending

    @property
    def has_model(self) -> bool:
        return self.fit is not None or self.reading is not None

    def shown(self) -> Shown | None:
        if self.run is None or self.run.failed:
            return None
        return Shown(self.run, self.label, self.style, self.key, self.stamp)
