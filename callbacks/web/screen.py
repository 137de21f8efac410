"""From a View to the runs that it names, asking for the fits that are missing."""

import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import wait
from dataclasses import replace

from assess.data.errors import InputError, Unavailable
from assess.fitting.job_state import refit_seconds
from assess.fitting.tasks import Fit
from assess.modelling.scenario import Scenario
from assess.scenarios.gmacs_runs import refit_disagreement
from assess.scenarios.imported_sets import SortedRun
from assess.scenarios.library import Entry, import_id_of
from assess.workers.scheduler import Priority
from assess.workers.waiters import UNTIL_DONE
from assess.workspace import ImportedRun
from callbacks.web.choice import Choice
from callbacks.web.defaults import completed
from callbacks.web.server import Server
from layouts.components.blocks import Notice
from layouts.components.display import COLOURS, WHAT_IF_STYLE, Display, Style
from layouts.components.view import View
from layouts.pages import TABS
from layouts.pages.page import Page, Panel

PATIENCE_SECONDS = 0.5  # For which a drawing waits for work: most what-ifs take a tenth.
SORTING_PATIENCE_SECONDS = 0.2
LEFT_TO_THE_PRESENTER = "It has not been fitted, and only the presenter can fit it."
NEEDS_A_UNIT = "It can be refitted once its unit is known."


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
        self.patience = patience
        entries = server.library.entries()
        self.stocks = tuple(dict.fromkeys(entry.stock for entry in entries.values()))
        self.view, self.problems = completed(view, entries, may_change)
        self.imports = {item.id: item for item in server.library.workspace.imports.list()}
        self.sorted_runs, self.is_sorting = self._sort_imports()
        of_stock = [entry for entry in entries.values() if entry.stock == self.view.stock]
        self.entries = [_regrouped(entry, self.sorted_runs.get(entry.key)) for entry in of_stock]
        styles = _styles(self.entries, self.view.ticked)
        self.choices = {entry.key: self._choose(entry, styles[entry.key]) for entry in self.entries}
        self.reference = self.choices[self.view.reference]
        self.what_if = self._what_if() if self.view.has_what_if else None
        self.ticked = [choice for choice in self.choices.values() if choice.key in self.view.ticked]
        if self.what_if:
            self.ticked.append(self.what_if)
        self._fetch_fits(ask)
        self._compare_refits()
        self._note_failures()

    def _sort_imports(self) -> tuple[dict[str, SortedRun], bool]:
        """Give the stock's imported runs if they have been read, and whether that is under way."""
        items = [item for item in self.imports.values() if item.stock == self.view.stock]
        sorting = self.server.reader.sorted_runs(items, start=self.may_change) if items else None
        if sorting is None:
            return {}, False
        if wait([sorting], min(self.patience, SORTING_PATIENCE_SECONDS)).not_done:
            return {}, True
        return {} if sorting.exception() else sorting.result(), False

    def _choose(self, entry: Entry, style: Style) -> Choice:
        choice, library = Choice(entry.key, entry.label, style), self.server.library
        item = self.imports.get(import_id_of(entry.base or entry.key))
        try:
            if not entry.is_fitted:
                if entry.key not in self.view.ticked:
                    return choice
                choice.stored = library.stored_run(entry.key)
                choice.stored_stamp = repr(item or entry)
            has_model = self._is_model_read(choice, item) if item else entry.is_fitted
            if has_model:
                choice.fit = library.fit(library.scenario(entry.key))
        except InputError as error:
            choice.problem = str(error)
        return choice

    def _is_model_read(self, choice: Choice, item: ImportedRun) -> bool:
        """Whether an imported run's inputs have been read. The presenter's tick starts that."""
        if not (item.unit or item.live):
            raise Unavailable(NEEDS_A_UNIT)
        is_ticked = choice.key in self.view.ticked
        reading = self.server.reader.model(item, start=is_ticked and self.may_change)
        if reading is None:
            if is_ticked and not choice.stored:
                raise Unavailable(LEFT_TO_THE_PRESENTER)
            return False
        if not reading.done():
            choice.reading = reading
            return False
        reading.result()  # Raises the reason why it cannot be refitted, if there is one.
        return True

    def _what_if(self) -> Choice | None:
        library, parent = self.server.library, self.reference
        choice = Choice("", "What-if", WHAT_IF_STYLE, reading=parent.reading)
        if parent.fit is None:
            if not parent.reading:
                choice.problem = self.why_no_model
            return choice
        try:
            changed = library.changed(parent.fit.scenario, dict(self.view.changes), self.view.data)
        except InputError as error:
            choice.problem = str(error)
            return choice
        choice.fit = library.fit(changed)
        return None if changed == parent.fit.scenario else choice

    @property
    def why_no_model(self) -> str:
        """Why the reference takes no what-if, or "" if it does."""
        reference = self.reference
        if reference.has_model:
            return ""
        if import_id_of(reference.key):
            return reference.problem or LEFT_TO_THE_PRESENTER
        return reference.problem or f"{reference.label} is only results: it has no model to change."

    def _fetch_fits(self, ask: bool) -> None:
        fits = self.server.fits
        fits.want_only(self.browser, [choice.fit for choice in self.ticked if choice.fit])
        for choice in self.ticked:
            if ask:
                self._ask(choice)
            elif choice.fit and fits.state(choice.fit).stage == "idle":
                choice.problem = "It has not been fitted."
        awaited = [choice.fit for choice in self.ticked if choice.fit and not choice.stored]
        fits.wait_for(awaited, self.patience)
        unticked = [item for key, item in self.choices.items() if key not in self.view.ticked]
        for choice in [*self.ticked, *unticked]:
            if choice.fit:
                choice.state = fits.state(choice.fit)

    def _ask(self, choice: Choice) -> None:
        if choice.fit is None:
            return
        try:
            if self.may_change:
                self._ask_as_presenter(choice, choice.fit)
            else:
                self._ask_as_viewer(choice, choice.fit)
        except InputError as error:
            choice.problem = str(error)

    def _ask_as_presenter(self, choice: Choice, fit: Fit) -> None:
        fits = self.server.fits
        is_new = fits.state(fit).stage == "idle"
        # A run whose output is on show must not hold up a what-if on another.
        can_wait = choice.stored is not None and choice is not self.reference
        priority = Priority.WARMING if can_wait else Priority.NOW
        seconds = self._expected_seconds(choice)
        fits.ask(fit, priority, waiter=self.browser, expected_seconds=seconds)
        if is_new and choice.key and import_id_of(fit.scenario.origin.id):
            # It began only once its files were read, after followers were given the view.
            self.server.presenter_view.revision += 1

    def _ask_as_viewer(self, choice: Choice, fit: Fit) -> None:
        scenario, fits = fit.scenario, self.server.fits
        if not (scenario.changes or scenario.has_own_data or import_id_of(scenario.origin.id)):
            fits.ask(fit, Priority.WARMING)  # As the server would have, unasked.
        elif fits.state(fit).stage == "idle" and not choice.stored:
            choice.problem = LEFT_TO_THE_PRESENTER

    def _expected_seconds(self, choice: Choice) -> float:
        """Estimate the seconds of a what-if from its reference's fit. Others are unknown: 0."""
        if choice is not self.what_if or self.reference.fit is None:
            return 0.0
        parent = self.server.fits.state(self.reference.fit).run
        return refit_seconds(parent) if parent else 0.0

    def _compare_refits(self) -> None:
        """Let a refit stand for its analyst's output if they agree, or if a what-if rests on it."""
        for choice in self.ticked:
            if not (choice.stored and choice.fit):
                continue
            refit = choice.state.run
            choice.disagreement = refit_disagreement(choice.fit.scenario, refit, choice.stored)
            if refit and not refit.failed:
                is_parent = choice is self.reference and self.what_if is not None
                choice.refit_is_shown = is_parent or not choice.disagreement

    def _note_failures(self) -> None:
        for choice in self.ticked:
            if choice.problem and not choice.stored:
                self.problems.append(Notice(f"{choice.label}: {choice.problem}", "bad"))
            elif choice.run and choice.has_failed:
                text = f"{choice.label} failed, and is not shown. {choice.run.convergence.message}"
                self.problems.append(Notice(text, "bad"))

    @property
    def awaited_labels(self) -> tuple[str, ...]:
        """The ticked runs that have no result yet, and are being fitted."""
        return tuple(item.label for item in self.ticked if item.is_awaited and not item.run)

    @property
    def stamps(self) -> tuple[tuple[str, str, Style], ...]:
        """What identifies the runs on show, for the key of anything that is drawn from them."""
        shown = [choice for choice in self.ticked if choice.shown()]
        return tuple((choice.label, choice.stamp, choice.style) for choice in shown)

    @property
    def scenario(self) -> Scenario:
        """The what-if's scenario, or else the reference's."""
        choice = self.what_if or self.reference
        if choice.fit:
            return choice.fit.scenario
        if choice.reading:
            raise InputError("The run's input files are still being read. Try again shortly.")
        raise InputError(choice.problem or self.why_no_model)

    @property
    def panel(self) -> Panel:
        return TABS[self.view.tab].panels[self.view.panel]

    @property
    def display(self) -> Display:
        return Display(self.view.unit, self.view.dark, self.view.presenting)

    def page(self, *, big_screen: bool = False) -> Page:
        shown = {choice.key: item for choice in self.ticked if (item := choice.shown())}
        fit = (self.what_if and self.what_if.fit) or self.reference.fit
        return Page(
            shown=list(shown.values()),
            display=replace(self.display, big_screen=big_screen),
            view=self.view,
            reference=shown.get(self.reference.key),
            what_if=shown.get(""),
            scenario=fit.scenario if fit else None,
            may_change=self.may_change,
            library=self.server.library,
            recall=self.server.jobs.state,
        )


def _regrouped(entry: Entry, run: SortedRun | None) -> Entry:
    if run is None:
        return entry
    return replace(entry, group=run.group, description=run.description or entry.description)


def _styles(entries: Sequence[Entry], ticked: Sequence[str]) -> dict[str, Style]:
    """A scenario's color follows its place in its group. The first ticked group is drawn solid."""
    groups: dict[str, list[str]] = defaultdict(list)
    for entry in entries:
        groups[entry.group].append(entry.key)
    styles: dict[str, Style] = {}
    first_place = 0
    for keys in groups.values():
        styles |= {key: Style.numbered(place) for place, key in enumerate(keys, first_place)}
        if places := [place for place, key in enumerate(keys, 1) if key in ticked]:
            first_place += math.ceil(max(places) / len(COLOURS)) * len(COLOURS)
    return styles
