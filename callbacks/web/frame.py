"""The regions around the page. Each is kept under a key of all that it depends on."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from callbacks.web.choice import Choice
from callbacks.web.notices import notices_of
from callbacks.web.region import Content, Region
from callbacks.web.rows import rows_of
from callbacks.web.screen import Screen
from layouts.components.static import Static
from layouts.frame import banners, header
from layouts.frame.editor import editor_settings
from layouts.frame.navigation import navigation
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
            strip = banners.what_if_strip(changes, screen.may_change) if changes else None
            question = note = None
            if reference.stored and reference.stored.kind == "imported":
                if reference.stored.conventions.tonnes_per_unit is None:
                    question = unit_question(reference.key, reference.stored, screen.may_change)
                else:
                    note = unit_note(reference.key, reference.stored, screen.may_change)
            folded = banners.notice_line(notices, note)
            return [part for part in (strip, question, folded) if part is not None]

        about = (tuple(notices), tuple(changes.items()), reference.stored_stamp, screen.may_change)
        return self._kept(("banners", *about), build)

    def outcome(self) -> Region:
        """What the open editor shows of the what-if's result."""
        return Region("closed", [])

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
        fit, run = reference.fit, reference.state.run
        absence = screen.why_no_model or "Its input files are being read…"
        key = ("settings", reference.label, fit.key if fit else absence, run is None)
        return self._kept(key, lambda: editor_settings(reference.label, fit, run, absence))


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
