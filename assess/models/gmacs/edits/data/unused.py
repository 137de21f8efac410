"""The parameters that an edit leaves without data. Gmacs needs them fixed, or finds no Hessian."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from assess.models.gmacs.edits.edit import Edited
from assess.models.gmacs.edits.naming import value_in_use
from assess.models.gmacs.edits.records import fixed_at, with_row
from assess.models.gmacs.inputs.control import FleetCurves
from assess.models.gmacs.parameters import Entry, Timed
from assess.models.gmacs.sources import options_of
from assess.models.gmacs.structure import Structure


def with_unused_fixed(before: Structure, edited: Edited) -> Edited:
    """Fix, at their values, the parameters that had data before the edit and have none after it."""
    after, inputs = Structure(None, edited.inputs), edited.inputs
    already = {id(entry.row) for entry in unused_entries(before)}
    for entry in unused_entries(after):
        if id(entry.row) not in already:
            held = partial(fixed_at, value=value_in_use(after, entry.parameter.name))
            inputs = with_row(inputs, entry.path, held)
    return replace(edited, inputs=inputs)


def unused_entries(run: Structure) -> list[Entry]:
    """The estimated parameters of fleets and series that nothing is fitted to."""
    parameters, control = run.parameters, run.inputs.control
    indices = [each for each in run.series.indices if control.indices[each.number].emphasis]
    samples = [each for each in run.series.compositions if options_of(run, each).emphasis]
    sampled = [part for each in samples for part in each.parts]
    observed = [each.rows for each in run.series.catches + indices]
    observed += [part.rows for part in sampled] + [tags.rows for tags in run.series.tags]
    fleets = {fleet - 1 for rows in observed for fleet in rows["fleet"].tolist()}

    with_q = {each.number for each in indices}
    with_q |= {control.compositions[part.number].catchability_of - 1 for part in sampled} - {-1}
    with_cv = {number - 1 for each in indices for number in each.rows["catchability"].tolist()}
    unused = _names(parameters.catchability) - _names(parameters.catchability[n] for n in with_q)
    unused |= _names(parameters.added_cv) - _names(parameters.added_cv[n] for n in with_cv)
    multipliers = parameters.sample_size_multipliers
    unused |= set(multipliers) - {multipliers[each.code - 1] for each in samples}
    for curves, options in (
        (parameters.selectivity, control.selectivity),
        (parameters.retention, control.retention),
    ):
        needed = _with_those_relied_on(fleets, options)
        for (_, fleet), group in curves.items():
            if fleet not in needed:
                unused |= _names(group)
    entries = (parameters.by_name[name] for name in sorted(unused))
    return [entry for entry in entries if not entry.parameter.fixed]


def _names(group: Iterable[Timed]) -> set[str]:
    return {name for each in group for name in (each.base, *each.blocks)}


def _with_those_relied_on(fleets: set[int], curves: tuple[FleetCurves, ...]) -> set[int]:
    """A fleet relies on one whose curve it copies, or multiplies by while having no parameters.

    The product of two estimated curves would not tell them apart, so there the other is fixed.
    """
    needed = set(fleets)
    for _ in curves:  # No chain is longer.
        for fleet in list(needed):
            own = curves[fleet]
            needed |= {-curve.form - 1 for curve in own.by_sex if curve.form < 0}
            if own.within_fleet and not any(c.parameters or c.form < 0 for c in own.by_sex):
                needed.add(own.within_fleet - 1)
    return needed
