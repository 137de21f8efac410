"""Leave size classes out of some samples.

Gmacs has no such option, and an observed 0 would be fitted as one. So the samples move to a fleet
of their own, whose selectivity is the old one's times 0 in those classes and 1 in the others.
Observed and predicted proportions are then both among the classes that remain.
"""

import re
from dataclasses import replace

import numpy as np

from assess.data.errors import InputError
from assess.data.years import years_text
from assess.modelling.model import Offer
from assess.models.gmacs.edits.data.fleets import copy_of, with_fleet
from assess.models.gmacs.edits.data.matching import matched
from assess.models.gmacs.edits.edit import Edit, Edited
from assess.models.gmacs.edits.naming import not_among
from assess.models.gmacs.edits.spans import split_era
from assess.models.gmacs.inputs.control import CurveForm, FleetCurves, SizeCurve
from assess.models.gmacs.inputs.data import Composition
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.series import Samples
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

FORM = "a class or a span of them, and perhaps years: 1:-2004 is the smallest class until 2004"
FEWEST_CLASSES = 2


def _classes(text: str, samples: Samples) -> range:
    """Counted from 0."""
    found = re.fullmatch(r"(\d{1,4})(?:\s*[-–]\s*(\d{1,4}))?", text, re.ASCII)
    if not found:
        raise InputError(f"it must be {FORM}.")
    first, last = int(found[1]), int(found[2] or found[1])
    widths = [part.values.shape[1] for part in samples.parts]
    if not 1 <= first <= last <= min(widths):
        raise InputError(f"its classes go by their numbers, from 1 to {min(widths)}.")
    if min(widths) - (last - first + 1) < FEWEST_CLASSES:
        raise InputError(f"at least {FEWEST_CLASSES} classes must remain.")
    if last == min(widths) < max(widths):
        raise InputError(f"class {last} of one part also holds its larger crab, so it must remain.")
    return range(first - 1, last)


def _with_mask(run: Structure, samples: Samples, classes: range, name: str) -> RunInputs:
    inputs, fleet = run.inputs, int(samples.rows["fleet"][0]) - 1
    mask = np.ones((len(run.years), inputs.data.classes))
    is_last = classes.stop == max(part.values.shape[1] for part in samples.parts)
    mask[:, classes.start : None if is_last else classes.stop] = (
        0  # The last holds all larger crab.
    )
    by_sex = (SizeCurve(CurveForm.TABLE, 0, table=mask),) * inputs.data.sexes
    selectivity = FleetCurves(0, by_sex, within_fleet=fleet + 1)
    return with_fleet(inputs, name, selectivity, copy_of(inputs.control.retention, fleet))


def _moved(inputs: RunInputs, samples: Samples, classes: range, years: range) -> RunInputs:
    """The samples of these years, as the last fleet's."""
    data = inputs.data
    compositions = list(data.compositions)
    for part in samples.parts:
        places = part.rows["place"][np.isin(part.rows["year"], years)]
        rows, values = (
            compositions[part.number].samples.copy(),
            compositions[part.number].values.copy(),
        )
        rows.loc[rows.index[places], "fleet"] = len(data.fleets)
        values[places, classes.start : classes.stop] = 0
        compositions[part.number] = Composition(rows, values)
    # In the keyword form a series has only one fleet.
    blocks = tuple(block for block in data.keyword_blocks if block != "compositions")
    return replace(
        inputs, data=replace(data, compositions=tuple(compositions), keyword_blocks=blocks)
    )


def _omit_classes(run: Structure, source: str, text: Value) -> Edited:
    named = {each.name.id: each for each in run.series.compositions}
    if source not in named:
        raise not_among(source, named, "source of sizes")
    samples, data = named[source], run.inputs.data
    written, years = split_era(str(text), run.years)
    classes = _classes(written, samples)
    sampled = sorted(set(samples.rows["year"].tolist()) & set(years))
    if not sampled:
        raise InputError(f"it has samples only in {years_text(samples.rows['year'].tolist())}.")
    fleet = f"Trimmed_{data.fleets[samples.rows['fleet'][0] - 1]}_{sampled[0]}-{sampled[-1]}"
    while fleet in data.fleets:
        fleet += "b"
    inputs = _moved(_with_mask(run, samples, classes, fleet), samples, classes, years)
    trimmed = Structure(None, inputs).series.compositions
    name = next(each.name for each in trimmed if each.rows["fleet"][0] == len(inputs.data.fleets))
    lower, upper = data.size_breaks[[classes.start, classes.stop]]
    sentence = (
        f"{samples.name.label}: crab of {lower:g} to {upper:g} mm are left out of the observed and "
        f"the predicted sizes in {years_text(sampled)}. Those samples keep their sample sizes, and "
        f"are now the source {name.id}."
    )
    return matched(run, inputs, sentence)


def _offers(run: Structure) -> list[Offer]:
    return [Offer(each.name.id, each.name.label, "none") for each in run.series.compositions]


OMITTED_CLASSES = Edit(
    Setting(
        "omit_classes",
        dict[str, str],
        None,
        "Size classes left out",
        f"Of a source of sizes: {FORM}.",
        group="Data used",
    ),
    _omit_classes,
    _offers,
)
