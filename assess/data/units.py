"""Units of weight, and how years are written."""

from collections.abc import Iterable
from itertools import groupby

MOST_SPANS_LISTED = 6

TONNES_PER_MILLION_LB = 453.59237
TONNES_PER_THOUSAND_LB = TONNES_PER_MILLION_LB / 1000

TONNES_PER_UNIT = {
    "t": 1.0,
    "1000 t": 1000.0,
    "kg": 0.001,
    "lb": TONNES_PER_MILLION_LB / 1e6,
    "1000 lb": TONNES_PER_THOUSAND_LB,
    "million lb": TONNES_PER_MILLION_LB,
}


def season_label(year: int) -> str:
    """2011 is the crab year 2011/12."""
    return f"{year}/{(year + 1) % 100:02d}"


def years_text(years: Iterable[int]) -> str:
    """Consecutive years as spans: "1978-1990, 1995"."""
    parts = []
    for _, numbered in groupby(enumerate(sorted(set(years))), lambda pair: pair[1] - pair[0]):
        span = [year for _, year in numbered]
        parts.append(f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]))
    if len(parts) > MOST_SPANS_LISTED:
        parts = [*parts[: MOST_SPANS_LISTED - 1], "...", parts[-1]]
    return ", ".join(parts)
