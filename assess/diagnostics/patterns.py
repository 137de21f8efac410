"""Patterns in fits that the charts point out: runs of one sign, margins and changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from assess.diagnostics.residuals import OSA_SEED
from assess.diagnostics.samples import fitted_samples
from assess.diagnostics.statistics import sdnr
from assess.modelling.likelihoods import log_sd
from assess.results.run import Run
from assess.results.tables import lognormal_interval

LONG_RUN = 5  # The next four residuals share the sign of a given one only once in 16 times.
LARGE_RESIDUAL = 3  # A standard normal residual is beyond this once in 370 times.
# Output files print proportions to four decimals, so a smaller one reads as 0, while in a refit
# it makes a residual of thousands out of one crab.
LEAST_PROPORTION = 1e-4
CELL = ["year", "part", "bin"]


def runs_of_one_sign(residuals: np.ndarray, shortest: int = LONG_RUN) -> list[tuple[int, int]]:
    """The first and last place of each long run of positive, or of negative, residuals."""
    found, start = [], 0
    for sign, members in groupby(np.sign(residuals).tolist()):
        length = len(list(members))
        if length >= shortest and sign in (-1, 1):
            found.append((start, start + length - 1))
        start += length
    return found


@dataclass(frozen=True)
class SeriesFit:
    """One index or catch series of a run, in order of year."""

    years: np.ndarray
    observed: np.ndarray
    predicted: np.ndarray
    residuals: np.ndarray
    used: np.ndarray
    own_sigma: np.ndarray  # On the log scale, from the observation's own CV.
    fit_sigma: np.ndarray  # What the likelihood used, with any added CV and weight.

    @classmethod
    def of(cls, run: Run, source: str) -> "SeriesFit":
        table = run.catch_fits if run.sources[source].kind == "catch" else run.index_fits
        rows = np.flatnonzero(table["source"].to_numpy() == source)
        rows = rows[np.argsort(table["year"].to_numpy()[rows], kind="stable")]
        names = ("year", "observed", "predicted", "residual", "used", "cv", "sigma")
        years, observed, predicted, residuals, used, cv, sigma = (
            table[name].to_numpy()[rows] for name in names
        )
        if run.conventions.is_smoothed:  # Its first survey is fitted, but nothing predicts it.
            residuals = np.nan_to_num(residuals)
        used = used & np.isfinite(residuals)
        return cls(years, observed, predicted, residuals, used, log_sd(cv), sigma)

    def since(self, year: float) -> "SeriesFit":
        kept = self.years >= year
        return SeriesFit(**{name: values[kept] for name, values in vars(self).items()})

    @property
    def is_widened(self) -> np.ndarray:
        """Where the fit allows more error than the observation's own CV does."""
        return self.used & (self.fit_sigma > 1.01 * np.nan_to_num(self.own_sigma))

    def interval(self, sigma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return lognormal_interval(self.observed, self.observed * sigma)

    @property
    def years_within_interval(self) -> int:
        """How many fitted observations have the fit inside their widest 95% interval."""
        low, high = self.interval(np.fmax(self.own_sigma, self.fit_sigma))
        return int((self.used & (low <= self.predicted) & (self.predicted <= high)).sum())

    @property
    def years_overestimated(self) -> int:
        """How many fitted observations lie below the fit."""
        return int((self.used & (self.predicted > self.observed)).sum())

    @property
    def fitted_over_observed(self) -> float | None:
        """Of the sums over the fitted years."""
        observed = self.observed[self.used].sum()
        return float(self.predicted[self.used].sum() / observed) if observed > 0 else None

    @property
    def rmse(self) -> float | None:
        """Of log(observed / predicted). Unlike the SDNR, it does not fall with the weight."""
        with np.errstate(all="ignore"):
            errors = np.log(self.observed / self.predicted)[self.used]
        errors = errors[np.isfinite(errors)]
        return float(np.sqrt(np.mean(errors**2))) if len(errors) else None

    def has_same_data(self, other: "SeriesFit") -> bool:
        """Whether both were fitted to the same observations, as far as files print them."""
        return np.array_equal(self.years[self.used], other.years[other.used]) and np.allclose(
            self.observed[self.used], other.observed[other.used], rtol=1e-3, atol=0
        )


def closest_fits(fits: Sequence[SeriesFit], decimals: int) -> list[int]:
    """The places of the fits whose RMSE, rounded as it is shown, is the lowest."""
    errors = {
        place: round(error, decimals)
        for place, fit in enumerate(fits)
        if (error := fit.rmse) is not None
    }
    return [place for place, error in errors.items() if error == min(errors.values())]


def cell_residuals(run: Run, source: str, kind: str = "pearson") -> pd.DataFrame:
    """One source's fitted cells that have a `residual`, "pearson" or "osa".

    The smallest and largest sizes of each part are left out if they hold no crab. The variance
    of a Pearson residual takes a fitted proportion as at least LEAST_PROPORTION.
    """
    samples = next(fitted_samples(run, only=source))
    if kind == "osa":
        values = samples.osa(OSA_SEED)
    else:
        fitted = samples.predicted.clip(LEAST_PROPORTION, 1 - LEAST_PROPORTION)
        variance = fitted * (1 - fitted) / samples.sample_size[:, None]
        values = (samples.observed - samples.predicted) / np.sqrt(variance)
    cells = run.composition_fits.iloc[samples.places.ravel()].assign(residual=values.ravel())
    sizes, parts = cells["size"].to_numpy(), cells["part"].to_numpy()
    holds_crab = (samples.observed > 0).ravel() | (samples.predicted > 1e-3).ravel()
    kept = np.zeros(len(cells), bool)
    for part in set(parts[holds_crab]):
        occupied = sizes[holds_crab & (parts == part)]
        kept |= (parts == part) & (sizes >= occupied.min()) & (sizes <= occupied.max())
    return cells[kept & np.isfinite(values.ravel())]


def cell_sdnr(run: Run, source: str) -> float | None:
    """The SDNR of the Pearson residuals that `cell_residuals` gives."""
    return sdnr(cell_residuals(run, source)["residual"].to_numpy())


def misfit_changes(cells: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The cells that both have, with `residual` as how much smaller the other's is.

    Both are Pearson residuals at the sample sizes of `cells`: a scenario that only gives the
    samples less weight has smaller residuals, but fits them no better.
    """
    both = cells.merge(other[[*CELL, "residual", "sample_size"]], on=CELL, suffixes=("", "_other"))
    rescaled = both["residual_other"] * np.sqrt(both["sample_size"] / both["sample_size_other"])
    return both.assign(residual=both["residual"].abs() - rescaled.abs())[cells.columns]


def size_at_half(sizes: np.ndarray, values: np.ndarray) -> float | None:
    """The size at which a curve first crosses 0.5, by interpolation between its classes."""
    crossings = np.flatnonzero(np.diff(values >= 0.5))
    if not len(crossings):
        return None
    before, after = crossings[0], crossings[0] + 1
    share = (0.5 - values[before]) / (values[after] - values[before])
    return float(sizes[before] + share * (sizes[after] - sizes[before]))


def mean_residuals(cells: pd.DataFrame, by: str) -> pd.Series:
    """The mean residual of each year, or of each size."""
    return cells["residual"].groupby(cells[by].to_numpy()).mean()


def is_large(cells: pd.DataFrame) -> np.ndarray:
    return np.abs(cells["residual"].to_numpy()) > LARGE_RESIDUAL
