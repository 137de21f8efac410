"""The regions around the page. Each is kept under a key of all that it depends on."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from assess.diagnostics.comparability import comparability
from assess.diagnostics.what_changed import what_changed
from assess.fitting.cautions import doubts_text
from callbacks.web.choice import Choice
from callbacks.web.notices import notices_of
from callbacks.web.region import Content, Region
from callbacks.web.rows import rows_of
from callbacks.web.screen import Screen
from layouts.components.static import Static
from layouts.frame import banners, header
from layouts.frame.editor import editor_absence, editor_settings
from layouts.frame.navigation import navigation
from layouts.frame.outcome import Outcome, outcome_box, outcome_fold, refusal
from layouts.frame.presenter import presenter_bar
from layouts.frame.sidebar import sidebar
from layouts.frame.unit_prompt import unit_note, unit_question
from layouts.pages.page import Page


@dataclass(frozen=True)
class Frame:
    """Each method gives one region, or None to leave it as the browser has it."""

    screen: Screen
    page: Page

    def _kept(self, key: tuple[Hashable, ...], build: Callable[[], object]) -> Region:
        return self.screen.server.regions.get_or_make(key, lambda: Region.of(build()))

    def scenarios(self) -> Region:
        listed, unit, presenter = (
            rows_of(self.screen),
            self.screen.view.unit,
            self.screen.may_change,
        )
        key = ("scenarios", listed, unit, presenter)
        return self._kept(key, lambda: Static(sidebar(listed, unit, presenter)))

    def tools(self) -> Region:
        screen = self.screen
        about = (screen.view.editing, screen.may_change, screen.why_no_model)
        return self._kept(("tools", *about), lambda: header.tools(*about))

    def decision(self) -> Region:
        screen, page = self.screen, self.page
        what_if, reference = screen.what_if, screen.reference
        is_of_what_if = what_if is not None and (what_if.is_pending or page.what_if is not None)
        choice = what_if if what_if and is_of_what_if else reference
        subject = header.Subject(
            stock=screen.view.stock,
            stocks=screen.stocks,
            scenario=f"What-if on {reference.label}" if is_of_what_if else reference.label,
            state=_state_text(choice),
            remark=_remark(choice),
        )
        focus = page.what_if or page.reference
        parent = page.reference if page.what_if else None
        stamps = [item.stamp for item in (focus, parent) if item]
        key = ("decision", subject, *stamps, screen.view.unit)
        return self._kept(key, lambda: Static(header.header(subject, focus, parent, page.display)))

    def banners(self) -> Region:
        screen, view, reference = self.screen, self.screen.view, self.screen.reference
        notices = notices_of(screen)
        scenario = reference.fit.scenario if reference.fit else None
        changes = banners.what_if_changes(view, scenario)

        def build() -> object:
            outcome = self._outcome()
            fold = Static(outcome_fold(outcome)) if outcome else None
            strip = banners.what_if_strip(changes, screen.may_change, fold) if changes else None
            question = note = None
            if reference.stored and reference.stored.kind == "imported":
                if reference.stored.conventions.tonnes_per_unit is None:
                    question = unit_question(reference.key, reference.stored, screen.may_change)
                else:
                    note = unit_note(reference.key, reference.stored, screen.may_change)
            folded = banners.notice_line(notices, note)
            return [part for part in (strip, question, folded) if part is not None]

        about = (tuple(notices), tuple(changes.items()), reference.stored_stamp, screen.may_change)
        return self._kept(("banners", *about, self._outcome_key), build)

    @property
    def _outcome_key(self) -> Hashable:
        what_if, page = self.screen.what_if, self.page
        is_fitted = page.what_if is not None, page.reference is not None
        return what_if and (what_if.stamp, what_if.problem, self.screen.reference.stamp, is_fitted)

    def _outcome(self) -> Outcome | None:
        """The sentences and lines need no fit, so they stand while it runs and if it fails."""
        what_if, parent, page = self.screen.what_if, self.screen.reference.fit, self.page
        if not (what_if and what_if.fit and parent):
            return None
        changed = what_changed(what_if.fit.scenario, parent.scenario)
        if not (page.what_if and page.reference):
            return Outcome(changed, None)
        run = page.what_if.run
        verdict = comparability(page.reference.run, run)
        return Outcome(changed, verdict, doubts_text(run.convergence.doubtful_new_parameters))

    def outcome(self) -> Region:
        """What the open editor shows of the what-if: its outcome, or why it is refused."""
        what_if, view = self.screen.what_if, self.screen.view
        if not (view.editing and what_if):
            return Region("closed", [])

        def build() -> object:
            if outcome := self._outcome():
                return Static(outcome_box(outcome))
            keys = [key for key, _ in view.changes]
            return refusal(what_if.problem, keys) if what_if.problem else []

        return self._kept(("outcome", view.changes, self._outcome_key), build)

    def navigation(self, content: Content | None) -> Region | None:
        view, presenter = self.screen.view, self.screen.may_change
        if not view.presenting:
            can_refit = self.screen.reference.fit is not None
            key = ("navigation", view.tab, view.panel, presenter, can_refit)
            return self._kept(key, lambda: Static(navigation(view, presenter, can_refit)))
        if content is None:
            return None
        pins = self.screen.server.library.workspace.agenda.list()
        return Region.of(presenter_bar(self.page, content.slide, pins))

    def settings(self) -> Region:
        """What the what-if editor offers, which assets/editor.js turns into fields."""
        screen, reference = self.screen, self.screen.reference
        if not screen.view.editing:
            return Region("closed", [])
        fit, run, label = reference.fit, reference.state.run, reference.label
        if fit is None:
            absence = screen.why_no_model or "Its input files are being read…"
            return self._kept(("settings", label, absence), lambda: editor_absence(label, absence))
        # A request can be about a parameter that an earlier one added. Other changes add none.
        edited = self.page.scenario or fit.scenario
        edits = tuple(change.sentence for change in edited.problem.changes)
        about = fit.key, run is None, edits, edited.dataset.fingerprint
        subject = edited if edits or edited.dataset != fit.scenario.dataset else fit.scenario
        return self._kept(
            ("settings", label, *about), lambda: editor_settings(label, fit, run, subject)
        )


def _remark(choice: Choice) -> str:
    """What the header adds about numbers that stand."""
    if choice.is_refitting:
        return "refitting…"
    if choice.shows_stored and choice.disagreement:
        return "our refit differs"
    if choice.shows_stored and choice.problem:
        return "not refitted"
    return "intervals to follow…" if choice.state.is_first_look else ""


def _state_text(choice: Choice) -> str:
    """Why the header's numbers are absent or out of date, or "" if they are neither."""
    if choice.is_awaited and not choice.state.is_first_look:
        return "refitting…" if choice.run else "fitting…"
    if choice.problem and not choice.stored:
        return "unavailable"
    return "the fit failed" if choice.has_failed else ""
