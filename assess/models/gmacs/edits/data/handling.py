"""Other handling mortality: of any fleet, in all years or in some."""

import math
from dataclasses import replace

import numpy as np

from assess.data.errors import InputError
from assess.data.years import years_text
from assess.modelling.model import Offer
from assess.models.gmacs.edits.edit import Edit, Edited
from assess.models.gmacs.edits.naming import not_among
from assess.models.gmacs.edits.spans import split_era
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

FORM = "a share from 0 to 1, or shares with their years, as in 0.3:-2004,0.2:2005-"


def _in_years(inputs: RunInputs, fleet: int, years: range, share: float) -> RunInputs:
    catches = []
    for rows in inputs.data.catches:
        chosen = (rows["fleet"] == fleet + 1) & rows["year"].isin(years)
        catches.append(
            rows.assign(handling_mortality=np.where(chosen, share, rows["handling_mortality"]))
        )
    return replace(inputs, data=replace(inputs.data, catches=tuple(catches)))


def _share(text: str) -> float:
    try:
        share = float(text)
    except ValueError:
        share = math.nan
    if not 0 <= share <= 1:
        raise InputError(f"it must be {FORM}.")
    return share


def _stated(run: Structure, fleet: int, years: range) -> str:
    """The shares that the catch rows of these years give: "0.2", or "0.2 to 0.5"."""
    shares = run.handling_mortality[fleet, run.columns(np.array(years))]
    least, most = np.nanmin(shares), np.nanmax(shares)
    return f"{least:g}" if least == most else f"{least:g} to {most:g}"


def _handling(run: Structure, name: str, text: Value) -> Edited:
    fleets = {run.names.fleets[fleet].id: fleet for fleet in run.slots}
    if name not in fleets:
        raise not_among(name, fleets, "fleet with catches")
    fleet, inputs = fleets[name], run.inputs
    fished = {year for year, _ in run.slots[fleet]}
    named: set[int] = set()
    phrases = []
    for era in str(text).split(","):
        written, years = split_era(era, inputs.data.years)
        share = _share(written)
        if twice := named.intersection(years):
            raise InputError(f"it gives two shares for {years_text(twice)}. It must be {FORM}.")
        if fished.isdisjoint(years):
            raise InputError(f"this fleet has catches only in {years_text(fished)}.")
        named.update(years)
        inputs = _in_years(inputs, fleet, years, share)
        when = "every year" if years == inputs.data.years else years_text(years)
        phrases.append(f"{share:g} in {when} (it was {_stated(run, fleet, years)})")
    label = run.names.fleets[fleet].label
    return Edited(inputs, f"{label}: handling mortality is {' and '.join(phrases)}.")


def _offers(run: Structure) -> list[Offer]:
    fleets, years = run.names.fleets, run.inputs.data.years
    return [Offer(fleets[f].id, fleets[f].label, _stated(run, f, years)) for f in run.slots]


HANDLING = Edit(
    Setting(
        "fleet_handling_mortality",
        dict[str, str],
        None,
        "Handling mortality by fleet",
        f"The share of a fleet's discards that die: {FORM}. It also moves the OFL.",
        group="Mortality",
    ),
    _handling,
    _offers,
)
