"""Checks of the options that diagnostics take."""

import math
from contextlib import suppress
from numbers import Integral, Real

from assess.data.errors import InputError

MAX_SEED = 10**9
_PER_SEED = 10**5


def whole_number(what: str, value: object, least: int, most: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(
            f"{what} cannot be '{value!s:.40}': it must be a whole number from {least} to {most}."
        )
    return int(value)


def number(what: str, value: object, least: float, most: float) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):  # A whole number may be too large for a float.
            if math.isfinite(value) and least <= float(value) <= most:
                return float(value)
    raise InputError(
        f"{what} cannot be '{value!s:.40}': it must be a number from {least:g} to {most:g}."
    )


def checked_seed(seed: object) -> int:
    return whole_number("The seed", seed, 0, MAX_SEED)


def run_seeds(seed: object, count: int) -> dict[int, int]:
    """A seed for each run, numbered from 1. Asking for more runs keeps the earlier ones."""
    first = checked_seed(seed) * _PER_SEED
    return {place: first + place for place in range(1, count + 1)}
