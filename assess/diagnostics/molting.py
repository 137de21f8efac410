"""A run's yearly changes in molting, against a series such as temperature."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from assess.data.errors import InputError, Unavailable
from assess.results.run import Run

FEWEST_YEARS = 5
_MOLTING = re.compile("mou?lt")


@dataclass(frozen=True, eq=False)
class MoltingCorrelation:
    """`table` has a row for each quantity: n, slope, intercept, r, r_squared, effective_n, p_value.

    `pairs` has the quantity, year, temperature and value of each point.
    """

    table: pd.DataFrame
    pairs: pd.DataFrame


def yearly_molting(run: Run) -> dict[str, dict[int, float]]:
    """Each series and each estimated yearly parameter of molting, by its label."""
    found = {
        about.label: run.by_year(name, projected=False)
        for name, about in run.quantities.items()
        if _MOLTING.search(name)
    }
    rows = run.parameters[run.parameters["year"].notna() & (run.parameters["status"] != "fixed")]
    for row in rows[rows["name"].str.contains(_MOLTING)].to_dict("records"):
        label = re.sub(r"[\s,]*\d{4}(/\d\d)?", "", row["label"])
        found.setdefault(label, {})[int(row["year"])] = row["estimate"]
    varying = {label: values for label, values in found.items() if len(set(values.values())) > 1}
    if not varying:
        raise Unavailable(
            "Molting does not vary by year in this scenario. To set it against temperature, a "
            "model must estimate it for each year, as Norton Sound's Model 4 does."
        )
    return varying


def molting_against(run: Run, temperature: Mapping[int, float], lag: int = 0) -> MoltingCorrelation:
    """Regress each year's molting on the temperature of `lag` years before."""
    rows, pairs = [], []
    for label, values in yearly_molting(run).items():
        years = [year for year in values if np.isfinite(temperature.get(year - lag, np.nan))]
        if len(years) < FEWEST_YEARS:
            raise InputError(
                f"The temperature series shares {len(years)} years with the estimates of molting, "
                f"which run from {min(values)} to {max(values)}. It needs {FEWEST_YEARS}."
            )
        x = np.array([temperature[year - lag] for year in years])
        y = np.array([values[year] for year in years])
        if np.ptp(x) == 0 or np.ptp(y) == 0:
            raise InputError("Temperature or molting is the same in all the years that they share.")
        rows.append({"quantity": label, **_regression(x, y)})
        pairs.append(pd.DataFrame({"quantity": label, "year": years, "temperature": x, "value": y}))
    return MoltingCorrelation(pd.DataFrame(rows), pd.concat(pairs, ignore_index=True))


def _regression(x: np.ndarray, y: np.ndarray) -> dict[str, float]:
    """Two autocorrelated series correlate by chance more often, so the test counts fewer years."""
    (slope, intercept), r = np.polyfit(x, y, 1), np.corrcoef(x, y)[0, 1]
    shared = max(_autocorrelation(x) * _autocorrelation(y), 0.0)
    effective_n = max(len(x) * (1 - shared) / (1 + shared), 3.0)
    t = r * np.sqrt((effective_n - 2) / max(1 - r**2, 1e-300))
    return {
        "n": len(x),
        "slope": slope,
        "intercept": intercept,
        "r": r,
        "r_squared": r**2,
        "effective_n": effective_n,
        "p_value": 2 * stdtr(effective_n - 2, -abs(t)),
    }


def _autocorrelation(values: np.ndarray) -> float:
    deviations = values - values.mean()
    return float(deviations[1:] @ deviations[:-1] / (deviations @ deviations))
