"""The edit that lets a parameter vary by year, under a penalty."""

import math
import re
from dataclasses import replace

from assess.data.errors import InputError
from assess.data.years import periods_of, years_text
from assess.modelling.model import Offer
from assess.models.gmacs.edits.edit import STRUCTURE, Edit, Edited
from assess.models.gmacs.edits.eras import KINDS, eras_of, has_multipliers, with_eras
from assess.models.gmacs.edits.mortality import ADDED_LOG_MULTIPLIER
from assess.models.gmacs.edits.naming import label_of, offers_of
from assess.models.gmacs.edits.spans import unspaced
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
from assess.models.gmacs.inputs.rows import (
    ADDS_TO_THE_LOGARITHM,
    SCALES_THE_RATE,
    SCALES_THE_STORED_VALUE,
    Prior,
)
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

USUAL_SD = 0.1
LARGEST_SD = 10
MOST_DEVIATIONS = 99  # Gmacs keeps the number of a curve's or of growth's deviation in two digits.
PENALTY = 13
FORM = "true, an SD, years as in 1995-2020, both as in 1995-2020:0.2, or none"
_TYPES = {
    MORTALITY: SCALES_THE_RATE,
    CATCHABILITY: SCALES_THE_RATE,
    CURVE: ADDS_TO_THE_LOGARITHM,
    GROWTH: SCALES_THE_STORED_VALUE,
}


def _read(text: str) -> tuple[str, float]:
    """The span, which may be blank, and the SD."""
    found = re.fullmatch(r"(\d{4}[-–/\d]*)?[:,\s]*(?:sd[:=\s]*)?(.*)", text)
    assert found is not None
    span, sd_text = found[1] or "", found[2]
    try:
        sd = USUAL_SD if sd_text in ("", "true", "yes") else float(sd_text)
    except ValueError:
        raise InputError(f"it must be {FORM}.") from None
    if not (math.isfinite(sd) and 0 < sd <= LARGEST_SD):
        raise InputError(f"the SD must be above 0 and at most {LARGEST_SD}.")
    return span, sd


def _years(run: Structure, entry: Entry, span: str) -> list[int]:
    years = years_with_data(run, entry)
    if kind_of(entry) in (CURVE, GROWTH):  # Gmacs finds the base value in the first year.
        years.discard(run.years[0])
    if not span:
        return sorted(years)
    first, last = span_within(span, run, entry)
    if not (within := sorted(year for year in years if first <= year <= last)):
        raise InputError(f"it has no data in {span}, only in {years_text(years)}.")
    return within


def _as_yearly_eras(
    run: Structure, inputs: RunInputs, entry: Entry, years: list[int], sd: float
) -> RunInputs:
    """M's deviations as one-year multipliers under a prior, which every Gmacs version has."""
    rows = dict(zip(eras_of(run, entry), varying_of(inputs, entry).blocks, strict=True))
    in_eras = {year for first, last in rows for year in range(first, last + 1)}
    deviation = replace(ADDED_LOG_MULTIPLIER, prior=Prior.NORMAL, prior_2=sd)
    rows |= {(year, year): deviation for year in years if year not in in_eras}
    return with_eras(inputs, entry, rows)


def _with_deviations(inputs: RunInputs, entry: Entry, years: list[int], sd: float) -> RunInputs:
    kind, varying = kind_of(entry), varying_of(inputs, entry)
    # Most versions double the deviation of a rate in all but the first year of a block.
    is_rate = _TYPES[kind] == SCALES_THE_RATE
    spans = [(year, year) for year in years] if is_rate else periods_of(years)
    inputs, group = with_group(inputs, spans)
    variation = replace(
        varying.variation, deviation_type=_TYPES[kind], deviation_group=group, deviation_sd=sd
    )
    inputs = with_varying(inputs, entry, replace(varying, variation=variation))
    control = inputs.control
    penalties = list(control.emphasis.penalties)
    penalties[PENALTY - 1] = penalties[PENALTY - 1] or 1.0
    control = replace(
        control,
        general=replace(control.general, deviation_phase=abs(control.general.deviation_phase) or 1),
        emphasis=replace(control.emphasis, penalties=tuple(penalties)),
    )
    # The deviations of a curve do nothing in 2.20.32 and 2.20.33.
    version = 34 if kind == CURVE and control.layout != 3 else 29
    rules = replace(inputs.rules, deviations_run_on=True)
    return needing(replace(inputs, control=control, rules=rules), version)


def _without_deviations(run: Structure, entries: list[Entry]) -> Edited:
    inputs = run.inputs
    for entry in entries:
        varying = varying_of(inputs, entry)
        variation = replace(varying.variation, deviation_type=0)
        inputs = with_varying(inputs, entry, replace(varying, variation=variation))
    return Edited(inputs, f"{label_of(entries)} has no yearly deviations.")


def _check_room(run: Structure, name: str, entry: Entry) -> None:
    variation = run.parameters.timed[entry.parameter.name].variation
    if variation.link:
        raise InputError("Gmacs has one set of years for a link and deviations, and it has a link.")
    if variation.block_group and kind_of(entry) in (CURVE, GROWTH):
        raise InputError(
            f"Gmacs cannot vary by year a parameter that has eras. Add blocks.{name}=none."
        )


def _check_count(inputs: RunInputs) -> None:
    parameters = Structure(None, inputs).parameters
    count = 0
    for name, timed in parameters.timed.items():
        if timed.deviations:
            count += len(parameters.by_name[timed.deviations].parameter.names)
            if count > MOST_DEVIATIONS and kind_of(parameters.by_name[name]) in (CURVE, GROWTH):
                raise InputError(
                    f"that makes {count} or more deviations, and Gmacs has room for "
                    f"{MOST_DEVIATIONS}. Give fewer years, or one parameter of the curve."
                )


def _walk(run: Structure, name: str, value: Value) -> Edited:
    inputs, entries, text = run.inputs, chosen(run, name, KINDS), unspaced(str(value))
    if text in ("none", "false", "no"):
        return _without_deviations(run, entries)
    span, sd = _read(text)
    varied: set[int] = set()
    for entry in entries:
        _check_room(run, name, entry)
        years = _years(run, entry, span)
        if has_multipliers(run, entry):
            inputs = _as_yearly_eras(run, inputs, entry, years, sd)
        else:
            inputs = _with_deviations(inputs, entry, years, sd)
        varied.update(years)
    _check_count(inputs)
    weight = inputs.control.emphasis.penalties[PENALTY - 1]
    weighted = ""
    if weight != 1 and not has_multipliers(run, entries[0]):
        weighted = f" and the file's weight of {weight:g}"
    return Edited(
        inputs,
        f"{label_of(entries)} varies by year in {min(varied)}-{max(varied)}, by independent "
        f"deviations of its logarithm (not a true random walk) with an SD of {sd:g}{weighted}.",
    )


def _offers(run: Structure) -> list[Offer]:
    named = varying_parameters(run, KINDS)
    current = dict.fromkeys(named, "none")
    for name, entries in named.items():
        for timed in (run.parameters.timed[entry.parameter.name] for entry in entries):
            if timed.deviations:
                current[name] = f"{timed.variation.deviation_sd:g}"
    return offers_of(named, current)


WALK = Edit(
    Setting(
        "walk",
        dict[str, str],
        None,
        "Vary by year",
        f"Independent yearly deviations of the logarithm, under a penalty: {FORM}. The usual SD "
        f"is {USUAL_SD}, and the usual years are those with data.",
        group=STRUCTURE,
    ),
    _walk,
    _offers,
)
