"""The dashboard's one callback: a view comes in, and the regions that have changed go out.

Nothing that is drawn depends on an earlier request, so a late answer cannot overwrite a newer one,
and no browser's view can reach another.
"""

import hashlib
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import orjson
from dash import ClientsideFunction, Dash, Input, Output, State, no_update
from plotly.io.json import to_json_plotly

from assess.gmacs.outputs.units import is_unit_note
from assess.workers.scheduler import Busy
from callbacks.web.access import may_change
from callbacks.web.autostart import quick_jobs
from callbacks.web.screen import Choice, Screen
from callbacks.web.server import Server, log
from layouts.components.blocks import Block, Chart, Notice, Table
from layouts.components.view import View
from layouts.frame import header, navigation
from layouts.frame.editor import editor
from layouts.frame.render import render
from layouts.frame.shell import REGIONS
from layouts.frame.sidebar import sidebar
from layouts.frame.unit_prompt import unit_prompt

PATIENCE_SECONDS = 0.5
PROGRESS_SECONDS = 0.5  # A running batch is drawn no more often, however many are watching.
BROKE_DOWN = Notice(
    "This view broke down, through a fault in Crab Review. Its terminal has the details.", "bad"
)


@dataclass(frozen=True)
class Region:
    digest: str
    children: Any  # Plain JSON, which Dash sends far more quickly than components.

    @classmethod
    def of(cls, components: Any) -> "Region":
        text = (to_json_plotly(components) or "null").encode()
        return cls(hashlib.sha1(text).hexdigest()[:16], orjson.loads(text))


@dataclass(frozen=True)
class Content:
    region: Region
    charts: int
    jobs: tuple[tuple[str, str, int, int], ...]
    drawn_at: float


def register(app: Dash, server: Server) -> None:
    @app.callback(
        *(Output(name, "children") for name in REGIONS),
        Output("seen", "data"),
        Output("status", "data"),
        Input("request", "data"),
        State("seen", "data"),
        prevent_initial_call=True,
    )
    def draw(request: Any, seen: Any) -> list[Any]:
        request, seen = (value if isinstance(value, dict) else {} for value in (request, seen))
        try:
            return Drawing(server, request, seen, may_change()).outputs()
        except Exception:
            log.exception("A view could not be drawn.")
            return _broken(request, seen)

    app.clientside_callback(ClientsideFunction("crab", "drawn"), Input("status", "data"))


def _broken(request: dict, seen: dict) -> list[Any]:
    """An error would leave the last view's numbers on show under the new view's address."""
    wiped = {"banners": header.notices([BROKE_DOWN]), "decision": [], "content": []}
    status = {"serial": request.get("serial"), "query": request.get("query", "")}
    return [
        *(wiped.get(name, no_update) for name in REGIONS),
        seen | dict.fromkeys([*wiped, "frame"]),
        status | {"presenter": may_change()},
    ]


class Drawing:
    def __init__(self, server: Server, request: dict, seen: dict, presenter: bool) -> None:
        self.asked_at = time.monotonic()
        self.server, self.request, self.seen = server, request, seen
        view = View.parse(str(request.get("query", "")))
        browser = str(request.get("browser", ""))[:40]
        patience = PATIENCE_SECONDS if presenter else 0
        self.screen = Screen(server, view, presenter, patience, browser=browser)
        self.view, self.page = self.screen.view, self.screen.page()
        self.page.display = replace(self.page.display, big_screen=bool(request.get("big")))
        self.stamps = tuple((item.label, item.stamp, item.style) for item in self.page.shown)

    def outputs(self) -> list[Any]:
        screen, view = self.screen, self.view
        fitting = any(choice.state.pending for choice in screen.ticked)
        frame = replace(view, changes=(), data="", editing=False).query()
        # A refit never blanks the chart: the last what-if stays until the next one has arrived.
        content = None if fitting and self.seen.get("frame") == frame else self._content()
        regions = self._chrome(content) | {"content": content.region if content else None}
        if content:
            self.server.jobs.want_only(screen.browser, [key for key, *_ in content.jobs])
        if screen.may_change:
            self._publish()
        running = any(stage == "running" for _, stage, *_ in (content.jobs if content else ()))
        warming = any(choice.state.pending for choice in screen.choices.values())
        wait = 50 if fitting else 400 if running else 1000 if warming else None
        status = {
            "serial": self.request.get("serial"),
            "query": view.query(),
            "presenter": screen.may_change,
            "busy": fitting or running,
            "again": wait and (wait if screen.may_change else 700 + 2 * wait),
        }
        digests = {name: region.digest for name, region in regions.items() if region}
        changed = {name for name, digest in digests.items() if self.seen.get(name) != digest}
        children = [
            region.children if name in changed and (region := regions[name]) else no_update
            for name in REGIONS
        ]
        kept = {name: self.seen.get(name) for name in REGIONS}
        return [*children, kept | digests | {"frame": frame}, status]

    def _publish(self) -> None:
        if self.request.get("moved"):
            query = replace(self.view, editing=False, dark=False).query()
            self.server.stage.show(query, self.asked_at)
        what_if, parent = self.screen.what_if, self.screen.reference
        if what_if and what_if.run and parent.run:
            self.server.record(f"{what_if.stamp} {time.strftime('%F')}", what_if.run, parent.run)

    def _region(self, key: tuple[Hashable, ...], build: Callable[[], Any]) -> Region:
        region: Region = self.server.drawn.get_or_make(key, lambda: Region.of(build()))
        return region

    def _chrome(self, content: Content | None) -> dict[str, Region | None]:
        screen, view, presenter = self.screen, self.view, self.screen.may_change
        rows, can_refit = screen.rows(), screen.reference.fit is not None
        return {
            "scenarios": self._region(
                ("scenarios", screen.stocks, rows), lambda: sidebar(screen.stocks, rows)
            ),
            "decision": self._decision(),
            "tools": self._region(
                ("tools", view.unit, view.editing, presenter, can_refit),
                lambda: header.tools(view, presenter, can_refit),
            ),
            "banners": self._banners(),
            "navigation": self._navigation(content),
            "editor": self._editor(),
        }

    def _decision(self) -> Region | None:
        screen, page, reference = self.screen, self.page, self.screen.reference
        item, parent = page.what_if or page.reference, page.reference if page.what_if else None
        name, state = reference.label, _state_text(reference)
        if screen.what_if and screen.what_if.state.pending:
            item, parent, name, state = page.what_if, None, "What-if", _state_text(screen.what_if)
        key = ("decision", self.stamps, name, state, item and item.key, self.view.unit)
        return self._region(
            key, lambda: header.decision_numbers(item, parent, name, state, page.display)
        )

    def _banners(self) -> Region:
        screen, view, page, server = self.screen, self.view, self.page, self.server
        messages = list(screen.problems)
        if screen.may_change:
            troubles = [server.scheduler.cache.problem, server.record_problem]
            troubles += server.library.workspace.problems()[:3]
            messages += [Notice(text, "warning") for text in troubles if text]
        item = page.what_if or page.reference
        unconfirmed = item is not None and item.run.conventions.tonnes_per_unit is None
        if item:
            notes = (note for note in item.run.notes if not is_unit_note(note))
            warnings = [note.text for note in notes if note.level == "warning"]
            more = f" ({len(warnings) - 2} more under Status.)" * (len(warnings) > 2)
            messages += [Notice(" ".join(warnings[:2]) + more, "warning")] * bool(warnings)

        def build() -> list[Any]:
            children = header.notices(messages)
            if item and unconfirmed:
                children.append(unit_prompt(item, screen.may_change))
            if view.changes or view.data:
                fit = screen.reference.fit
                controls = fit.scenario.controls() if fit else []
                shown = (page.what_if, page.reference, page.display, screen.may_change)
                children.insert(0, header.what_if_banner(view, controls, *shown))
            return children

        about = (view.reference, view.changes, view.data, view.unit, screen.may_change)
        return self._region(("banners", self.stamps, tuple(messages), about), build)

    def _navigation(self, content: Content | None) -> Region | None:
        view, presenter = self.view, self.screen.may_change
        if not view.presenting:
            key = ("navigation", view.tab, view.panel, presenter)
            return self._region(key, lambda: navigation.navigation(view, presenter))
        if content is None:
            return None
        pins = self.server.library.workspace.agenda.list()
        return Region.of(navigation.presenter_bar(view, content.charts, pins, presenter))

    def _editor(self) -> Region | None:
        view, reference = self.view, self.screen.reference
        if not (view.editing and reference.fit):
            return Region("closed", [])
        # The fields are not drawn again for a change that was typed in them: that would lose
        # whatever is being typed in the next.
        revision = str(self.request.get("form"))
        digest = f"{reference.stamp} {reference.label} {revision} {reference.run is None}"
        if self.seen.get("editor") == digest:
            return None
        children = editor(reference.label, reference.fit.scenario, reference.run, view, revision)
        return Region(digest, children)

    def _content(self) -> Content:
        view, panel = replace(self.view, editing=False), self.screen.panel
        waiting = tuple(c.label for c in self.screen.ticked if c.state.pending and not c.run)
        key = ("content", view, self.page.display, self.stamps, waiting, self.screen.may_change)
        if panel.reads_workspace:
            key += (self.server.library.revision(),)  # type: ignore[assignment]
        content: Content = self.server.drawn.get_or_make(key, lambda: self._build(waiting))
        progress = self._progress(key for key, *_ in content.jobs)
        same_stages = [job[1] for job in progress] == [job[1] for job in content.jobs]
        recent = same_stages and time.monotonic() - content.drawn_at < PROGRESS_SECONDS
        if progress == content.jobs or recent:
            return content
        # Marked first, so that the other watchers keep the old one meanwhile.
        self.server.drawn.put(key, replace(content, drawn_at=time.monotonic()))
        rebuilt: Content = self.server.drawn.put(key, self._build(waiting))
        return rebuilt

    def _progress(self, keys: Any) -> tuple[tuple[str, str, int, int], ...]:
        states = ((key, self.server.jobs.state(key)) for key in keys)
        return tuple((key, state.stage, state.done, state.lost) for key, state in states)

    def _start_quick_jobs(self) -> bool:
        """Start the page's quick analyses, and say whether any began. A viewer starts none."""
        if not self.screen.may_change:
            return False
        started = []
        with suppress(Busy):  # The rest keep their button.
            for job in quick_jobs(self.page.offered.values(), self.server.autostart_seconds):
                if job.state.stage == "not run":
                    self.server.jobs.start(job.key, job.work, self.screen.browser)
                    started.append(job.key)
        self.server.jobs.wait_for(started, PATIENCE_SECONDS)
        return bool(started)

    def _build(self, waiting: tuple[str, ...]) -> Content:
        try:
            blocks = self.screen.panel.blocks(self.page)
            if self._start_quick_jobs():
                blocks = self.screen.panel.blocks(self.page)
        except Exception:  # The tabs and the scenarios must still lead away from it.
            log.exception("A page could not be drawn.")
            blocks = [BROKE_DOWN]
        if not blocks:
            text = f"Fitting {', '.join(waiting)}…" if waiting else "There is no result to show."
            blocks = [Notice(text, "quiet")]
        charts: list[Block] = [block for block in blocks if isinstance(block, Chart | Table)]
        if self.view.presenting and charts:
            blocks = [charts[self.view.chart % len(charts)]]
        region = Region.of(
            render(blocks, f"{self.view.tab}-{self.view.panel}", presenting=self.view.presenting)
        )
        jobs = tuple(
            (job.key, job.state.stage, job.state.done, job.state.lost)
            for job in self.page.jobs.values()
        )
        return Content(region, len(charts), jobs, time.monotonic())


def _state_text(choice: Choice) -> str:
    if choice.state.pending:
        return "refitting…" if choice.run else "fitting…"
    if choice.problem:
        return "unavailable"
    return "the fit failed" if choice.run and choice.run.failed else ""
