"""A value with the years in which it holds, as in 0.5:2005-2020."""

import re

from assess.data.errors import InputError

_YEARS = re.compile(r"(?P<first>\d{4})?\s*(?P<dash>[-–])?\s*(?P<last>\d{4})?", re.ASCII)


def split_era(text: str, years: range, form: str) -> tuple[str, range]:
    """The value, and those of `years` that it names: all of them, if it names none.

    A span may be open, as in 2005- or -2004. `form` is what the text should have looked like.
    """
    value, colon, span = (part.strip() for part in text.partition(":"))
    if not colon:
        return value, years
    found = _YEARS.fullmatch(span)
    if not found or not (found["first"] or found["last"]) or (found["last"] and not found["dash"]):
        raise InputError(f"it must be {form}.")
    first = int(found["first"] or years[0])
    last = int(found["last"] or years[-1]) if found["dash"] else first
    if not years[0] <= first <= last <= years[-1]:
        raise InputError(f"its years must run forward, within {years[0]}-{years[-1]}.")
    return value, range(first, last + 1)
