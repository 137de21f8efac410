"""The edit that splits a parameter into eras, which Gmacs calls blocks."""

import re
from dataclasses import replace
from itertools import pairwise

from assess.data.errors import InputError
from assess.data.years import periods_of, periods_text, span_text, years_text
from assess.modelling.model import Offer
from assess.models.gmacs.edits.edit import STRUCTURE, Edit, Edited, Estimates
from assess.models.gmacs.edits.mortality import ADDED_LOG_MULTIPLIER, ADDED_SPIKE
from assess.models.gmacs.edits.naming import label_of, offers_of, value_in_use
from assess.models.gmacs.edits.records import estimated, starting_at, without_prior
from assess.models.gmacs.edits.spans import spans_text, unspaced
from assess.models.gmacs.edits.varying import (
    CATCHABILITY,
    CURVE,
    GROWTH,
    MORTALITY,
    chosen,
    kind_of,
    needing,
    span_within,
    varying_of,
    varying_parameters,
    with_group,
    with_varying,
    years_with_data,
)
from assess.models.gmacs.inputs.rows import Row, Span
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

KINDS = (MORTALITY, CURVE, CATCHABILITY, GROWTH)
FIRST_VERSION_WITH_ALL_BLOCKS = 29


def eras_of(run: Structure, entry: Entry) -> list[Span]:
    group = run.parameters.timed[entry.parameter.name].variation.block_group
    return run.inputs.control.block_groups.spans(group, run.inputs.data.last_year)


def with_eras(inputs: RunInputs, entry: Entry, rows: dict[Span, Row]) -> RunInputs:
    """An M that had no eras gets multipliers, which leave its differences by size alone."""
    varying = varying_of(inputs, entry)
    inputs, group = with_group(inputs, sorted(rows))
    variation = replace(varying.variation, block_group=group)
    if kind_of(entry) == MORTALITY and not varying.blocks:
        variation = replace(variation, block_function=1)
    blocks = tuple(rows[span] for span in sorted(rows))
    return with_varying(inputs, entry, replace(varying, variation=variation, blocks=blocks))


def has_multipliers(run: Structure, entry: Entry) -> bool:
    """Whether an M's eras are, or would be, log multipliers and not rates."""
    if kind_of(entry) != MORTALITY:
        return False
    varying = varying_of(run.inputs, entry)
    return varying.variation.block_function == 1 or not varying.blocks


def _wanted(run: Structure, entry: Entry, text: str, old: list[Span]) -> list[Span]:
    """Eras are laid over the file's. A list that repeats one of those, or says "only", is all."""
    if text in ("none", "only:none"):
        return []
    words = re.split(r"[\s,;]+", re.sub(r"^only:?", "", text).strip(" ,;"))
    new = sorted({span_within(word, run, entry) for word in words})
    for earlier, later in pairwise(new):
        if later[0] <= earlier[1]:
            raise InputError(f"{span_text(*earlier)} and {span_text(*later)} overlap.")
    observed = years_with_data(run, entry)
    for span in new if kind_of(entry) == CATCHABILITY else ():
        if span not in old and observed.isdisjoint(range(span[0], span[1] + 1)):
            years = years_text(observed)
            raise InputError(f"its index has no data in {span_text(*span)}, only in {years}.")
    if text.startswith("only") or set(new) & set(old):
        return new
    taken = {year for first, last in new for year in range(first, last + 1)}
    left = [span for first, last in old for span in periods_of(set(range(first, last + 1)) - taken)]
    return sorted(new + left)


def _name_in_force(run: Structure, entry: Entry, year: int) -> str | None:
    """The parameter that holds in a year before the edit. None stands for a multiplier of 1."""
    timed = run.parameters.timed[entry.parameter.name]
    for (first, last), name in reversed(list(zip(eras_of(run, entry), timed.blocks, strict=True))):
        if first <= year <= last:
            return name
    is_ratio = entry.parameter.name.endswith("_ratio")
    return None if has_multipliers(run, entry) or is_ratio else timed.base


def _row(run: Structure, entry: Entry, span: Span, source: str | None) -> Row:
    """An era's row, at the value that held in its first year."""
    is_within_old = any(first <= span[0] <= span[1] <= last for first, last in eras_of(run, entry))
    if source is None:
        return ADDED_LOG_MULTIPLIER if has_multipliers(run, entry) else ADDED_SPIKE
    held = run.parameters.by_name[source]
    row = held.row
    assert row is not None
    if source == entry.parameter.name and kind_of(entry) == MORTALITY:
        row = ADDED_SPIKE  # The base M's bounds and prior are too narrow for a mortality event.
    if span in eras_of(run, entry) or (is_within_old and not held.parameter.fixed):
        return starting_at(row, value_in_use(run, source))
    row = starting_at(row, value_in_use(run, source), is_positive=held.stored_as_log)
    if held.parameter.fixed:
        row = without_prior(row)
    return estimated(row, True, run.inputs.switches.last_phase)


def _blocks(run: Structure, name: str, text: Value) -> Edited:
    inputs, entries = run.inputs, chosen(run, name, KINDS)
    sources: dict[str, list[str | None]] = {}
    before: set[Span] = set()
    after: set[Span] = set()
    for entry in entries:
        old = eras_of(run, entry)
        spans = _wanted(run, entry, unspaced(str(text)), old)
        variation = run.parameters.timed[entry.parameter.name].variation
        if spans and kind_of(entry) in (CURVE, GROWTH) and not old and variation.varies:
            raise InputError(
                f"Gmacs cannot give eras to a parameter that varies by year. Add walk.{name}=none."
            )
        own = sources[entry.parameter.name] = [_name_in_force(run, entry, s[0]) for s in spans]
        rows = {span: _row(run, entry, span, s) for span, s in zip(spans, own, strict=True)}
        inputs = with_eras(inputs, entry, rows)
        is_lacking = {CATCHABILITY: inputs.control.layout <= 2, GROWTH: inputs.control.layout == 2}
        if spans and is_lacking.get(kind_of(entry)):
            inputs = needing(inputs, FIRST_VERSION_WITH_ALL_BLOCKS)
        before.update(old)
        after.update(spans)
    timed = Structure(None, inputs).parameters.timed
    source_of = {
        new: old
        for base, olds in sources.items()
        for new, old in zip(timed[base].blocks, olds, strict=True)
    }

    def starts(estimates: Estimates) -> Estimates:
        return {new: estimates[old] for new, old in source_of.items() if old and old in estimates}

    values = {name: value for name, value in inputs.values.items() if name not in source_of}
    return Edited(replace(inputs, values=values), _sentence(entries, before, after), starts)


def _sentence(entries: list[Entry], before: set[Span], after: set[Span]) -> str:
    now = f"has its own value in {spans_text(sorted(after))}" if after else "has no eras"
    if len(after) > 1:
        now = f"has its own value in each of {spans_text(sorted(after))}"
    return f"{label_of(entries)} {now} (the file's eras: {spans_text(sorted(before)) or 'none'})."


def _offers(run: Structure) -> list[Offer]:
    named = varying_parameters(run, KINDS)
    current = {}
    for name, entries in named.items():
        spans = sorted({span for entry in entries for span in eras_of(run, entry)})
        current[name] = periods_text(spans).replace(" ", "") or "none"
    return offers_of(named, current)


BLOCKS = Edit(
    Setting(
        "blocks",
        dict[str, str],
        None,
        "Eras",
        "Years with a value of their own, as in 1998,2015-2019 or 2005-. They are added to the "
        "file's, unless the list repeats one of those or begins with only:. None drops them all.",
        group=STRUCTURE,
    ),
    _blocks,
    _offers,
)
