"""Add a survey: a fleet with an index, its q and added CV, and perhaps its sizes."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from assess.data.errors import InputError
from assess.data.sizes import SAMPLE_SIZE
from assess.data.years import years_text
from assess.models.gmacs import predictions
from assess.models.gmacs.codes import Catch, Shell, Units
from assess.models.gmacs.edits.data.added_tables import ADDED_INDICES, ADDED_SIZES
from assess.models.gmacs.edits.data.evaluation import evaluated
from assess.models.gmacs.edits.data.fleets import copy_of, with_fleet
from assess.models.gmacs.edits.edit import Edit, Edited, Estimates
from assess.models.gmacs.edits.naming import not_among, values_in_use
from assess.models.gmacs.edits.records import with_row
from assess.models.gmacs.inputs.control import (
    CurveForm,
    FleetCurves,
    IndexOptions,
    IndexParameter,
    SizeCurve,
    class_names,
)
from assess.models.gmacs.inputs.data import INDEX_COLUMNS, SAMPLE_COLUMNS, Composition, DataFile
from assess.models.gmacs.inputs.rows import Row, Variation, Varying
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import slug
from assess.models.gmacs.series import Series, is_fitted_sample
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

ADDED_CV = Row(start=0.1, lower=0.001, upper=2.0, phase=1)
CATCHABILITY_RANGE = 100  # Its bounds are this many times above and below its start.
RISING_LIMB = 0.15  # Selectivity starts at a half where this share of the sampled crab are smaller.
SELECTED_INDEX = 1  # The type of an index of all crab that are caught, not only those retained.
AS_SURVEY = 2  # The type of a composition that is predicted as a survey.
SURVEY_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")


def _model_index(run: Structure, text: str) -> tuple[Series, Units]:
    """The index that the new one is like, and whether the new one is of biomass or of numbers."""
    source, _, units = (part.strip() for part in text.partition(","))
    named = {each.name.id: each for each in run.series.indices}
    if source not in named:
        raise not_among(source, named, "index whose season and crab the new one could share")
    if units not in ("", Units.BIOMASS.word, Units.NUMBERS.word):
        raise InputError("only 'biomass' or 'numbers' may follow the comma.")
    return named[source], Units.read(units or named[source].rows["units"][0])


def _rows_of(inputs: RunInputs, table: str, source: str, like: Series) -> pd.DataFrame:
    """A table's rows of one source, with the codes of the last row of the index that it is like."""
    rows = inputs.added_tables.get(table, pd.DataFrame({"survey": [], "year": []}))
    rows = rows[rows["survey"] == source].dropna().reset_index(drop=True)
    codes = {name: like.rows[name][-1] for name in ("season", "sex", "maturity", "timing")}
    rows = rows.assign(fleet=len(inputs.data.fleets) + 1, **codes)
    data = inputs.data
    outside = ~is_fitted_sample(data, {name: rows[name].to_numpy() for name in ("year", "season")})
    if outside.any():
        last = data.last_year + 1 if codes["season"] == 1 else data.last_year
        raise InputError(
            f"{source} has {years_text(rows['year'][outside])}, but a survey in season "
            f"{codes['season']} can be fitted only from {data.first_year} to {last}. Leave those "
            "rows out."
        )
    return rows


def _logistic(data: DataFile, crab: np.ndarray) -> FleetCurves:
    """One curve for both sexes, which is 1 in the last class. `crab` is [sample, class]."""
    shares = (crab / crab.sum(axis=1, keepdims=True)).mean(axis=0)
    size_50 = float(np.interp(RISING_LIMB, np.append(0, shares.cumsum()), data.size_breaks))
    smallest, largest = float(data.size_breaks[0]), float(data.size_breaks[-1])
    span = largest - smallest
    rows = (
        Row(size_50, lower=size_50 / 4, upper=largest + span, phase=1),
        Row(span / 10, lower=span / 200, upper=span, phase=1),
    )
    males = SizeCurve(CurveForm.LOGISTIC, 0, tuple(map(Varying, rows)), one_at_last_class=1)
    return FleetCurves(0, (males, replace(males, parameters=()))[: data.sexes])


def _with_index(inputs: RunInputs, rows: pd.DataFrame, kind: int) -> RunInputs:
    """With a q of 1, for now."""
    data, control = inputs.data, inputs.control
    number = len(data.index_types) + 1
    rows = rows.assign(series=number, catchability=number, observed=rows["value"])
    options = IndexOptions(
        analytic_catchability=0,
        variance_divisor=1.0,
        emphasis=1.0,
        catchability=IndexParameter(0, Variation(), Varying(Row(1.0, 0.0, 2.0, phase=1))),
        added_cv=IndexParameter(0, Variation(), Varying(ADDED_CV)),
    )
    indices = pd.concat([data.indices, rows[list(INDEX_COLUMNS[11])]], ignore_index=True)
    return replace(
        inputs,
        data=replace(data, indices=indices, index_types=(*data.index_types, kind)),
        control=replace(control, indices=(*control.indices, options)),
    )


def _with_sizes(inputs: RunInputs, rows: pd.DataFrame, like: Series) -> RunInputs:
    """They have the likelihood of the other index's fleet's sizes, and a weight of 1."""
    data, control = inputs.data, inputs.control
    if not control.compositions:
        raise InputError(
            "the run fits no sizes, so it has no likelihood for these. Leave them out."
        )
    fleets = [each.samples["fleet"].min() for each in data.compositions]
    fleet = like.rows["fleet"][0]
    model = control.compositions[fleets.index(fleet) if fleet in fleets else 0]
    multipliers = control.sample_size_multipliers
    options = replace(
        model,
        splice_code=len(multipliers) + 1,
        prediction=AS_SURVEY,
        sample_size_factor=1.0,
        emphasis=1.0,
        catchability_of=0,
    )
    crab = rows[class_names(data.classes)].to_numpy(float)
    width = data.largest_class[max(like.rows["sex"][-1], 1) - 1]
    crab = np.column_stack([crab[:, : width - 1], crab[:, width - 1 :].sum(axis=1)])
    samples = rows.assign(
        type=Catch.ALL.value, shell=Shell.ALL.value, sample_size=rows[SAMPLE_SIZE]
    )
    added = Composition(samples[list(SAMPLE_COLUMNS)], crab / crab.sum(axis=1, keepdims=True))
    control = replace(
        control,
        compositions=(*control.compositions, options),
        sample_size_multipliers=(*multipliers, replace(multipliers[model.splice_code - 1])),
    )
    return replace(
        inputs, data=replace(data, compositions=(*data.compositions, added)), control=control
    )


def _fitting_catchability(run: Structure, values: Estimates) -> float:
    """The q with which the last index is, on average, as observed. Its row starts at 1."""
    index = run.series.indices[-1]
    predicted = evaluated(run, values, lambda stock: predictions.index(stock, index)[0])
    with np.errstate(all="ignore"):
        catchability = float(np.exp(np.log(index.rows["observed"] / predicted).mean()))
    if not 0 < catchability < np.inf:
        raise InputError(
            "the model has no crab that such a survey would catch. Name another index."
        )
    return catchability


def _add_survey(run: Structure, name: str, text: Value) -> Edited:
    inputs, control = run.inputs, run.inputs.control
    taken = {*map(slug, inputs.data.fleets), *(fleet.id for fleet in run.names.fleets)}
    if not SURVEY_NAME.fullmatch(name) or slug(name) in taken:
        raise InputError(
            "a survey needs a name that no fleet has, of up to 30 letters, digits and _."
        )
    like, units = _model_index(run, str(text))
    index = _rows_of(inputs, ADDED_INDICES, f"{name}_index", like).assign(units=units.value)
    sizes = _rows_of(inputs, ADDED_SIZES, f"{name}_sizes", like)
    if not len(index):
        raise InputError(f"there is no index of that name. Give it with --series {name}=FILE.csv.")

    fleet = int(like.rows["fleet"][0]) - 1
    selectivity, kind = copy_of(control.selectivity, fleet), inputs.data.index_types[like.number]
    curve = f"the selectivity of {run.names.fleets[fleet].label}"
    if len(sizes):
        selectivity = _logistic(
            inputs.data, sizes[class_names(inputs.data.classes)].to_numpy(float)
        )
        kind, curve = (
            SELECTED_INDEX,
            f"a logistic selectivity, from sizes in {years_text(sizes['year'])}",
        )
    inputs = with_fleet(inputs, name, selectivity, copy_of(control.retention, fleet))
    inputs = _with_index(inputs, index, kind)
    if len(sizes):
        inputs = _with_sizes(inputs, sizes, like)

    added = Structure(None, inputs)
    q = added.parameters.by_name[added.parameters.catchability[-1].base]
    start = _fitting_catchability(added, values_in_use(run))
    row = Row(start, start / CATCHABILITY_RANGE, start * CATCHABILITY_RANGE, phase=1)
    source = added.series.indices[-1].name.id
    sentence = (
        f"A survey is added: {source}, of {units.word} in {years_text(index['year'])}, "
        f"in the season and of the crab of {like.name.label}. It has its own q and added CV, and "
        f"{curve}."
    )
    return Edited(
        with_row(inputs, q.path, lambda _: row),
        sentence,
        lambda estimates: {q.parameter.name: _fitting_catchability(added, estimates)},
    )


ADDED_SURVEY = Edit(
    Setting(
        "add_survey",
        dict[str, str],
        None,
        "Added survey",
        "The index whose season and crab it shares, perhaps with ',biomass' or ',numbers'. "
        "Its data come from --series NAME=FILE, and --series NAME_sizes=FILE if it has sizes.",
        group="Data used",
    ),
    _add_survey,
)
