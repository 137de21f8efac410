"""Read the first half of a control file: recruitment, weights, growth and natural mortality."""

from dataclasses import replace

import numpy as np

from assess.gmacs.inputs.limits import MOST_BLOCKS, YEARS
from assess.gmacs.inputs.rows import CORE, GROWTH, RATE, RowReader
from assess.models.gmacs.inputs.control import (
    General,
    Growth,
    Increment,
    Mortality,
    Probability,
    ProbabilityForm,
    Start,
    Transition,
    Weights,
    core_names,
    growth_parameter_names,
    probability_parameter_names,
)
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.rows import BlockGroups, Varying

SEXES = ("male", "female")
TABULATED_GROWTH = (Transition.TABLE, Transition.TABLE_WITH_MOLTING)
MOST_YEARS_TO_EQUILIBRIUM = 100_000
_STARTS = (Start.UNFISHED, Start.FREE, Start.TOTAL_WITH_OFFSETS, Start.EMPTY)
_TRANSITIONS = (
    Transition.TABLE,
    Transition.GAMMA_INCREMENT,
    Transition.GAMMA_SIZE,
    Transition.NORMAL_INCREMENT,
)
_INCREMENTS = (Increment.LINEAR, Increment.BY_CLASS, Increment.POWER, Increment.POWER_BY_TWO_POINTS)


def cell_count(data: DataFile) -> int:
    return data.sexes * data.maturities * data.shells * data.classes


def read_general(rows: RowReader, data: DataFile) -> General:
    first = rows.integer("the first year of the recruitment deviations", 0, YEARS[1])
    last = rows.integer("the last year of the recruitment deviations", max(first, 1), YEARS[1])
    if 0 < first < data.first_year or last not in data.years:
        rows.lack(f"recruitment deviations for {first}-{last}, outside the model's years")
    terminal_molt = rows.integer("the switch for a terminal molt", 0, 1)
    if terminal_molt != data.maturities - 1:
        rows.lack("a terminal molt without two maturity states, or the reverse")
    recruitment_phase = rows.integer("the phase of the recruitment deviations")
    sex_ratio_phase = rows.integer("the phase of the sex ratio")
    male_share = rows.number("the share of males among recruits")
    if data.sexes == 2 and not 0 < male_share < 1:
        raise rows.tokens.error(f"the share of males among recruits is {male_share:g}")
    start = rows.option(Start, "initial conditions of type", _STARTS)
    if start == Start.TOTAL_WITH_OFFSETS:
        reference_cell = rows.integer("the reference size class", 1, cell_count(data))
    else:
        reference_cell = rows.integer("the reference size class")
    return General(
        first_recruitment_year=first,
        last_recruitment_year=last,
        terminal_molt=terminal_molt,
        recruitment_phase=recruitment_phase,
        sex_ratio_phase=sex_ratio_phase,
        male_share_of_recruits=male_share,
        start=start,
        reference_cell=reference_cell,
        male_weight_in_mmb=rows.number("the weight of males in MMB"),
        stock_recruit_curve=rows.switch("a stock-recruit curve"),
        sex_ratio_for_reference_points=rows.integer("the sex ratio for reference points"),
        years_to_equilibrium=rows.integer("the years to equilibrium", 3, MOST_YEARS_TO_EQUILIBRIUM),
        deviation_phase=rows.integer("the phase of the yearly deviations"),
        bias_ramp=rows.numbers(4, "the years of the bias correction"),
        tanner_recruit_sizes=_flag_from_layout(rows, 3, "the form of recruits' sizes"),
        females_grow_as_males=_flag_from_layout(rows, 5, "the switch for males' growth in females"),
    )


def _flag_from_layout(rows: RowReader, layout: int, what: str) -> int:
    return rows.integer(what, 0, 1) if rows.layout >= layout else 0


def read_core(
    rows: RowReader, data: DataFile, start: Start
) -> tuple[dict[str, Varying], tuple[Varying, ...]]:
    """The core parameters by name, and those of the first year's numbers."""
    names = core_names(data.sexes)
    initial = {
        Start.FISHED_EQUILIBRIUM: len(data.fleets),
        Start.FREE: cell_count(data),
        Start.TOTAL_WITH_OFFSETS: cell_count(data) - 1,
    }.get(start, 0)
    labels = [name.replace("_", " ") for name in names]
    labels += [f"initial number {number + 1}" for number in range(initial)]
    if rows.layout >= 4:
        parameters = rows.group(labels, CORE)
    else:
        parameters = tuple(Varying(rows.row(what, phase_first=True)) for what in labels)
    for what, parameter in zip(labels, parameters, strict=True):
        if parameter.blocks:
            rows.lack(f"time blocks of {what}")
        if parameter.coefficients and what != "mean log recruitment":
            rows.lack(f"an environmental link on {what}")
    return dict(zip(names, parameters, strict=False)), parameters[len(names) :]


def read_weights(rows: RowReader, data: DataFile) -> Weights:
    method = rows.integer("the form of the weights at size", 1, 3)
    groups = data.sexes * data.maturities
    shapes = {1: (2,), 2: (data.classes,), 3: (len(data.years) + 1, data.classes)}
    shape = (groups, *shapes[method])
    values = rows.tokens.numbers(int(np.prod(shape)), "the weights at size").reshape(shape)
    if values.min() < 0:
        raise rows.tokens.error("a weight at size is negative")
    return Weights(method, values)


def read_maturity(
    rows: RowReader, data: DataFile, weights: Weights
) -> tuple[np.ndarray, np.ndarray, tuple[int, ...]]:
    """By sex: the shares that are mature and legal, and the last class that receives recruits."""
    tokens = rows.tokens
    mature = tokens.table(data.sexes, data.classes, "the mature proportions")
    if data.maturities == 1 and (mature.min() < 0 or mature.max() > 1):
        rows.lack("a mature proportion beyond 0 to 1")
    legal = tokens.table(data.sexes, data.classes, "the legal proportions")
    what = "the last class that receives recruits"
    # A row of weights too many or too few is the commonest slip when a year is added.
    if weights.method == 3:
        what += f" (after weights for each year from {data.first_year} to {data.last_year + 1})"
    return mature, legal, tokens.integers(data.sexes, what, 1, data.classes)


def blocks_with_tables(groups: BlockGroups, group: int, data: DataFile, peels: int) -> list[int]:
    """The blocks in order of first appearance, up to the year after the data file's last."""
    years = range(data.first_year, data.last_year + 2)
    return list(dict.fromkeys(groups.block_by_year(group, years, data.last_year - peels)))


def read_growth(
    rows: RowReader, data: DataFile, peels: int
) -> tuple[tuple[Growth, ...], tuple[Probability, ...], tuple[Probability, ...]]:
    """Growth, molting and maturing: first all the forms, then the parameters, then the tables."""
    sexes = SEXES[: data.sexes]
    growth = [_growth_form(rows, sex) for sex in sexes]
    molting_forms = (ProbabilityForm.ALWAYS, ProbabilityForm.LOGISTIC)
    molting = [_probability_form(rows, f"{sex} molting", molting_forms) for sex in sexes]
    maturing = []
    if data.maturities == 2:
        only_tables = (ProbabilityForm.TABLE,)
        maturing = [_probability_form(rows, f"{sex} maturing", only_tables) for sex in sexes]

    for sex, each in enumerate(growth):
        names = growth_parameter_names(each.transition, each.increment, data.classes)
        labels = [f"{sexes[sex]} growth, {name}" for name in names]
        growth[sex] = replace(each, parameters=rows.group(labels, GROWTH))
    for what, process in (("molting", molting), ("maturing", maturing)):
        for sex, chance in enumerate(process):
            names = probability_parameter_names(chance.form, data.classes)
            labels = [f"{sexes[sex]} {what}, {name}" for name in names]
            process[sex] = replace(chance, parameters=rows.group(labels, GROWTH))

    for sex, each in enumerate(growth):
        if each.transition in TABULATED_GROWTH:
            size = data.largest_class[sex]
            tables = {
                block: rows.tokens.table(size, size, "a growth matrix")
                for block in blocks_with_tables(rows.groups, each.block_group, data, peels)
            }
            growth[sex] = replace(each, tables=tables)
    for what, process in (("molting", molting), ("maturing", maturing)):
        for sex, chance in enumerate(process):
            if chance.form == ProbabilityForm.TABLE:
                tables = {
                    block: rows.tokens.numbers(data.largest_class[sex], f"a table of {what}")
                    for block in blocks_with_tables(rows.groups, chance.block_group, data, peels)
                }
                process[sex] = replace(chance, tables=tables)
    return tuple(growth), tuple(molting), tuple(maturing)


def _growth_form(rows: RowReader, sex: str) -> Growth:
    transition = rows.option(Transition, f"{sex} growth matrix type", _TRANSITIONS)
    increment = rows.integer(f"the {sex} growth increment model")
    is_computed = transition in _TRANSITIONS and transition != Transition.TABLE
    if is_computed and increment not in _INCREMENTS:
        rows.lack(f"{sex} growth increment model {increment}")
    return Growth(
        transition,
        increment,
        rows.block_group(f"{sex} growth", is_used=transition in TABULATED_GROWTH),
    )


def _probability_form(
    rows: RowReader, what: str, modeled: tuple[ProbabilityForm, ...]
) -> Probability:
    form = rows.option(ProbabilityForm, f"{what} type", modeled)
    return Probability(form, rows.block_group(what, is_used=form == ProbabilityForm.TABLE))


def read_mortality(rows: RowReader, data: DataFile) -> tuple[Mortality, ...]:
    count = data.sexes * data.maturities
    labels = [f"M of line {line + 1}" if count > 1 else "M" for line in range(count)]
    lines, breaks = [], []
    for number, what in enumerate(labels, start=1):
        relative_to = rows.integer(f"the line to which {what} is relative", 0, count)
        spline = rows.switch(f"a spline in time for {what}", is_used=False)
        knots = rows.integer(f"the knots of {what}", 0, MOST_BLOCKS)
        breaks.append(rows.integer(f"the number of size breaks of {what}", 0, data.classes))
        copy_of = rows.integer(f"the line that {what} copies", 0, count)
        if spline and knots and not copy_of:
            rows.lack(f"a spline in time for {what}")
        variation = rows.variation(what, RATE, is_used=not copy_of)
        if variation.block_group and variation.block_function not in (0, 1) and not copy_of:
            rows.lack(f"block function {variation.block_function} of {what}")
        pattern = rows.integer(f"the line whose time pattern {what} copies", 0, count)
        if max(relative_to, copy_of, pattern) >= number:
            rows.lack(f"{what} made from its own or a later line")
        lines.append(Mortality(relative_to, spline, knots, copy_of, variation, pattern))
    lines = [
        replace(line, size_breaks=rows.tokens.integers(size, "a size break of M", 1, data.classes))
        for line, size in zip(lines, breaks, strict=True)
    ]
    return tuple(
        line if line.copy_of else _with_rows(rows, line, what)
        for line, what in zip(lines, labels, strict=True)
    )


def _with_rows(rows: RowReader, line: Mortality, what: str) -> Mortality:
    base = rows.row(what)
    by_size = tuple(rows.row(f"{what} from class {first}") for first in line.size_breaks)
    spline_rows = 2 * line.knots if line.spline else 0
    spline = tuple(rows.row(f"the spline of {what}") for _ in range(spline_rows))
    parameter = rows.varying(base, line.variation, what, in_group=False)
    return replace(line, parameter=parameter, by_size=by_size, spline_rows=spline)
