"""Years as periods, each a first and a last year, and how they are written."""

from collections.abc import Iterable, Sequence

Period = tuple[int, int]
MOST_SPANS_LISTED = 6


def periods_of(years: Iterable[int]) -> list[Period]:
    """The runs of consecutive years."""
    periods: list[Period] = []
    for year in sorted(set(map(int, years))):
        if periods and periods[-1][1] == year - 1:
            periods[-1] = (periods[-1][0], year)
        else:
            periods.append((year, year))
    return periods


def paired(ends: Sequence[int]) -> list[Period]:
    """1980, 1984, 1990, 1997 as two periods."""
    return list(zip(ends[::2], ends[1::2], strict=True))


def span_text(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def periods_text(periods: Iterable[Period]) -> str:
    """As "1980-1984, 1990"."""
    return ", ".join(span_text(first, last) for first, last in periods)


def years_text(years: Iterable[int]) -> str:
    """Consecutive years as periods, of which a long list gives the first few and the last."""
    periods = periods_of(years)
    if len(periods) <= MOST_SPANS_LISTED:
        return periods_text(periods)
    return f"{periods_text(periods[: MOST_SPANS_LISTED - 1])}, ..., {periods_text(periods[-1:])}"
