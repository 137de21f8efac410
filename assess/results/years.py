"""Years as periods, each a first and a last year, and how they are written."""

from collections.abc import Iterable, Sequence

Period = tuple[int, int]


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


def periods_text(periods: Iterable[Period]) -> str:
    """As "1980-1984, 1990"."""
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in periods)
