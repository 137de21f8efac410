"""The regions around the page. Each is kept under a key of all that it depends on."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from assess.gmacs.outputs.units import is_unit_note
from assess.results.run import Run
from callbacks.web.region import Content, Region
from callbacks.web.screen import Choice, Screen
from layouts.components.blocks import Notice
from layouts.frame import header, navigation
from layouts.frame.editor import editor
from layouts.frame.presenter import presenter_bar
from layouts.frame.sidebar import sidebar
from layouts.frame.unit_prompt import unit_prompt
from layouts.pages.page import Page

WARNINGS_SHOWN = 2
WORKSPACE_PROBLEMS_SHOWN = 3


@dataclass(frozen=True)
class Frame:
    """Each method gives one region, or None to leave it as the browser has it."""

    screen: Screen
    page: Page

    def _kept(self, key: tuple[Hashable, ...], build: Callable[[], object]) -> Region:
        return self.screen.server.regions.get_or_make(key, lambda: Region.of(build()))

    def scenarios(self) -> Region:
        stocks, rows = self.screen.stocks, self.screen.rows()
        return self._kept(("scenarios", stocks, rows), lambda: sidebar(stocks, rows))

    def tools(self) -> Region:
        view, presenter = self.screen.view, self.screen.may_change
        can_refit = self.screen.reference.fit is not None
        key = ("tools", view.unit, view.editing, presenter, can_refit)
        return self._kept(key, lambda: header.tools(view, presenter, can_refit))

    def decision(self) -> Region:
        screen, page = self.screen, self.page
        if screen.what_if and screen.what_if.state.pending:
            choice, item, parent = screen.what_if, page.what_if, None
        elif page.what_if:
            choice, item, parent = screen.reference, page.what_if, page.reference
        else:
            choice, item, parent = screen.reference, page.reference, None
        name, state = choice.label, _state_text(choice)
        key = ("decision", screen.stamps, name, state, item and item.key, screen.view.unit)
        return self._kept(
            key, lambda: header.decision_numbers(item, parent, name, state, page.display)
        )

    def banners(self) -> Region:
        screen, view = self.screen, self.screen.view
        notices = list(screen.problems)
        if screen.may_change:
            notices += self._server_troubles()
        if focus := self.page.what_if or self.page.reference:
            notices += _run_warnings(focus.run)
        about = (view.reference, view.changes, view.data, view.unit, screen.may_change)
        key = ("banners", screen.stamps, tuple(notices), about)
        return self._kept(key, lambda: self._banner_components(notices))

    def _server_troubles(self) -> list[Notice]:
        server = self.screen.server
        troubles = [server.scheduler.cache.problem, server.recorder.problem]
        troubles += server.library.workspace.problems()[:WORKSPACE_PROBLEMS_SHOWN]
        return [Notice(text, "warning") for text in troubles if text]

    def _banner_components(self, notices: list[Notice]) -> list[object]:
        screen, view, page = self.screen, self.screen.view, self.page
        components: list[object] = []
        if view.changes or view.data:
            fit = screen.reference.fit
            controls = fit.scenario.controls() if fit else []
            components.append(
                header.what_if_banner(
                    view, controls, page.what_if, page.reference, page.display, screen.may_change
                )
            )
        components += header.notices(notices)
        focus = page.what_if or page.reference
        if focus and focus.run.conventions.tonnes_per_unit is None:
            components.append(unit_prompt(focus, screen.may_change))
        return components

    def navigation(self, content: Content | None) -> Region | None:
        view, presenter = self.screen.view, self.screen.may_change
        if not view.presenting:
            key = ("navigation", view.tab, view.panel, presenter)
            return self._kept(key, lambda: navigation.navigation(view, presenter))
        if content is None:
            return None
        pins = self.screen.server.library.workspace.agenda.list()
        return Region.of(presenter_bar(view, content.charts, pins, presenter))

    def editor(self, revision: str, digest_on_show: object) -> Region | None:
        """Draw the what-if editor. The browser raises `revision` when it must be filled afresh."""
        view, reference = self.screen.view, self.screen.reference
        if not (view.editing and reference.fit):
            return Region("closed", [])
        # The fields are not drawn again for a change that was typed in them: that would lose
        # whatever is being typed in the next.
        digest = f"{reference.stamp} {reference.label} {revision} {reference.run is None}"
        if digest == digest_on_show:
            return None
        children = editor(reference.label, reference.fit.scenario, reference.run, view, revision)
        return Region(digest, children)


def _run_warnings(run: Run) -> list[Notice]:
    notes = [note for note in run.notes if note.level == "warning" and not is_unit_note(note)]
    if not notes:
        return []
    text = " ".join(note.text for note in notes[:WARNINGS_SHOWN])
    if len(notes) > WARNINGS_SHOWN:
        text += f" ({len(notes) - WARNINGS_SHOWN} more under Status.)"
    return [Notice(text, "warning")]


def _state_text(choice: Choice) -> str:
    if choice.state.pending:
        return "refitting…" if choice.run else "fitting…"
    if choice.problem:
        return "unavailable"
    return "the fit failed" if choice.run and choice.run.failed else ""
