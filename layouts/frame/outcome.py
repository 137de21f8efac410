"""Beside a what-if's result: what changed, whether it compares, or why it is refused."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from dash import html
from dash.development.base_component import Component

from assess.diagnostics.comparability import Comparability
from assess.diagnostics.what_changed import WhatChanged
from layouts.components.file_lines import LineGroup, Side, line_groups, line_remarks
from layouts.components.formats import capitalized
from layouts.components.widgets import Child, data, typeset

_NAMES_THE_SETTING = re.compile(r"Setting '[^']*' cannot \w+ '.*?': ", re.DOTALL)


@dataclass(frozen=True)
class Outcome:
    changed: WhatChanged
    verdict: Comparability | None  # None until both fits have converged.
    doubts: str = ""  # About its new parameters.


def outcome_fold(outcome: Outcome) -> Component:
    """The verdict in a few words, which opens to show the whole."""
    verdict, words = outcome.verdict, "What changed"
    if verdict and verdict.comparable:
        aic_or_objective = verdict.change_text.split(", ")[0 if verdict.delta_aic is None else -1]
        words = f"{capitalized(aic_or_objective)} · What changed"
    elif verdict:
        words = "Not comparable · What changed"
    parts = [html.Summary(words), outcome_box(outcome)]
    return html.Details(parts, id="what-changed", **data(fold="changed"))


def outcome_box(outcome: Outcome) -> Component:
    changed, verdict = outcome.changed, outcome.verdict
    parts: list[Component] = [html.P(typeset(changed.text), className="sentence")]
    if outcome.doubts:
        parts.append(html.P(f"⚠ {outcome.doubts}", className="notice warning"))
    if verdict:
        text = f"Comparable: {verdict.change_text}." if verdict.comparable else verdict.text
        parts.append(html.P(text, className="verdict"))
    parts += map(_lines, line_groups(changed))
    remarks = [*line_remarks(changed), verdict.caveat if verdict else ""]
    parts += [html.P(html.Small(text)) for text in remarks if text]
    return html.Div(parts, className="outcome", tabIndex=0)


def _lines(group: LineGroup) -> Component:
    rows: list[Component] = [html.H3(group.title), html.Small(group.columns)]
    for side, other in zip(group.sides, reversed(group.sides), strict=True):
        rows += _side(side, other)
    return html.Div(rows, className="file-lines")


def _side(side: Side, other: Side) -> Iterator[Component]:
    """Where the two sides pair off line by line, the values that differ are marked."""
    is_paired = len(side.lines) == len(other.lines)
    for place, line in enumerate(side.lines):
        text = _marked(line, other.lines[place]) if is_paired else [line]
        yield html.P([html.Span(side.name), html.Code(text)], className=side.name.lower())
    yield html.Small(side.more)


def _marked(line: str, other: str) -> list[Child]:
    own, theirs = line.split(), other.split()
    if len(own) == len(theirs):
        same = {place for place, value in enumerate(own) if value == theirs[place]}
    else:
        blocks = SequenceMatcher(None, own, theirs).get_matching_blocks()
        same = {place for start, _, size in blocks for place in range(start, start + size)}
    parts: list[Child] = []
    for place, value in enumerate(own):
        parts += [value if place in same else html.Mark(value), " "]
    return parts


def refusal(message: str, keys: Sequence[str]) -> Component:
    """Why the settings `keys` are refused. assets/editor.js puts the reason beside its blank."""
    named = [f"w.{key}" for key in keys if f"'{key}'" in message]
    reason = capitalized(_NAMES_THE_SETTING.sub("", message, count=1))
    about = data(refusal={"parameters": named, "reason": reason})
    return html.P(typeset(message), className="notice bad", **about)
