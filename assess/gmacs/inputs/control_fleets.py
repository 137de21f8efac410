"""Read the second half of a control file: the fleets' curves, q, F and the data's weights."""

from dataclasses import replace

import numpy as np

from assess.gmacs.inputs.control_biology import SEXES
from assess.gmacs.inputs.limits import MOST_CLASSES
from assess.gmacs.inputs.rows import CONSTANT, CURVE, LARGEST_SWITCH, RATE, Modeled, RowReader
from assess.models.gmacs.codes import MOST_SERIES
from assess.models.gmacs.inputs.control import (
    MAY_HAVE_MAXIMUM,
    SPLINES,
    CompositionOptions,
    CurveForm,
    Emphasis,
    Fishing,
    FleetCurves,
    IndexOptions,
    IndexParameter,
    Likelihood,
    SizeCurve,
    curve_parameter_names,
)
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.rows import Prior, Row

PENALTIES = 13
_UNMODELED_CURVES = (
    CurveForm.BY_CLASS_THEN_FLAT,
    CurveForm.DOUBLE_NORMAL_WITH_FLAT_TOP,
    CurveForm.STACKED_LOGISTIC,
)
_LIKELIHOODS = (Likelihood.MULTINOMIAL, Likelihood.ROBUST, Likelihood.DIRICHLET_MULTINOMIAL)


def file_code(form: int, layout: int) -> int:
    """Swap the codes of ones and zeros, as the layouts before 2.20.29 have them."""
    swapped: dict[int, int] = {CurveForm.ZEROS: CurveForm.ONES, CurveForm.ONES: CurveForm.ZEROS}
    return int(swapped.get(form, form)) if layout < 3 else form


def _has_rows(sex: int, differs_by_sex: int) -> bool:
    return sex == 0 or bool(differs_by_sex)


class CurveReader:
    """Reads selectivity and retention. Options come as a line of fleets for each sex."""

    def __init__(self, rows: RowReader, data: DataFile) -> None:
        self.rows, self.data = rows, data
        self.sexes, self.fleets = range(data.sexes), range(len(data.fleets))

    def read(self) -> tuple[tuple[FleetCurves, ...], tuple[FleetCurves, ...]]:
        selectivity, retention = self._selectivity_options(), self._retention_options()
        kinds = {"selectivity": selectivity, "retention": retention}
        places = [
            (kind, sex, fleet) for kind in kinds for sex in self.sexes for fleet in self.fleets
        ]

        def put(kind: str, sex: int, fleet: int, curve: SizeCurve) -> None:
            by_sex = list(kinds[kind][fleet].by_sex)
            by_sex[sex] = curve
            kinds[kind][fleet] = replace(kinds[kind][fleet], by_sex=tuple(by_sex))

        for kind, sex, fleet in places:
            curve = kinds[kind][fleet].by_sex[sex]
            if _has_rows(sex, kinds[kind][fleet].differs_by_sex):
                # Retention too takes its number of extra parameters from the selectivity's line.
                extra = selectivity[fleet].by_sex[sex].extra_parameters
                names = curve_parameter_names(curve.form, self.data.classes, extra)
                if curve.has_maximum:
                    names.append("maximum")
                labels = [f"{self._name(kind, sex, fleet)}, {name}" for name in names]
                curve = replace(curve, parameters=self.rows.group(labels, CURVE))
                self._check_parameters(curve, self._name(kind, sex, fleet))
                put(kind, sex, fleet, curve)
        for kind, sex, fleet in places:
            curve = kinds[kind][fleet].by_sex[sex]
            if curve.form == CurveForm.TABLE:
                what = f"the table of {self._name(kind, sex, fleet)}"
                table = self.rows.tokens.table(len(self.data.years) + 1, self.data.classes, what)
                put(kind, sex, fleet, replace(curve, table=table))
        return tuple(selectivity), tuple(retention)

    def _check_parameters(self, curve: SizeCurve, name: str) -> None:
        if curve.has_maximum and curve.form not in MAY_HAVE_MAXIMUM:
            self.rows.lack(f"an estimated maximum of the {name}, which has not two parameters")
        if curve.form in SPLINES:
            knots = curve.parameters[: len(curve.parameters) // 2]
            sizes = [knot.base.start for knot in knots]
            if len(sizes) < 2 or sizes != sorted(set(sizes)):
                self.rows.lack(f"a spline without two or more rising knots for the {name}")
            if any(knot.base.phase > 0 or knot.variation.varies for knot in knots):
                self.rows.lack(f"knots that are estimated or vary in the spline of the {name}")

    def _name(self, kind: str, sex: int, fleet: int) -> str:
        whose = f"{SEXES[sex]} " if self.data.sexes == 2 else ""
        return f"{whose}{kind} of {self.data.fleets[fleet]}"

    def _line(self, what: str, most: int) -> tuple[int, ...]:
        return self.rows.tokens.integers(len(self.fleets), what, 0, most)

    def _lines(self, what: str, most: int) -> list[tuple[int, ...]]:
        return [self._line(what, most) for _ in self.sexes]

    def _forms(self, kind: str, differs: tuple[int, ...]) -> list[list[int]]:
        return [
            [self._form(kind, sex, fleet, _has_rows(sex, differs[fleet])) for fleet in self.fleets]
            for sex in self.sexes
        ]

    def _form(self, kind: str, sex: int, fleet: int, has_rows: bool) -> int:
        name = self._name(kind, sex, fleet)
        code = self.rows.integer(f"the type of the {name}", -len(self.fleets), max(CurveForm))
        if -code > fleet:
            self.rows.lack(f"a copy of its own or a later fleet's curve as the {name}")
        if code in _UNMODELED_CURVES and has_rows:
            form = CurveForm(code).name.lower().replace("_", " ")
            self.rows.lack(f"{kind} type {code}, {form}, for the {name}")
        return file_code(code, self.rows.layout)

    def _selectivity_options(self) -> list[FleetCurves]:
        classes = self.data.classes
        differs = self._line("the switch for selectivity by sex", LARGEST_SWITCH)
        forms = self._forms("selectivity", differs)
        within = self._line("the fleet within which another selects", len(self.fleets))
        extra = self._lines("the number of extra selectivity parameters", MOST_CLASSES)
        at_last = self._lines("the switch for a selectivity of 1 in the last class", LARGEST_SWITCH)
        at_class = self._lines("the class in which selectivity is 1", 10 * MOST_CLASSES)
        curves = [
            tuple(
                SizeCurve(
                    forms[sex][fleet],
                    extra[sex][fleet],
                    one_at_last_class=at_last[sex][fleet],
                    one_at_class=at_class[sex][fleet],
                )
                for sex in self.sexes
            )
            for fleet in self.fleets
        ]
        for fleet, by_sex in enumerate(curves):
            for sex, curve in enumerate(by_sex):
                name = self._name("selectivity", sex, fleet)
                has_parameters = curve_parameter_names(curve.form, classes, curve.extra_parameters)
                if not (has_parameters and _has_rows(sex, differs[fleet])):
                    continue
                if curve.one_at_class > classes and not curve.one_at_last_class:
                    self.rows.lack(f"a value of 1 beyond the last class for the {name}")
                if curve.form == CurveForm.DECLINING_LOGISTIC and curve.extra_parameters > classes:
                    self.rows.lack(f"more free classes than classes for the {name}")
        return [FleetCurves(differs[fleet], curves[fleet], within[fleet]) for fleet in self.fleets]

    def _retention_options(self) -> list[FleetCurves]:
        differs = self._line("the switch for retention by sex", LARGEST_SWITCH)
        forms = self._forms("retention", differs)
        retained = self._lines("the switch that says whether a fleet retains", 1)
        extra = self._lines("the number of extra retention parameters", MOST_CLASSES)
        maximum = self._lines("the switch for an estimated maximum of retention", LARGEST_SWITCH)
        return [
            FleetCurves(
                differs[fleet],
                tuple(
                    SizeCurve(
                        forms[sex][fleet],
                        extra[sex][fleet],
                        is_retained=retained[sex][fleet],
                        has_maximum=maximum[sex][fleet],
                    )
                    for sex in self.sexes
                ),
            )
            for fleet in self.fleets
        ]


def read_indices(rows: RowReader, data: DataFile) -> tuple[IndexOptions, ...]:
    names = [f"index {number + 1}" for number in range(len(data.index_types))]

    def options(what: str, earlier: int, modeled: Modeled = CONSTANT) -> IndexParameter:
        copy_of = rows.integer(f"the index that {what} copies", 0, len(names))
        if copy_of > earlier:
            rows.lack(f"a copy of its own or a later index's value as {what}")
        variation = rows.variation(what, modeled, with_function=False, is_used=not copy_of)
        return IndexParameter(copy_of, variation)

    def with_rows(line: IndexParameter, what: str) -> IndexParameter:
        if line.copy_of:
            return line
        base = rows.row(what)
        return replace(line, parameter=rows.varying(base, line.variation, what, in_group=False))

    heads = []
    catchability: list[IndexParameter] = []
    for name in names:
        analytic = rows.switch(f"analytic catchability of {name}")
        divisor, emphasis = rows.numbers(2, f"the lambda and emphasis of {name}")
        if divisor <= 0 or emphasis < 0:
            raise rows.tokens.error(f"{name} needs a lambda above 0, and an emphasis of 0 or more")
        heads.append((analytic, divisor, emphasis))
        catchability.append(options(f"the q of {name}", len(catchability), RATE))
    catchability = list(map(with_rows, catchability, [f"the q of {name}" for name in names]))
    added_cv: list[IndexParameter] = []
    for name in names:
        added_cv.append(options(f"the added CV of {name}", len(added_cv)))
        if added_cv[-1].variation.block_group and not added_cv[-1].copy_of:
            rows.lack(f"time blocks of the added CV of {name}")
    added_cv = list(map(with_rows, added_cv, [f"the added CV of {name}" for name in names]))
    return tuple(
        IndexOptions(*head, q, cv)
        for head, q, cv in zip(heads, catchability, added_cv, strict=True)
    )


def read_fishing(rows: RowReader, fleet: str) -> Fishing:
    what = f"the F of {fleet}"
    rows.expect_row(what, 12)
    start, female_ratio, early_sd, sd = rows.numbers(4, what)
    if min(start, female_ratio) < 0:
        raise rows.tokens.error(f"{what} starts below 0")

    def bounds(part: str) -> tuple[float, float]:
        lower, upper = rows.numbers(2, f"the bounds of {part} of {what}")
        return lower, upper

    fishing = Fishing(
        start=start,
        female_ratio_start=female_ratio,
        early_penalty_sd=early_sd,
        penalty_sd=sd,
        phase=rows.integer(f"the phase of {what}"),
        female_phase=rows.integer(f"the female phase of {what}"),
        mean_bounds=bounds("the mean"),
        deviation_bounds=bounds("the deviations"),
        female_offset_bounds=bounds("the female offset"),
    )
    if fishing.phase > 0:
        rows.check_bounds(f"the mean of {what}", *fishing.mean_bounds)
        rows.check_bounds(f"each deviation of {what}", *fishing.deviation_bounds)
    if fishing.female_phase > 0:
        rows.check_bounds(f"the female offset of {what}", *fishing.female_offset_bounds)
    return fishing


def read_compositions(
    rows: RowReader, data: DataFile
) -> tuple[tuple[CompositionOptions, ...], tuple[Row, ...]]:
    """Each series' options, and the rows of the sample-size multipliers."""
    count, tokens = len(data.compositions), rows.tokens
    likelihoods = [
        rows.option(Likelihood, f"composition {number + 1} with likelihood type", _LIKELIHOODS)
        for number in range(count)
    ]
    tails = rows.numbers(count, "the tail compression")
    if any(tails):
        rows.lack("tail compression")
    thresholds = rows.numbers(count, "the tails' threshold") if rows.layout > 1 else (0.0,) * count
    codes = tokens.integers(count, "the splice code of a composition", 1, MOST_SERIES)
    if list(codes) != sorted(codes):
        rows.lack("splice codes that are not in rising order")
    predictions = tokens.integers(count, "the prediction type of a composition", -2, 2)
    if not set(predictions) <= {1, 2}:
        rows.lack("a composition's prediction type other than 1 or 2")
    factors = rows.numbers(count, "the compositions' lambdas")
    emphasis = rows.numbers(count, "the compositions' emphasis")
    if min(factors, default=1) < 0 or min(emphasis, default=0) < 0:
        raise tokens.error("a composition's lambda or emphasis is negative")
    indices = (0,) * count
    if rows.layout > 1:
        indices = tokens.integers(count, "the index of a composition", 0, len(data.index_types))
    columns = likelihoods, tails, thresholds, codes, predictions, factors, emphasis, indices
    multipliers = tuple(_multiplier(rows, code + 1) for code in range(max(codes, default=0)))
    return tuple(map(CompositionOptions, *columns)), multipliers


def _multiplier(rows: RowReader, code: int) -> Row:
    """Its prior is on its logarithm, so that of the bounds or of the prior's numbers is taken."""
    what = f"the sample-size multiplier {code}"
    row = rows.row(what, as_log=True)
    if row.phase > 0 and row.prior == Prior.UNIFORM and row.lower == 0:
        rows.lack(f"a lower bound of 0 for {what}, whose logarithm Gmacs takes")
    elif row.phase > 0 and row.prior != Prior.UNIFORM and (row.prior_1 <= 0 or row.prior_2 <= 1):
        rows.lack(f"a prior on {what} whose numbers have no logarithm or give no spread")
    return row


def read_emphasis(rows: RowReader, data: DataFile) -> Emphasis:
    emphasis = Emphasis(
        tagging=rows.number("the emphasis on tagging data"),
        catches=rows.numbers(len(data.catches), "the catches' emphasis"),
        f_deviations=rows.tokens.table(len(data.fleets), 4, "the emphasis on F deviations"),
        penalties=rows.numbers(PENALTIES, "the penalties' emphasis"),
    )
    if np.min([emphasis.tagging, *emphasis.catches, *emphasis.penalties]) < 0:
        raise rows.tokens.error("an emphasis is negative")
    return emphasis
