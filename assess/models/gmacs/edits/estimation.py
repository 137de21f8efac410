"""Edits of how a parameter is estimated: whether at all, within what bounds, under what prior."""

import math
import re
from dataclasses import replace
from functools import partial

from assess.data.errors import InputError
from assess.modelling.model import Offer
from assess.models.gmacs.edits.edit import STRUCTURE, Edit, Edited
from assess.models.gmacs.edits.naming import (
    label_of,
    not_among,
    offers_of,
    value_in_use,
    with_curves,
)
from assess.models.gmacs.edits.records import (
    estimated,
    fixed_at,
    starting_at,
    with_row,
    with_row_replaced,
    without_prior,
)
from assess.models.gmacs.inputs.rows import Prior, Row
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

PRIOR_FORMS = "lognormal:MEDIAN,SD, normal:MEAN,SD or none"
SDS_WITHIN_BOUNDS = 4


def _with_rows(run: Structure) -> dict[str, Entry]:
    """The parameters that have a row of the control file. A spline's knots cannot be estimated."""
    entries = run.parameters.by_name.items()
    return {name: entry for name, entry in entries if entry.row and "[knot" not in name}


def _one_row(run: Structure, name: str) -> tuple[Entry, Row]:
    entries = _with_rows(run)
    if name not in entries:
        raise not_among(name, entries, "parameter with a row in the control file")
    entry = entries[name]
    assert entry.row is not None
    return entry, entry.row


def _numbers(text: str, count: int, form: str) -> list[float]:
    try:
        numbers = [float(word) for word in re.split(r"[\s,;]+", text.strip(" ()"))]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise InputError(f"it must be {form}.")
    return numbers


def _prior_text(entry: Entry, row: Row) -> str:
    """As the setting takes it, where it can."""
    if row.prior == Prior.UNIFORM:
        return "none"
    if entry.prior_is_on_log and row.prior == Prior.NORMAL and row.prior_2 > 1:
        return f"lognormal:{row.prior_1:g},{math.log(row.prior_2):g}"
    return f"{row.prior.name.lower()}:{row.prior_1:g},{row.prior_2:g}"


def _has_usable_prior(entry: Entry, row: Row) -> bool:
    """Gmacs never reads the prior of a fixed parameter, so files hold any numbers there."""
    if row.prior == Prior.BETA:
        return False
    if entry.prior_is_on_log:
        return row.prior_1 > 0 and row.prior_2 > 1
    return row.prior_2 > 0 and (row.prior == Prior.NORMAL or row.prior_1 > 0)


def _freed(run: Structure, entry: Entry, row: Row) -> Row:
    row = starting_at(row, value_in_use(run, entry.parameter.name), is_positive=entry.stored_as_log)
    if not _has_usable_prior(entry, row):
        row = replace(row, prior=Prior.UNIFORM)
    return estimated(row, True, run.inputs.switches.last_phase)


def _free(run: Structure, name: str, is_estimated: Value) -> Edited:
    named = with_curves(_with_rows(run).values())
    if name not in named:
        raise not_among(name, named, "parameter with a row in the control file")
    inputs, entries = run.inputs, named[name]
    for entry in entries:
        if not is_estimated:
            held = partial(fixed_at, value=value_in_use(run, entry.parameter.name))
            inputs = with_row(inputs, entry.path, held)
        elif entry.parameter.fixed:
            inputs = with_row(inputs, entry.path, partial(_freed, run, entry))
    label = label_of(entries)
    if all(entry.parameter.fixed != is_estimated for entry in entries):
        already = "estimated" if is_estimated else "fixed"
        return Edited(run.inputs, f"{label} is {already}, as it already was.")
    values = ", ".join(f"{value_in_use(run, entry.parameter.name):.4g}" for entry in entries[:4])
    if len(entries) > 4:
        values += ", ..."
    if is_estimated:
        return Edited(inputs, f"{label} is estimated, where it was fixed at {values}.")
    return Edited(inputs, f"{label} is fixed at {values}, where it was estimated.")


def _free_offers(run: Structure) -> list[Offer]:
    named = with_curves(_with_rows(run).values())
    current = {
        name: "false" if all(entry.parameter.fixed for entry in entries) else "true"
        for name, entries in named.items()
    }
    return offers_of(named, current)


def _bounds(run: Structure, name: str, text: Value) -> Edited:
    entry, row = _one_row(run, name)
    lower, upper = _numbers(str(text), 2, "a lower and an upper bound, as in 0.1,0.5")
    if lower >= upper:
        raise InputError("the lower bound must be below the upper one.")
    if entry.stored_as_log and lower <= 0:
        raise InputError("Gmacs estimates its logarithm, so the lower bound must be above 0.")
    start = value_in_use(run, name)
    if not lower < start < upper:
        if entry.parameter.fixed:
            raise InputError(f"they must hold {start:.4g}, the value at which it is fixed.")
        start = (lower + upper) / 2
    bounded = replace(row, start=start, lower=lower, upper=upper)
    inputs = with_row_replaced(run.inputs, entry.path, bounded)
    return Edited(
        replace(inputs, values={**inputs.values, name: start}),
        f"{entry.parameter.label} is bounded by {lower:g} and {upper:g}, where it was by "
        f"{row.lower:g} and {row.upper:g}.",
    )


def _bounds_offers(run: Structure) -> list[Offer]:
    return [
        Offer(name, entry.parameter.label, f"{entry.row.lower:g},{entry.row.upper:g}")
        for name, entry in _with_rows(run).items()
        if entry.row
    ]


def _under_prior(entry: Entry, row: Row, form: str, center: float, sd: float) -> Row:
    """Bounds that leave the prior's center out would overrule it, so they are widened."""
    reach = SDS_WITHIN_BOUNDS * sd
    lower, upper = center - reach, center + reach
    if form == "lognormal":
        lower, upper = center / math.exp(reach), center * math.exp(reach)
    elif entry.stored_as_log or row.lower >= 0:
        lower = max(lower, center / 10)
    if not row.lower < center < row.upper:
        row = replace(row, lower=min(row.lower, lower), upper=max(row.upper, upper))
    if form == "normal":
        return replace(row, prior=Prior.NORMAL, prior_1=center, prior_2=sd)
    if entry.prior_is_on_log:  # Gmacs takes the logarithms of both numbers.
        return replace(row, prior=Prior.NORMAL, prior_1=center, prior_2=math.exp(sd))
    if row.lower < 0:
        row = replace(row, lower=0.0)
    return replace(row, prior=Prior.LOGNORMAL, prior_1=center, prior_2=sd)


def _prior(run: Structure, name: str, text: Value) -> Edited:
    entry, row = _one_row(run, name)
    label, before = entry.parameter.label, _prior_text(entry, row)
    form, numbers = re.split(r"[:(\s]|$", str(text).lower(), maxsplit=1)
    if form in ("none", "uniform") and not numbers:
        inputs = with_row(run.inputs, entry.path, without_prior)
        return Edited(inputs, f"{label} has no prior but its bounds (the file's: {before}).")
    if form not in ("normal", "lognormal"):
        raise InputError(f"it must be {PRIOR_FORMS}.")
    center, sd = _numbers(numbers, 2, PRIOR_FORMS)
    if sd <= 0 or (form == "lognormal" and sd > 10):
        raise InputError("the SD must be above 0, and that of a logarithm at most 10.")
    if entry.parameter.fixed:
        raise InputError(f"a prior does nothing to a fixed parameter. Add free.{name}=true.")
    if form == "lognormal" and value_in_use(run, name) <= 0:
        raise InputError("this parameter is not above 0, so only a normal prior suits it.")
    if center <= 0 and (form == "lognormal" or entry.stored_as_log or row.lower >= 0):
        raise InputError("the prior's center must be above 0.")
    if form == "normal" and entry.prior_is_on_log:
        raise InputError("Gmacs puts this prior on the logarithm. Give lognormal:MEDIAN,SD.")
    changed = _under_prior(entry, row, form, center, sd)
    middle = "median" if form == "lognormal" else "mean"
    sentence = (
        f"{label} has a {form} prior with {middle} {center:g} and SD {sd:g} (the file's: {before})"
    )
    if (changed.lower, changed.upper) != (row.lower, row.upper):
        sentence += f", within bounds of {changed.lower:.3g} and {changed.upper:.3g}"
    return Edited(with_row_replaced(run.inputs, entry.path, changed), f"{sentence}.")


def _prior_offers(run: Structure) -> list[Offer]:
    return [
        Offer(name, entry.parameter.label, _prior_text(entry, entry.row))
        for name, entry in _with_rows(run).items()
        if entry.row
    ]


FREE = Edit(
    Setting(
        "free",
        dict[str, bool],
        None,
        "Estimate it",
        "True estimates a parameter or a whole curve. False holds it at the analyst's value.",
        group=STRUCTURE,
    ),
    _free,
    _free_offers,
)
BOUNDS = Edit(
    Setting(
        "bounds",
        dict[str, str],
        None,
        "Bounds",
        "A parameter's lower and upper bound, as in 0.1,0.5.",
        group=STRUCTURE,
    ),
    _bounds,
    _bounds_offers,
)
PRIOR = Edit(
    Setting(
        "prior",
        dict[str, str],
        None,
        "Prior",
        f"Of an estimated parameter: {PRIOR_FORMS}. A lognormal's SD is of the logarithm.",
        group=STRUCTURE,
    ),
    _prior,
    _prior_offers,
)
