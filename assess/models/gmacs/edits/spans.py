"""Spans of years as reviewers type them."""

import re
from collections.abc import Sequence

from assess.data.errors import InputError, shortened_list
from assess.data.years import span_text
from assess.models.gmacs.inputs.rows import Span

MOST_LISTED = 8
_YEAR = r"(\d{4})(?:/\d\d)?"  # A season, as 2011/12, counts as its first year.
_SPAN = re.compile(rf"(?:{_YEAR})?\s*([-–:])?\s*(?:{_YEAR})?", re.ASCII)


def read_span(text: str, years: range) -> Span:
    """Of "1998", "2015-2019", "2005-" or "-2004", which must lie within `years`."""
    found = _SPAN.fullmatch(text)
    first_text, dash, last_text = found.groups() if found else (None, None, None)
    if not (first_text or last_text) or (last_text and not dash):
        raise InputError(f"'{text[:30]}' is neither a year nor a span, as in 2015-2019 or 2005-.")
    first = int(first_text or years[0])
    last = int(last_text or years[-1]) if dash else first
    if first not in years or last not in years:
        raise InputError(f"{text} is not within the model's years, {years[0]} to {years[-1]}.")
    if last < first:
        raise InputError(f"{text} ends before it begins.")
    return first, last


def split_era(text: str, years: range) -> tuple[str, range]:
    """The value of "0.5:2005-2020", and its years: all of `years`, if it names none."""
    value, colon, span = (part.strip() for part in text.partition(":"))
    if not colon:
        return value, years
    first, last = read_span(span, years)
    return value, range(first, last + 1)


def unspaced(text: str) -> str:
    """Lower case, and without the blanks that people put around a span's dash."""
    return re.sub(r"\s*([-–:])\s*(?=\d|$)", r"\1", text.lower().strip()).replace(" to ", "-")


def spans_text(spans: Sequence[Span]) -> str:
    return shortened_list([span_text(*span) for span in spans], limit=MOST_LISTED)
