"""Start later: drop the earlier data, blocks and reference years, and estimate the new start."""

from dataclasses import fields, replace

import numpy as np

from assess.data.errors import InputError
from assess.models.gmacs.edits.data.dropping import with_only_rows
from assess.models.gmacs.edits.data.earlier_blocks import EarlierBlocks
from assess.models.gmacs.edits.data.initial_numbers import InitialNumbers
from assess.models.gmacs.edits.data.matching import matched
from assess.models.gmacs.edits.data.unused import with_unused_fixed
from assess.models.gmacs.edits.edit import Edit, Edited, Estimates
from assess.models.gmacs.edits.records import changed_at
from assess.models.gmacs.inputs.control import Start
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.rows import Span
from assess.models.gmacs.inputs.run import ReferenceOptions
from assess.models.gmacs.parameters import SEX_RATIO, fishing_names
from assess.models.gmacs.series import TAGS
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

FEWEST_FISHING_YEARS = 5
TAG_PERIOD, TAG_YEAR = 4, 6  # Columns of a tag recovery.


def latest_first_year(run: Structure) -> int:
    """Enough years must follow it, among them one of B_MSY's and one with directed fishing."""
    inputs = run.inputs
    return min(
        inputs.data.last_year - FEWEST_FISHING_YEARS + 1,
        inputs.control.general.last_recruitment_year,
        inputs.reference.b_msy_years[1],
        max((run.slots[fleet][-1][0] for fleet in run.directed), default=inputs.data.last_year),
    )


def _data(data: DataFile, year: int) -> DataFile:
    """Tags are growth data, and so stay. Their year only chooses a selectivity."""
    growth = data.growth.copy()
    if data.growth_type == TAGS:
        growth[:, TAG_YEAR] = np.maximum(growth[:, TAG_YEAR], year)
    shares = data.mortality_shares[year - data.first_year :]
    return replace(data, first_year=year, mortality_shares=shares, growth=growth)


def _reference(reference: ReferenceOptions, year: int) -> ReferenceOptions:
    def cut(span: Span) -> Span:
        return max(span[0], year), max(span[1], year)

    for field in fields(reference):
        if field.name.endswith("_years"):
            reference = changed_at(reference, (field.name,), cut)
    return replace(reference, growth_year=max(reference.growth_year, year))


def _centered_fishing(before: Structure, after: Structure, values: Estimates) -> dict[str, float]:
    """The same Fs, with the deviations that remain at the mean that all of them had."""
    starts = {}
    for fleet in after.slots:
        for female in (False, True)[: after.inputs.data.sexes]:
            mean, deviations = fishing_names(after.names.fleets[fleet], female=female)
            every = before.parameters.by_name[deviations.id].parameter
            remaining = after.parameters.by_name[deviations.id].parameter
            names = [name for name in remaining.names if name in values]
            if remaining.fixed or not names:
                continue
            shift = np.mean([values[n] for n in names]) - np.mean([values[n] for n in every.names])
            starts[mean.id] = float(values[mean.id] + shift)
            starts |= {name: float(values[name] - shift) for name in names}
    return starts


def _centered_sex_ratios(after: Structure, values: Estimates) -> dict[str, float]:
    """Gmacs holds the estimated ones at a mean of 0."""
    ratios = after.parameters.by_name[SEX_RATIO].parameter
    if ratios.fixed:
        return {}
    mean = float(np.mean([values[name] for name in ratios.names]))
    return {name: values[name] - mean for name in ratios.names}


def _check(run: Structure, year: int) -> None:
    data = run.inputs.data
    if not data.first_year < year <= latest_first_year(run):
        raise InputError(
            f"the run starts in {data.first_year}, and can start in any later year up to "
            f"{latest_first_year(run)}."
        )
    if data.growth_type == TAGS and (data.growth[:, TAG_PERIOD] > 1).any():
        raise InputError(
            "its tag recoveries go by periods of growth, which a later start would number anew. "
            "Give them one period in the data file."
        )


def _sentence(run: Structure, year: int) -> str:
    inputs = run.inputs
    sentence = (
        f"The model starts in {year}, not {inputs.data.first_year}: earlier data and blocks are "
        f"dropped, and the numbers of {year} are estimated"
    )
    if inputs.control.general.start not in (Start.FREE, Start.TOTAL_WITH_OFFSETS):
        sentence += " as a total with offsets"
    first, last = inputs.reference.b_msy_years
    if first < year:
        sentence += f". B_MSY's years are {year}-{last}, not {first}-{last}"
    if inputs.data.growth_type == TAGS and inputs.data.growth[:, TAG_YEAR].min() < year:
        sentence += f". Earlier tag recoveries stay, under the selectivity of {year}"
    return f"{sentence}."


def starting_in(run: Structure, year: int) -> Edited:
    _check(run, year)
    numbers, inputs = InitialNumbers(run, year), run.inputs
    control = numbers.in_control(EarlierBlocks(run, year).dropped_from(inputs.control))
    first_deviation = max(control.general.first_recruitment_year, year)
    inputs = replace(
        inputs,
        data=_data(inputs.data, year),
        control=replace(
            control, general=replace(control.general, first_recruitment_year=first_deviation)
        ),
        reference=_reference(inputs.reference, year),
    )
    inputs = with_only_rows(inputs, lambda rows: rows["year"] >= year)
    after = Structure(None, inputs)

    def redefined(values: Estimates) -> Estimates:
        centered = _centered_fishing(run, after, values) | _centered_sex_ratios(after, values)
        return numbers.starts(after, values) | centered

    return with_unused_fixed(run, matched(run, inputs, _sentence(run, year), redefined))


def _first_year(run: Structure, _entry: str, year: Value) -> Edited:
    assert isinstance(year, int)
    if year == run.inputs.data.first_year:
        return Edited(run.inputs, f"The model starts in {year}, as it already did.")
    return starting_in(run, year)


FIRST_YEAR = Edit(
    Setting(
        "first_year",
        int | None,
        None,
        "First year",
        "Starts the model later. Earlier data, blocks and reference years are dropped.",
        group="Data used",
    ),
    _first_year,
)
