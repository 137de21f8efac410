"""A Gmacs run in the names and units that fits use, so that the two can share a chart.

An output keeps its file's own numbers and labels. This gives a copy of it for comparisons.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from assess.gmacs.outputs.units import crab_per_unit
from assess.modelling.equations import MILLION_CRAB, QUANTITIES
from assess.models.gmacs import names
from assess.models.gmacs.codes import Catch, Units
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.units import MIXED_UNITS, FileUnits, file_units
from assess.results.records import Source
from assess.results.run import Run

# Units differ by 1000, so an index that is nearer than this to MMB has the unit of MMB.
MOST_INDEX_TO_MMB = np.sqrt(1000)
_GIVEN_IN = {units.unconverted: units for units in Units}
_SEX_THEN_MATURITY = re.compile(r"^((?:fe)?male), ((?:im)?mature)")
_SEXES = {"": "Males", "male": "Males", "female": "Females"}
_SEX = re.compile(r"^(?:(?:fe)?male|$)")
_CATCH_PARTS = {words: part for part, words in names.CATCHES.items()}
_FLEET_AND_SUBJECT = re.compile(
    rf"(.+?) (index|{'|'.join(_CATCH_PARTS)}|(?:total |retained |discarded )?sizes)"
)


def in_common_terms(run: Run) -> Run:
    """The run as a refit of it would be shown. A unit that is not settled is left as it is."""
    if run.kind != "imported":
        return _with_one_unit_a_catch(run)
    units = FileUnits(run.conventions.tonnes_per_unit, crab_per_unit(run))
    run = _with_groups_renamed(_in_million_crab(run, units))
    for source in run.sources:
        run = _converted(run, source, units)
    return _with_stages_named(_as_st_matthew(run)) if _is_three_stage(run) else run


def _scaled(
    table: pd.DataFrame, rows: pd.Series, columns: list[str], factor: float
) -> pd.DataFrame:
    factors = np.where(rows, factor, 1.0)
    return table.assign(**{name: table[name] * factors for name in columns})


def _in_million_crab(run: Run, units: FileUnits) -> Run:
    if units.crab is None:
        return run
    counts = [name for name, about in run.quantities.items() if about.unit in _GIVEN_IN]
    rows = run.series["quantity"].isin(counts)
    series = _scaled(run.series, rows, ["value", "se", "lower", "upper"], units.crab / 1e6)
    converted = {
        name: run.quantities[name].model_copy(update={"unit": MILLION_CRAB}) for name in counts
    }
    return replace(run, series=series, quantities=run.quantities | converted)


def _with_groups_renamed(run: Run) -> Run:
    """A refit writes "mature male", and gives the F of males under the fleet's name alone."""
    groups = run.series["group"].str.replace(_SEX_THEN_MATURITY, r"\2 \1", regex=True)
    is_f = run.series["quantity"] == "fishing_mortality"
    groups = groups.mask(is_f, groups.str.removesuffix(", male"))
    is_by_sex = run.curves["kind"].isin(["moult", "recruits"])
    sexes = run.curves["group"].str.replace(_SEX, lambda sex: _SEXES[sex[0]], regex=True)
    labels = {
        name: about.model_copy(update={"label": QUANTITIES[name].label})
        for name, about in run.quantities.items()
        if name in QUANTITIES
    }
    return replace(
        run,
        series=run.series.assign(group=groups),
        curves=run.curves.assign(group=run.curves["group"].mask(is_by_sex, sexes)),
        quantities=run.quantities | labels,
    )


def _converted(run: Run, source: str, units: FileUnits) -> Run:
    about = run.sources[source]
    if about.unit not in _GIVEN_IN:
        return run
    given, columns = _GIVEN_IN[about.unit], ["observed", "predicted"]
    if about.kind == "catch":
        unit, factor = units.of_catch(given)
        rows = run.catch_fits["source"] == source
        run = replace(run, catch_fits=_scaled(run.catch_fits, rows, columns, factor))
    elif _is_on_the_scale_of_mmb(run, source):
        unit, factor = units.of_index(given)
        rows = run.index_fits["source"] == source
        run = replace(run, index_fits=_scaled(run.index_fits, rows, columns, factor))
    else:
        return run
    return replace(run, sources=run.sources | {source: about.model_copy(update={"unit": unit})})


def _is_on_the_scale_of_mmb(run: Run, index: str) -> bool:
    """Catchability can absorb any unit, so an index need not be in the model's."""
    observed = run.index_fits["observed"][run.index_fits["source"] == index]
    ratio = observed.mean() / np.nanmean(list(run.mmb.values()))
    return bool(1 / MOST_INDEX_TO_MMB < ratio < MOST_INDEX_TO_MMB)


def _with_one_unit_a_catch(run: Run) -> Run:
    """Split a refit's catch that is in numbers in some years, as the reader of outputs does."""
    mixed = [source for source, about in run.sources.items() if about.unit == MIXED_UNITS]
    if not (mixed and run.scenario):
        return run
    structure = run.scenario.problem.structure
    assert isinstance(structure, Structure)
    units = file_units(structure.inputs, run.provenance.get("file_unit"))
    for catch in structure.series.catches:
        years = {given: catch.rows["year"][catch.rows["units"] == given] for given in Units}
        if catch.name.id in mixed and not len(np.intersect1d(*years.values())):
            run = _split(run, catch.name, years)
    for source in run.sources:
        if run.sources[source].kind == "catch":
            run = _converted(run, source, units)
    return run


def _split(run: Run, whole: names.Name, years: dict[Units, np.ndarray]) -> Run:
    ids, parts = run.catch_fits["source"], {}
    for given in sorted(years, key=lambda given: years[given].min()):
        name = names.from_year(whole, int(years[given].min()))
        ids = ids.mask((ids == whole.id) & run.catch_fits["year"].isin(years[given]), name.id)
        changes = {"label": name.label, "unit": given.unconverted}
        parts[name.id] = run.sources[whole.id].model_copy(update=changes)
    sources: dict[str, Source] = {}
    for source, about in run.sources.items():
        sources |= parts if source == whole.id else {source: about}
    return replace(run, sources=sources, catch_fits=run.catch_fits.assign(source=ids))


def _is_three_stage(run: Run) -> bool:
    is_of_one_sex = run.time_series("recruitment")["group"].nunique() == 1
    return is_of_one_sex and run.time_series("numbers")["group"].nunique() == 3


def _as_st_matthew(run: Run) -> Run:
    """The bundled models name its fleets, and date recruits by the year in which they appear."""
    series = run.series.assign(year=run.series["year"] + (run.series["quantity"] == "recruitment"))
    fleets, renamed = _st_matthew_names(run)
    is_f = series["quantity"] == "fishing_mortality"
    ids = {source: name.id for source, name in renamed.items()}
    sources = {}
    for source, about in run.sources.items():
        name = renamed.get(source, names.Name(source, about.label))
        sources[name.id] = about.model_copy(update={"label": name.label})
    gears = run.curves["group"].str.replace(
        "^[^,]+", lambda gear: fleets.get(gear[0], gear[0]), regex=True
    )
    return replace(
        run,
        series=series.assign(group=series["group"].mask(is_f, series["group"].replace(fleets))),
        sources=sources,
        index_fits=run.index_fits.replace({"source": ids}),
        catch_fits=run.catch_fits.replace({"source": ids}),
        composition_fits=run.composition_fits.replace({"source": ids}),
        curves=run.curves.assign(group=gears),
    )


def _with_stages_named(run: Run) -> Run:
    """An output gives only midpoints. If they are evenly spaced, they tell where stages begin."""
    classes = run.curves.drop_duplicates("bin")
    midpoints = classes["size"].to_numpy()
    widths = np.diff(midpoints)
    if len(midpoints) != 3 or widths[0] != widths[1] or widths[0] <= 1:  # 1: they are numbered.
        return run
    stages = dict(
        zip(classes["bin"], names.stage_labels(*(midpoints - widths[0] / 2)), strict=True)
    )
    groups = {f"{midpoint} mm": stage for midpoint, stage in stages.items()}
    return replace(
        run,
        series=run.series.replace({"group": groups}),
        composition_fits=run.composition_fits.replace({"bin": stages}),
        curves=run.curves.replace({"bin": stages}),
        growth=run.growth.replace({"from_bin": stages, "to_bin": stages}),
    )


def _st_matthew_names(run: Run) -> tuple[dict[str, str], dict[str, names.Name]]:
    """The new label of each fleet and name of each source, or none if two would be the same."""
    subjects = {
        source: (match[1], match[2])
        for source, about in run.sources.items()
        if (match := _FLEET_AND_SUBJECT.fullmatch(about.label))
    }
    fisheries = {fleet for fleet, subject in subjects.values() if subject in _CATCH_PARTS}
    retained = names.CATCHES[Catch.RETAINED]
    fleets, renamed = {}, {}
    for source, (fleet, subject) in subjects.items():
        is_directed = (fleet, retained) in subjects.values()
        known = names.st_matthew_fleet(fleet, is_directed, has_catches=fleet in fisheries)
        if known is None:
            continue
        fleets[fleet] = known.label
        if subject in _CATCH_PARTS:
            renamed[source] = names.st_matthew_catch(known, _CATCH_PARTS[subject])
        elif subject == "index":
            renamed[source] = names.st_matthew_index(known)
        else:
            renamed[source] = names.st_matthew_composition(known)
    ids = {renamed[source].id if source in renamed else source for source in run.sources}
    are_distinct = len(ids) == len(run.sources) and len(set(fleets.values())) == len(fleets)
    return (fleets, renamed) if are_distinct else ({}, {})
