"""One quantity along the chains of an MCMC: its trace, and its autocorrelation."""

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable, unknown_choice
from assess.diagnostics.mcmc import Posterior
from assess.diagnostics.options import whole_number
from assess.diagnostics.sampling import OUTCOMES
from assess.results.run import Run

USUAL_LAGS, MOST_LAGS = 30, 1000


def check_traced(run: Run, name: str) -> None:
    """Refuse, before any sampling, a name that will have no chain."""
    names = [*OUTCOMES, *run.parameters["name"][run.parameters["status"] == "estimated"]]
    if name not in names:
        raise unknown_choice("quantity to trace", name, names)


def trace(posterior: Posterior, name: str = "ofl") -> pd.DataFrame:
    """A row a draw: chain, draw and the `value` of an outcome or a sampled parameter."""
    if not posterior.finished:
        raise Unavailable("No chain has finished.")
    names = [*OUTCOMES, *posterior.finished[0].names]
    if name not in names:
        raise unknown_choice("quantity to trace", name, names)
    values = [
        np.hstack([chain.arrays["outcomes"], chain.arrays["parameters"]])[:, names.index(name)]
        for chain in posterior.finished
    ]
    return posterior.draws[["chain", "draw"]].assign(value=np.concatenate(values))


def autocorrelation(
    posterior: Posterior, name: str = "ofl", lags: int = USUAL_LAGS
) -> pd.DataFrame:
    """A row for each chain and lag from 0, as R's acf gives it. NaN if the chain never moved."""
    lags, tables = whole_number("The number of lags", lags, 1, MOST_LAGS), []
    for chain, rows in trace(posterior, name).groupby("chain"):
        values = rows["value"].to_numpy(float)
        deviations = values - values.mean()
        sums = np.correlate(deviations, deviations, mode="full")[len(values) - 1 :][: lags + 1]
        found = sums / sums[0] if np.ptp(values) > 0 else np.nan
        columns = {"chain": chain, "lag": np.arange(len(sums)), "autocorrelation": found}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
