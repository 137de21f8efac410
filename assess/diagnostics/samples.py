"""A run's composition fits as matrices, and the statistics of one source."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assess.diagnostics.statistics import RunsTest, one_step_ahead, runs_test
from assess.results.run import Run

ROW_SUM_TOLERANCE = 0.02  # Printed proportions are rounded.


@dataclass(frozen=True, eq=False)
class Samples:
    """The samples of one source that were fitted: a row a sample, a column a cell."""

    source: str
    places: np.ndarray  # Of each cell in Run.composition_fits.
    years: np.ndarray
    rows: np.ndarray
    sizes: np.ndarray
    observed: np.ndarray
    predicted: np.ndarray
    sample_size: np.ndarray  # Weights included.
    input_sample_size: np.ndarray
    rescaled: int  # How many samples were far from summing to 1.

    @cached_property
    def pearson(self) -> np.ndarray:
        variance = self.predicted * (1 - self.predicted) / self.sample_size[:, None]
        return (self.observed - self.predicted) / np.sqrt(_positive(variance))

    def osa(self, seed: int) -> np.ndarray:
        # By source and year, so that leaving out one sample does not move the others' residuals.
        name, cells = zlib.crc32(self.source.encode()), self.observed.shape[1]
        streams = (np.random.default_rng([seed, name, abs(year)]) for year in self.years.tolist())
        uniform = np.reshape([stream.random(cells) for stream in streams], self.observed.shape)
        counts = np.round(self.sample_size[:, None] * self.observed)
        return one_step_ahead(counts, self.predicted, uniform)

    @cached_property
    def inverse_effective_size(self) -> np.ndarray:
        """1 / N-hat of McAllister and Ianelli: 0 for a perfect fit."""
        variance = (self.predicted * (1 - self.predicted)).sum(axis=1)
        return ((self.observed - self.predicted) ** 2).sum(axis=1) / _positive(variance)

    @cached_property
    def mean_sizes(self) -> dict[str, np.ndarray]:
        observed, predicted = self.observed @ self.sizes, self.predicted @ self.sizes
        variance = (self.predicted * (self.sizes - predicted[:, None]) ** 2).sum(axis=1)
        # Cells of one size leave only rounding error.
        se = np.sqrt(np.where(variance > 1e-12, variance, np.nan) / self.sample_size)
        residual = (observed - predicted) / se
        return {"observed": observed, "predicted": predicted, "se": se, "residual": residual}

    def mcallister_ianelli(self) -> tuple[float | None, str]:
        """The multiplier of the current weight, or why there is none."""
        known = np.isfinite(self.inverse_effective_size)
        if not self.inverse_effective_size[known].sum() > 1e-20:
            return None, "No McAllister-Ianelli multiplier: no sample departs from its fit."
        harmonic_mean = 1 / self.inverse_effective_size[known].mean()
        return float(harmonic_mean / self.sample_size[known].mean()), ""

    def francis(self) -> tuple[float | None, str]:
        """The multiplier of the current weight by Francis's method TA1.8, or why there is none."""
        residuals = finite(self.mean_sizes["residual"])
        if len(residuals) < 2:
            return None, "No Francis multiplier: it needs the mean sizes of two samples."
        variance = float(residuals.var(ddof=1))
        if variance < 1e-20:
            return None, "No Francis multiplier: the residuals of mean size do not vary."
        return 1 / variance, ""

    def francis_as_gmacs(self) -> float | None:
        """The Francis weight that Gmacs prints: a new λ for the input sample sizes.

        It ignores the present weights, and is (R / (R - 1))² times TA1.8 for R samples.
        """
        unweighted = np.sqrt(_positive(self.input_sample_size) / self.sample_size)
        residuals = finite(self.mean_sizes["residual"] * unweighted)
        count = len(residuals)
        if count < 2 or residuals.var() < 1e-20:
            return None
        return float(count / ((count - 1) * residuals.var()))

    def mean_size_runs(self) -> RunsTest:
        if any(self.rows):
            return RunsTest(remark="These samples are not a series of years.")
        return runs_test(finite(self.mean_sizes["residual"][np.argsort(self.years)]))


def finite(values: np.ndarray) -> np.ndarray:
    return values[np.isfinite(values)]


def _positive(values: np.ndarray) -> np.ndarray:
    return np.where(values > 0, values, np.nan)


def _cells_per_sample(table: dict[str, np.ndarray], cells: np.ndarray) -> int:
    """A year may have a sample in each of several seasons, so its distinct cells are counted."""
    first_year = cells[table["year"][cells] == table["year"][cells[0]]]
    distinct = len(set(zip(table["part"][first_year], table["bin"][first_year], strict=True)))
    repeats_whole = len(first_year) % distinct == 0 and len(cells) % distinct == 0
    return distinct if repeats_whole else len(first_year)


def fitted_samples(run: Run, only: str | None = None) -> Iterator[Samples]:
    """Each composition source in turn. One that was not used has no rows."""
    table = {name: column.to_numpy() for name, column in run.composition_fits.items()}
    sources = [only] if only else list(dict.fromkeys(table["source"].tolist()))
    for source in sources:
        cells = np.flatnonzero(table["source"] == source)
        places: np.ndarray = cells.reshape(-1, _cells_per_sample(table, cells))
        sizes = table["size"][places[0]]
        sums = np.array([table[name][places].sum(axis=1) for name in ("observed", "predicted")])
        first = places[:, 0]
        keep = table["used"][first] & (table["sample_size"][first] > 0) & (sums > 0).all(axis=0)
        places, first, sums = places[keep], first[keep], sums[:, keep]
        yield Samples(
            source=source,
            places=places,
            years=table["year"][first],
            rows=table["row"][first],
            sizes=sizes,
            observed=table["observed"][places] / sums[0][:, None],
            predicted=table["predicted"][places] / sums[1][:, None],
            sample_size=table["sample_size"][first],
            input_sample_size=table["input_sample_size"][first],
            rescaled=int((np.abs(sums - 1) > ROW_SUM_TOLERANCE).any(axis=0).sum()),
        )
