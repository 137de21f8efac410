"""Page: what the function that builds a page is given."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from dash import html

from assess.data.errors import InputError, Unavailable
from assess.fitting.cache import cache_key
from assess.modelling.scenario import Scenario
from assess.scenarios.library import Library
from assess.workers.jobs import Jobs, JobState, Work
from layouts.components.blocks import Action, Block, Cell, Controls, Notice
from layouts.components.display import Display, Shown
from layouts.components.view import View
from layouts.components.widgets import action_button, aria

QUICK_SECONDS = 1.5


@dataclass(frozen=True)
class Job:
    key: str
    state: JobState

    @property
    def result(self) -> Any:
        return self.state.result

    @property
    def finished(self) -> Any:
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
    jobs: Jobs | None = None
    work: dict[str, Work] = field(default_factory=dict)  # What the page's buttons can start.
    states: dict[str, JobState] = field(default_factory=dict)  # Of that work, as it was drawn.

    @property
    def focus(self) -> Shown:
        """The run of which a one-run analysis is made: the what-if, or else the reference."""
        if item := self.what_if or self.reference:
            return item
        raise Unavailable("This needs the reference scenario's results, and it has none yet.")

    @property
    def focus_first(self) -> list[Shown]:
        first = [item for item in (self.what_if, self.reference) if item]
        return first + [item for item in self.shown if item not in first]

    def choice(self, name: str, choices: Sequence[str]) -> str:
        """An option's value, or the first of `choices` if it is not among them."""
        return value if (value := self.view.option(name)) in choices else choices[0]

    def number(self, name: str, default: Any) -> Any:
        """An option, read as the type of its default."""
        text = self.view.option(name)
        try:
            return type(default)(text) if text else default
        except ValueError:
            kind = "a whole number" if isinstance(default, int) else "a number"
            raise InputError(f"'{text[:40]}' is not {kind}.") from None

    def job(self, function: Callable[..., Any], *about: Shown, **options: Any) -> Job:
        """Where `function(*runs, **options)` stands. Only a button starts it."""
        key = cache_key(function.__name__, [item.stamp for item in about], sorted(options.items()))
        runs = [item.run for item in about]
        self.work[key] = lambda batch: function(*runs, batch=batch, **options)
        self.states[key] = self.jobs.state(key, self.work[key]) if self.jobs else JobState()
        return Job(key, self.states[key])

    def quick_job(self, function: Callable[..., Any], *about: Shown, **options: Any) -> Job:
        """A job so short that it needs no button: the presenter starts it by looking."""
        job = self.job(function, *about, **options)
        if not (self.jobs and self.may_change and job.state.stage == "not run"):
            return job
        self.jobs.start(job.key, self.work[job.key])
        deadline = time.monotonic() + QUICK_SECONDS
        while self.jobs.state(job.key).stage == "running" and time.monotonic() < deadline:
            time.sleep(0.02)
        return self.job(function, *about, **options)

    def job_bar(
        self, label: str, jobs: Sequence[Job], *options: Any, about: str = ""
    ) -> list[Block]:
        """The options of some jobs, the button that runs them, and their progress."""
        stages = {job.state.stage for job in jobs}
        children = list(options)
        keys = {"jobs": [job.key for job in jobs]}
        if "running" in stages:
            children += _progress(jobs)
            children += [action_button("Cancel", Action("cancel", keys))] * self.may_change
        elif jobs and stages != {"done"} and self.may_change:
            children.append(action_button(label, Action("run", keys), "button primary"))
        blocks: list[Block] = [Controls(children)] if children else []
        refusals = [job.state.message for job in jobs if job.state.stage == "refused"]
        blocks += [Notice(message, "bad") for message in dict.fromkeys(refusals)]
        if "cancelled" in stages:
            blocks.append(
                Notice("Cancelled. What is shown rests on the runs that had finished.", "warning")
            )
        elif "not run" in stages:
            who = "" if self.may_change else " Only the presenter can run it."
            blocks.append(Notice(f"Not run yet. {about}{who}"))
        return blocks


Build = Callable[[Page], list[Block]]


def _progress(jobs: Sequence[Job]) -> list[Any]:
    done, total = (sum(getattr(job.state, count) for job in jobs) for count in ("done", "total"))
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
            return self.build(page)
        except InputError as error:
            return [Notice(str(error), "" if isinstance(error, Unavailable) else "bad")]


def name_cell(item: Shown, detail: str = "") -> Cell:
    return Cell(item.label, colour=item.style.colour, detail=detail)


def lacking(shown: Sequence[Shown], having: Sequence[Shown], what: str) -> list[Block]:
    """A line for the runs that are absent from a page, so that no panel is blank without a word."""
    reasons = {
        "fit": "the model has none",
        "imported": "the imported file has none",
        "published": "a published series has none",
    }
    absent = [f"{item.label} ({reasons[item.run.kind]})" for item in shown if item not in having]
    return [Notice(f"No {what} for {', '.join(absent)}.", "quiet")] if absent else []
