"""The parameters of fisheries and surveys. Sexes, fleets and series count from 0."""

from itertools import product

import numpy as np

from assess.data.errors import InputError
from assess.modelling import Parameter
from assess.modelling.problem import element_words
from assess.models.gmacs.inputs.control import curve_parameter_names
from assess.models.gmacs.names import Name, distinct, words
from assess.models.gmacs.parameters.entries import Entry, EntryList, Timed, start_within_bounds
from assess.models.gmacs.series import AllSeries

# Built into Gmacs.
FEMALE_DEVIATION_LIMIT = 10
LEAST_F = 1e-14


def fishing_names(fleet: Name, *, female: bool) -> tuple[Name, Name]:
    """Of the mean log F and its deviations, or of the females' offset and its deviations."""
    if female:
        return (
            Name(f"log_{fleet.id}_female_f_offset", f"{fleet.label}: log female/male F"),
            Name(f"log_{fleet.id}_female_f_deviation", f"{fleet.label}: female log F deviation,"),
        )
    return (
        Name(f"mean_log_{fleet.id}_f", f"{fleet.label}: mean log F"),
        Name(f"log_{fleet.id}_f_deviation", f"{fleet.label}: log F deviation,"),
    )


def add_curves(run: EntryList, kind: str) -> dict[tuple[int, int], list[Timed]]:
    """Of "selectivity" or "retention", by sex and fleet."""
    data, control = run.inputs.data, run.inputs.control
    found = {}
    for sex, fleet in product(range(data.sexes), range(len(data.fleets))):
        curves = getattr(control, kind)[fleet]
        curve, owner = curves.by_sex[sex], run.names.fleets[fleet]
        if not curve.parameters:
            continue
        whose = run.names.sex(sex) if curves.differs_by_sex else ""
        stem = words(owner.id, whose, kind, separator="_")
        if run.names.three_stage and stem == "fishery_retention":
            stem = "retention"  # As its ids were released.
        extra = control.selectivity[fleet].by_sex[sex].extra_parameters
        elements = curve_parameter_names(curve.form, data.classes, extra)
        if curve.has_maximum:
            elements.append("maximum")
        label = words(owner.label, whose, kind)
        names = [
            Name(f"{stem}[{element}]", f"{label}, {element_words(element)}") for element in elements
        ]
        paths = [(kind, fleet, "by_sex", sex, "parameters", n) for n in range(len(elements))]
        found[sex, fleet] = run.add_group(
            names, curve.parameters, paths, "selectivity", as_log=True
        )
    return found


def add_fishing(run: EntryList, series: AllSeries) -> None:
    fleets = range(len(run.inputs.control.fishing))
    for female in (False, True):
        for fleet in fleets:
            run.entries.append(_mean_f(run, fleet, female=female))
        for fleet in fleets:
            run.entries.append(_f_deviations(run, series, fleet, female=female))


def _mean_f(run: EntryList, fleet: int, *, female: bool) -> Entry:
    options = run.inputs.control.fishing[fleet]
    if female:
        start, bounds = options.female_ratio_start, options.female_offset_bounds
        phase, column = options.female_phase, "female_phase"
    else:
        start, bounds = options.start, options.mean_bounds
        phase, column = options.phase, "phase"
    name, _ = fishing_names(run.names.fleets[fleet], female=female)
    log_start = start_within_bounds(np.log(start + LEAST_F), *bounds)
    mean = Parameter(name.id, name.label, log_start, *bounds, fixed=not run.is_estimated(phase))
    return Entry(mean, phase, path=("fishing", fleet, column))


def _f_deviations(run: EntryList, series: AllSeries, fleet: int, *, female: bool) -> Entry:
    """A fleet without catches has one deviation all the same."""
    options = run.inputs.control.fishing[fleet]
    phase, bounds = options.phase, options.deviation_bounds
    if female:
        phase, bounds = options.female_phase, (-FEMALE_DEVIATION_LIMIT, FEMALE_DEVIATION_LIMIT)
    slots = series.fishing_slots(run.inputs.data, fleet, female=female)
    years = [year for year, _ in slots]
    elements = None
    if not slots:
        elements = ["none"]
    elif len(set(years)) < len(years):
        elements = [f"{year}.{season}" for year, season in slots]
    is_lone = len(slots) <= 1
    may_vary = not (female and is_lone) or run.inputs.rules.lone_deviation_is_estimated
    _, name = fishing_names(run.names.fleets[fleet], female=female)
    parameter = Parameter(
        name.id,
        name.label,
        sum(bounds) / 2,
        *bounds,
        fixed=not (may_vary and run.is_estimated(phase)),
        years=years or None,
        elements=elements,
        role="fishing",
    )
    return Entry(parameter, phase, in_output_table=not is_lone)


def add_sample_size_multipliers(run: EntryList, series: AllSeries) -> list[str]:
    # Of compositions that share a multiplier, the first gives it its name.
    owners = {samples.code: samples.name for samples in reversed(series.compositions)}
    ids = []
    for place, row in enumerate(run.inputs.control.sample_size_multipliers):
        code = place + 1
        owner = owners.get(code, Name(f"unused_{code}", f"Unused code {code}"))
        name = Name(f"{owner.id}_multiplier", f"{owner.label}: sample-size multiplier")
        path = ("sample_size_multipliers", place)
        ids.append(run.add_row(name, row, path, "variance", as_log=True, prior_is_on_log=True))
    return ids


def add_of_indices(
    run: EntryList, series: AllSeries, kind: str, word: str, role: str, *, as_log: bool = False
) -> list[Timed]:
    """Of "catchability" or "added_cv", by index. A copy has the names of its original."""
    lines = [getattr(options, kind) for options in run.inputs.control.indices]
    own: dict[int, Timed] = {}
    for number, (line, owner) in enumerate(zip(lines, _index_names(run, series), strict=True)):
        if line.parameter:
            name = Name(f"{owner.id}_{kind}", f"{owner.label} {word}")
            path = ("indices", number, kind, "parameter")
            [own[number]] = run.add_group([name], [line.parameter], [path], role, as_log=as_log)

    def original(number: int) -> Timed:
        for _ in lines:  # A chain of copies cannot be longer than the list.
            if lines[number].copy_of:
                number = lines[number].copy_of - 1
        if number not in own:
            raise InputError(f"The {word} of index {number + 1} is a copy of itself.")
        return own[number]

    return [original(number) for number in range(len(lines))]


def _index_names(run: EntryList, series: AllSeries) -> list[Name]:
    names = [Name("unused", "Unused index")] * len(run.inputs.control.indices)
    for index in series.indices:
        names[index.number] = run.names.fleets[index.rows["fleet"][0] - 1]
    return distinct(names)
