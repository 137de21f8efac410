"""A what-if's data weights and omissions, as edits of the data and control files.

Gmacs's own column is used where one weight covers a whole series. Otherwise the rows are edited.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable
from assess.modelling import Compositions, Observations, Problem
from assess.modelling.likelihoods import log_sd
from assess.models.gmacs.edits import changed_at
from assess.models.gmacs.inputs.data import Composition
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.series import TAG_KEY_COLUMNS, is_fitted_catch, is_fitted_sample
from assess.models.gmacs.structure import Structure
from assess.settings import Settings

# Gmacs adds ln σ + ½ ln 2π even for a catch of 0. With this CV that is nothing.
CV_WITHOUT_CONSTANT = float(np.sqrt(np.expm1(1 / (2 * np.pi))))
LARGEST_LOG_VARIANCE = 600  # Beyond it, a CV is too large a number for a computer.
TAG_COUNT = 7  # The column of a tag row.


class Weighting:
    """Each method takes inputs, and gives them with the weights of one kind of data."""

    def __init__(self, structure: Structure, problem: Problem, settings: Settings) -> None:
        self._series, self._data, self._settings = structure.series, structure.inputs.data, settings
        self._values = {s.id: s for s in problem.sources if isinstance(s, Observations)}
        self._samples = {s.id: s for s in problem.sources if isinstance(s, Compositions)}

    def applied_to(self, inputs: RunInputs) -> RunInputs:
        inputs = self._tags(self._indices(self._catches(inputs)))
        for code in {samples.code for samples in self._series.compositions}:
            inputs = self._composition(inputs, code)
        return inputs

    def _is_used(self, source: Observations | Compositions) -> np.ndarray:
        is_omitted = [f"{source.id}:{year}" in self._settings.omit for year in source.years]
        return source.usable & ~np.array(is_omitted, bool) & (source.weight(self._settings) > 0)

    def _catches(self, inputs: RunInputs) -> RunInputs:
        """A catch that is not fitted becomes a 0, which is no observation: its row keeps its F."""
        catches, emphasis = list(inputs.data.catches), list(inputs.control.emphasis.catches)
        for series in self._series.catches:
            source, rows = self._values[series.name.id], series.rows
            weight = source.weight(self._settings)
            is_lost = np.isnan(rows["observed"])
            if weight > 0:
                is_lost[is_fitted_catch(self._data, rows)] |= source.usable & ~self._is_used(source)
            table = catches[series.number].astype(dict.fromkeys(("observed", "cv"), float))
            table.loc[is_lost, ["observed", "effort", "cv"]] = 0, 0, CV_WITHOUT_CONSTANT
            catches[series.number] = table
            emphasis[series.number] *= weight
        inputs = changed_at(inputs, ("data", "catches"), lambda _: tuple(catches))
        return changed_at(inputs, ("control", "emphasis", "catches"), lambda _: tuple(emphasis))

    def _indices(self, inputs: RunInputs) -> RunInputs:
        table, options = inputs.data.indices, list(inputs.control.indices)
        cv = table["cv"].to_numpy(float, copy=True)
        is_kept = np.isfinite(cv) & np.isfinite(table["observed"].to_numpy(float))
        for number, own in enumerate(inputs.control.indices):
            parts = [
                (self._values[s.name.id], s.rows["place"][is_fitted_sample(self._data, s.rows)])
                for s in self._series.indices
                if s.number == number
            ]
            weights = {s.weight(self._settings) for s, _ in parts if self._is_used(s).any()}
            if not weights:
                if any(len(places) for _, places in parts):
                    options[number] = replace(own, emphasis=0.0)
                continue
            shared = weights.pop() if len(weights) == 1 else 1.0
            divisor = own.variance_divisor * shared
            options[number] = replace(own, variance_divisor=divisor)
            for source, places in parts:
                is_kept[places] = self._is_used(source)
                weight = source.weight(self._settings)
                extra_cv = self._settings.extra_cv.get(source.id, 0.0)
                if weight and (weight != shared or extra_cv):
                    variance = source.input_sigma**2 / weight + log_sd(extra_cv) ** 2
                    cv[places] = _cv_of(variance * divisor, source)
        indices = _rows(table.assign(cv=cv), is_kept)
        inputs = changed_at(inputs, ("data", "indices"), lambda _: indices)
        return changed_at(inputs, ("control", "indices"), lambda _: tuple(options))

    def _size_factors(self, sources: list[Compositions]) -> tuple[float, list[np.ndarray]]:
        """The weight that the sources share, and for each what else multiplies its sample sizes."""
        settings = self._settings
        weights = {source.weight(settings) for source in sources if self._is_used(source).any()}
        if not weights:
            return 0.0, [np.ones(len(source.years)) for source in sources]
        shared = weights.pop() if len(weights) == 1 else 1.0
        factors = []
        for source in sources:
            sizes = np.where(source.usable, source.sample_size, 1)
            factor = source.weight(settings) / shared * source.input_sample_size(settings) / sizes
            factors.append(np.where(self._is_used(source), factor, 0))
        return shared, factors

    def _composition(self, inputs: RunInputs, code: int) -> RunInputs:
        """Spliced parts are scaled alike, which keeps their shares of the whole."""
        members = [samples for samples in self._series.compositions if samples.code == code]
        shared, factors = self._size_factors([self._samples[each.name.id] for each in members])
        by_row = np.ones(sum(len(each.rows["place"]) for each in members))
        for samples, factor in zip(members, factors, strict=True):
            by_row[samples.rows["place"][is_fitted_sample(self._data, samples.rows)]] = factor
        compositions, options = list(inputs.data.compositions), list(inputs.control.compositions)
        for number in (part.number for part in members[0].parts):
            rows, values = compositions[number].samples, compositions[number].values
            rows = rows.assign(sample_size=rows["sample_size"] * by_row)
            compositions[number] = Composition(_rows(rows, by_row > 0), values[by_row > 0])
            own = options[number]
            if shared:
                options[number] = replace(own, sample_size_factor=own.sample_size_factor * shared)
            elif any(len(factor) for factor in factors):
                options[number] = replace(own, emphasis=0.0)
        inputs = changed_at(inputs, ("data", "compositions"), lambda _: tuple(compositions))
        return changed_at(inputs, ("control", "compositions"), lambda _: tuple(options))

    def _tags(self, inputs: RunInputs) -> RunInputs:
        if not self._series.tags:
            return inputs
        tags, rows = self._series.tags, inputs.data.growth.astype(float)
        shared, factors = self._size_factors([self._samples[each.name.id] for each in tags])
        is_kept = np.ones(len(rows), bool)
        for of_sex, factor in zip(tags, factors, strict=True):
            own = rows[:, 1] == of_sex.sex + 1
            _, sample = np.unique(rows[own][:, TAG_KEY_COLUMNS], axis=0, return_inverse=True)
            rows[own, TAG_COUNT] *= factor[sample.ravel()]
            is_kept[own] = factor[sample.ravel()] > 0
        inputs = changed_at(inputs, ("data", "growth"), lambda _: rows[is_kept])
        return changed_at(inputs, ("control", "emphasis", "tagging"), lambda own: own * shared)


def _rows(table: pd.DataFrame, is_kept: np.ndarray) -> pd.DataFrame:
    return table[is_kept].reset_index(drop=True)


def _cv_of(log_variance: np.ndarray, source: Observations) -> np.ndarray:
    if (log_variance > LARGEST_LOG_VARIANCE).any():
        raise Unavailable(
            f"The weight of {source.id} is too small to be written as CVs. Give it a weight of 0."
        )
    return np.sqrt(np.expm1(log_variance))
