"""The five tables in which the first release also held St Matthew's control files.

A run no longer has them, but stored datasets and exported folders do, and users may have edited
them. Where a dataset holds one, its values replace the files'.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from assess.data.dataset import Column, Dataset, TableSpec
from assess.data.errors import InputError, unknown_choice
from assess.models.gmacs.codes import Catch, Units
from assess.models.gmacs.edits import changed_at
from assess.models.gmacs.inputs.control import CurveForm, Likelihood, curve_parameter_names
from assess.models.gmacs.inputs.rows import BlockGroups, Prior, Row, Variation, Varying
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import MORTALITY, Path, fishing_names
from assess.models.gmacs.settings import TRAWL_CATCHABILITY
from assess.models.gmacs.structure import Structure

_FORMS = {"by stage": CurveForm.BY_CLASS, "logistic": CurveForm.LOGISTIC_50_95}
_LIKELIHOODS = {"robust": Likelihood.ROBUST, "multinomial": Likelihood.MULTINOMIAL}
_PRIORS = {"none": Prior.UNIFORM} | {p.name.lower(): p for p in Prior if p != Prior.BETA}
_PARTS = {
    "stock": Catch.ALL,
    "catch": Catch.ALL,
    "retained": Catch.RETAINED,
    "discards": Catch.DISCARDED,
}
_UNITS = {"t": Units.BIOMASS, "crab": Units.NUMBERS}
_WINDOWS = {
    "bycatch_f": "recent_f_years",
    "natural_mortality": "mortality_years",
    "season_shares": "season_share_years",
    "selectivity": "selectivity_years",
}
_GROWTH = ["to_stage1", "to_stage2", "to_stage3"]


def _text(*choices: str) -> Column:
    return Column(kind="text", choices=choices)


def _spec(title: str, columns: dict[str, Column]) -> TableSpec:
    credit = "The run's input files, with any edits."
    return TableSpec(title=title, source=credit, key=(next(iter(columns)),), columns=columns)


_NUMBER = Column(kind="integer", minimum=1)
SPECS = {
    "stages": _spec(
        "Stages, and the growth of crab that molt",
        dict.fromkeys(["lower", "upper"], Column(unit="mm", minimum=0))
        | dict.fromkeys(["mature", "legal", *_GROWTH], Column(minimum=0, maximum=1)),
    ),
    "fleets": _spec(
        "Fleets",
        {"number": _NUMBER, "fleet": _text(), "label": _text()}
        | {"role": _text("directed", "bycatch", "survey"), "selectivity": _text(*_FORMS)}
        | {"lowest_f_deviation": Column(maximum=0), "highest_f_deviation": Column(minimum=0)},
    ),
    "series": _spec(
        "Series of observations",
        {"number": _NUMBER, "source": _text(), "label": _text()}
        | {"kind": _text("index", "composition", "catch"), "fleet": _text(), "season": _NUMBER}
        | {"sample_of": _text(*_PARTS), "unit": _text(*_UNITS)}
        | {"likelihood": _text("lognormal", *_LIKELIHOODS)}
        | {"lambda": Column(above=0), "emphasis": Column(minimum=0)},
    ),
    "parameters": _spec(
        "Parameters",
        {"name": _text(), "label": _text(), "replaces": Column(kind="text", optional=True)}
        | dict.fromkeys(["first_year", "last_year"], Column(optional=True))
        | dict.fromkeys(["start", "lower", "upper"], Column())
        | {"estimated": _text("yes", "no"), "prior": _text(*_PRIORS)}
        | dict.fromkeys(["prior_1", "prior_2"], Column()),
    ),
    "options": _spec("Seasons and years of reference", {"option": _text(), "value": _NUMBER}),
}


def last_fishing_year(dataset: Dataset) -> int | None:
    return _options(dataset).get("last_fishing_year")


def with_format_1_tables(inputs: RunInputs, original: Structure, dataset: Dataset) -> RunInputs:
    """Apply those of the five tables that the dataset holds. Their labels are not used."""
    if "stages" in dataset.tables:
        inputs = _with_stages(inputs, dataset["stages"])
    for _, row in _rows(dataset, "fleets"):
        inputs = _with_fleet(inputs, original, row)
    for _, row in _rows(dataset, "series"):
        inputs = _with_series(inputs, original, row)
    if "parameters" in dataset.tables:
        inputs = _with_parameters(inputs, dataset["parameters"])
    if options := _options(dataset):
        inputs = _with_options(inputs, options)
    curves = [fleet.by_sex[0] for fleet in inputs.control.selectivity]
    if any(np.isnan(each.base.start) for curve in curves for each in curve.parameters):
        raise InputError("parameters needs the rows of each selectivity that fleets names.")
    return inputs


def _rows(dataset: Dataset, table: str) -> Iterator[tuple[object, pd.Series]]:
    return iter(dataset.tables.get(table, pd.DataFrame()).iterrows())


def _options(dataset: Dataset) -> dict[str, int]:
    return {row["option"]: int(row["value"]) for _, row in _rows(dataset, "options")}


def _set(inputs: RunInputs, path: Path, **values: object) -> RunInputs:
    return changed_at(inputs, path, partial(replace, **values))


def _with_stages(inputs: RunInputs, table: pd.DataFrame) -> RunInputs:
    if len(table) != 3:
        raise InputError("stages needs 3 rows.")
    breaks = [table["lower"][0]]
    for twice_the_midpoint in table["lower"] + table["upper"]:  # Only the midpoints count.
        breaks.append(twice_the_midpoint - breaks[-1])
    inputs = _set(inputs, ("data",), size_breaks=np.array(breaks))
    inputs = _set(inputs, ("control", "growth", 0), tables={0: table[_GROWTH].to_numpy().T})
    mature, legal = (table[[column]].to_numpy().T for column in ("mature", "legal"))
    return _set(inputs, ("control",), mature=mature, legal=legal)


def _fleet(original: Structure, name: str) -> int:
    ids = [fleet.id for fleet in original.names.fleets]
    if name not in ids:
        raise unknown_choice("fleet", name, ids)
    return ids.index(name)


def _with_fleet(inputs: RunInputs, original: Structure, row: pd.Series) -> RunInputs:
    fleet, form = _fleet(original, row["fleet"]), _FORMS[row["selectivity"]]
    if (row["role"] == "directed") != (fleet in inputs.reference.directed):
        raise InputError("fleets: only the projection file can name another directed fleet.")
    if row["role"] != "survey":
        bounds = row["lowest_f_deviation"], row["highest_f_deviation"]
        inputs = _set(inputs, ("control", "fishing", fleet), deviation_bounds=bounds)
    if form == inputs.control.selectivity[fleet].by_sex[0].form:
        return inputs
    # The table of parameters must fill these.
    blank = (Varying(Row(np.nan, np.nan, np.nan)),) * len(curve_parameter_names(form, 3, 0))
    return _set(inputs, ("control", "selectivity", fleet, "by_sex", 0), form=form, parameters=blank)


def _with_series(inputs: RunInputs, original: Structure, row: pd.Series) -> RunInputs:
    data, series = inputs.data, original.series
    numbers = {
        "catch": {each.name.id: each.number for each in series.catches},
        "index": {each.name.id: each.number for each in series.indices},
        "composition": {each.name.id: each.parts[0].number for each in series.compositions},
    }[row["kind"]]
    if row["source"] not in numbers:
        raise unknown_choice(f"{row['kind']} series", row["source"], numbers)
    if row["season"] > data.seasons:
        raise InputError(f"series: the season of {row['source']} is not one of the model's.")
    number, part, units = numbers[row["source"]], _PARTS[row["sample_of"]], _UNITS[row["unit"]]
    where = {"fleet": _fleet(original, row["fleet"]) + 1, "season": row["season"]}

    if row["kind"] == "catch":
        rows = data.catches[number].assign(**where, type=int(part), units=int(units))
        # Gmacs has no lambda on catches, so it goes into the CV.
        rows["cv"] = np.sqrt(np.expm1(np.log1p(rows["cv"] ** 2) / row["lambda"]))
        inputs = changed_at(inputs, ("data", "catches", number), lambda _: rows)
        path = ("control", "emphasis", "catches", number)
        return changed_at(inputs, path, lambda _: row["emphasis"])
    if row["kind"] == "index":
        if row["sample_of"] != "stock":
            raise InputError(f"series: the index {row['source']} must be a sample of the stock.")
        rows = data.indices.copy()
        rows.loc[rows["series"] == number + 1, [*where, "units"]] = [*where.values(), int(units)]
        weights = {"variance_divisor": row["lambda"], "emphasis": row["emphasis"]}
        return _set(
            _set(inputs, ("data",), indices=rows), ("control", "indices", number), **weights
        )

    samples = data.compositions[number].samples.assign(**where, type=int(part))
    code = inputs.control.compositions[number].splice_code
    multiplier = original.parameters.by_name[original.parameters.sample_size_multipliers[code - 1]]
    return _set(
        _set(inputs, ("data", "compositions", number), samples=samples),
        ("control", "compositions", number),
        likelihood=_LIKELIHOODS.get(row["likelihood"], Likelihood.MULTINOMIAL),
        prediction=2 if row["sample_of"] == "stock" else 1,
        # The table's lambda includes the multiplier.
        sample_size_factor=row["lambda"] / float(np.asarray(multiplier.parameter.start)),
        emphasis=row["emphasis"],
    )


def _control_row(row: pd.Series) -> Row:
    is_estimated, prior = row["estimated"] == "yes", _PRIORS[row["prior"]]
    if is_estimated and not row["lower"] < row["upper"]:
        raise InputError(f"parameters: the lower bound of {row['name']} must be below its upper.")
    positive = ["prior_2"] if prior == Prior.NORMAL else ["prior_1", "prior_2"]
    if is_estimated and prior != Prior.UNIFORM and row[positive].min() <= 0:
        raise InputError(f"parameters: the values of the prior on {row['name']} must be positive.")
    start, lower, upper, first, second = row[["start", "lower", "upper", "prior_1", "prior_2"]]
    return Row(start, lower, upper, prior, first, second, phase=1 if is_estimated else -1)


def _with_parameters(inputs: RunInputs, table: pd.DataFrame) -> RunInputs:
    """The fit then starts from the table's values, as it did in the first release."""
    structure = Structure(None, inputs)
    entries = {name: e for name, e in structure.parameters.by_name.items() if e.row}
    mean_f = {
        fishing_names(name, female=False)[0].id: fleet
        for fleet, name in enumerate(structure.names.fleets)
    }
    for _, row in table[table["replaces"] == ""].iterrows():
        name, stated = row["name"], _control_row(row)
        if name in mean_f:
            inputs = _with_mean_f(inputs, mean_f[name], name, stated)
            continue
        if name not in entries or entries[name].path[-1] != "base":
            raise unknown_choice("parameter", name, entries)
        if name in (MORTALITY, TRAWL_CATCHABILITY) and (own := entries[name].row):
            stated = replace(stated, phase=own.phase)  # The settings decide it.
        path = ("control", *entries[name].path[:-1])
        inputs = _with_blocks(
            _set(inputs, path, base=stated), path, table[table["replaces"] == name]
        )
    return replace(inputs, values=dict(zip(table["name"], table["start"], strict=True)))


def _with_mean_f(inputs: RunInputs, fleet: int, name: str, row: Row) -> RunInputs:
    if row.phase <= 0 or row.prior != Prior.UNIFORM:
        raise InputError(f"parameters: {name} can have no prior, and only fix.{name} can fix it.")
    path = ("control", "fishing", fleet)
    return _set(inputs, path, start=np.exp(row.start), mean_bounds=(row.lower, row.upper))


def _with_blocks(inputs: RunInputs, path: Path, blocks: pd.DataFrame) -> RunInputs:
    """Give a parameter these blocks and no others, in a group of their own."""
    process, groups = path[1], inputs.control.block_groups.groups
    if process not in ("mortality", "selectivity", "retention"):
        if len(blocks):
            raise InputError(f"parameters: {blocks['replaces'].iloc[0]} cannot change in time.")
        return inputs
    if blocks["first_year"].isna().any():
        raise InputError("parameters: a row that replaces another needs a first year.")
    spans = blocks[["first_year", "last_year"]].fillna(0).astype(int).itertuples(False, None)
    variation = Variation()
    if len(blocks):
        variation = Variation(block_group=len(groups) + 1)
        inputs = _set(inputs, ("control",), block_groups=BlockGroups((*groups, tuple(spans))))
    if process == "mortality":
        inputs = _set(inputs, path[:-1], variation=variation)
    rows = tuple(_control_row(row) for _, row in blocks.iterrows())
    return _set(inputs, path, variation=variation, blocks=rows)


def _with_options(inputs: RunInputs, options: dict[str, int]) -> RunInputs:
    """A span that ends with the table's last fishing year, or too late, ends with the model."""
    data = inputs.data
    season = options.get("mmb_season", data.mmb_season)
    if season > data.seasons:
        raise InputError("options: mmb_season is not one of the seasons.")
    for window, field in _WINDOWS.items():
        own = getattr(inputs.reference, field)
        first = options.get(f"ofl_{window}_from", own[0])
        last = options.get(f"ofl_{window}_to", own[1])
        if not data.first_year <= first <= last:
            raise InputError(f"options: the OFL cannot average {window} from {first} to {last}.")
        moves = last > data.last_year or last == options.get("last_fishing_year")
        shift = data.last_year - last if moves else 0
        span = max(first + shift, data.first_year), last + shift
        inputs = _set(inputs, ("reference",), **{field: span})
    return _set(inputs, ("data",), mmb_season=season)
