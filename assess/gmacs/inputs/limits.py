"""The sizes of run that can be read and fitted."""

from assess.data.errors import Unavailable
from assess.data.tokens import Tokens

YEARS = (1000, 3000)
ANY_INTEGER = (-(10**9), 10**9)
MOST_BLOCKS = 1000

# Beyond these, building the model or its Hessian would take minutes and gigabytes.
MOST_YEARS = 600
MOST_CLASSES = 100
MOST_FLEETS = 40
MOST_SEASONS = 24


def check_dimensions(tokens: Tokens) -> None:
    """Refuse a run that is too large from the first numbers of its data file."""
    first_year = tokens.integer("the first year", *YEARS)
    last_year, seasons, fleets, *_, classes = tokens.numbers(7, "the dimensions")
    sizes = {
        "years": (last_year - first_year + 1, MOST_YEARS),
        "size classes": (classes, MOST_CLASSES),
        "fleets": (fleets, MOST_FLEETS),
        "seasons": (seasons, MOST_SEASONS),
    }
    too_many = [
        f"{count:g} {what}, above the limit of {most}"
        for what, (count, most) in sizes.items()
        if count > most
    ]
    if too_many:
        raise Unavailable(f"{tokens.name} has {', and '.join(too_many)}.")
