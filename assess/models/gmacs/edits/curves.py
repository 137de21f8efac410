"""The edits that give a fleet another selectivity curve, or a retention that stays below 1."""

from dataclasses import dataclass, replace

from assess.data.errors import InputError
from assess.modelling.model import Offer
from assess.models.gmacs.edits.curve_matching import Parametric, Spline, old_heights
from assess.models.gmacs.edits.edit import STRUCTURE, Edit, Edited, Estimates
from assess.models.gmacs.edits.naming import not_among, values_in_use
from assess.models.gmacs.edits.records import changed_at
from assess.models.gmacs.inputs.control import MAY_HAVE_MAXIMUM, CurveForm, SizeCurve
from assess.models.gmacs.inputs.rows import Row, Variation, Varying
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import SEXES, slug, words
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

USUAL_KNOTS = 5
FEWEST_KNOTS = 3
FEWEST_CLASSES_FOR_A_BEND = 4
MAXIMUM = Row(start=0.99, lower=0.01, upper=1.0, phase=1)
_FORMS = {"logistic": CurveForm.LOGISTIC, "dome": CurveForm.DOUBLE_NORMAL}
_SYNONYMS = {"double_normal": "dome", "dome_shaped": "dome", "asymptotic": "logistic"}


@dataclass(frozen=True)
class _Target:
    """A fleet's curves of some sexes, all counted from 0."""

    fleet: int
    sexes: tuple[int, ...]
    label: str


def _form_text(curve: SizeCurve) -> str:
    if curve.form < 0:
        return "a copy of another fleet's"
    return CurveForm(curve.form).name.lower().replace("_50_95", "").replace("_", " ")


def _targets(run: Structure, kind: str) -> dict[str, _Target]:
    """Each fleet, and each sex of one whose sexes have curves of their own."""
    targets = {}
    for fleet, curves in enumerate(getattr(run.inputs.control, kind)):
        name = run.names.fleets[fleet]
        sexes = [
            sex
            for sex, curve in enumerate(curves.by_sex)
            if (sex == 0 or curves.differs_by_sex) and curve.form != CurveForm.ZEROS
        ]
        if sexes:
            targets[name.id] = _Target(fleet, tuple(sexes), name.label)
        for sex in sexes if len(sexes) > 1 else ():
            label = words(name.label, SEXES[sex])
            targets[f"{name.id}_{SEXES[sex]}"] = _Target(fleet, (sex,), label)
    return targets


def _chosen(run: Structure, name: str, targets: dict[str, _Target], what: str) -> _Target:
    """A fleet may also go by its name in the data file."""
    in_file = zip(map(slug, run.inputs.data.fleets), run.names.fleets, strict=True)
    ids = {own: fleet.id for own, fleet in in_file}
    for candidate in (slug(name), ids.get(slug(name))):
        if candidate in targets:
            return targets[candidate]
    raise not_among(name, targets, what)


def _with_curve(inputs: RunInputs, kind: str, fleet: int, sex: int, curve: SizeCurve) -> RunInputs:
    """Females who take the males' curve take its options too."""
    curves = getattr(inputs.control, kind)[fleet]
    by_sex = list(curves.by_sex)
    if len(by_sex) == 2 and not curves.differs_by_sex and by_sex[1].form == by_sex[0].form:
        by_sex[1] = replace(curve, parameters=(), is_retained=by_sex[1].is_retained)
    by_sex[sex] = curve
    return changed_at(inputs, ("control", kind, fleet, "by_sex"), lambda _: tuple(by_sex))


def _is_sampled(run: Structure, fleet: int) -> bool:
    """Whether sizes are measured by the fleet, or by one whose curve is made of its."""
    users = {fleet + 1}
    for number, curves in enumerate(run.inputs.control.selectivity, start=1):
        if fleet + 1 in (curves.within_fleet, *(-curve.form for curve in curves.by_sex)):
            users.add(number)
    return any(users & set(each.samples["fleet"]) for each in run.inputs.data.compositions)


def _choices(run: Structure) -> tuple[str, ...]:
    has_room = min(run.inputs.data.largest_class) >= FEWEST_CLASSES_FOR_A_BEND
    return ("logistic", "dome", "spline") if has_room else ("logistic",)


def _shape(run: Structure, text: str, sex: int) -> Parametric | Spline:
    data, choices = run.inputs.data, _choices(run)
    word = slug(text).rstrip("0123456789")
    word, count = word.rstrip("_"), slug(text).removeprefix(word)[:4]
    word = _SYNONYMS.get(word, word)
    if word in ("dome", "spline") and word not in choices:
        raise InputError(f"{data.classes} size classes are too few for a {word}. Try logistic.")
    if word not in choices or (count and word != "spline"):
        raise InputError(f"it must be one of {', '.join(choices)}.")
    if word in _FORMS:
        return Parametric(_FORMS[word], data, sex)
    most = data.largest_class[sex] // 2
    knots = int(count) if count else max(min(USUAL_KNOTS, most), FEWEST_KNOTS)
    if count and not FEWEST_KNOTS <= knots <= most:
        raise InputError(f"a spline over these classes takes {FEWEST_KNOTS} to {most} knots.")
    return Spline(knots, data, sex)


def _era_group(curve: SizeCurve) -> int:
    return max((each.variation.block_group for each in curve.parameters), default=0)


def _matched_rows(
    run: Structure, estimates: Estimates, fleet: int, sex: int, shape: Parametric | Spline
) -> list[list[Row]]:
    """For the base and then for each of the old curve's eras. One that was fixed stays fixed."""
    control, old = run.inputs.control, run.inputs.control.selectivity[fleet].by_sex[sex]
    group, last_year = _era_group(old), run.inputs.data.last_year
    block_of_year = control.block_groups.block_by_year(group, run.years, last_year)
    heights = old_heights(run, estimates, sex, fleet)
    old_rows = [(each.base, *each.blocks) for each in old.parameters]
    is_all_fixed = all(row.phase <= 0 for rows in old_rows for row in rows)
    matched = []
    for block in range(len(control.block_groups.spans(group, last_year)) + 1):
        is_used = block in block_of_year
        rows = shape.rows(heights[:, block_of_year.index(block) if is_used else 0])
        was_estimated = any(each[min(block, len(each) - 1)].phase > 0 for each in old_rows)
        if not (is_used and (was_estimated or is_all_fixed)):
            rows = [replace(row, phase=-1) for row in rows]
        matched.append(rows)
    return matched


def _new_curve(old: SizeCurve, shape: Parametric | Spline, matched: list[list[Row]]) -> SizeCurve:
    knots = len(shape.knots) if isinstance(shape, Spline) else 0
    parameters = []
    for place, (base, *blocks) in enumerate(zip(*matched, strict=True)):
        in_eras = Varying(base, Variation(block_group=_era_group(old)), tuple(blocks))
        parameters.append(Varying(base) if place < knots else in_eras)
    # A curve that can fall is not 1 in the last class.
    is_scaled = old.one_at_last_class if shape.form == CurveForm.LOGISTIC else 0
    return SizeCurve(shape.form, knots, tuple(parameters), one_at_last_class=is_scaled)


def _selectivity(run: Structure, name: str, text: Value) -> Edited:
    target = _chosen(run, name, _targets(run, "selectivity"), "fleet with a selectivity")
    fleet, old = target.fleet, run.inputs.control.selectivity[target.fleet].by_sex
    shapes = {sex: _shape(run, str(text), sex) for sex in target.sexes}
    if not _is_sampled(run, fleet):
        raise InputError(
            f"{target.label} has no size data to estimate a curve from. It can share another "
            "fleet's curve, or have its parameters fixed."
        )
    inputs, in_use = run.inputs, values_in_use(run)
    for sex, shape in shapes.items():
        curve = _new_curve(old[sex], shape, _matched_rows(run, in_use, fleet, sex, shape))
        inputs = _with_curve(inputs, "selectivity", fleet, sex, curve)
    new = Structure(None, inputs).parameters.selectivity

    def starts(estimates: Estimates) -> Estimates:
        found: dict[str, float] = {}
        for sex, shape in shapes.items():
            matched = zip(*_matched_rows(run, estimates, fleet, sex, shape), strict=True)
            for timed, rows in zip(new[sex, fleet], matched, strict=True):
                names = (timed.base, *timed.blocks)
                found |= {name: row.start for name, row in zip(names, rows, strict=False)}
        return found

    renewed = {
        name for sex in shapes for each in new[sex, fleet] for name in (each.base, *each.blocks)
    }
    values = {name: value for name, value in inputs.values.items() if name not in renewed}
    sentence = _sentence(target, shapes[target.sexes[0]], [old[sex] for sex in target.sexes])
    return Edited(replace(inputs, values=values), sentence, starts)


def _sentence(target: _Target, shape: Parametric | Spline, old: list[SizeCurve]) -> str:
    new = "a dome (double normal)" if shape.form == CurveForm.DOUBLE_NORMAL else "logistic"
    if isinstance(shape, Spline):
        new = f"a spline with {shape.count} knots"
    variations = [each.variation for curve in old for each in curve.parameters]
    if any(each.deviation_type or each.link for each in variations):
        new += " that does not vary by year"
    elif any(each.block_group for each in variations):
        new += " in each of its eras"
    was = " and ".join(dict.fromkeys(map(_form_text, old)))
    return f"{target.label} selectivity is {new} (the file's: {was})."


def _selectivity_offers(run: Structure) -> list[Offer]:
    fleets = run.inputs.control.selectivity
    return [
        Offer(name, each.label, _form_text(fleets[each.fleet].by_sex[each.sexes[0]]), _choices(run))
        for name, each in _targets(run, "selectivity").items()
        if _is_sampled(run, each.fleet)
    ]


def _retaining(run: Structure) -> dict[str, _Target]:
    """The fleets whose retention has a form that Gmacs can give a maximum."""
    targets = {}
    for name, target in _targets(run, "retention").items():
        curves = run.inputs.control.retention[target.fleet].by_sex
        if sexes := tuple(sex for sex in target.sexes if curves[sex].form in MAY_HAVE_MAXIMUM):
            targets[name] = replace(target, sexes=sexes)
    return targets


def _retention(run: Structure, name: str, text: Value) -> Edited:
    target = _chosen(run, name, _retaining(run), "fleet with a logistic retention of its own")
    if slug(str(text)) not in ("below_one", "one"):
        raise InputError("it must be below_one or one.")
    inputs, is_below = run.inputs, slug(str(text)) == "below_one"
    for sex in target.sexes:
        curve = inputs.control.retention[target.fleet].by_sex[sex]
        parameters = curve.parameters[:2]
        if is_below:
            parameters += curve.parameters[2:] or (Varying(MAXIMUM),)
        curve = replace(curve, parameters=parameters, has_maximum=int(is_below))
        inputs = _with_curve(inputs, "retention", target.fleet, sex, curve)
    level = "an estimated maximum, which may be below 1" if is_below else "1"
    return Edited(inputs, f"{target.label} retention levels off at {level}.")


def _retention_offers(run: Structure) -> list[Offer]:
    offers = []
    for name, target in _retaining(run).items():
        curve = run.inputs.control.retention[target.fleet].by_sex[target.sexes[0]]
        current = "below_one" if curve.has_maximum else "one"
        offers.append(Offer(name, target.label, current, ("below_one", "one")))
    return offers


SELECTIVITY = Edit(
    Setting(
        "selectivity",
        dict[str, str],
        None,
        "Selectivity curve",
        f"Another curve, started as like the old one as it can be. A spline has {USUAL_KNOTS} "
        "knots, or as many as in spline:7.",
        group=STRUCTURE,
    ),
    _selectivity,
    _selectivity_offers,
)
RETENTION = Edit(
    Setting(
        "retention",
        dict[str, str],
        None,
        "Maximum retention",
        "With below_one, the share that is kept of the largest crab is estimated.",
        group=STRUCTURE,
    ),
    _retention,
    _retention_offers,
)
