"""The parameters of the crab themselves. Sexes count from 0."""

from itertools import product

import numpy as np
from scipy.special import logit

from assess.modelling import Parameter
from assess.modelling.problem import element_words
from assess.models.gmacs.inputs.control import (
    Start,
    class_names,
    core_names,
    growth_parameter_names,
    probability_parameter_names,
)
from assess.models.gmacs.names import MATURITIES, SHELLS, Name, slug, words
from assess.models.gmacs.parameters.entries import DEVIATION_LIMIT, Entry, EntryList, Path, Timed

MORTALITY = "natural_mortality"
MEAN_RECRUITMENT = "mean_log_recruitment"
RECRUITMENT_DEVIATION = "log_recruitment_deviation"
SEX_RATIO = "logit_male_share"
SEX_RATIO_LIMIT = 100  # Built into Gmacs.


def add_core(run: EntryList) -> None:
    for id, label in core_names(run.inputs.data.sexes).items():
        run.add_row(Name(id, label), run.inputs.control.core[id].base, ("core", id, "base"))


def add_mean_recruitment_link(run: EntryList) -> Timed:
    """Its rows follow those of the first year's numbers."""
    name = Name("recruitment", "Recruitment")
    varying = run.inputs.control.core[MEAN_RECRUITMENT]
    return run.add_yearly(name, MEAN_RECRUITMENT, (), varying, ("core", MEAN_RECRUITMENT))


def add_initial_numbers(run: EntryList) -> list[str]:
    data, control = run.inputs.data, run.inputs.control
    cells = [
        words(run.names.sex(sex), maturity, shell, size)
        for sex, maturity, shell, size in product(
            range(data.sexes),
            MATURITIES if data.maturities == 2 else [""],
            SHELLS if data.shells == 2 else [""],
            class_names(data.classes),
        )
    ]
    stem, label = "log_initial_numbers", "Log crab at the start"
    if control.general.start == Start.TOTAL_WITH_OFFSETS:
        stem, label = "log_initial_offset", "Offset of the crab at the start"
        del cells[control.general.reference_cell - 1]
    ids = []
    for place, parameter in enumerate(control.initial):
        name = Name(f"{stem}[{slug(cells[place])}]", f"{label}, {element_words(cells[place])}")
        ids.append(run.add_row(name, parameter.base, ("initial", place, "base")))
    return ids


def add_growth(run: EntryList, sex: int) -> list[Timed]:
    growth, classes = run.inputs.control.growth[sex], run.inputs.data.classes
    elements = growth_parameter_names(growth.transition, growth.increment, classes)
    return _add_process(run, "growth", "growth", sex, elements)


def add_molting(run: EntryList, sex: int) -> list[Timed]:
    form = run.inputs.control.molting[sex].form
    elements = probability_parameter_names(form, run.inputs.data.classes)
    word = "moult" if run.names.three_stage else "molt"  # As its ids were released.
    return _add_process(run, "molting", word, sex, elements)


def _add_process(
    run: EntryList, process: str, word_in_id: str, sex: int, elements: list[str]
) -> list[Timed]:
    group = getattr(run.inputs.control, process)[sex].parameters
    stem = slug(words(run.names.sex(sex), word_in_id))
    label = words(run.names.sex(sex), process).capitalize()
    names = [
        Name(f"{stem}_{element}", f"{label}, {element_words(element)}") for element in elements
    ]
    paths = [(process, sex, "parameters", place) for place in range(len(group))]
    return run.add_group(names, group, paths, "growth")


def add_mortality(run: EntryList, number: int) -> tuple[Timed | None, list[str]]:
    """Of one line of the control file: its M, or None for a copy, and its factors by size."""
    data, line = run.inputs.data, run.inputs.control.mortality[number]
    if line.parameter is None:
        return None, []
    sex, maturity = divmod(number, data.maturities)
    whose = words(MATURITIES[maturity] if data.maturities == 2 else "", run.names.sex(sex))
    label = f"M of {whose} crab" if whose else "M"
    prefix = f"{slug(whose)}_" if number > 0 else ""
    path: Path = ("mortality", number)

    name = own_name = Name(prefix + MORTALITY, label if whose else "Natural mortality, M")
    if line.relative_to:
        name = Name(f"log_{name.id}_ratio", f"{label}, log ratio")
    base = run.add_row(name, line.parameter.base, (*path, "parameter", "base"), "mortality")

    by_size = []
    for place, first in enumerate(line.size_breaks):
        name = Name(f"{prefix}size_mortality[class{first}]", f"{label} from class {first}")
        by_size.append(run.add_row(name, line.by_size[place], (*path, "by_size", place)))

    if line.variation.block_function:
        label += ", log multiplier,"
    blocks = []
    for place, (first, last) in enumerate(run.spans(line.parameter.variation.block_group)):
        if first == last:
            name = Name(f"{prefix}spike_mortality[{first}]", f"{label} in {first}")
        else:
            name = Name(f"{prefix}block_mortality[{first}]", f"{label} in {first}-{last}")
        row = line.parameter.blocks[place]
        blocks.append(run.add_row(name, row, (*path, "parameter", "blocks", place)))
    return run.add_yearly(own_name, base, blocks, line.parameter, (*path, "parameter")), by_size


def add_recruitment(run: EntryList) -> range:
    """Returns the years that have a deviation."""
    data, general = run.inputs.data, run.inputs.control.general
    first_year = general.first_recruitment_year or data.first_year
    model_years = range(first_year, general.last_recruitment_year + 1)
    years = np.array(model_years)
    if run.names.three_stage:
        years += 1  # St Matthew's recruits go by the year in which they are first surveyed.
    deviations = Parameter(
        name=RECRUITMENT_DEVIATION,
        label="Log recruitment deviation,",
        start=0.0,
        lower=-DEVIATION_LIMIT,
        upper=DEVIATION_LIMIT,
        fixed=not run.is_estimated(general.recruitment_phase),
        years=years,
        role="recruitment",
    )
    ratio_is_estimated = data.sexes == 2 and run.is_estimated(general.sex_ratio_phase)
    start = 0.0  # An estimated ratio is held at a mean of 0, whatever the file's start.
    if data.sexes == 2 and not ratio_is_estimated:
        start = logit(general.male_share_of_recruits)
    sex_ratio = Parameter(
        name=SEX_RATIO,
        label="Logit of the males' share of recruits,",
        start=start,
        lower=-SEX_RATIO_LIMIT,
        upper=SEX_RATIO_LIMIT,
        fixed=not ratio_is_estimated,
        years=years,
    )
    run.entries.append(Entry(deviations, general.recruitment_phase))
    run.entries.append(Entry(sex_ratio, general.sex_ratio_phase))
    return model_years
