"""Residuals and the statistics of fit. Only observations that were fitted count.

In the tables with a row a source, a statistic that is undefined is None and `remark` says why.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from assess.diagnostics.options import checked_seed
from assess.diagnostics.samples import Samples, finite, fitted_samples
from assess.diagnostics.statistics import (
    RunsTest,
    qq_points,
    runs_test,
    sdnr,
    sdnr_limit,
    spread_statistics,
)
from assess.results.run import Run
from assess.results.tables import summary_table

__all__ = [
    "aggregated_compositions",
    "composition_residuals",
    "composition_statistics",
    "index_statistics",
    "mean_sizes",
    "qq_points",
    "sample_sizes",
    "source_label",
]

OSA_SEED = 1
NOT_FITTED = "These data were not fitted."
_SPREAD = ["sdnr", "sdnr_gmacs", "mar", "mar_gmacs", "mean_absolute"]
_SAMPLE = ["source", "year", "row"]
_RUNS = list(RunsTest().columns)
INDEX_COLUMNS = [
    "source",
    "label",
    "n",
    *_SPREAD,
    "sdnr_limit",
    "sdnr_flag",
    "rmse",
    "mean_sigma",
    *_RUNS,
    "remark",
]
COMPOSITION_COLUMNS = [
    "source",
    "label",
    "n",
    *_SPREAD,
    "osa_sdnr",
    "osa_approximate",
    "osa_seed",
    "weight",
    "mean_sample_size",
    "mcallister_ianelli",
    "francis",
    "francis_gmacs",
    *_RUNS,
    "remark",
]


def source_label(run: Run, source: str) -> str:
    return run.sources[source].label if source in run.sources else source


def index_statistics(run: Run) -> pd.DataFrame:
    """A row for each index. `mean_sigma` is of the sigmas that the likelihood used."""
    fits = {name: column.to_numpy() for name, column in run.index_fits.items()}
    counted = fits["used"] & np.isfinite(fits["residual"])
    rows = []
    for source in dict.fromkeys(fits["source"].tolist()):
        places = np.flatnonzero(counted & (fits["source"] == source))
        places = places[np.argsort(fits["year"][places], kind="stable")]
        row = {"source": source, "label": source_label(run, source), "n": len(places)}
        rows.append(row | _index_row({name: values[places] for name, values in fits.items()}))
    return summary_table(rows, INDEX_COLUMNS)


def _index_row(fits: dict[str, np.ndarray]) -> dict[str, object]:
    residuals = fits["residual"]
    if not len(residuals):
        return RunsTest(remark=NOT_FITTED).columns | {"remark": NOT_FITTED}
    spread, limit = sdnr(residuals), sdnr_limit(len(residuals))
    with np.errstate(all="ignore"):
        errors = finite(np.log(fits["observed"] / fits["predicted"]))
    runs = runs_test(residuals)
    too_few = "An SDNR needs two residuals." if spread is None else ""
    return {
        **spread_statistics(residuals),
        **runs.columns,
        "sdnr_limit": limit,
        "sdnr_flag": None if spread is None or limit is None else spread > limit,
        "rmse": float(np.sqrt(np.mean(errors**2))) if len(errors) else None,
        "mean_sigma": float(fits["sigma"].mean()),
        "remark": _sentences(too_few, runs.remark),
    }


def composition_residuals(run: Run, seed: int = OSA_SEED) -> pd.DataFrame:
    """`composition_fits` with `pearson` and `osa`, which are NaN in a cell that has none."""
    seed = checked_seed(seed)
    pearson, osa = np.full((2, len(run.composition_fits)), np.nan)
    for samples in fitted_samples(run):
        pearson[samples.places], osa[samples.places] = samples.pearson, samples.osa(seed)
    return run.composition_fits.assign(pearson=pearson, osa=osa)


def composition_statistics(run: Run, seed: int = OSA_SEED) -> pd.DataFrame:
    """A row for each source. SDNR and MAR are of Pearson residuals, the runs test of mean size."""
    seed = checked_seed(seed)
    rows = [_composition_row(run, samples, seed) for samples in fitted_samples(run)]
    return summary_table(rows, COMPOSITION_COLUMNS)


def _composition_row(run: Run, samples: Samples, seed: int) -> dict[str, object]:
    about = run.sources.get(samples.source)
    row: dict[str, object] = {
        "source": samples.source,
        "label": source_label(run, samples.source),
        "n": len(samples.years),
        "weight": about.weight if about else 1.0,
        "osa_approximate": not about or about.likelihood != "multinomial",
        "osa_seed": seed,
    }
    if not len(samples.years):
        return row | RunsTest(remark=NOT_FITTED).columns | {"remark": NOT_FITTED}
    osa_sdnr, runs = sdnr(finite(samples.osa(seed))), samples.mean_size_runs()
    mcallister_ianelli, why_no_mcallister_ianelli = samples.mcallister_ianelli()
    francis, why_no_francis = samples.francis()
    remarks = []
    if samples.rescaled:
        remarks.append(f"{samples.rescaled} of the samples did not sum to 1, and were rescaled.")
    if osa_sdnr is None:
        remarks.append("Too few crab for one-step-ahead residuals.")
    return {
        **row,
        **spread_statistics(finite(samples.pearson)),
        **runs.columns,
        "osa_sdnr": osa_sdnr,
        "mean_sample_size": float(samples.sample_size.mean()),
        "mcallister_ianelli": mcallister_ianelli,
        "francis": francis,
        "francis_gmacs": samples.francis_as_gmacs(),
        "remark": _sentences(*remarks, why_no_mcallister_ianelli, why_no_francis, runs.remark),
    }


def sample_sizes(run: Run) -> pd.DataFrame:
    """A row a sample: `effective` (NaN for a perfect fit) beside the size given and that used."""
    blocks = []
    for samples in fitted_samples(run):
        inverse = samples.inverse_effective_size
        sizes = {
            "input_sample_size": samples.input_sample_size,
            "sample_size": samples.sample_size,
            "effective": 1 / np.where(inverse > 1e-20, inverse, np.nan),
        }
        blocks.append(_by_sample(samples) | sizes)
    return _stack(blocks, [*_SAMPLE, "input_sample_size", "sample_size", "effective"])


def mean_sizes(run: Run) -> pd.DataFrame:
    """A row a sample: the observed mean size, two SEs either side of it, and the predicted."""
    blocks = []
    for samples in fitted_samples(run):
        means = samples.mean_sizes
        observed, se = means["observed"], means["se"]
        limits = {"lower": observed - 2 * se, "upper": observed + 2 * se}
        blocks.append(_by_sample(samples) | means | limits)
    return _stack(blocks, [*_SAMPLE, "observed", "predicted", "se", "lower", "upper", "residual"])


def aggregated_compositions(run: Run) -> pd.DataFrame:
    """A row a cell: proportions over all samples, each weighted by its sample size."""
    cells = {name: run.composition_fits[name].to_numpy() for name in ("part", "bin", "size")}
    blocks = (
        {name: values[samples.places[0]] for name, values in cells.items()}
        | {
            "source": np.full(len(samples.sizes), samples.source, dtype=object),
            "observed": np.average(samples.observed, axis=0, weights=samples.sample_size),
            "predicted": np.average(samples.predicted, axis=0, weights=samples.sample_size),
            "sample_size": np.full(len(samples.sizes), samples.sample_size.sum()),
        }
        for samples in fitted_samples(run)
        if len(samples.years)
    )
    return _stack(blocks, ["source", *cells, "observed", "predicted", "sample_size"])


def _by_sample(samples: Samples) -> dict[str, np.ndarray]:
    source = np.full(len(samples.years), samples.source, dtype=object)
    return {"source": source, "year": samples.years, "row": samples.rows}


def _stack(blocks: Iterable[Mapping[str, np.ndarray]], columns: list[str]) -> pd.DataFrame:
    listed = list(blocks) or [dict.fromkeys(columns, np.empty(0))]
    joined = {name: np.concatenate([block[name] for block in listed]) for name in columns}
    return pd.DataFrame({name: pd.Series(v, dtype=v.dtype) for name, v in joined.items()})


def _sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))
