"""Males only: the run without any female row, parameter or datum."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from assess.data.errors import InputError, shortened_list
from assess.models.gmacs.codes import Sex
from assess.models.gmacs.edits.data.dropping import with_only_rows
from assess.models.gmacs.edits.data.evaluation import evaluated, numbers_in
from assess.models.gmacs.edits.data.matching import matched
from assess.models.gmacs.edits.data.unused import with_unused_fixed
from assess.models.gmacs.edits.edit import Edit, Edited, Estimates
from assess.models.gmacs.inputs.control import Control, FleetCurves, Start, core_names
from assess.models.gmacs.inputs.data import Composition, DataFile
from assess.models.gmacs.parameters import RECRUITMENT_DEVIATION
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value


def _is_not_female(rows: pd.DataFrame) -> pd.Series:
    return rows["sex"] != Sex.FEMALE


def _data(data: DataFile, control: Control) -> DataFile:
    """Of data that have no female rows. A sample that held only females goes too."""
    codes = [options.splice_code for options in control.compositions]
    compositions = []
    for each, code in zip(data.compositions, codes, strict=True):
        kept = (each.values.sum(axis=1) > 0) | (codes.count(code) > 1)
        compositions.append(
            Composition(each.samples[kept].reset_index(drop=True), each.values[kept])
        )
    growth = data.growth[data.growth[:, 1] == Sex.MALE] if len(data.growth) else data.growth
    return replace(
        data,
        sexes=1,
        largest_class=data.largest_class[:1],
        catches=tuple(rows.assign(sex=Sex.MALE.value) for rows in data.catches),
        compositions=tuple(compositions),
        growth=growth,
        growth_type=data.growth_type if len(growth) else 0,
    )


def _curves(fleets: tuple[FleetCurves, ...]) -> tuple[FleetCurves, ...]:
    return tuple(replace(fleet, differs_by_sex=0, by_sex=fleet.by_sex[:1]) for fleet in fleets)


def _control(control: Control, data: DataFile) -> Control:
    female_cells = data.maturities * data.shells * data.classes
    general = replace(
        control.general, sex_ratio_phase=-1, male_weight_in_mmb=1.0, females_grow_as_males=0
    )
    return replace(
        control,
        general=general,
        core={name: control.core[name] for name in core_names(sexes=1)},
        initial=control.initial[:-female_cells],
        weights=replace(control.weights, values=control.weights.values[: data.maturities]),
        mature=control.mature[:1],
        legal=control.legal[:1],
        last_recruit_class=control.last_recruit_class[:1],
        growth=control.growth[:1],
        molting=control.molting[:1],
        maturing=control.maturing[:1],
        mortality=control.mortality[: data.maturities],
        selectivity=_curves(control.selectivity),
        retention=_curves(control.retention),
        fishing=tuple(replace(options, female_phase=-1) for options in control.fishing),
    )


def _as_many_males(run: Structure, values: Estimates) -> Estimates:
    """The parameters that counted both sexes, at the values that keep the males as they were."""
    data, general = run.inputs.data, run.inputs.control.general
    log_factor = np.log(2 * evaluated(run, values, lambda stock: stock.recruitment.shares[0]))
    mean = "log_unfished_recruitment" if general.start == Start.UNFISHED else "mean_log_recruitment"
    starts = {mean: values[mean] + log_factor.mean()}
    names = run.parameters.by_name[RECRUITMENT_DEVIATION].parameter.names
    by_year = dict(zip(data.years, log_factor - log_factor.mean(), strict=True))
    for name, year in zip(names, run.parameters.recruitment_years, strict=True):
        starts[name] = values[name] + by_year.get(year, 0.0)
    if general.start == Start.TOTAL_WITH_OFFSETS:
        starts["log_initial_recruitment"] = np.log(
            numbers_in(run, values, data.first_year)[0].sum()
        )
    return {name: float(value) for name, value in starts.items()}


def _check(run: Structure) -> None:
    data, control = run.inputs.data, run.inputs.control
    if data.sexes == 1:
        raise InputError("the run has no females already.")
    male_cells = data.maturities * data.shells * data.classes
    general = control.general
    if general.start == Start.TOTAL_WITH_OFFSETS and general.reference_cell > male_cells:
        raise InputError(
            "the first year's numbers are relative to a class of females. Make one of males the "
            "cell without an offset, in the control file."
        )


def _males_only(run: Structure, _entry: str, _is_asked: Value) -> Edited:
    _check(run)
    inputs = with_only_rows(run.inputs, _is_not_female)
    inputs = replace(
        inputs,
        data=_data(inputs.data, inputs.control),
        control=_control(inputs.control, inputs.data),
    )
    sentence = "The model has only males: the females' data and parameters are gone."
    if both := [s.name.label for s in run.series.catches if (s.rows["sex"] == Sex.ALL).any()]:
        sentence += (
            f" Catches of both sexes together count as males: {shortened_list(both, limit=4)}."
        )
    if run.inputs.control.general.male_weight_in_mmb != 1:
        sentence += " Females no longer count in MMB."
    return with_unused_fixed(run, matched(run, inputs, sentence, partial(_as_many_males, run)))


MALES_ONLY = Edit(
    Setting(
        "males_only",
        bool,
        False,
        "Males only",
        "Drops every female row, parameter and datum.",
        group="Data used",
    ),
    _males_only,
)
