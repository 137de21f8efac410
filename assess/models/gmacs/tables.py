"""A run's observations as tables that a user can edit, and the run that edited tables describe."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from assess.data.dataset import Column, Dataset, Proportions, TableSpec, typed_table
from assess.data.errors import InputError
from assess.data.series import BoundsSetting, SeriesColumns
from assess.data.sizes import SizesColumns
from assess.models.gmacs import format_1
from assess.models.gmacs.codes import Units
from assess.models.gmacs.edits import changed_at
from assess.models.gmacs.edits.data.added_tables import added_index, added_sizes, added_survey_specs
from assess.models.gmacs.edits.data.first_year import latest_first_year, starting_in
from assess.models.gmacs.edits.naming import value_in_use
from assess.models.gmacs.inputs.control import Weights, class_names
from assess.models.gmacs.inputs.data import (
    CATCH_COLUMNS,
    INDEX_COLUMNS,
    SAMPLE_COLUMNS,
    Composition,
)
from assess.models.gmacs.inputs.data_faults import data_faults
from assess.models.gmacs.inputs.rows import Prior
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import slug, words
from assess.models.gmacs.series import AllSeries, Part, Rows, Series, select
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.units import MIXED_UNITS, file_units, has_mixed_units
from assess.settings import Settings

_YEAR = Column(kind="year")
_SHARE = Column(minimum=0, maximum=1)
_CV = Column(optional=True, above=0)
_COUNT = Column(optional=True, minimum=0)
# A table has these columns of the data file only where they vary within a source.
_CODES = ("season", "fleet", "sex", "type", "units", "shell", "maturity", "catchability")
_CRAB = {1.0: "crab", 1e3: "1000 crab", 1e6: "million crab"}
_SPLICED = "_spliced"
_RATES = {"effort": Column(minimum=0), "timing": Column(minimum=0)}


def dataset_of(structure: Structure) -> Dataset:
    inputs, series = structure.inputs, structure.series
    credit = f"The run's {inputs.file_names.get('.dat', 'data file')}."
    catches = {
        s.name.id: s.rows | {"observed": s.rows["observed"] * s.rows["multiplier"]}
        for s in series.catches
    }
    classes = class_names(inputs.data.classes)
    samples = {}
    for id, part in _parts_by_id(series).items():
        beyond = np.full((len(classes) - part.values.shape[1], len(part.values)), np.nan)
        samples[id] = part.rows | dict(zip(classes, [*part.values.T, *beyond], strict=True))
    tables = {
        "catches": _table(
            "Catches",
            f"{credit} A fleet has no F in a year without a row. A catch of 0 is no observation.",
            catches,
            {"observed": _COUNT, "cv": _CV, "handling_mortality": _SHARE},
        ),
        "indices": _table(
            "Survey indices",
            credit,
            {each.name.id: each.rows for each in series.indices},
            {"observed": Column(optional=True, above=0), "cv": _CV},
        ),
        "compositions": _table(
            "Size compositions",
            f"{credit} Each row is rescaled to sum to 1.",
            samples,
            dict.fromkeys(["sample_size", *classes], _COUNT),
        ),
    }
    if structure.names.three_stage:
        tables |= _yearly_tables(structure)
    return Dataset(
        "smbkc-2024" if structure.names.three_stage else "gmacs",
        {name: spec for name, (spec, _) in tables.items()},
        {name: table for name, (_, table) in tables.items()},
        former_specs=format_1.SPECS if structure.names.three_stage else {},
        optional_specs=added_survey_specs(inputs.data.classes),
    )


def _parts_by_id(series: AllSeries) -> dict[str, Part]:
    """The males of a spliced composition must not take the id of a composition of males alone."""
    whole = {samples.name.id for samples in series.compositions}
    parts = {}
    for samples in series.compositions:
        for part in samples.parts:
            id = words(samples.name.id, slug(part.label), separator="_")
            parts[id + _SPLICED if part.label and id in whole else id] = part
    return parts


def _composition_rows(series: AllSeries, dataset: Dataset) -> dict[int, list[Rows]]:
    """By series of the data file.

    A table that was saved before `_SPLICED` told two ids apart has only the spliced part's rows,
    under the other's id. That other then keeps the file's.
    """
    parts = _parts_by_id(series)
    rows = {id: _edited(dataset, "compositions", id, part.rows) for id, part in parts.items()}
    for id, part in parts.items():
        other = id.removesuffix(_SPLICED)
        if (
            other != id
            and np.array_equal(rows[other]["year"], part.rows["year"])
            and not len(rows[id]["year"])
        ):
            rows[id] = _edited(dataset, "compositions", other, part.rows)
            classes = class_names(parts[other].values.shape[1])
            rows[other] = parts[other].rows | dict(zip(classes, parts[other].values.T, strict=True))
    by_number: dict[int, list[Rows]] = {}
    for id, part in parts.items():
        by_number.setdefault(part.number, []).append(rows[id])
    return by_number


def _table(
    title: str, credit: str, by_source: Mapping[str, Rows], measured: Mapping[str, Column]
) -> tuple[TableSpec, pd.DataFrame]:
    every = list(by_source.values())

    def varies(name: str) -> bool:
        return any(len(set(rows[name].tolist())) > 1 for rows in every if name in rows)

    codes = {name: Column(kind="integer", minimum=0) for name in _CODES if varies(name)}
    rates = {name: column for name, column in _RATES.items() if varies(name)}
    head = {"source": Column(kind="text", choices=tuple(by_source)), "year": _YEAR}
    columns = {**head, **codes, **measured, **rates}
    spec = TableSpec(title=title, source=credit, key=(*head, *codes), columns=columns)
    values = {
        name: np.concatenate([[], *(rows[name] for rows in every)]) for name in list(columns)[1:]
    }
    sources = [source for source, rows in by_source.items() for _ in rows["year"]]
    return spec, typed_table(spec, {"source": sources, **values})


def _yearly_tables(structure: Structure) -> dict[str, tuple[TableSpec, pd.DataFrame]]:
    """St Matthew's weights and seasons change from year to year, and are extended with its data."""
    data, stages = structure.inputs.data, class_names(3)
    seasons = tuple(f"season{number + 1}" for number in range(data.seasons))
    weights = TableSpec(
        title="Mean weight by stage",
        source="The run's control file.",
        key=("year",),
        columns={"year": _YEAR} | dict.fromkeys(stages, Column(above=0)),
    )
    shares = TableSpec(
        title="Share of M by season",
        source="The run's data file.",
        key=("year",),
        columns={"year": _YEAR} | dict.fromkeys(seasons, _SHARE),
        proportions=Proportions(columns=seasons),
    )
    by_stage = dict(zip(stages, structure.weight_at_size(0, 0), strict=True))
    by_season = dict(zip(seasons, data.mortality_shares.T, strict=True))
    return {
        "stage_weights": (weights, typed_table(weights, {"year": structure.years, **by_stage})),
        "season_shares": (shares, typed_table(shares, {"year": data.years, **by_season})),
    }


def replaceable_series(
    original: Structure, biomass_unit: str | None, settings: Settings
) -> list[SeriesColumns | SizesColumns]:
    """Under their names in the run as it came, and in the units of its data file."""
    crab = file_units(original.inputs, biomass_unit).crab

    def columns(series: Series, kind: Literal["index", "catch"], table: str) -> SeriesColumns:
        units = Units(series.rows["units"][0])
        unit = biomass_unit
        if units == Units.NUMBERS:  # An index of numbers may be a CPUE.
            unit = _CRAB[crab] if crab and kind == "catch" else None
        unit = MIXED_UNITS if has_mixed_units(series.rows["units"]) else unit or units.unconverted
        return SeriesColumns(
            series.name.id, kind, table, "observed", "cv", named_in="source", unit=unit
        )

    found: list[SeriesColumns | SizesColumns] = [
        _with_catchability(columns(index, "index", "indices"), original, index)
        for index in original.series.indices
    ]
    found += [columns(catch, "catch", "catches") for catch in original.series.catches]
    for survey in getattr(settings, "add_survey", ()):
        found += [added_index(survey), added_sizes(survey, original.inputs.data.classes)]
    return found


def _with_catchability(columns: SeriesColumns, original: Structure, index: Series) -> SeriesColumns:
    """With the settings that estimate an index's q without a prior, where it is not so already."""
    entry = original.parameters.by_name[original.parameters.catchability[index.number].base]
    name, settings = entry.parameter.name, []
    if entry.parameter.fixed:
        settings.append((f"free.{name}", "true"))
    assert entry.row is not None
    if entry.row.prior != Prior.UNIFORM:
        settings.append((f"prior.{name}", "none"))
    value = value_in_use(original, name)
    bounds = BoundsSetting(f"bounds.{name}", value, entry.row.lower, entry.row.upper)
    return replace(columns, frees_catchability=tuple(settings), catchability_bounds=bounds)


def with_observations(inputs: RunInputs, original: Structure, dataset: Dataset) -> RunInputs:
    """Put edited tables in place of the observations. `original` says what each source is."""
    data, series = inputs.data, original.series
    catches = list(data.catches)
    for each in series.catches:
        rows = _edited(dataset, "catches", each.name.id, each.rows)
        if not len(rows["year"]):
            rows = _blank_row(each.rows, data.first_year - 1)
        rows["multiplier"] = np.ones(len(rows["year"]))
        rows["observed"] = np.where(np.isnan(rows["cv"]), np.nan, rows["observed"])
        catches[each.number] = _frame([rows], CATCH_COLUMNS)
    indices = []
    for each in series.indices:
        rows = _edited(dataset, "indices", each.name.id, each.rows)
        indices.append(rows if len(rows["year"]) else _blank_row(each.rows, data.last_year + 2))
    compositions = list(data.compositions)
    for number, pieces in _composition_rows(series, dataset).items():
        classes = class_names(data.classes)[: compositions[number].values.shape[1]]
        rows = _frame(pieces, SAMPLE_COLUMNS).fillna({"sample_size": 0})
        compositions[number] = Composition(rows, np.nan_to_num(_frame(pieces, classes).to_numpy()))
    data = replace(
        data,
        catches=tuple(catches),
        indices=_frame(indices, INDEX_COLUMNS[11]),
        compositions=tuple(compositions),
    )
    added = {name: dataset[name] for name in dataset.optional_specs if name in dataset.tables}
    inputs = replace(inputs, data=data, added_tables=added)
    if original.names.three_stage:
        inputs = _with_three_stage_tables(inputs, original, dataset)
    if faults := data_faults(inputs.data, inputs.control):
        raise InputError(f"The tables cannot be fitted: they hold {faults[0][1]}.")
    return inputs


def _edited(dataset: Dataset, table: str, source: str, original: Rows) -> Rows:
    """A source's rows, with the columns that its table leaves out as they were."""
    given = dataset.arrays(table, source=source)
    return select(original, np.zeros(len(given["year"]), int)) | given


def _blank_row(original: Rows, year: int) -> Rows:
    """Keeps the names of a source whose rows were all deleted. `year` is outside the model's."""
    blank = {"year": np.array([year]), "observed": np.array([np.nan])}
    return select(original, np.zeros(1, int)) | blank


def _frame(pieces: Sequence[Rows], columns: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({name: np.concatenate([rows[name] for rows in pieces]) for name in columns})


def _with_three_stage_tables(inputs: RunInputs, original: Structure, dataset: Dataset) -> RunInputs:
    """St Matthew's model starts with the first row of `season_shares`."""
    data = inputs.data
    first = int(dataset.arrays("season_shares")["year"].min(initial=data.last_year))
    curves = [fleet.by_sex[0] for fleet in (*inputs.control.selectivity, *inputs.control.retention)]
    is_too_early = first < data.first_year and any(curve.table is not None for curve in curves)
    if is_too_early or first > latest_first_year(Structure(None, inputs)):
        raise InputError(
            f"season_shares needs a row for the model's first year, {data.first_year}."
        )
    if first < data.first_year:
        inputs = _starting_earlier(inputs, first)
    inputs = _with_yearly_tables(inputs, dataset, first)
    inputs = format_1.with_format_1_tables(inputs, original, dataset)
    return starting_in(Structure(None, inputs), first).inputs if first > data.first_year else inputs


def _starting_earlier(inputs: RunInputs, year: int) -> RunInputs:
    """Recruitment deviations that began with the model still do."""
    if inputs.control.general.first_recruitment_year <= inputs.data.first_year:
        inputs = changed_at(inputs, ("control", "general", "first_recruitment_year"), lambda _: 0)
    return replace(inputs, data=replace(inputs.data, first_year=year))


def _with_yearly_tables(inputs: RunInputs, dataset: Dataset, first_year: int) -> RunInputs:
    """A year without a row takes the one before it. Those before `first_year` are to be dropped."""

    def by_year(table: str, years: range) -> np.ndarray:
        rows = dataset[table].set_index("year")
        if not len(rows) or rows.index[0] > first_year:
            raise InputError(f"{table} needs a row for the model's first year, {first_year}.")
        return rows.reindex(years, method="ffill").bfill().to_numpy()

    data = inputs.data
    weights = by_year("stage_weights", range(data.first_year, data.last_year + 2))
    return replace(
        inputs,
        data=replace(data, mortality_shares=by_year("season_shares", data.years)),
        control=replace(inputs.control, weights=Weights(3, weights[None])),
    )
