"""Page: what the function that builds a page is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

from dash import html
from dash.development.base_component import Component

from assess.data.errors import InputError, Unavailable
from assess.fitting.batch import Batch
from assess.fitting.cache import cache_key
from assess.fitting.job_state import JobState, Recall, Work, refit_seconds
from assess.modelling.scenario import Scenario
from assess.scenarios.library import Library
from assess.workspace import Workspace
from layouts.components.blocks import Action, Block, Cell, Controls, Notice
from layouts.components.display import Display, Shown
from layouts.components.overlay import Overlay
from layouts.components.view import View
from layouts.components.widgets import action_button, aria
from layouts.pages.scenario_names import notices_with_labels

MOST_REFITS = 100_000  # Bounds the estimate: an option in the address may be any number.

Result = TypeVar("Result")
Number = TypeVar("Number", bound=float)


@dataclass(frozen=True)
class Job(Generic[Result]):
    """An analysis that a page wants, and where it stood when the page was drawn."""

    key: str
    work: Work[Result]
    seconds: float  # That it is expected to take.
    state: JobState[Result]

    @property
    def result(self) -> Result | None:
        return self.state.result

    @property
    def finished(self) -> Result | None:
        """The result, unless it is only partial."""
        return self.state.result if self.state.stage == "done" else None


@dataclass
class Page:
    shown: list[Shown]  # The ticked runs that have results, the what-if last.
    display: Display
    view: View = field(default_factory=View)
    reference: Shown | None = None
    what_if: Shown | None = None
    scenario: Scenario | None = None  # The what-if's or the reference's, fitted or not.
    may_change: bool = False
    interactive: bool = True  # False in a report, which has no controls and so shows everything.
    library: Library | None = None
    recall: Recall | None = None
    jobs: dict[str, Job] = field(default_factory=dict)  # Every one that the page has asked about.
    offered: dict[str, Job] = field(default_factory=dict)  # Those in a job bar, in its order.

    @property
    def focus(self) -> Shown:
        """The run of which a one-run analysis is made: the what-if, or else the reference."""
        if item := self.what_if or self.reference:
            return item
        raise Unavailable("This needs the results of the scenario in focus, and it has none yet.")

    @property
    def focus_first(self) -> list[Shown]:
        first = [item for item in (self.what_if, self.reference) if item]
        return first + [item for item in self.shown if item not in first]

    @property
    def workspace(self) -> Workspace:
        if self.library is None:
            raise Unavailable("This page needs a workspace.")
        return self.library.workspace

    @cached_property
    def overlay(self) -> Overlay:
        """The runs on show, as charts take them."""
        ticked = len(self.view.ticked) + (1 if self.what_if else 0)
        return Overlay.of(self.shown, self.focus_first[0], ticked)

    def choice(self, name: str, choices: Sequence[str]) -> str:
        """Read an option's value, or the first of `choices` if it is not among them."""
        value = self.view.option(name)
        return value if value in choices else choices[0]

    def number(self, name: str, default: Number) -> Number:
        """Read an option as the type of its default."""
        text = self.view.option(name)
        try:
            return type(default)(text) if text else default
        except ValueError:
            kind = "a whole number" if isinstance(default, int) else "a number"
            raise InputError(f"'{text[:40]}' is not {kind}.") from None

    def job(
        self, function: Callable[..., Result], *about: Shown, refits: float, **options: object
    ) -> Job[Result]:
        """Look up where `function(*runs, batch=..., **options)` stands. This starts nothing.

        `refits` is roughly how many refits it needs, or how many its other work is worth.
        """
        key = cache_key(function.__name__, [item.stamp for item in about], sorted(options.items()))
        runs = [item.run for item in about]

        def work(batch: Batch) -> Result:
            return function(*runs, batch=batch, **options)

        seconds = min(max(refits, 0), MOST_REFITS) * max(map(refit_seconds, runs))
        self.jobs[key] = Job(key, work, seconds, self.job_state(key, work))
        return self.jobs[key]

    def job_state(self, key: str, work: Work[Result]) -> JobState[Result]:
        return self.recall(key, work) if self.recall else JobState()

    def job_bar(
        self, label: str, jobs: Sequence[Job], *options: Component, about: str = ""
    ) -> list[Block]:
        """Offer some jobs: show their options, and their progress or the button that runs them.

        The dashboard starts the quick ones unasked, in this order, so put the focus first.
        """
        self.offered |= {job.key: job for job in jobs}
        controls = [*options, *self._job_controls(label, jobs)]
        blocks: list[Block] = [Controls(controls)] if controls else []
        return blocks + self._job_notices(jobs, about)

    def _job_controls(self, label: str, jobs: Sequence[Job]) -> list[Component]:
        keys = {"jobs": [job.key for job in jobs]}
        unfinished = [job for job in jobs if job.state.stage != "done"]
        if any(job.state.stage == "running" for job in jobs):
            controls = _progress(jobs)
            if self.may_change:
                controls.append(action_button("Cancel", Action("cancel", keys)))
            return controls
        if not (unfinished and self.may_change):
            return []
        wait = duration_text(sum(job.seconds for job in unfinished))
        return [
            action_button(label, Action("run", keys), "button primary"),
            html.Span(f"Takes {wait}", className="progress-text"),
        ]

    def _job_notices(self, jobs: Sequence[Job], about: str) -> list[Block]:
        refusals = [job.state.message for job in jobs if job.state.stage == "refused"]
        notices: list[Block] = [Notice(message, "bad") for message in dict.fromkeys(refusals)]
        stages = {job.state.stage for job in jobs}
        if "cancelled" in stages:
            text = "Canceled. What is shown rests on the runs that had finished."
            notices.append(Notice(text, "warning"))
        elif "not run" in stages:
            who = "" if self.may_change else " Only the presenter can run it."
            notices.append(Notice(f"Not run yet. {about}{who}"))
        return notices


Build = Callable[[Page], list[Block]]


def duration_text(seconds: float) -> str:
    """Word an expected wait, no more exactly than it is known."""
    if seconds < 7.5:
        return "a few seconds"
    if seconds < 90:
        return f"about {round(seconds / 10) * 10} seconds"
    if seconds < 90 * 60:
        return f"about {round(seconds / 60)} minutes"
    return f"about {round(seconds / 3600):,} hours"


def _progress(jobs: Sequence[Job]) -> list[Component]:
    done = sum(job.state.done for job in jobs)
    total = sum(job.state.total for job in jobs)
    bar = html.Progress(value=str(done), max=str(max(total, 1)), **aria(label="Progress"))
    return [bar, html.Span(f"{done} of {total or '…'}", className="progress-text")]


@dataclass(frozen=True)
class Panel:
    """One page under a tab."""

    label: str
    build: Build
    needs_runs: bool = True
    reads_workspace: bool = False  # Then it is drawn again whenever the workspace changes.

    def blocks(self, page: Page) -> list[Block]:
        if self.needs_runs and not page.shown:
            return []
        try:
            blocks = self.build(page)
        except InputError as error:
            blocks = [Notice(str(error), "" if isinstance(error, Unavailable) else "bad")]
        return notices_with_labels(blocks, page.focus_first, page.library)


def name_cell(item: Shown, detail: str = "") -> Cell:
    return Cell(item.label, colour=item.style.colour, key=item.identity, detail=detail)


def lacking(shown: Sequence[Shown], having: Sequence[Shown], what: str) -> list[Block]:
    """Name the runs that are absent from a page, so that no panel is blank without a word."""
    reasons = {
        "fit": "the model has none",
        "imported": "the imported file has none",
        "published": "a published series has none",
    }
    absent = [f"{item.label} ({reasons[item.run.kind]})" for item in shown if item not in having]
    return [Notice(f"No {what} for {', '.join(absent)}.", "quiet")] if absent else []
