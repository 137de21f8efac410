"""Where a run's tables hold each index and catch, and the tables of the surveys that are added."""

from assess.data.dataset import Column, TableSpec
from assess.data.series import SeriesColumns
from assess.data.sizes import SAMPLE_SIZE, SizesColumns
from assess.models.gmacs.codes import Units
from assess.models.gmacs.inputs.control import class_names
from assess.models.gmacs.inputs.rows import Prior
from assess.models.gmacs.series import Series
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.units import file_units
from assess.settings import Settings

ADDED_INDICES = "added_indices"
ADDED_SIZES = "added_sizes"
_CRAB = {1.0: "crab", 1e3: "1000 crab", 1e6: "million crab"}


def added_survey_specs(classes: int) -> dict[str, TableSpec]:
    key = {"survey": Column(kind="text"), "year": Column(kind="year")}
    measured = Column(optional=True, above=0)
    crab = dict.fromkeys(class_names(classes), Column(minimum=0))
    return {
        ADDED_INDICES: TableSpec(
            title="Indices of added surveys",
            source="Your own. A survey is fitted only where the setting add_survey names it.",
            key=tuple(key),
            columns=key | {"value": measured, "cv": measured},
        ),
        ADDED_SIZES: TableSpec(
            title="Sizes of added surveys",
            source="Your own. Each row is rescaled to sum to 1.",
            key=tuple(key),
            columns=key | {SAMPLE_SIZE: Column(above=0)} | crab,
        ),
    }


def added_index(survey: str) -> SeriesColumns:
    return SeriesColumns(
        f"{survey}_index", "index", ADDED_INDICES, "value", "cv", named_in="survey"
    )


def added_sizes(survey: str, classes: int) -> SizesColumns:
    return SizesColumns(f"{survey}_sizes", ADDED_SIZES, "survey", tuple(class_names(classes)))


def replaceable_series(
    original: Structure, biomass_unit: str | None, settings: Settings
) -> list[SeriesColumns | SizesColumns]:
    """Under their names in the run as it came, and in the units of its data file."""
    crab = file_units(original.inputs, biomass_unit).crab

    def unit(series: Series, counted: str) -> str:
        units = Units(series.rows["units"][0])
        known = biomass_unit if units == Units.BIOMASS else counted
        return known or units.unconverted

    found: list[SeriesColumns | SizesColumns] = []
    for index in original.series.indices:
        found.append(
            SeriesColumns(
                index.name.id,
                "index",
                "indices",
                "observed",
                "cv",
                named_in="source",
                unit=unit(index, ""),  # An index of numbers may be a CPUE.
                frees_catchability=_freeing(original, index),
            )
        )
    for catch in original.series.catches:
        found.append(
            SeriesColumns(
                catch.name.id,
                "catch",
                "catches",
                "observed",
                "cv",
                named_in="source",
                unit=unit(catch, _CRAB.get(crab or 0, "")),
            )
        )
    for survey in getattr(settings, "add_survey", ()):
        found += [added_index(survey), added_sizes(survey, original.inputs.data.classes)]
    return found


def _freeing(original: Structure, index: Series) -> tuple[tuple[str, str], ...]:
    """The settings that estimate an index's q without a prior, as far as it is not so already."""
    entry = original.parameters.by_name[original.parameters.catchability[index.number].base]
    name, settings = entry.parameter.name, []
    if entry.parameter.fixed:
        settings.append((f"free.{name}", "true"))
    if entry.row and entry.row.prior != Prior.UNIFORM:
        settings.append((f"prior.{name}", "none"))
    return tuple(settings)
