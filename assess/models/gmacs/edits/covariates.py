"""The edit that links a parameter to an environmental series."""

import math
import re
from dataclasses import replace

import numpy as np

from assess.data.errors import InputError
from assess.data.years import periods_of, years_text
from assess.modelling.model import Offer
from assess.models.gmacs.edits.edit import STRUCTURE, Edit, Edited
from assess.models.gmacs.edits.naming import label_of, offers_of
from assess.models.gmacs.edits.varying import (
    CATCHABILITY,
    CURVE,
    GROWTH,
    MORTALITY,
    RECRUITMENT,
    chosen,
    kind_of,
    needing,
    varying_of,
    varying_parameters,
    with_group,
    with_varying,
    years_of,
)
from assess.models.gmacs.inputs.control import Start
from assess.models.gmacs.inputs.environment import environmental_series, with_environmental_series
from assess.models.gmacs.inputs.rows import Link, Row
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

KINDS = (MORTALITY, CURVE, CATCHABILITY, GROWTH, RECRUITMENT)
FEWEST_YEARS = 3
FIRST_VERSION_WITH_TREATMENTS = 32
LARGEST_EFFECT = 3.0  # On the logarithm, of one SD of the series.
COEFFICIENT = Row(start=0.0, lower=-LARGEST_EFFECT, upper=LARGEST_EFFECT, phase=1)
# That of recruitment is written as its exponential.
FACTOR = Row(start=1.0, lower=math.exp(-LARGEST_EFFECT), upper=math.exp(LARGEST_EFFECT), phase=1)
FORM = "years and values, as in 2018:3.4,2019:4.1, or two columns pasted from a spreadsheet"


def _read(text: str) -> dict[int, float]:
    """Pairs of a year and a value, however they are separated. A heading is passed over."""
    by_year: dict[int, float] = {}
    for line in text.replace("−", "-").splitlines():
        if re.search(r"[\t;]", line) and ":" not in line:
            line = line.replace(",", ".")  # Between tabs or semicolons, a comma is a decimal one.
        words = [word for word in re.split(r"[\s,;:=\"]+", line) if word]
        if not words or (not by_year and not words[0][0].isdigit()):
            continue
        if len(words) % 2 and len(words) > 1:
            raise InputError(f"it must be {FORM}.")
        for year, value in zip(words[::2], words[1::2], strict=False):
            if not re.fullmatch(r"\d{4}(/\d\d)?", year):
                raise InputError(f"'{year[:20]}' is no year. It must be {FORM}.")
            if int(year[:4]) in by_year:
                raise InputError(f"{year} has two values.")
            by_year[int(year[:4])] = _number(value, year)
    return {year: value for year, value in by_year.items() if not math.isnan(value)}


def _number(word: str, year: str) -> float:
    try:
        value = math.nan if word.lower() in ("na", "n/a", "#n/a", "-") else float(word)
    except ValueError:
        value = math.inf
    if abs(value) > 1e100:
        raise InputError(f"the value of {year}, '{word[:20]}', is no number.")
    return value


def _standardized(by_year: dict[int, float], years: range) -> dict[int, float]:
    if not by_year:
        raise InputError(f"it must be {FORM}.")
    within = {year: by_year[year] for year in years if year in by_year}
    if len(within) < FEWEST_YEARS:
        raise InputError(
            f"the series needs values in {FEWEST_YEARS} or more of the years {years[0]} to "
            f"{years[-1]}, and has {len(within)}."
        )
    values = np.array(list(within.values()))
    if values.min() == values.max():
        raise InputError("the series is the same in every year, so it can explain nothing.")
    return dict(zip(within, ((values - values.mean()) / values.std()).tolist(), strict=True))


def _check_room(run: Structure, name: str, entry: Entry) -> None:
    variation = run.parameters.timed[entry.parameter.name].variation
    if variation.deviation_type:
        raise InputError(
            "Gmacs has one set of years for a link and deviations, and it has deviations. "
            f"Set walk.{name}=none."
        )
    if variation.block_group and kind_of(entry) in (CURVE, GROWTH):
        raise InputError(f"Gmacs cannot link a parameter that has eras. Add blocks.{name}=none.")
    if kind_of(entry) == RECRUITMENT and run.inputs.control.general.start == Start.UNFISHED:
        raise InputError(
            "a run that starts unfished does not use mean recruitment. Add a later first_year."
        )


def _with_treatment(inputs: RunInputs, series: dict[int, float]) -> RunInputs:
    """The series is written standardized, and its treatment's one year says to leave it so."""
    every = [*environmental_series(inputs.data), series]
    treatment = ((len(every), 1, min(series), min(series)),)
    return replace(
        inputs,
        data=with_environmental_series(inputs.data, every),
        control=replace(inputs.control, treatments=(*inputs.control.treatments, treatment)),
    )


def _link(run: Structure, name: str, text: Value) -> Edited:
    entries = chosen(run, name, KINDS)
    years = years_of(run, entries[0])
    if kind_of(entries[0]) in (CURVE, GROWTH):  # Gmacs finds the base value in the first year.
        years = years[1:]
    series = _standardized(_read(str(text)), years)
    inputs, group = with_group(_with_treatment(run.inputs, series), periods_of(series))
    for entry in entries:
        _check_room(run, name, entry)
        is_logarithm = kind_of(entry) in (CURVE, RECRUITMENT)
        varying = varying_of(inputs, entry)
        variation = replace(
            varying.variation,
            link=Link.ADDS if is_logarithm else Link.MULTIPLIES_BY_EXPONENTIAL,
            treatment=len(inputs.control.treatments),
            deviation_group=group,
        )
        row = FACTOR if kind_of(entry) == RECRUITMENT else COEFFICIENT
        linked = replace(varying, variation=variation, coefficients=(row,))
        inputs = with_varying(inputs, entry, linked)
    label = "Recruitment" if kind_of(entries[0]) == RECRUITMENT else label_of(entries)
    return Edited(
        needing(inputs, FIRST_VERSION_WITH_TREATMENTS),
        f"{label} is multiplied by exp(coefficient × the standardized series) in "
        f"{years_text(series)}.",
    )


def _offers(run: Structure) -> list[Offer]:
    named = varying_parameters(run, KINDS)
    return offers_of(named, dict.fromkeys(named, ""))


COVARIATE = Edit(
    Setting(
        "covariate",
        dict[str, str],
        None,
        "Link to a series",
        f"Estimates the effect of a series, such as temperature, on a parameter: {FORM}.",
        group=STRUCTURE,
    ),
    _link,
    _offers,
)
