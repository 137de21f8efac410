"""The tidy tables of a Run: their columns, and the one way to build them."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.internals import create_dataframe_from_blocks

# A missing number is NaN. `sigma` and `sample_size` are what the likelihood really used, weights
# included; `used` is False for an observation that was left out of the fit.
_OBSERVED = {
    "source": str,
    "year": int,
    "observed": float,
    "predicted": float,
    "cv": float,
    "sigma": float,
    "residual": float,
    "nll": float,
    "used": bool,
}

COLUMNS: dict[str, dict[str, type]] = {
    # `group` is a stage, fleet or sex, or "". `projected` marks a year whose catch is not known.
    # Usual quantities: mmb, recruitment, numbers, natural_mortality, fishing_mortality (the
    # directed fleet first), removals (dead biomass), retained_catch, dynamic_b0, legal_biomass,
    # mature_abundance, legal_abundance.
    "series": {
        "quantity": str,
        "group": str,
        "year": int,
        "value": float,
        "se": float,
        "lower": float,
        "upper": float,
        "projected": bool,
    },
    "index_fits": _OBSERVED,
    "catch_fits": _OBSERVED,
    # One row per cell, the cells of a year together and in order. `part` is a sex or shell
    # condition, or "". `row` labels a sample that is not a year's (tag releases), and `year` then
    # only numbers it. `nll` is the cell's share of its sample's term.
    "composition_fits": {
        "source": str,
        "year": int,
        "row": str,
        "part": str,
        "bin": str,
        "size": float,
        "observed": float,
        "predicted": float,
        "input_sample_size": float,
        "sample_size": float,
        "nll": float,
        "used": bool,
    },
    # `kind` is selectivity, retention, moult or recruits (the share that enters each class).
    "curves": {"kind": str, "group": str, "bin": str, "size": float, "value": float},
    "growth": {"group": str, "from_bin": str, "to_bin": str, "probability": float},
    # `status` is estimated, on bound, undetermined, fixed or no data. `year` is a year's or NaN.
    "parameters": {
        "name": str,
        "label": str,
        "estimate": float,
        "se": float,
        "lower": float,
        "upper": float,
        "status": str,
        "role": str,
        "year": float,
    },
    # Single values computed from the parameters; Run.quantities describes them.
    "derived": {"name": str, "value": float, "se": float},
    # `kind` is data, penalty or prior. The values sum to the objective. `fingerprint`, where it
    # is known, tells a penalty or prior from one of the same name with other settings.
    "likelihood": {"component": str, "label": str, "kind": str, "value": float, "fingerprint": str},
    "catch_options": {"f": float, "catch": float, "retained": float, "projected_mmb": float},
}

Columns = Mapping[str, ArrayLike | None]  # Whole columns, or single values that fill one.

_DEFAULTS: dict[type, ArrayLike] = {str: "", float: np.nan, int: 0, bool: False}


def make_table(name: str, blocks: Iterable[Mapping[str, object]] = ()) -> pd.DataFrame:
    """Stack blocks of columns into the table `name`.

    A block's single values are repeated down its rows, and a column that it omits is blank.
    """
    columns = COLUMNS[name]
    pieces: dict[str, list[np.ndarray]] = {column: [] for column in columns}
    for block in blocks:
        if unknown := block.keys() - columns.keys():
            raise KeyError(f"{name} has no column {sorted(unknown)}")
        arrays: dict[str, np.ndarray] = {
            column: np.asarray(block.get(column, _DEFAULTS[kind]), object if kind is str else kind)
            for column, kind in columns.items()
        }
        rows = max((array.size for array in arrays.values() if array.ndim), default=1)
        for column, array in arrays.items():
            pieces[column].append(array.reshape(rows) if array.ndim else array.repeat(rows))
    return table_of(name, [np.concatenate(pieces[column] or [np.empty(0)]) for column in columns])


_HEADS = {name: pd.Index(list(columns)) for name, columns in COLUMNS.items()}


def table_of(name: str, columns: Iterable[ArrayLike]) -> pd.DataFrame:
    """Whole columns, in order, as the table `name`: ten times quicker than through DataFrame."""
    # Plain objects: filtering small tables is several times quicker than with Arrow strings.
    kinds = (object if kind is str else kind for kind in COLUMNS[name].values())
    arrays: list[np.ndarray] = [np.asarray(*pair) for pair in zip(columns, kinds, strict=True)]
    blocks = [(array[None], np.array([place])) for place, array in enumerate(arrays)]
    return create_dataframe_from_blocks(blocks, pd.RangeIndex(len(arrays[0])), _HEADS[name].copy())


def lognormal_interval(value: np.ndarray, se: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 95% interval of a positive quantity, symmetric on the log scale."""
    with np.errstate(all="ignore"):
        spread = np.exp(1.959964 * se / value)
        return value / spread, value * spread


def summary_table(rows: Iterable[Mapping[str, object]], columns: Sequence[str]) -> pd.DataFrame:
    """Rows of plain objects, in which a value that is absent stays None instead of becoming NaN."""
    cells = [[row.get(column) for column in columns] for row in rows]
    return pd.DataFrame(cells, columns=pd.Index(columns, dtype=object), dtype=object)
