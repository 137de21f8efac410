"""The rows of the scenario list, from the state of each scenario of a screen."""

from concurrent.futures import wait

from assess.results.records import ReferencePoints
from assess.results.run import Run
from assess.scenarios.imported_sets import SortedRun
from assess.scenarios.library import Entry
from callbacks.web.choice import Choice
from callbacks.web.screen import Screen
from layouts.components.overlay import WHAT_IF
from layouts.frame.banners import what_if_changes
from layouts.frame.sidebar import Advice, Row

SORTING_PATIENCE_SECONDS = 0.2


class Rows:
    """Making one starts, for the presenter, the reading of the stock's imported outputs."""

    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self.is_reading = False
        self._sorted: dict[str, SortedRun] = {}
        items = [item for item in screen.imports.values() if item.stock == screen.view.stock]
        if items and (future := screen.server.reader.sorted_runs(items, start=screen.may_change)):
            wait([future], min(screen.patience, SORTING_PATIENCE_SECONDS))
            self.is_reading = not future.done()
            if future.done() and not future.exception():
                self._sorted = future.result()

    def listed(self) -> tuple[Row, ...]:
        """A row for each scenario, and one for the what-if below its parent."""
        screen, rows = self.screen, []
        for entry in screen.entries:
            choice = screen.choices[entry.key]
            rows.append(self._row(entry, choice))
            if choice is screen.reference and screen.what_if:
                rows.append(self._what_if_row(screen.what_if, rows[-1].group))
        return tuple(rows)

    def _row(self, entry: Entry, choice: Choice) -> Row:
        known = self._sorted.get(entry.key)
        is_ticked = entry.key in self.screen.view.ticked
        return Row(
            key=entry.key,
            name=entry.name,
            label=entry.label,
            description=(known and known.description) or entry.description,
            group=known.group if known else entry.group,
            style=choice.style if is_ticked else None,
            advice=self._advice(choice.run or (known.output if known else None)),
            trouble=_trouble(choice),
            progress=_progress(choice),
            is_busy=choice.state.stage == "fitting" or (choice.is_pending and is_ticked),
            is_reference=choice is self.screen.reference,
        )

    def _what_if_row(self, choice: Choice, group: str) -> Row:
        fit = self.screen.reference.fit
        changes = what_if_changes(self.screen.view, fit.scenario if fit else None)
        return Row(
            key=WHAT_IF,
            name=WHAT_IF,
            label=WHAT_IF,
            description="; ".join(changes.values()),
            group=group,
            style=choice.style,
            advice=self._advice(choice.run),
            trouble=_trouble(choice),
            progress=_progress(choice),
            is_busy=choice.is_pending,
        )

    def _advice(self, run: Run | None) -> Advice | None:
        if run is None:
            return None
        points = run.reference_points or ReferencePoints(year=run.last_year)
        has_weight = points.ofl is not None and run.conventions.tonnes_per_unit is not None
        ofl = self.screen.display.weight(run, points.ofl) if has_weight else None
        return Advice(run.conventions.year_label(points.year), points.status, ofl)


def _trouble(choice: Choice) -> str:
    if choice.problem and not choice.stored:
        return "unavailable"
    if choice.run and choice.has_failed:
        return "not converged" if choice.run.convergence.max_gradient else "failed"
    return ""


def _progress(choice: Choice) -> str:
    state = choice.state
    if choice.is_pending:
        return "Being fitted"
    if choice.stored and (choice.problem or choice.disagreement):
        return choice.problem or choice.disagreement
    if state.run and state.run.convergence.seconds is not None:
        where = ", and taken from the cache" if state.stage == "cached" else ""
        return f"Fitted in {state.run.convergence.seconds:.2g} s{where}"
    return ""
