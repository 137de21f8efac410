"""The arithmetic of Tier 5. In a catch by year, a closed year is 0 and an unknown one is NaN."""

import math
from collections.abc import Mapping

from assess.data.errors import InputError, Unavailable
from assess.data.record import Record
from assess.data.years import Period

LEAST_BUFFER = 0.1  # The maximum ABC of Tier 5 is 90% of the OFL.
LONGEST_SPAN = 200

CatchByYear = Mapping[int, float]


class MeanCatch(Record):
    """The mean of one kind of catch over a period."""

    label: str
    years: Period
    mean: float
    years_used: int
    missing_years: tuple[int, ...]  # Left out of the mean.


def catch_label(kind: str) -> str:
    """A column of a catch table, in words."""
    return "retained catch" if kind == "retained" else kind.replace("_", " ")


def known_catches(catches: CatchByYear) -> dict[int, float]:
    return {int(year): catch for year, catch in catches.items() if math.isfinite(catch)}


def since_first_catch(catches: CatchByYear) -> dict[int, float]:
    """Without the zeros before the first catch: a fishery that has not begun is not closed."""
    first = min((year for year, catch in catches.items() if catch > 0), default=0)
    return {year: catch for year, catch in catches.items() if year >= first}


def mean_catch(label: str, catches: CatchByYear, years: Period | None, owner: str) -> MeanCatch:
    """The mean over the known years of a period, by default of all. `owner` is for messages."""
    known = known_catches(catches)
    if not known:
        raise Unavailable(f"Tier 5 needs the {label} by weight, and {owner} has none.")
    first, last = years or (min(known), max(known))
    if not 0 <= last - first < LONGEST_SPAN:
        raise InputError(
            f"The years of the mean catch cannot be {first}-{last}: "
            f"give a first and a last year, such as {min(known)}-{max(known)}."
        )
    used = [catch for year, catch in known.items() if first <= year <= last]
    if not used:
        raise Unavailable(
            f"No {label} is known in {first}-{last} for {owner}: "
            f"its catches run from {min(known)} to {max(known)}."
        )
    return MeanCatch(
        label=label,
        years=(first, last),
        mean=math.fsum(used) / len(used),
        years_used=len(used),
        missing_years=tuple(year for year in range(first, last + 1) if year not in known),
    )
