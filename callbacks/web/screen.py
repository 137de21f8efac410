"""From a View to the runs that it names, asking for the fits that are missing."""

from dataclasses import dataclass, field, replace

from assess.data.errors import InputError
from assess.fitting.job_state import refit_seconds
from assess.fitting.tasks import Fit
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.scenarios.library import Entry
from assess.workers.fits import FitState
from assess.workers.scheduler import Priority
from assess.workers.waiters import UNTIL_DONE
from callbacks.web.server import Server
from layouts.components.blocks import Notice, Tone
from layouts.components.display import WHAT_IF_STYLE, Display, Shown, Style
from layouts.components.view import MAX_TICKED, View
from layouts.frame.sidebar import Row
from layouts.pages import TABS
from layouts.pages.page import Page, Panel

PATIENCE_SECONDS = 0.5  # For which a drawing waits for work: most what-ifs take a tenth.
STATE_LABELS = {"queued": "waiting", "fitting": "fitting", "cached": "cached", "idle": ""}


@dataclass
class Choice:
    """A scenario or a stored run of the view, and how far it has come."""

    key: str
    label: str
    style: Style
    fit: Fit | None = None
    state: FitState = field(default_factory=lambda: FitState("idle"))
    stamp: str = ""  # Changes whenever its result would.
    problem: str = ""

    @property
    def run(self) -> Run | None:
        return self.state.run

    def shown(self) -> Shown | None:
        if self.run is None or self.run.failed:
            return None
        return Shown(self.run, self.label, self.style, self.key, self.stamp)


class Screen:
    """A view with its runs. Making one asks for the fits that are missing.

    `patience` is how many seconds to wait for them. Without `ask`, it takes only the fits that
    there are. Those that `browser` waited for before, and that nobody needs now, are withdrawn.
    """

    def __init__(
        self,
        server: Server,
        view: View,
        may_change: bool,
        patience: float = 0,
        *,
        ask: bool = True,
        browser: str = UNTIL_DONE,
    ) -> None:
        self.server, self.may_change, self.browser = server, may_change, browser
        self.problems: list[Notice] = []
        entries = server.library.entries()
        self.stocks = tuple(dict.fromkeys(entry.stock for entry in entries.values()))
        self.view = view = self._completed(view, entries)
        self.entries = [entry for entry in entries.values() if entry.stock == view.stock]
        self.choices = {
            entry.key: self._choose(entry, Style.numbered(place))
            for place, entry in enumerate(self.entries)
        }
        self.reference = self.choices[view.reference]
        self.what_if = self._what_if() if view.changes or view.data else None
        self.ticked = [choice for choice in self.choices.values() if choice.key in view.ticked]
        if self.what_if:
            self.ticked.append(self.what_if)
        self._fetch_fits(patience, ask)
        self._note_failures()

    def _completed(self, view: View, entries: dict[str, Entry]) -> View:
        """Fill in the view's defaults, and drop what does not exist."""
        named = [key for key in dict.fromkeys([*view.ticked, view.reference]) if key]
        if missing := [key[:60] for key in named if key not in entries]:
            text = f"This link names what is not here: {', '.join(missing[:5])}."
            self.problems.append(Notice(text, "warning"))
        known = [key for key in named if key in entries]
        reference = _reference_key(view, known, entries)
        if view.reference and view.reference != reference:
            view = replace(view, changes=(), data="")
        stock = entries[reference].stock
        ticked = [key for key in known if entries[key].stock == stock] or [reference]
        if len(ticked) > MAX_TICKED:
            self.problems.append(Notice(f"At most {MAX_TICKED} scenarios overlay.", "warning"))
            others = [key for key in ticked if key != reference]
            ticked = [*others[: MAX_TICKED - 1], reference]
        tab = view.tab if view.tab in TABS else next(iter(TABS))
        panel = view.panel if view.panel in TABS[tab].panels else next(iter(TABS[tab].panels))
        return replace(
            view,
            stock=stock,
            ticked=tuple(ticked),
            reference=reference,
            tab=tab,
            panel=panel,
            editing=view.editing and self.may_change and not view.presenting,
        )

    def _choose(self, entry: Entry, style: Style) -> Choice:
        choice, library = Choice(entry.key, entry.label, style), self.server.library
        try:
            if entry.is_fitted:
                choice.fit = library.fit(library.scenario(entry.key))
            elif entry.key in self.view.ticked:
                choice.state = FitState("cached", library.stored_run(entry.key))
                choice.stamp = repr(entry)
        except InputError as error:
            choice.problem = str(error)
        return choice

    def _what_if(self) -> Choice | None:
        library, parent = self.server.library, self.reference
        choice = Choice("", "What-if", WHAT_IF_STYLE)
        try:
            scenario = library.scenario(parent.key)
            changed = library.changed(scenario, dict(self.view.changes), self.view.data)
        except InputError as error:
            choice.problem = str(error)
            return choice
        choice.fit = library.fit(changed)
        return None if changed == scenario else choice

    def _fetch_fits(self, patience: float, ask: bool) -> None:
        fits = self.server.fits
        wanted = [choice.fit for choice in self.ticked if choice.fit]
        fits.want_only(self.browser, wanted)
        for choice in self.ticked:
            if ask:
                self._ask(choice)
            elif choice.fit and fits.state(choice.fit).stage == "idle":
                choice.problem = "It has not been fitted."
        fits.wait_for(wanted, patience)
        unticked = [item for key, item in self.choices.items() if key not in self.view.ticked]
        for choice in [*self.ticked, *unticked]:
            if choice.fit:
                choice.state = fits.state(choice.fit)
                choice.stamp = choice.fit.key

    def _ask(self, choice: Choice) -> None:
        if choice.fit is None:
            return
        scenario, fits = choice.fit.scenario, self.server.fits
        try:
            if self.may_change:
                fits.ask(
                    choice.fit, waiter=self.browser, expected_seconds=self._expected_seconds(choice)
                )
            elif not (scenario.changes or scenario.has_own_data or choice.key.startswith("live/")):
                fits.ask(choice.fit, Priority.WARMING)  # As the server would have, unasked.
            elif fits.state(choice.fit).stage == "idle":
                choice.problem = "It has not been fitted, and only the presenter can fit it."
        except InputError as error:
            choice.problem = str(error)

    def _expected_seconds(self, choice: Choice) -> float:
        """Estimate the seconds of a what-if from its reference's fit. Others are unknown: 0."""
        if choice is not self.what_if or self.reference.fit is None:
            return 0.0
        parent = self.server.fits.state(self.reference.fit).run
        return refit_seconds(parent) if parent else 0.0

    def _note_failures(self) -> None:
        for choice in self.ticked:
            if choice.problem:
                self.problems.append(Notice(f"{choice.label}: {choice.problem}", "bad"))
            elif choice.run and choice.run.failed and not choice.state.pending:
                text = f"{choice.label} failed, and is not shown. {choice.run.convergence.message}"
                self.problems.append(Notice(text, "bad"))

    @property
    def is_fitting(self) -> bool:
        return any(choice.state.pending for choice in self.ticked)

    @property
    def awaited_labels(self) -> tuple[str, ...]:
        """The ticked runs that have no result yet, and are being fitted."""
        return tuple(item.label for item in self.ticked if item.state.pending and not item.run)

    @property
    def stamps(self) -> tuple[tuple[str, str, Style], ...]:
        """What identifies the runs on show, for the key of anything that is drawn from them."""
        shown = [choice for choice in self.ticked if choice.shown()]
        return tuple((choice.label, choice.stamp, choice.style) for choice in shown)

    @property
    def scenario(self) -> Scenario:
        """The what-if's scenario, or else the reference's."""
        choice = self.what_if or self.reference
        if choice.problem and choice.fit is None:
            raise InputError(choice.problem)
        return choice.fit.scenario if choice.fit else self.server.library.scenario(choice.key)

    @property
    def panel(self) -> Panel:
        return TABS[self.view.tab].panels[self.view.panel]

    @property
    def display(self) -> Display:
        return Display(self.view.unit, self.view.dark, self.view.presenting)

    def page(self) -> Page:
        shown = {choice.key: item for choice in self.ticked if (item := choice.shown())}
        fit = (self.what_if and self.what_if.fit) or self.reference.fit
        return Page(
            shown=list(shown.values()),
            display=self.display,
            view=self.view,
            reference=shown.get(self.reference.key),
            what_if=shown.get(""),
            scenario=fit.scenario if fit else None,
            may_change=self.may_change,
            library=self.server.library,
            recall=self.server.jobs.state,
        )

    def rows(self) -> tuple[Row, ...]:
        return tuple(self._row(entry, self.choices[entry.key]) for entry in self.entries)

    def _row(self, entry: Entry, choice: Choice) -> Row:
        state, run, ticked = choice.state, choice.run, entry.key in self.view.ticked
        tone: Tone = ""
        if choice.problem:
            text, tone = "unavailable", "bad"
        elif run and run.failed and not state.pending:
            text, tone = "not converged" if run.convergence.max_gradient else "failed", "bad"
        elif not entry.is_fitted:
            text = ""
        elif state.stage == "fitted" and run:
            text = f"fitted in {run.convergence.seconds or 0:.2g} s"
        else:
            text = STATE_LABELS[state.stage]
            if state.seconds >= 2:
                text += f" {state.seconds:.0f} s"
        busy = state.stage == "fitting" or (state.pending and ticked)
        return Row(entry, choice.style, text, tone, busy, ticked, choice is self.reference)


def _reference_key(view: View, known: list[str], entries: dict[str, Entry]) -> str:
    """Choose the view's own reference, or its first run, or its stock's, or the very first."""
    if view.reference in entries:
        return view.reference
    if known:
        return known[0]
    of_stock = [key for key, entry in entries.items() if entry.stock == view.stock]
    return of_stock[0] if of_stock else next(iter(entries))
