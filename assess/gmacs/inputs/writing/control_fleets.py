"""Write the second half of a control file: the fleets' curves, q, F and the data's weights."""

from collections.abc import Callable, Iterator, Sequence

from assess.gmacs.inputs.control_biology import SEXES
from assess.gmacs.inputs.control_fleets import file_code
from assess.gmacs.inputs.writing.lines import Lines, by_year, one_word
from assess.gmacs.inputs.writing.rows import (
    LabeledRows,
    further_rows,
    without_function,
    write_group,
    write_short_rows,
)
from assess.models.gmacs.inputs.control import (
    Control,
    CurveForm,
    FleetCurves,
    IndexParameter,
    SizeCurve,
    curve_parameter_names,
)
from assess.models.gmacs.inputs.data import DataFile

_INDEX_COLUMNS = (
    "copy of index, block group, link, treatment, deviation type, year group, deviation SD"
)
_PENALTIES = (
    "mean F deviations",
    "mean F",
    "unused",
    "unused",
    "unused",
    "smoothness of recruitment",
    "mean sex ratio",
    "smoothness of molting",
    "smoothness of selectivity",
    "smoothness of the initial numbers",
    "F deviations",
    "female F deviations",
    "the parameters' yearly deviations",
)


def write_curves(lines: Lines, control: Control, data: DataFile) -> None:
    lines.heading("Selectivity and retention")
    _curve_options(lines, control, data)
    lines.comment("These rows are on the natural scale. Gmacs estimates their logarithms.")
    for kind, fleets, fleet, sex in _curves(control, data):
        curve = fleets[fleet].by_sex[sex]
        if sex == 0 or fleets[fleet].differs_by_sex:
            extra = control.selectivity[fleet].by_sex[sex].extra_parameters
            names = curve_parameter_names(curve.form, data.classes, extra)
            if curve.has_maximum:
                names.append("maximum")
            labels = [f"{kind}, {name}" for name in names]
            write_group(lines, curve.parameters, labels, control.block_groups)
    years = range(data.first_year, data.last_year + 2)
    for kind, fleets, fleet, sex in _curves(control, data):
        curve = fleets[fleet].by_sex[sex]
        if curve.form == CurveForm.TABLE and curve.table is not None:
            lines.comment(f"Table of the {kind}")
            lines.table(by_year(curve.table, len(years)), list(map(str, years)))


def _curves(
    control: Control, data: DataFile
) -> Iterator[tuple[str, Sequence[FleetCurves], int, int]]:
    """Each curve's name and place, in the file's order."""
    for kind, fleets in (("selectivity", control.selectivity), ("retention", control.retention)):
        for sex in range(data.sexes):
            for fleet, name in enumerate(data.fleets):
                yield f"{SEXES[sex]} {kind} of {one_word(name)}", fleets, fleet, sex


def _curve_options(lines: Lines, control: Control, data: DataFile) -> None:
    def by_sex(
        label: str, fleets: Sequence[FleetCurves], option: Callable[[SizeCurve], int]
    ) -> None:
        for sex in range(data.sexes):
            lines.add(f"{SEXES[sex]}s: {label}", *(option(each.by_sex[sex]) for each in fleets))

    def form(curve: SizeCurve) -> int:
        return file_code(curve.form, control.layout)

    zeros, ones = (file_code(each, control.layout) for each in (CurveForm.ZEROS, CurveForm.ONES))
    lines.comment(f"Types: 0 by class, 2 and 3 logistic, 4 double normal, {zeros} all zeros,")
    lines.comment(f"{ones} all ones, 8 declining, 10 logistic with one parameter, 11 a table,")
    lines.comment("9 and 12 splines, 14 ascending normal, -k a copy of fleet k.")
    lines.comment("Fleets: " + " ".join(map(one_word, data.fleets)))
    selectivity, retention = control.selectivity, control.retention
    lines.add("selectivity differs by sex", *(each.differs_by_sex for each in selectivity))
    by_sex("type of selectivity", selectivity, form)
    lines.add("times this fleet's selectivity", *(each.within_fleet for each in selectivity))
    by_sex("extra parameters", selectivity, lambda curve: curve.extra_parameters)
    by_sex("scaled to 1 in the last class", selectivity, lambda curve: curve.one_at_last_class)
    by_sex("or else in this class", selectivity, lambda curve: curve.one_at_class)
    lines.add("retention differs by sex", *(each.differs_by_sex for each in retention))
    by_sex("type of retention", retention, form)
    by_sex("are retained", retention, lambda curve: curve.is_retained)
    by_sex("extra parameters", retention, lambda curve: curve.extra_parameters)
    by_sex("the maximum is a parameter", retention, lambda curve: curve.has_maximum)


def write_indices(lines: Lines, control: Control) -> None:
    labels = [f"index {number + 1}" for number in range(len(control.indices))]

    def options(line: IndexParameter) -> tuple[float, ...]:
        return line.copy_of, *without_function(line.variation)

    def write_rows(what: str, parameters: Sequence[IndexParameter]) -> None:
        rows: LabeledRows = []
        for line, label in zip(parameters, labels, strict=True):
            if line.parameter is not None and not line.copy_of:
                rows.append((f"{what} of {label}", line.parameter.base))
                rows += further_rows(line.parameter, f"{what} of {label}", control.block_groups)
        write_short_rows(lines, rows)

    lines.heading("Catchability")
    lines.comment(f"analytic q, lambda, emphasis, {_INDEX_COLUMNS}")
    rows = []
    for each in control.indices:
        weights = each.variance_divisor, each.emphasis
        rows.append((each.analytic_catchability, *weights, *options(each.catchability)))
    lines.table(rows, labels)
    write_rows("q", [each.catchability for each in control.indices])
    lines.heading("Added CV")
    lines.comment(_INDEX_COLUMNS)
    lines.table([options(each.added_cv) for each in control.indices], labels)
    write_rows("added CV", [each.added_cv for each in control.indices])


def write_fishing(lines: Lines, control: Control, data: DataFile) -> None:
    lines.heading("Fishing mortality")
    lines.comment("starting F, starting female/male ratio, SD of the penalty on mean F before and")
    lines.comment("in the last phase, phase, females' phase; then the bounds of log mean F, of its")
    lines.comment("deviations and of the females' log offset")
    rows = []
    for fleet in control.fishing:
        starts = fleet.start, fleet.female_ratio_start, fleet.early_penalty_sd, fleet.penalty_sd
        bounds = *fleet.mean_bounds, *fleet.deviation_bounds, *fleet.female_offset_bounds
        rows.append((*starts, fleet.phase, fleet.female_phase, *bounds))
    lines.table(rows, list(map(one_word, data.fleets)))


def write_compositions(lines: Lines, control: Control) -> None:
    series = control.compositions
    lines.heading("Size compositions, a column for each series")
    likelihoods = "likelihood: 1 multinomial, 2 robust, 6 Dirichlet-multinomial"
    lines.add(likelihoods, *(each.likelihood for each in series))
    lines.add("tail compression", *(each.tail_compression for each in series))
    if control.layout >= 2:
        lines.add("its threshold", *(each.tail_threshold for each in series))
    lines.add("neighbors with one code are spliced", *(each.splice_code for each in series))
    lines.add("predicted as 1 a catch, 2 a survey", *(each.prediction for each in series))
    lines.add("lambda, on the sample size", *(each.sample_size_factor for each in series))
    lines.add("emphasis", *(each.emphasis for each in series))
    if control.layout >= 2:
        lines.add("times the q of this index", *(each.catchability_of for each in series))
    multipliers = enumerate(control.sample_size_multipliers, start=1)
    write_short_rows(lines, [(f"sample-size multiplier {code}", row) for code, row in multipliers])


def write_emphasis(lines: Lines, control: Control, data: DataFile) -> None:
    emphasis = control.emphasis
    lines.heading("Emphasis")
    lines.add("tagging data", emphasis.tagging)
    lines.add("each catch series", *emphasis.catches)
    lines.comment("F deviations: squared mean of males', of females'; squares of males', females'")
    lines.table(emphasis.f_deviations, list(map(one_word, data.fleets)))
    for number, (what, weight) in enumerate(zip(_PENALTIES, emphasis.penalties, strict=True), 1):
        lines.add(f"penalty {number}: {what}", weight)
