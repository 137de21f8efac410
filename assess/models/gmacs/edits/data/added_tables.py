"""The tables that hold the observations of added surveys."""

from assess.data.dataset import Column, TableSpec
from assess.data.series import SeriesColumns
from assess.data.sizes import SAMPLE_SIZE, SizesColumns
from assess.models.gmacs.inputs.control import class_names

ADDED_INDICES = "added_indices"
ADDED_SIZES = "added_sizes"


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
