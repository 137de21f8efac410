"""GmacsRun: a run's inputs as the origin of what-ifs, and what data and settings make of them."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from assess.data.dataset import Dataset
from assess.data.memo import Memo
from assess.modelling import terminal_year
from assess.modelling.problem import Change
from assess.models.gmacs import edits, format_1
from assess.models.gmacs.edits.catalog import requested, with_edits
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import MORTALITY
from assess.models.gmacs.series import Slot, is_fitted_sample
from assess.models.gmacs.settings import TRAWL_CATCHABILITY
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.tables import dataset_of, with_observations
from assess.settings import Settings

FEWEST_YEARS = 5
# The settings that edit the inputs, as against those that only scale what the inputs say.
_EDITING = (
    "last_year",
    "estimate_natural_mortality",
    "natural_mortality_prior",
    "spike_years",
    "estimate_trawl_catchability",
)

# Working a structure out takes longer than a small refit.
_structures: Memo[Structure] = Memo(40)


@dataclass(frozen=True)
class GmacsRun:
    """Its last year, as the settings count it, is that of its last data.

    So where a survey follows the last fishing year, it is one after Gmacs's last year.
    """

    inputs: RunInputs = field(compare=False)
    files_digest: str  # Equal for runs that differ only in `inputs.values` and `inputs.rules`.
    digest: str
    unit: str | None  # Of biomass in the files, where it is known.
    analysts_objective: float | None = None  # Where the model reproduces it.

    @property
    def original(self) -> Structure:
        key = ("original", self.digest)
        return _structures.get_or_make(key, lambda: Structure(key, self.inputs))

    @cached_property
    def dataset(self) -> Dataset:
        return dataset_of(self.original)

    @cached_property
    def data_fingerprint(self) -> str:
        return self.dataset.fingerprint

    @cached_property
    def survey_years_after(self) -> int:
        """1 if a survey follows the last fishing year, and otherwise 0."""
        series, data = self.original.series, self.inputs.data
        samples = [each.rows for each in series.indices] + [c.rows for c in series.compositions]
        follows = any(
            (rows["year"][is_fitted_sample(data, rows)] > data.last_year).any() for rows in samples
        )
        return int(follows or self.original.names.three_stage)

    def year_range(self, dataset: Dataset, first_year: int | None = None) -> tuple[int, int]:
        """The earliest and the latest last year. An index that is added for a later year counts."""
        data = self.inputs.data
        latest = data.last_year + self.survey_years_after
        known = data.indices["year"].to_numpy()
        rows = dataset.arrays("indices")
        newest = int(rows["year"][np.isfinite(rows["observed"])].max(initial=0))
        if stated := format_1.last_fishing_year(dataset):
            latest = max(stated + 1, newest)
        elif newest > max(latest, known.max()):
            latest = newest
        first = max(first_year or 0, data.first_year, int(known.min()))
        if "season_shares" in dataset.tables and len(shares := dataset["season_shares"]):
            first = max(first, int(shares["year"].min()))
        return min(first + FEWEST_YEARS, latest), latest

    def structure(
        self, dataset: Dataset, settings: Settings, unknown: tuple[tuple[Slot, ...], ...] = ()
    ) -> Structure:
        rules = self.inputs.rules
        graph_key: Hashable = (
            self.files_digest,
            rules.deviations_run_on,
            rules.lone_deviation_is_estimated,
            dataset.fingerprint,
            tuple(getattr(settings, name, None) for name in _EDITING),
            tuple((edit.setting.name, entry, value) for edit, entry, value in requested(settings)),
            unknown,
        )

        def make() -> Structure:
            inputs, changes = self.edited(dataset, settings)
            return Structure(graph_key, inputs, unknown, changes)

        return _structures.get_or_make((self.digest, graph_key, settings.handling_mortality), make)

    def edited(self, dataset: Dataset, settings: Settings) -> tuple[RunInputs, tuple[Change, ...]]:
        """The inputs with the user's tables and the settings that change the model."""
        inputs, year_range = self.inputs, self.year_range(dataset, settings.first_year)
        if dataset.fingerprint != self.data_fingerprint:
            inputs = edits.ending_in(inputs, year_range[1] - self.survey_years_after)
            inputs = with_observations(inputs, self.original, dataset)
        parameters = self.original.parameters.by_name
        for name in (MORTALITY, TRAWL_CATCHABILITY):
            wanted = getattr(settings, f"estimate_{name}", None)
            if wanted is not None and wanted == bool(parameters[name].parameter.fixed):
                last_phase = inputs.switches.last_phase
                change = partial(edits.estimated, is_estimated=wanted, last_phase=last_phase)
                inputs = edits.with_row(inputs, parameters[name].path, change)
        if not settings.natural_mortality_prior:
            inputs = edits.with_row(inputs, parameters[MORTALITY].path, edits.without_prior)
        spikes = getattr(settings, "spike_years", None)
        if spikes is not None and sorted(spikes) != sorted(edits.spike_years(inputs)):
            inputs = edits.with_spike_years(inputs, sorted(set(spikes)))
        if settings.handling_mortality is not None:
            directed = inputs.reference.directed
            inputs = edits.with_handling_mortality(inputs, directed, settings.handling_mortality)
        inputs, changes = with_edits(inputs, settings)
        last_year = terminal_year(settings, *year_range) - self.survey_years_after
        inputs = edits.ending_in(inputs, last_year)
        return replace(inputs, switches=replace(inputs.switches, peels=0)), changes

    def __getstate__(self) -> dict[str, object]:
        """A worker is sent the scenario's own tables, and needs only these ones' fingerprint."""
        state = vars(self) | {"data_fingerprint": self.data_fingerprint}
        return {name: value for name, value in state.items() if name != "dataset"}
