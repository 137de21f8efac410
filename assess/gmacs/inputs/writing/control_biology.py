"""Write the first half of a control file: recruitment, weights, growth and natural mortality."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple
from itertools import product

import numpy as np

from assess.gmacs.inputs.control_biology import SEXES, TABULATED_GROWTH, blocks_with_tables
from assess.gmacs.inputs.writing.lines import Lines, by_year
from assess.gmacs.inputs.writing.rows import (
    VARIATION_COLUMNS,
    LabeledRows,
    further_rows,
    short_row,
    write_group,
    write_short_rows,
)
from assess.models.gmacs.inputs.control import (
    Control,
    Probability,
    ProbabilityForm,
    Start,
    core_names,
    growth_parameter_names,
    probability_parameter_names,
)
from assess.models.gmacs.inputs.data import DataFile


def _stages(data: DataFile) -> list[str]:
    """Each sex and maturity state, in the file's order."""
    states = ("mature ", "immature ") if data.maturities == 2 else ("",)
    return [f"{state}{sex}s" for sex in SEXES[: data.sexes] for state in states]


def write_general(lines: Lines, control: Control, data: DataFile) -> None:
    general = control.general
    lines.heading("General controls")
    lines.add("first year of recruitment deviations", general.first_recruitment_year)
    lines.add("their last year", min(general.last_recruitment_year, data.last_year))
    lines.add("terminal molt", general.terminal_molt)
    lines.add("phase of the recruitment deviations", general.recruitment_phase)
    lines.add("phase of the yearly sex ratio", general.sex_ratio_phase)
    lines.add("starting share of males among recruits", general.male_share_of_recruits)
    starts = "0 unfished, 1 fished, 2 free numbers, 3 a total with offsets, 5 empty"
    lines.add(f"first year's population: {starts}", general.start)
    lines.add("the cell without an offset", general.reference_cell)
    lines.add("weight of males in MMB", general.male_weight_in_mmb)
    lines.add("stock-recruit curve: 0 none, 1 Beverton-Holt", general.stock_recruit_curve)
    ratio = general.sex_ratio_for_reference_points
    lines.add("sex ratio for reference points: 0 the last year's, 1 a mean", ratio)
    lines.add("years to reach an equilibrium", general.years_to_equilibrium)
    lines.add("phase of the parameters' yearly deviations", general.deviation_phase)
    lines.add("years when the bias correction rises, is whole, falls, ends", *general.bias_ramp)
    if control.layout >= 3:
        lines.add("recruits' sizes: 0 standard, 1 the Tanner form", general.tanner_recruit_sizes)
    if control.layout >= 5:
        lines.add("females molt and grow as males do", general.females_grow_as_males)


def _initial_labels(control: Control, data: DataFile) -> list[str]:
    shells = (", new shell", ", old shell") if data.shells == 2 else ("",)
    cells = [
        f"{stage}{shell}, class {number + 1}"
        for stage, shell, number in product(_stages(data), shells, range(data.classes))
    ]
    if control.general.start == Start.FREE:
        return [f"Log initial number of {cell}" for cell in cells]
    if control.general.start == Start.TOTAL_WITH_OFFSETS:
        del cells[control.general.reference_cell - 1]
        return [f"Initial offset of {cell}" for cell in cells]
    return [f"Initial F of fleet {number + 1}" for number in range(len(control.initial))]


def write_core(lines: Lines, control: Control, data: DataFile) -> None:
    lines.heading("Core parameters")
    names = core_names(data.sexes)
    parameters = [*(control.core[name] for name in names), *control.initial]
    labels = [*names.values(), *_initial_labels(control, data)]
    if control.layout >= 4:
        write_group(lines, parameters, labels, control.block_groups)
        return
    lines.comment("start, lower, upper, phase, prior, prior 1, prior 2")
    rows = [short_row(parameter.base) for parameter in parameters]
    lines.table([(*row[:3], row[6], *row[3:6]) for row in rows], labels)


def write_weights_and_maturity(lines: Lines, control: Control, data: DataFile) -> None:
    weights, sexes = control.weights, SEXES[: data.sexes]
    lines.heading("Weight and maturity at size")
    lines.add("weights: 1 a and b of a * size^b, 2 by class, 3 by year and class", weights.method)
    if weights.method == 3:
        years = range(data.first_year, data.last_year + 2)
        for stage, table in zip(_stages(data), weights.values, strict=True):
            lines.table(by_year(table, len(years)), [f"{stage}, {year}" for year in years])
    else:
        lines.table(weights.values, _stages(data))
    lines.table(control.mature, [f"share mature, {sex}" for sex in sexes])
    lines.table(control.legal, [f"share legal, {sex}" for sex in sexes])
    lines.add("last class that receives recruits, by sex", *control.last_recruit_class)
    lines.add("functional maturity", control.functional_maturity)


def _probabilities(control: Control) -> Iterator[tuple[str, Probability]]:
    for what, process in (("molting", control.molting), ("maturing", control.maturing)):
        for sex, chance in zip(SEXES, process, strict=False):
            yield f"{sex} {what}", chance


def write_growth(lines: Lines, control: Control, data: DataFile) -> None:
    lines.heading("Growth, molting and maturing")
    for sex, growth in zip(SEXES, control.growth, strict=False):
        label = f"{sex} growth: matrix type, increment model, block group of its tables"
        lines.add(label, growth.transition, growth.increment, growth.block_group)
    for what, chance in _probabilities(control):
        label = f"{what}: 0 a table, 1 always, 2 logistic, 3 by class; block group of its tables"
        lines.add(label, chance.form, chance.block_group)
    for sex, growth in zip(SEXES, control.growth, strict=False):
        names = growth_parameter_names(growth.transition, growth.increment, data.classes)
        labels = [f"{sex} growth, {name}" for name in names]
        write_group(lines, growth.parameters, labels, control.block_groups)
    for what, chance in _probabilities(control):
        names = probability_parameter_names(chance.form, data.classes)
        labels = [f"{what}, {name}" for name in names]
        write_group(lines, chance.parameters, labels, control.block_groups)


def write_fixed_tables(lines: Lines, control: Control, data: DataFile, peels: int) -> None:
    """Gmacs reads a table for each block that some year lies in, in order of first appearance."""

    def in_use(tables: Mapping[int, np.ndarray], group: int) -> Iterator[tuple[str, np.ndarray]]:
        # A later last year can bring in a period that has no table: the one before it goes on.
        table = next(iter(tables.values()))
        for block in blocks_with_tables(control.block_groups, group, data, peels):
            table = tables.get(block, table)
            yield f"block {block}" if block else "outside the blocks", table

    for sex, growth in zip(SEXES, control.growth, strict=False):
        if growth.transition in TABULATED_GROWTH:
            for period, matrix in in_use(growth.tables, growth.block_group):
                lines.comment(f"{sex} growth matrix, {period}: a column for each class before")
                lines.table(matrix)
    for what, chance in _probabilities(control):
        if chance.form == ProbabilityForm.TABLE:
            for period, shares in in_use(chance.tables, chance.block_group):
                lines.add(f"{what}, {period}", *shares)


def write_mortality(lines: Lines, control: Control, data: DataFile) -> None:
    labels = [f"M of {stage}" for stage in _stages(data)]
    lines.heading("Natural mortality")
    lines.comment(
        f"relative to line, spline, knots, size breaks, copy of line, {VARIATION_COLUMNS}, "
        "time pattern of line"
    )
    options = []
    for line in control.mortality:
        head = line.relative_to, line.spline, line.knots, len(line.size_breaks), line.copy_of
        options.append((*head, *astuple(line.variation), line.time_pattern_of))
    lines.table(options, labels)
    rows: LabeledRows = []
    for line, label in zip(control.mortality, labels, strict=True):
        lines.add(f"{label}: the first class after each size break", *line.size_breaks)
        if line.copy_of or line.parameter is None:
            continue
        rows.append((f"{label}, log ratio" if line.relative_to else label, line.parameter.base))
        for first, row in zip(line.size_breaks, line.by_size, strict=True):
            rows.append((f"{label}, from class {first}", row))
        rows += [(f"{label}, spline", row) for row in line.spline_rows]
        rows += further_rows(line.parameter, label, control.block_groups)
    write_short_rows(lines, rows)
