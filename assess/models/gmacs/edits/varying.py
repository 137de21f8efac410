"""What the edits in time share: the parameters that Gmacs lets vary, and the years that it can."""

from collections.abc import Sequence
from dataclasses import replace

from assess.data.errors import InputError
from assess.models.gmacs.edits.naming import not_among, with_curves
from assess.models.gmacs.edits.records import changed_at, part_at
from assess.models.gmacs.edits.spans import read_span
from assess.models.gmacs.inputs.rows import BlockGroups, Span, Varying
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.series import is_fitted_sample
from assess.models.gmacs.structure import Structure

MORTALITY, CURVE, CATCHABILITY, GROWTH, RECRUITMENT = "M", "curve", "q", "growth", "recruitment"
EVERY_MORTALITY = "mortality"  # The name of all of a run's Ms together.
_KINDS = {
    "mortality": MORTALITY,
    "selectivity": CURVE,
    "retention": CURVE,
    "growth": GROWTH,
    "molting": GROWTH,
    "core": RECRUITMENT,
}


def kind_of(entry: Entry) -> str:
    if entry.path[0] == "indices":
        return CATCHABILITY if entry.path[2] == "catchability" else ""
    return _KINDS[str(entry.path[0])]


def _follows_another(run: Structure, entry: Entry) -> bool:
    lines = run.inputs.control.mortality
    return kind_of(entry) == MORTALITY and bool(lines[int(entry.path[1])].time_pattern_of)


def varying_parameters(run: Structure, kinds: Sequence[str]) -> dict[str, list[Entry]]:
    """By name, each parameter of these kinds; each curve; and all Ms, where there are several."""
    entries = [run.parameters.by_name[name] for name in run.parameters.timed]
    entries = [
        entry
        for entry in entries
        if kind_of(entry) in kinds
        and "[knot" not in entry.parameter.name
        and not _follows_another(run, entry)
    ]
    named = with_curves(entries)
    for name, members in named.items():
        if len(members) > 1:  # A curve's fixed parameters, which set its scale, stay as they are.
            named[name] = [entry for entry in members if not entry.parameter.fixed] or members
    rates = [entry for entry in entries if kind_of(entry) == MORTALITY]
    return {EVERY_MORTALITY: rates} | named if len(rates) > 1 else named


def chosen(run: Structure, name: str, kinds: Sequence[str]) -> list[Entry]:
    named = varying_parameters(run, kinds)
    if name in named:
        return named[name]
    if name in run.parameters.timed and _follows_another(run, run.parameters.by_name[name]):
        raise InputError("it takes its pattern in time from another M. Change that one.")
    raise not_among(name, named, "parameter that Gmacs can vary in this way")


def varying_of(inputs: RunInputs, entry: Entry) -> Varying:
    varying = part_at(inputs.control, entry.path[:-1])
    assert isinstance(varying, Varying)
    return varying


def with_varying(inputs: RunInputs, entry: Entry, varying: Varying) -> RunInputs:
    control = changed_at(inputs.control, entry.path[:-1], lambda _: varying)
    if entry.path[-2] == "parameter":  # The lines of M and q repeat their parameter's variation.
        control = changed_at(control, (*entry.path[:-2], "variation"), lambda _: varying.variation)
    return replace(inputs, control=control)


def with_group(inputs: RunInputs, spans: Sequence[Span]) -> tuple[RunInputs, int]:
    """Gives the group's number too. No group is altered, since other parameters may use it."""
    groups = inputs.control.block_groups.groups
    if not spans:
        return inputs, 0
    if tuple(spans) not in groups:
        groups = (*groups, tuple(spans))
    control = replace(inputs.control, block_groups=BlockGroups(groups))
    return replace(inputs, control=control), groups.index(tuple(spans)) + 1


def needing(inputs: RunInputs, version: int) -> RunInputs:
    """Note that only Gmacs 2.20.`version` and later have what an edit has added."""
    return replace(inputs, oldest_version=max(inputs.oldest_version, version))


def years_of(run: Structure, entry: Entry) -> range:
    """A survey may follow the last fishing year, and is then selected and caught in that year."""
    return run.years if kind_of(entry) in (CURVE, CATCHABILITY) else run.inputs.data.years


def years_with_data(run: Structure, entry: Entry) -> set[int]:
    """Those of a q's index or of a curve's sizes. Other parameters bear on every year."""
    data, name = run.inputs.data, entry.parameter.name
    if kind_of(entry) == CATCHABILITY:
        tables = [
            index.rows
            for index in run.series.indices
            if run.parameters.catchability[index.number].base == name
        ]
    elif kind_of(entry) == CURVE:
        fleet = int(entry.path[1]) + 1
        parts = [part for samples in run.series.compositions for part in samples.parts]
        tables = [part.rows for part in parts if fleet in part.rows["fleet"]]
    else:
        tables = []
    years = {
        year for rows in tables for year in rows["year"][is_fitted_sample(data, rows)].tolist()
    }
    return years or set(years_of(run, entry))


def span_within(text: str, run: Structure, entry: Entry) -> Span:
    """A span of M or growth may name the last survey's year, and then ends a year sooner."""
    years = years_of(run, entry)
    if text.endswith(f"-{run.years[-1]}"):
        text = text.removesuffix(str(run.years[-1]))
    return read_span(text, years)
