"""Numbers as a reader should see them."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, cast

import numpy as np

NOT_AVAILABLE = "n/a"

Format = Callable[[Any], str]


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, Real) and math.isnan(value))


def number(value: float | None) -> str:
    """Four significant digits, or three below 1."""
    if value is None or math.isnan(value):
        return NOT_AVAILABLE
    size = abs(value)
    if size == 0 or math.isinf(size):
        return "0" if size == 0 else "none"
    if not 1e-4 <= size < 1e10:
        return f"{value:.2g}"
    digits = 4 if size >= 1 else 3
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"


def decimals(places: int) -> Format:
    # Adding 0.0 turns -0.0 into 0.0.
    return lambda v: NOT_AVAILABLE if is_missing(v) else f"{round(v, places) + 0.0:,.{places}f}"


def percent(value: float | None) -> str:
    return NOT_AVAILABLE if value is None or math.isnan(value) else f"{value:.1%}"


def change(value: float | None) -> str:
    """A relative change, with its sign."""
    if value is None or math.isnan(value):
        return NOT_AVAILABLE
    return "0.0%" if abs(value) < 5e-4 else f"{value:+,.{int(abs(value) < 10)}%}"


def signed(value: float | None) -> str:
    return "+" * bool(value and value > 0) + number(value)


def exact(value: Any) -> str:
    """An observation, with every digit that it was given."""
    if is_missing(value):
        return ""
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def cell_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)  # Years and counts.
    return number(cast(float, value)) if value is None or isinstance(value, Real) else str(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
