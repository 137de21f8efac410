"""The features of a control file."""

from collections.abc import Iterator, Mapping

from assess.data.years import span_text
from assess.gmacs.configuration import names
from assess.gmacs.configuration.data import MODEL_YEARS
from assess.gmacs.configuration.features import (
    Feature,
    Topic,
    digest_of,
    with_remainder,
    yes_or_no,
)
from assess.gmacs.configuration.parameters import (
    curve_features,
    parameter_features,
    rows_feature,
)
from assess.models.gmacs.inputs import control as records
from assess.models.gmacs.inputs.run import RunInputs

STARTS = {
    records.Start.UNFISHED: "unfished equilibrium",
    records.Start.FISHED_EQUILIBRIUM: "fished equilibrium",
    records.Start.FREE: "free numbers at size",
    records.Start.TOTAL_WITH_OFFSETS: "a total, with offsets by size",
    records.Start.EMPTY: "no crab",
}
LIKELIHOODS = {
    records.Likelihood.NONE: "not fitted",
    records.Likelihood.MULTINOMIAL: "multinomial",
    records.Likelihood.ROBUST: "robust multinomial",
    records.Likelihood.DIRICHLET: "Dirichlet",
    records.Likelihood.DIRICHLET_MULTINOMIAL: "Dirichlet-multinomial",
    records.Likelihood.MULTINOMIAL_FROM_ZERO: "multinomial, 0 at a perfect fit",
}
CURVES: Mapping[int, str] = {
    records.CurveForm.LOGISTIC_50_95: "logistic (50% and 95%)",
    records.CurveForm.ZEROS: "0 at all sizes",
    records.CurveForm.ONES: "1 at all sizes",
}
PENALTIES = {  # By Gmacs's number. It does not use 3 to 5.
    1: "mean of the F deviations",
    2: "mean F",
    6: "smoothness of recruitment",
    7: "mean sex ratio",
    8: "smoothness of molting",
    9: "smoothness of selectivity",
    10: "smoothness of initial numbers",
    11: "F deviations",
    12: "female F deviations",
    13: "yearly deviations of parameters",
}


def control_features(inputs: RunInputs) -> list[Feature]:
    parts = (
        _mortality,
        _indices,
        _fleet_curves,
        _growth,
        _recruitment,
        _size_tables,
        _compositions,
        _other_weights,
    )
    features = [feature for part in parts for feature in part(inputs)]
    label = "Starting values, phases or other entries of the control file"
    return with_remainder(features, label, (inputs.control, inputs.switches.last_phase))


def _words(code_name: str) -> str:
    return code_name.lower().replace("_", " ")


def _mortality(inputs: RunInputs) -> Iterator[Feature]:
    data = inputs.data
    for place, mortality in enumerate(inputs.control.mortality):
        sex, maturity = divmod(place, data.maturities)
        label = names.of_sex("M", sex, data) + (", immature" if maturity else "")
        if mortality.parameter is None:
            yield Feature(Topic.PARAMETER, label, f"as in group {mortality.copy_of}")
            continue
        relative = f"log ratio to group {mortality.relative_to}"
        yield Feature(
            Topic.STRUCTURE, f"{label}: given as", relative if mortality.relative_to else "a rate"
        )
        yield from parameter_features(label, mortality.parameter, inputs)
        breaks = ", ".join(map(str, mortality.size_breaks))
        by_size = f"changes at classes {breaks}" if breaks else "constant"
        yield Feature(Topic.STRUCTURE, f"{label}: by size", by_size)
        rows = [*mortality.by_size, *mortality.spline_rows]
        yield rows_feature(f"{label}: further parameters", rows, (f"{label}: by size",))


def _indices(inputs: RunInputs) -> Iterator[Feature]:
    series = names.index_names(inputs.data)
    for name, options in zip(series, inputs.control.indices, strict=False):
        for what, each in (("q", options.catchability), ("added CV", options.added_cv)):
            label = f"{name}: {what}"
            if what == "q" and options.analytic_catchability:
                yield Feature(Topic.PARAMETER, label, "analytic")
            elif each.parameter is None:
                yield Feature(Topic.PARAMETER, label, f"as in index {each.copy_of}")
            else:
                yield from parameter_features(label, each.parameter, inputs)
        yield Feature(Topic.WEIGHT, f"{name}: lambda", f"{options.variance_divisor:g}")
        yield Feature(Topic.WEIGHT, f"{name}: emphasis", f"{options.emphasis:g}")


def _fleet_curves(inputs: RunInputs) -> Iterator[Feature]:
    control, fleets = inputs.control, names.fleet_names(inputs.data)
    for what, all_curves in (
        ("selectivity", control.selectivity),
        ("retention", control.retention),
    ):
        for fleet, curves in zip(fleets, all_curves, strict=True):
            for sex, curve in enumerate(curves.by_sex):
                label = names.of_sex(f"{fleet} {what}", sex, inputs.data)
                form = _curve_text(curve, fleets)
                if sex and not curves.differs_by_sex and curve.form not in CURVES:
                    form = "as males"
                if curves.within_fleet:
                    form += f", within {fleets[curves.within_fleet - 1]}"
                yield Feature(Topic.STRUCTURE, label, form, digest_of(curve.table))
                parameter_names = records.curve_parameter_names(
                    curve.form, inputs.data.classes, curve.extra_parameters
                )
                yield from curve_features(label, parameter_names, curve.parameters, inputs)


def _curve_text(curve: records.SizeCurve, fleets: list[str]) -> str:
    if curve.form < 0:
        return f"as {fleets[-curve.form - 1]}"
    text = CURVES.get(curve.form) or _words(records.CurveForm(curve.form).name)
    if curve.has_maximum:
        return f"{text}, with an asymptote"
    if curve.parameters and curve.one_at_last_class:
        return f"{text}, 1 in the last class"
    if curve.parameters and curve.one_at_class:
        return f"{text}, 1 in class {curve.one_at_class}"
    return text


def _growth(inputs: RunInputs) -> Iterator[Feature]:
    control, data = inputs.control, inputs.data
    yield Feature(Topic.STRUCTURE, "Terminal molt", yes_or_no(control.general.terminal_molt))
    for sex, growth in enumerate(control.growth):
        label = names.of_sex("Growth", sex, data)
        form = _words(growth.transition.name)
        if growth.parameters and growth.increment in list(records.Increment):
            form += f", {_words(records.Increment(growth.increment).name)}"
        yield Feature(Topic.STRUCTURE, label, form, digest_of(growth.tables))
        own = records.growth_parameter_names(growth.transition, growth.increment, data.classes)
        yield from curve_features(label, own, growth.parameters, inputs)
    for what, by_sex in (("Molt", control.molting), ("Maturing", control.maturing)):
        for sex, probability in enumerate(by_sex):
            label = names.of_sex(f"{what} probability", sex, data)
            form = _words(probability.form.name)
            yield Feature(Topic.STRUCTURE, label, form, digest_of(probability.tables))
            own = records.probability_parameter_names(probability.form, data.classes)
            yield from curve_features(label, own, probability.parameters, inputs)


def _recruitment(inputs: RunInputs) -> Iterator[Feature]:
    control, general, data = inputs.control, inputs.control.general, inputs.data
    first = general.first_recruitment_year or data.first_year
    years = span_text(first, general.last_recruitment_year or data.last_year)
    yield Feature(Topic.STRUCTURE, "Years of recruitment deviations", years, "", (MODEL_YEARS,))
    ramp = ", ".join(f"{year:g}" for year in general.bias_ramp)
    yield Feature(Topic.STRUCTURE, "Years of the bias ramp", ramp)
    yield Feature(Topic.STRUCTURE, "Stock-recruit curve", yes_or_no(general.stock_recruit_curve))
    classes = ", ".join(map(str, control.last_recruit_class))
    yield Feature(Topic.STRUCTURE, "Last size class of recruits", classes)
    yield Feature(Topic.STRUCTURE, "Initial conditions", STARTS[general.start])
    initial = [each.base for each in control.initial]
    yield rows_feature("Initial numbers", initial, ("Initial conditions",))
    for name, label in records.core_names(data.sexes).items():
        yield from parameter_features(label, control.core[name], inputs)


def _size_tables(inputs: RunInputs) -> Iterator[Feature]:
    control, breaks = inputs.control, inputs.data.size_breaks
    for what, shares in (("Mature", control.mature), ("Legal", control.legal)):
        for sex, by_class in enumerate(shares):
            sizes = breaks[:-1][by_class > 0]
            text = f"from {sizes[0]:g} mm" if len(sizes) else "none"
            label = names.of_sex(f"{what} sizes", sex, inputs.data)
            yield Feature(Topic.STRUCTURE, label, text, digest_of(by_class))
    method = {1: "allometric", 2: "by size class", 3: "by size class and year"}[
        control.weights.method
    ]
    implied_by = (MODEL_YEARS,) if control.weights.method == 3 else ()
    digest = digest_of(control.weights.values)
    yield Feature(Topic.STRUCTURE, "Weight at size", method, digest, implied_by)
    share = f"{control.general.male_weight_in_mmb:g}"
    yield Feature(Topic.STRUCTURE, "Weight of males in the spawning biomass", share)


def _compositions(inputs: RunInputs) -> Iterator[Feature]:
    control = inputs.control
    series = names.composition_names(inputs.data)
    for name, options in zip(series, control.compositions, strict=True):
        yield Feature(Topic.WEIGHT, f"{name}: likelihood", LIKELIHOODS[options.likelihood])
        yield Feature(Topic.WEIGHT, f"{name}: lambda", f"{options.sample_size_factor:g}")
        yield Feature(Topic.WEIGHT, f"{name}: emphasis", f"{options.emphasis:g}")
        compression = yes_or_no(bool(options.tail_compression))
        yield Feature(Topic.DETAIL, f"{name}: tail compression", compression)
        multiplier = control.sample_size_multipliers[options.splice_code - 1]
        yield rows_feature(f"{name}: sample size multiplier", [multiplier])


def _other_weights(inputs: RunInputs) -> Iterator[Feature]:
    control, emphasis = inputs.control, inputs.control.emphasis
    for name, weight in zip(names.catch_names(inputs.data), emphasis.catches, strict=True):
        yield Feature(Topic.WEIGHT, f"{name}: emphasis", f"{weight:g}")
    yield Feature(Topic.WEIGHT, "Growth data: emphasis", f"{emphasis.tagging:g}")
    for number, what in PENALTIES.items():
        yield Feature(Topic.PENALTY, f"Penalty on {what}", f"{emphasis.penalties[number - 1]:g}")
    fleets = names.fleet_names(inputs.data)
    for fleet, fishing, weights in zip(fleets, control.fishing, emphasis.f_deviations, strict=True):
        text = ", ".join(f"{weight:g}" for weight in weights)
        yield Feature(Topic.PENALTY, f"{fleet}: penalties on F deviations", text)
        yield Feature(
            Topic.PENALTY, f"{fleet}: SD of the mean F penalty", f"{fishing.penalty_sd:g}"
        )
