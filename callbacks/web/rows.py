"""The rows of the scenario list, from the state of each scenario of a screen."""

from collections.abc import Sequence

from assess.results.records import ReferencePoints
from assess.results.run import Run
from assess.scenarios.library import Entry, import_id_of
from callbacks.web.choice import Choice
from callbacks.web.screen import Screen
from layouts.components.display import Display
from layouts.components.overlay import WHAT_IF, short_names
from layouts.frame.banners import what_if_changes
from layouts.frame.sidebar import Advice, Row


def rows_of(screen: Screen) -> tuple[Row, ...]:
    """A row for each scenario, and one for the what-if below its parent."""
    rows, names = [], _short_names(screen.entries)
    for entry in screen.entries:
        choice = screen.choices[entry.key]
        rows.append(_row(screen, entry, names.get(entry.key, entry.name)))
        if choice is screen.reference and screen.what_if:
            rows.append(_what_if_row(screen, screen.what_if, entry.group))
    return tuple(rows)


def _short_names(entries: Sequence[Entry]) -> dict[str, str]:
    """The names of imported runs, without what all of their group share."""
    imported = [entry for entry in entries if import_id_of(entry.key)]
    names: dict[str, str] = {}
    for group in {entry.group for entry in imported}:
        members = {entry.key: entry.name for entry in imported if entry.group == group}
        names.update(zip(members, short_names(list(members.values())), strict=True))
    return names


def _row(screen: Screen, entry: Entry, name: str) -> Row:
    choice, known = screen.choices[entry.key], screen.sorted_runs.get(entry.key)
    is_ticked = entry.key in screen.view.ticked
    return Row(
        key=entry.key,
        name=name,
        label=entry.label,
        description=entry.description,
        group=entry.group,
        style=choice.style if is_ticked else None,
        advice=_advice(choice.run or (known.output if known else None), screen.display),
        trouble=_trouble(choice),
        progress=_progress(choice),
        is_busy=choice.state.stage == "fitting" or (choice.is_pending and is_ticked),
        is_reference=choice is screen.reference,
    )


def _what_if_row(screen: Screen, choice: Choice, group: str) -> Row:
    fit = screen.reference.fit
    changes = what_if_changes(screen.view, fit.scenario if fit else None)
    return Row(
        key=WHAT_IF,
        name=WHAT_IF,
        label=WHAT_IF,
        description="; ".join(changes.values()),
        group=group,
        style=choice.style,
        advice=_advice(choice.run, screen.display),
        trouble=_trouble(choice),
        progress=_progress(choice),
        is_busy=choice.is_pending,
    )


def _advice(run: Run | None, display: Display) -> Advice | None:
    if run is None:
        return None
    points = run.reference_points or ReferencePoints(year=run.last_year)
    has_weight = points.ofl is not None and run.conventions.tonnes_per_unit is not None
    ofl = display.weight(run, points.ofl) if has_weight else None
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
        return "Waiting to be fitted" if state.stage == "queued" else "Being fitted"
    if choice.stored and (choice.problem or choice.disagreement):
        return choice.problem or choice.disagreement
    if state.run and state.run.convergence.seconds is not None:
        where = ", and taken from the cache" if state.stage == "cached" else ""
        return f"Fitted in {state.run.convergence.seconds:.2g} s{where}"
    return ""
