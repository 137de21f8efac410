"""The parts of each run's objective as differences from one run's, where the two compare."""

from collections.abc import Sequence
from dataclasses import dataclass

from assess.diagnostics.comparability import INCREMENTS, comparability, model_text, term_fingerprint
from assess.diagnostics.gmacs_differences import penalties_differ
from assess.diagnostics.gmacs_priors import PRIORS, constants_difference
from assess.results.records import Source
from assess.results.run import Run

MOST_ROWS = 8  # With more, the series of a kind are summed.
GROUPS = {
    "index": "Surveys and CPUE",
    "composition": "Size compositions",
    "catch": "Catches",
    "tags": "Tagging and growth",
    "data": "Other data",
    "penalty": "Penalties and priors",
}
NOT_FITTED = "not fitted"
GROWTH_DATA = ("tagging", "growth", INCREMENTS)  # Components that have no source.

Delta = float | str  # A difference, or a word or two on why there is none.


@dataclass(frozen=True)
class Component:
    label: str
    group: str  # A key of GROUPS.
    value: float
    sources: tuple[Source, ...]  # The series that it is the likelihood of.
    fingerprint: str


@dataclass(frozen=True)
class LikelihoodRow:
    label: str
    value: float | None  # The focus's own.
    deltas: list[Delta]  # Of each run: its value less the focus's.


def likelihood_differences(focus: Run, runs: Sequence[Run]) -> list[LikelihoodRow]:
    """A row for each index and composition, or for each kind of them, and then the total.

    A part compares if its observations, weight and form are the same, even where totals do not.
    Differences leave out the constants of uniform priors.
    """
    own, others = _components(focus), [_components(run) for run in runs]
    every = {name: part for parts in (own, *others) for name, part in parts.items()}
    rows = []
    for label, names in _row_members(every).items():
        mine = {name: own[name] for name in names if name in own}
        deltas = [
            _delta(focus, mine, run, {name: parts[name] for name in names if name in parts})
            for run, parts in zip(runs, others, strict=True)
        ]
        value = sum(part.value for part in mine.values()) if mine else None
        rows.append(LikelihoodRow(label, value, deltas))
    totals = [comparability(focus, run).delta_objective for run in runs]
    deltas = ["not comparable" if total is None else total for total in totals]
    return [*rows, LikelihoodRow("Total", focus.convergence.objective, deltas)]


def _components(run: Run) -> dict[str, Component]:
    parts = {}
    for row in run.likelihood.to_dict("records"):
        sources = _sources_of(run, row["component"], row["label"]) if row["kind"] == "data" else ()
        if sources and all(source.fingerprint == "not used" for source in sources):
            continue
        group = "data" if row["kind"] == "data" else "penalty"
        if row["kind"] == "data" and row["component"] in GROWTH_DATA:
            group = "tags"
        parts[row["component"]] = Component(
            row["label"],
            sources[0].kind if sources else group,
            row["value"],
            sources,
            term_fingerprint(run, row["component"], row["fingerprint"]),
        )
    return parts


def _sources_of(run: Run, component: str, label: str) -> tuple[Source, ...]:
    """A Gmacs series that mixes the sexes is one component, and a source for each sex."""
    if component in run.sources:
        return (run.sources[component],)
    return tuple(source for source in run.sources.values() if source.label.startswith(label))


def _row_members(components: dict[str, Component]) -> dict[str, list[str]]:
    """The components of each row, with as many rows as there is room for."""
    rows: dict[str, list[str]] = {}
    in_order = sorted(components, key=lambda name: list(GROUPS).index(components[name].group))
    for single in (("index", "composition", "data"), ("index", "data"), ()):
        rows = {}
        for name in in_order:
            part = components[name]
            label = part.label if part.group in single else GROUPS[part.group]
            rows.setdefault(label, []).append(name)
        if len(rows) <= MOST_ROWS:
            break
    return rows


def _delta(focus: Run, own: dict[str, Component], run: Run, theirs: dict[str, Component]) -> Delta:
    if model_text(run) != model_text(focus):
        return "other version" if run.kind == focus.kind == "imported" else "other model"
    if not theirs:
        return NOT_FITTED
    if not own:
        return "only here"
    is_penalty = any(part.group == "penalty" for part in own.values())
    if own.keys() != theirs.keys():
        return "other terms" if is_penalty else "other series"
    if is_penalty and penalties_differ(focus, run):
        return "other weights"
    for name, part in own.items():
        if reason := _why_not_comparable(part, theirs[name]):
            return reason
    delta = sum(theirs[name].value - part.value for name, part in own.items())
    return delta - constants_difference(focus, run) if PRIORS in own else delta


def _why_not_comparable(first: Component, second: Component) -> str:
    if not (first.sources or second.sources):
        return "" if first.fingerprint == second.fingerprint else "other terms"
    if len(first.sources) != len(second.sources):
        return "other series"
    for one, other in zip(first.sources, second.sources, strict=True):
        if one.weight != other.weight:
            return "other weight"
        if one.likelihood != other.likelihood:
            return "other form"
        if one.fingerprint != other.fingerprint:
            return "other data or N" if one.kind == "composition" else "other data or CV"
    return ""
