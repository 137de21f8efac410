"""Numbers as people write them, and what settles whether 1,234 is a thousand or about one."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Literal

Mark = Literal[".", ","]


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands} '’])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*)"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?:[eE](?P<power>[+-]?\d{{1,3}}))?(?P<percent> ?%)?",
        re.ASCII,
    )


_PATTERNS: dict[Mark, re.Pattern[str]] = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_LONGEST = 100


def readings(text: str) -> dict[Mark, float]:
    """What the text means under each decimal mark with which it is a number."""
    if len(text) > _LONGEST:
        return {}
    if not text.isascii():
        # Only spaces and full-width digits: NFKC would also turn a footnote's ¹ into a digit.
        text = re.sub(r"[\s\uff01-\uff5e]", _compatible, text).replace("−", "-")
    found = {}
    for mark, pattern in _PATTERNS.items():
        match = pattern.fullmatch(text)
        if match and not (match["gap"] and match["power"]):
            whole = match["whole"].replace(match["gap"] or " ", "")
            power = int(match["power"] or 0) - (2 if match["percent"] else 0)
            found[mark] = float(f"{match['sign']}0{whole}.{match['fraction'] or 0}e{power}")
    return found


def _compatible(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])


def decimal_mark(
    numbers: Iterable[tuple[dict[Mark, float], Collection[object]]], usual: Mark | None
) -> Mark | None:
    """The decimal mark of a table, or None if it has both or nothing shows which.

    `numbers` pairs the readings of each cell with the values of its column in the original table.
    The evidence is, in order: numbers such as 0,46 that can be read only one way; numbers that
    are the original's when read one way; the `usual` mark of this kind of file.
    """
    certain: set[Mark] = set()
    familiar: set[Mark] = set()
    for found, original in numbers:
        if len(found) == 1:
            certain.update(found)
        elif len(matches := [mark for mark, value in found.items() if value in original]) == 1:
            familiar.update(matches)
    if len(certain) == 1 and familiar and not certain & familiar:
        return None  # One stray 0,5 must not turn every 2.384 into thousands.
    evidence = certain or familiar
    if not evidence:
        return usual
    return evidence.pop() if len(evidence) == 1 else None
