"""Which series the view is about to replace or add, and the data that wait for a refit."""

from dataclasses import dataclass, replace
from functools import cached_property

from assess.data.dataset import Dataset
from assess.data.errors import Unavailable
from assess.data.series import SeriesColumns
from assess.data.series_doubts import scale_ratio, unit_factor
from assess.data.series_file import SeriesTable
from assess.modelling.scenario import Scenario
from assess.scenarios.own_series import find_series
from assess.settings.controls import apply_changes
from assess.workspace import Workspace
from layouts.components.view import Patch, View

NEW_SURVEY = "new"
USUAL_NAME = "added_survey"


@dataclass(frozen=True)
class SeriesChoice:
    scenario: Scenario
    view: View
    workspace: Workspace

    def __post_init__(self) -> None:
        if not self.scenario.series:
            raise Unavailable(f"{self.scenario.name} has no series that a table could replace.")

    @property
    def can_add_survey(self) -> bool:
        return hasattr(self.scenario.settings, "add_survey")

    @property
    def is_new_survey(self) -> bool:
        return self.can_add_survey and self.view.option("source") == NEW_SURVEY

    @property
    def survey_name(self) -> str:
        return "_".join(self.view.option("survey").split()) or USUAL_NAME

    @property
    def wants_sizes(self) -> bool:
        return self.is_new_survey and self.view.option("part") == "sizes"

    @cached_property
    def own_indices(self) -> dict[str, SeriesColumns]:
        """Those of the model as it came, which a new survey can be like."""
        original = replace(self.scenario, settings=self.scenario.origin.settings)
        return {each.source: each for each in original.series if each.kind == "index"}

    @property
    def like(self) -> SeriesColumns:
        return self.own_indices.get(self.view.option("like")) or next(
            iter(self.own_indices.values())
        )

    @property
    def units(self) -> str:
        """Of a new survey: "biomass", "numbers", or "" for those of the index that it is like."""
        units = self.view.option("units")
        return units if units in ("biomass", "numbers") else ""

    @property
    def settings(self) -> dict[str, str]:
        """Those that the refit needs beside the data."""
        if not self.is_new_survey:
            return {}
        return {
            f"add_survey.{self.survey_name}": ",".join(filter(None, [self.like.source, self.units]))
        }

    @cached_property
    def pending(self) -> Scenario:
        """The scenario with what has been pasted so far. It has not been checked."""
        settings = apply_changes(self.scenario.settings, self.settings)
        return replace(self.scenario, dataset=self._previewed_data(), settings=settings)

    @property
    def columns(self) -> SeriesColumns:
        """Of the index or catch that is chosen."""
        if self.is_new_survey:
            found = find_series(self.pending, f"{self.survey_name}_index")
            assert isinstance(found, SeriesColumns)
            return found
        by_source = {each.source: each for each in self.scenario.series}
        return by_source.get(self.view.option("source")) or self._main_series

    @cached_property
    def _main_series(self) -> SeriesColumns:
        """The longest survey, and of two as long the one that is not of females."""
        original = self.scenario.origin.dataset or self.scenario.dataset
        labels = {source.id: source.label for source in self.scenario.problem.sources}

        def rank(series: SeriesColumns) -> tuple[bool, int, bool]:
            is_of_females = "female" in labels.get(series.source, "").lower()
            return series.kind != "index", -len(series.read(original).years), is_of_females

        return min(self.scenario.series, key=rank)

    @cached_property
    def old(self) -> SeriesTable:
        """The chosen series as the model's authors left it."""
        return self.columns.read(self.scenario.origin.dataset or self.scenario.dataset)

    @cached_property
    def new(self) -> SeriesTable:
        return self.columns.read(self.pending.dataset)

    @property
    def unit_factor(self) -> float | None:
        """What the new values must be divided by, if they seem to be in another unit."""
        ratio = scale_ratio(self.old, self.new)
        return unit_factor(self.columns.unit_in(self.scenario.dataset), ratio) if ratio else None

    @property
    def source_to_read(self) -> str:
        return f"{self.survey_name}_sizes" if self.wants_sizes else self.columns.source

    def preview_patch(self, dataset: Dataset) -> Patch:
        """A preview names the data that it changes, since an option outlasts its scenario."""
        return {"o.preview": f"{self.scenario.dataset.fingerprint}-{dataset.fingerprint}"}

    def _previewed_data(self) -> Dataset:
        dataset = self.scenario.dataset
        before, _, after = self.view.option("preview").partition("-")
        if before != dataset.fingerprint or after == before:
            return dataset
        return self.workspace.datasets.load(after, dataset)
