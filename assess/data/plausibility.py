"""Warnings about edited tables that are valid but probably mistaken: wrong units, or lost rows."""

from functools import lru_cache

import numpy as np
import pandas as pd

from assess.data.dataset import Dataset, TableSpec
from assess.data.units import TONNES_PER_UNIT
from assess.data.years import years_text

# How many times beyond a column's largest or smallest value a new one must lie to be doubted.
BEYOND_RANGE = 10
BEYOND_STEADY_RANGE = 1.5  # For a column that itself varies by less than this, such as a weight.
BEYOND_MEDIAN = 300  # One exceptional year must not hide a wrong unit in the others.
LEAST_PERCENT_CV = 3
# How many times its former value a revised one must be to be doubted.
REVISED_OBSERVATION = 100
REVISED_CONSTANT = 10
REVISED_SERIES = 5
FEWEST_IN_SERIES = 3
LB_PER_KG = TONNES_PER_UNIT["kg"] / TONNES_PER_UNIT["lb"]
MOST_LISTED = 6

_SAMPLE_SIZES = ("sample_size", "crab_measured", "count")  # A sample may be of any size.


@lru_cache(maxsize=32)
def data_warnings(
    original: Dataset, edited: Dataset, questioned: frozenset[tuple[str, str]] = frozenset()
) -> tuple[str, ...]:
    """What looks wrong in `edited`, judged by `original`. Each text names its table.

    The units of the `questioned` columns, each a table and a column, are passed over.
    """
    warnings = []
    for name, spec in original.specs.items():
        if name not in edited.tables or edited[name].equals(original[name]):
            continue
        before = original[name].set_index(list(spec.key))
        after = edited[name].set_index(list(spec.key))
        unquestioned = before[[column for column in before if (name, column) not in questioned]]
        for text in (_wrong_units(name, spec, unquestioned, after), _lost_rows(before, after)):
            if text:
                warnings.append(f"Check {name}: {text}")
    return tuple(warnings)


def _lost_rows(before: pd.DataFrame, after: pd.DataFrame) -> str:
    """Say which rows are gone, or have been left without any value."""
    filled = before.dropna(how="all").index
    lost = filled.difference(after.index)
    blanked = filled.difference(after.dropna(how="all").index)
    if len(blanked) > len(filled) / 2:
        lost = blanked
    elif lost.empty or "year" not in before.index.names:
        return ""
    return (
        f"it lacks {len(lost)} of the assessment's {len(filled)} rows ({_rows_text(lost)}). "
        "A table that you supply replaces the whole table, so give the old rows with the new."
    )


def _wrong_units(table: str, spec: TableSpec, before: pd.DataFrame, after: pd.DataFrame) -> str:
    """Describe the first column that seems to be in another unit, and name any others."""
    doubts = {}
    for name in before.columns:
        if not _has_scale(spec, name):
            continue
        old, new = before[name][before[name] > 0], after[name][after[name] > 0]
        changed = new[new != old.reindex(new.index)]
        if old.empty or changed.empty:
            continue
        if _is_cv(name):
            doubt = _percent_cv(changed)
        else:
            doubt = _rescaled_series(old, changed) or _rescaled_value(spec, old, changed)
            if not doubt and "year" in spec.key:
                doubt = _outlier(old, changed, may_be_tiny="bycatch" in table)
        if doubt:
            doubts[name] = doubt
    if not doubts:
        return ""
    first, *others = doubts
    text = f"{first} {doubts[first]}."
    if unit := spec.columns[first].unit:
        text += f" Its unit must be {unit}."
    if others:
        text += f" Also in doubt: {', '.join(others)}."
    return text


def _has_scale(spec: TableSpec, name: str) -> bool:
    """Whether a column could be given in a wrong unit. Shares and dates have limits instead."""
    column = spec.columns[name]
    if column.kind != "number" or name.endswith(_SAMPLE_SIZES):
        return False
    return column.maximum is None or (column.maximum > 1 and "year" not in spec.key)


def _is_cv(name: str) -> bool:
    return "cv" in name.split("_")


def _percent_cv(changed: pd.Series) -> str:
    large = changed[changed >= LEAST_PERCENT_CV]
    if large.empty:
        return ""
    return f"is as high as {_number(large.max())} ({_rows_text(large.index)}): write 30% as 0.3"


def _rescaled_series(old: pd.Series, changed: pd.Series) -> str:
    """Several values that were all multiplied by much the same factor."""
    ratios = (changed / old).dropna()
    if len(ratios) < FEWEST_IN_SERIES:
        return ""
    usual = ratios.median()
    alike = ratios[(ratios / usual).between(0.75, 1.25)]
    factor = max(usual, 1 / usual)
    is_large = factor >= REVISED_SERIES or abs(factor / LB_PER_KG - 1) < 0.03
    are_traces = max(old[alike.index].max(), changed.max()) < old.median()
    if not is_large or are_traces or len(alike) < 0.75 * len(ratios):
        return ""
    return f"is about {times_text(usual)} the assessment's own values ({_rows_text(alike.index)})"


def _rescaled_value(spec: TableSpec, old: pd.Series, changed: pd.Series) -> str:
    """One value that is far from the one that it replaces."""
    ratios = (changed / old).dropna()
    least = REVISED_OBSERVATION if "year" in spec.key else REVISED_CONSTANT
    for row, ratio in ratios.items():
        factor = max(ratio, 1 / ratio)
        # A trace that stood for "almost none" may well be revised a hundredfold.
        is_trace = "year" in spec.key and max(old[row], changed[row]) < old.median()
        if (factor >= least and not is_trace) or abs(factor / LB_PER_KG - 1) < 0.001:
            return (
                f"is {_number(changed[row])} ({_rows_text(pd.Index([row]))}), which is "
                f"{times_text(ratio)} the assessment's own {_number(old[row])}"
            )
    return ""


def _outlier(old: pd.Series, changed: pd.Series, *, may_be_tiny: bool) -> str:
    """Values far outside the range of the assessment's own."""
    smallest, largest = old.min(), old.max()
    is_steady = len(old) >= 10 and largest < BEYOND_STEADY_RANGE * smallest
    margin = BEYOND_STEADY_RANGE if is_steady else BEYOND_RANGE
    ceiling = min(margin * largest, max(largest, BEYOND_MEDIAN * old.median()))
    high, low = changed[changed > ceiling], changed[changed < smallest / margin]
    if not high.empty:
        rows, value, edge, word = high.index, high.max(), largest, "largest"
    elif not low.empty and not may_be_tiny:
        rows, value, edge, word = low.index, low.min(), smallest, "smallest"
    else:
        return ""
    return (
        f"reaches {_number(value)} ({_rows_text(rows)}), which is {times_text(value / edge)} "
        f"the {word} of the assessment's own values, {_number(edge)}"
    )


def times_text(ratio: float) -> str:
    return f"{_number(ratio)} times" if ratio >= 1 else f"1/{_number(1 / ratio)} of"


def _number(value: float) -> str:
    if value >= 1000:
        return f"{value:,.0f}"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def _rows_text(rows: pd.Index) -> str:
    """The keys of some rows, with consecutive years as spans: "1978-1990, 1995"."""
    if "year" in rows.names:
        return years_text(rows.get_level_values("year"))
    parts = [str(row) for row in rows]
    if len(parts) > MOST_LISTED:
        parts = [*parts[: MOST_LISTED - 1], "...", parts[-1]]
    return ", ".join(parts)
