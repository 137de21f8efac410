"""The header: the stock, the scenario in focus, its status and its advice."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from assess.fitting.cautions import doubts_text
from assess.results.records import Convergence, ReferencePoints
from assess.results.run import Run
from layouts.components.display import Display, Shown
from layouts.components.formats import change, decimals, number
from layouts.components.stock_status import stock_status
from layouts.components.view import NO_WHAT_IF
from layouts.components.widgets import Child, aria, data, explained, go_button, labelled, select

ABSENT = "–"
UNBROKEN_SPACE = "\N{NO-BREAK SPACE}"
ORIGINS = {"imported": "the analyst's output", "published": "as published"}


@dataclass(frozen=True)
class Subject:
    """What the header is about."""

    stock: str
    stocks: tuple[str, ...]  # All that can be chosen.
    scenario: str
    state: str = ""  # Why its numbers are absent or out of date.
    remark: str = ""  # Such as what is still being computed, although its numbers stand.


def header(
    subject: Subject, focus: Shown | None, parent: Shown | None, display: Display
) -> list[Component]:
    """With a `parent`, the focus is its what-if, and what has changed reads old → new."""
    run, before = focus.run if focus else None, parent.run if parent else None
    tiles = [
        _ofl_tile(run, before, display),
        _abc_tile(run, before, display),
        _tier_tile(run, before, display),
    ]
    answer = [_status(run, before, display), html.Dl(tiles)]
    return [
        html.Div([_stock_picker(subject), _about(subject, run)], className="subject"),
        html.Div(answer, className="advice stale" if subject.state else "advice"),
    ]


def _stock_picker(subject: Subject) -> Component:
    def patch(stock: str) -> str:
        return json.dumps({"stock": stock, "s": None, "ref": None, "o.*": None, **NO_WHAT_IF})

    picker = select({patch(stock): stock for stock in subject.stocks}, patch(subject.stock))
    return html.Div(
        [html.H1(subject.stock), labelled("Stock", picker, patches="")], className="stock"
    )


def _about(subject: Subject, run: Run | None) -> Component:
    season = f"{run.conventions.year_label(_points(run).year)} · " if run else ""
    origin = subject.state or (_origin(run) if run else "")
    if subject.remark and not subject.state:
        origin += f"; {subject.remark}"
    return html.P([season, html.B(subject.scenario), f" · {origin}"], role="status")


def _origin(run: Run) -> str:
    if run.kind != "fit":
        return ORIGINS[run.kind]
    basis = _points(run).basis or "refitted"
    how = "an illustration" if basis == "illustration" else f"{basis} here"
    return f"{how}, not adopted advice"


def _points(run: Run | None) -> ReferencePoints:
    if run is None:
        return ReferencePoints(year=0)
    return run.reference_points or ReferencePoints(year=run.last_year)


def _amount(run: Run | None, value: float | None, display: Display) -> str:
    return ABSENT if run is None or value is None else number(display.weight(run, value))


def _unit(run: Run | None, display: Display) -> str:
    """The unit as it follows a number. One that is not known is asked for below the header."""
    is_known = run is not None and run.conventions.tonnes_per_unit is not None
    return UNBROKEN_SPACE + display.unit if is_known else ""


def _status(run: Run | None, before: Run | None, display: Display) -> Component:
    if run is None:
        return html.Div(id="stock-status", className="quiet")
    status = stock_status(run)
    words = status.words
    if before and {stock_status(before).is_overfished, status.is_overfished} == {True, False}:
        words = "Now overfished" if status.is_overfished else "No longer overfished"
    if status.year is None:
        reason = "This run has no B_MSY"
    else:
        mmb, msst = (
            _amount(run, value, display) + _unit(run, display)
            for value in (status.mmb, _points(run).msst)
        )
        side = "below" if status.is_overfished else "above"
        season = run.conventions.year_label(status.year)
        reason = f"{season} MMB {mmb} is {side} MSST{UNBROKEN_SPACE}{msst}"
        if status.disagreement:
            reason += f", {status.disagreement}"
    kind = "disagreement" if status.disagreement else None
    lines = [html.B(words), html.P(explained(reason), className=kind)]
    return html.Div(lines, id="stock-status", className=status.tone)


def _tile(name: str, title: str, old: str, new: str, unit: str, note: Sequence[Child]) -> Component:
    """A number under its title. It is preceded by `old` if there is one and it differs."""
    value: list[Child] = [html.B(new, id=f"number-{name}")]
    if old not in (ABSENT, new):
        value.insert(0, html.Span(f"{old} → ", className="old"))
    if new != ABSENT:
        value.append(unit)
    parts = [html.Dt(explained(title)), html.Dd(value), html.Dd(list(note), className="note")]
    return html.Div(parts, id=f"tile-{name}")


def _ofl_tile(run: Run | None, before: Run | None, display: Display) -> Component:
    ofl, earlier = _points(run).ofl, _points(before).ofl
    title = "OFL"
    note: list[Child] = []
    if run and ofl is None:
        note.append("not computed")
    elif ofl is not None and earlier:
        title = f"OFL ({change(ofl / earlier - 1)})"
    if run and (corrected := _corrected_ofl(run, display)):
        note = [corrected]
    if run and run.convergence.doubtful_new_parameters:
        note.append(_doubt(run.convergence))
    old, new = _amount(before, earlier, display), _amount(run, ofl, display)
    return _tile("ofl", title, old, new, _unit(run, display), note)


def _doubt(record: Convergence) -> Component:
    """That a parameter which the what-if adds or frees is on a bound, or is not determined."""
    doubtful = record.doubtful_new_parameters
    is_on_bound = {each.name in record.on_bounds for each in doubtful}
    subject = "new parameter" if len(doubtful) == 1 else f"{len(doubtful)} new parameters"
    state = "on a bound" if is_on_bound == {True} else "undetermined"
    if len(is_on_bound) == 2:
        state = "in doubt"
    return html.Abbr(f"⚠ {subject} {state}", id="doubt", title=doubts_text(doubtful), tabIndex=0)


def _corrected_ofl(run: Run, display: Display) -> Component | None:
    """The OFL without the official program's faults, where that reads differently."""
    points = _points(run)
    if points.corrected is None or points.corrected.ofl is None:
        return None
    amount = _amount(run, points.corrected.ofl, display)
    if amount == _amount(run, points.ofl, display):
        return None
    faults = "; ".join(correction.label for correction in points.corrections)
    meaning = f"The OFL above is as Gmacs computes it. This one repairs: {faults}."
    text = f"corrected {amount}{_unit(run, display)}"
    return html.Abbr(text, id="corrected-ofl", title=meaning, tabIndex=0)


def _abc_tile(run: Run | None, before: Run | None, display: Display) -> Component:
    points = _points(run)
    title = "ABC"
    if points.abc is not None and points.buffer is not None:
        title = f"ABC ({100 * points.buffer:.3g}% buffer)"
    note = []
    if run and points.abc is None:
        note = ["not computed"]
    elif points.abc_from == "retained":
        note = ["of retained catch"]
    old, new = _amount(before, _points(before).abc, display), _amount(run, points.abc, display)
    return _tile("abc", title, old, new, _unit(run, display), note)


def _tier_tile(run: Run | None, before: Run | None, display: Display) -> Component:
    points, earlier = _points(run), _points(before)
    reason = ""
    if points.status is not None:
        ratios = [decimals(2)(each.status) for each in (earlier, points) if each.status is not None]
        mmb = _amount(run, points.projected_mmb, display) + _unit(run, display)
        lead = "by projected" if points.tier else "Projected"
        subject = f"{lead} MMB" if before else f"{lead} MMB {mmb}"  # Old → new needs the room.
        reason = f"{subject}:\n{' → '.join(dict.fromkeys(ratios))} × B_MSY"
    old, new = earlier.tier or ABSENT, points.tier or ABSENT
    return _tile("tier", "Tier", old, new, "", explained(reason))


def tools(is_editing: bool, may_change: bool, why_no_model: str) -> list[Component]:
    present = go_button("Present", {"present": "1", "edit": None})
    if not may_change:
        return [present, html.Button(id="follow", className="button primary", **data(follow=""))]
    what_if = go_button(
        "What if…",
        {"edit": None if is_editing else "1"},
        "button primary",
        id="ask",
        disabled=bool(why_no_model) and not is_editing,
        title=why_no_model or None,
        **aria(expanded=is_editing, controls="editor"),
    )
    return [present, what_if]
