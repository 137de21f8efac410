"""The unit of an imported run, from evidence or from the user: the files' labels often lie."""

import re
from dataclasses import dataclass, replace

import numpy as np

from assess.data.errors import Unavailable, unknown_choice
from assess.data.units import TONNES_PER_UNIT
from assess.gmacs.stocks import STOCKS, Stock
from assess.results.records import Note
from assess.results.run import Run

UNCONFIRMED = "file units"

_UNCONFIRMED_NOTE = "The unit of biomass is not confirmed, so the numbers are shown as they stand."
_LABELS = {
    "t": "t|mt|tonnes?|tons?|metrictons?",
    "1000 t": "(?:1000s?|thousands?|k)(?:t|mt|tonnes?|tons?)",
    "kg": "kgs?|kilograms?",
    "lb": "lbs?|pounds?",
    "1000 lb": "(?:1000s?|thousands?|k)(?:lbs?|pounds?)",
    "million lb": "(?:millions?|m)(?:lbs?|pounds?)",
}
_COUNTS = {"single crab": 1.0, "thousands": 1e3, "millions": 1e6}
# The mean mature male, from snow crab to red king crab, with room for MMB's later date.
_MATURE_MALE_KG = (0.08, 3.5)
_MMB_FACTOR = 10  # Runs of a stock differ by less than this, and t and 1000 t by far more.
_POUNDS = ("lb", "1000 lb", "million lb")


@dataclass(frozen=True)
class UnitEvidence:
    """What to show when asking for the unit. Units are keys of TONNES_PER_UNIT."""

    stated: str  # The file's label as it stands, or "".
    stated_numbers: str
    stated_unit: str | None  # What that label would mean, if true.
    suggested: str | None  # To preselect.
    is_settled: bool  # All the evidence agrees on the suggestion, so there is no need to ask.
    last_mmb_tonnes: dict[str, float]  # The last MMB, were each unit the true one.
    reasons: tuple[str, ...]  # Sentences.


def unconfirmed_note(stated: str) -> Note:
    claim = f"The file states '{stated}', but such labels are often false."
    return Note(
        text=f"{_UNCONFIRMED_NOTE} {claim if stated else 'The file states none.'}", level="warning"
    )


def is_unit_note(note: Note) -> bool:
    return note.text.startswith(_UNCONFIRMED_NOTE)


def confirm_unit(run: Run, unit: str) -> Run:
    """The run with the same numbers, now known to be in `unit`."""
    if run.kind != "imported":
        raise Unavailable(f"{run.name} is not an imported run, so its unit is already known.")
    if unit not in TONNES_PER_UNIT:
        raise unknown_choice("unit", unit, TONNES_PER_UNIT)
    conventions = {"unit": unit, "tonnes_per_unit": TONNES_PER_UNIT[unit]}
    return replace(
        run,
        conventions=run.conventions.model_copy(update=conventions),
        notes=tuple(note for note in run.notes if not is_unit_note(note)),
        provenance=run.provenance | {"confirmed_unit": unit},
    )


def labeled_unit(label: str) -> str | None:
    """What a file's label would mean, if it is true."""
    bare = re.sub(r"[^a-z0-9]|of", "", label.lower())
    return next((unit for unit, mark in _LABELS.items() if re.fullmatch(mark, bare)), None)


def unit_evidence(run: Run) -> UnitEvidence:
    stated = run.provenance.get("weight_unit", "")
    stated_unit = labeled_unit(stated)
    reasons = [f"The file states '{stated}'." if stated else "The file states no unit."]
    stock = next((stock for stock in STOCKS if stock.name == run.stock), None)
    usual = stock.usual_unit if stock else None
    if usual:
        reasons.append(f"Runs of {run.stock} are usually in {usual}, whatever their label.")
    possible = _by_weight_of_a_crab(run)
    if possible:
        readings = "; ".join(f"{unit} with numbers in {count}" for unit, count in possible.items())
        reasons.append(f"A mature male has a believable weight only for: {readings}.")
    candidates = (unit for unit in (usual, stated_unit) if unit)
    suggested = next((unit for unit in candidates if not possible or unit in possible), None)
    last_mmb = run.mmb[run.last_year]
    return UnitEvidence(
        stated=stated,
        stated_numbers=run.provenance.get("numbers_unit", ""),
        stated_unit=stated_unit,
        suggested=suggested,
        is_settled=stock is not None and _is_settled(run, stock, suggested, stated_unit),
        last_mmb_tonnes={unit: last_mmb * tonnes for unit, tonnes in TONNES_PER_UNIT.items()},
        reasons=tuple(reasons),
    )


def _is_settled(run: Run, stock: Stock, unit: str | None, stated_unit: str | None) -> bool:
    """Whether `unit` is the stock's usual one, and gives an MMB of the stock's usual size.

    Size cannot tell t from 1000 lb, so a label of the other system leaves the question open.
    """
    if unit is None or unit != stock.usual_unit or stock.typical_mmb_tonnes is None:
        return False
    if stated_unit and (stated_unit in _POUNDS) != (unit in _POUNDS):
        return False
    mean_tonnes = float(np.mean(list(run.mmb.values()))) * TONNES_PER_UNIT[unit]
    return 1 / _MMB_FACTOR <= mean_tonnes / stock.typical_mmb_tonnes <= _MMB_FACTOR


def crab_per_unit(run: Run) -> float | None:
    """How many crab the file's unit of numbers is, if its confirmed unit of biomass settles it."""
    count = _by_weight_of_a_crab(run).get(run.conventions.unit)
    return _COUNTS[count] if count else None


def _by_weight_of_a_crab(run: Run) -> dict[str, str]:
    """The units of weight, each with its unit of numbers, that MMB per mature male allows."""
    mature = run.by_year("mature_abundance")
    ratios = [mmb / mature[year] for year, mmb in run.mmb.items() if mature.get(year, 0) > 0]
    if not ratios:
        return {}
    least, most = _MATURE_MALE_KG
    weight = float(np.median(ratios))
    return {
        unit: count
        for unit, tonnes in TONNES_PER_UNIT.items()
        for count, crab in _COUNTS.items()
        if least <= weight * tonnes * 1000 / crab <= most
    }
