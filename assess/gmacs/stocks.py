"""The stocks that Gmacs assesses, as their runs are usually named and scaled."""

import re
from dataclasses import dataclass

UNNAMED = "Unnamed stock"
NORTON_SOUND = "Norton Sound red king crab"


@dataclass(frozen=True)
class Stock:
    name: str
    mark: str  # A pattern of the words by which files and folders call it.
    usual_unit: str | None = None
    typical_mmb_tonnes: float | None = None  # Only its order of magnitude matters.


ALEUTIAN = "Aleutian Islands golden king crab"
_EAST, _WEST = "Eastern Aleutian golden king crab", "Western Aleutian golden king crab"
STOCKS = (
    Stock("St Matthew blue king crab", "matthew|smbkc", "t", 3000),
    Stock(NORTON_SOUND, "norton|nsrkc", "1000 lb", 2000),
    Stock("Bristol Bay red king crab", "bristol|bbrkc", "t", 30_000),
    Stock(_EAST, "eag|eastern aleutian", "t", 7000),
    Stock(_WEST, "wag|western aleutian", "t", 7000),
    Stock(ALEUTIAN, "aleutian.* golden|aigkc|^ai [a-z]+", "t", 7000),
    Stock("Pribilof Islands red king crab", "pirkc|pribilof (?:islands? )?red"),
    Stock("Eastern Bering Sea snow crab", "snow(?:crab)?|opilio", "1000 t", 200_000),
    Stock("Eastern Bering Sea Tanner crab", "tanner(?:crab)?|bairdi", "1000 t", 100_000),
)


def recognize(text: str) -> Stock | None:
    """The one stock that a name speaks of. A name that speaks of several tells nothing."""
    words = re.sub(r"[^a-z]+", " ", text[:300].lower())
    found = [stock for stock in STOCKS if re.search(rf"\b(?:{stock.mark})\b", words)]
    names = {stock.name for stock in found}
    if names >= {_EAST, _WEST} and names <= {_EAST, _WEST, ALEUTIAN}:
        return next(stock for stock in STOCKS if stock.name == ALEUTIAN)
    if names & {_EAST, _WEST}:
        found = [stock for stock in found if stock.name != ALEUTIAN]
    return found[0] if len(found) == 1 else None


def stock_name(stated: str, *hints: str) -> str:
    """The stock that a file states, or else that of the first hint that names one."""
    hinted = [stock.name for hint in hints if (stock := recognize(hint))]
    if not stated:
        name = hinted[0] if hinted else UNNAMED
    elif stock := recognize(stated):
        name = stock.name
    else:
        name = stated[:100].replace("_", " ")
    if name == ALEUTIAN:  # The files of the two Aleutian stocks state the same name.
        return next((each for each in hinted if each in (_EAST, _WEST)), ALEUTIAN)
    return name
