"""Numbers as a reader should see them."""

import math
from collections.abc import Callable, Sequence
from numbers import Integral, Real

import numpy as np

NOT_AVAILABLE = "n/a"

Format = Callable[[float | None], str]


def is_missing(value: object) -> bool:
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
    """A format with so many decimals, which never prints a negative zero."""

    def text(value: float | None) -> str:
        if value is None or math.isnan(value):
            return NOT_AVAILABLE
        return f"{value:z,.{places}f}"

    return text


def column_format(values: Sequence[float]) -> Format:
    """One number of decimals for all: the largest has four digits, and none reads as zero.

    Values of very different sizes are different quantities, and each keeps its own digits.
    """
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if not sizes or min(sizes) < 1e-4 or max(sizes) > min(1e10, 1e5 * min(sizes)):
        return cell_text
    for_largest = len(number(max(sizes)).partition(".")[2])
    for_one_digit = -math.floor(math.log10(min(sizes)))
    places = max(for_largest, for_one_digit, min(for_one_digit + 1, for_largest + 1))

    def text(value: float | None) -> str:
        if value is None or not math.isfinite(value) or (places == 0 and abs(value) >= 1e4):
            return number(value)  # Rounded to four digits, as everywhere else on the page.
        return decimals(places)(value)

    return text


def percent(value: float | None) -> str:
    return NOT_AVAILABLE if value is None or math.isnan(value) else f"{value:.1%}"


def change(value: float | None) -> str:
    """A relative change, with its sign."""
    if value is None or math.isnan(value):
        return NOT_AVAILABLE
    if abs(value) < 5e-4:
        return "0.0%"
    return f"{value:+,.1%}" if abs(value) < 10 else f"{value:+,.0%}"


def gradient(value: float | None) -> str:
    return NOT_AVAILABLE if value is None or math.isnan(value) else f"{value:.1e}"


def signed(value: float | None) -> str:
    return f"+{number(value)}" if value is not None and value > 0 else number(value)


def exact(value: object) -> str:
    """An observation, with every digit that it was given."""
    if is_missing(value):
        return ""
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def cell_text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)  # Years and counts.
    if isinstance(value, Real):
        return number(float(value))
    return NOT_AVAILABLE if value is None else str(value)


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(names: Sequence[str], most: int = 3) -> str:
    """Names as in a sentence: "A, B and C", or "A, B and 4 others"."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} others"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def sentences(*texts: str) -> str:
    """The texts that are not empty, one after another."""
    return " ".join(filter(None, texts))


def unit_words(unit: str) -> str:
    """A unit of weight as it stands in a sentence, where a lone "t" is easily missed."""
    return "tonnes" if unit == "t" else unit


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
