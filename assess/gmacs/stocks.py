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


ALEUTIAN = "Aleutian Islands golden king crab"
_EAST, _WEST = "Eastern Aleutian golden king crab", "Western Aleutian golden king crab"
STOCKS = (
    Stock("St Matthew blue king crab", "matthew|smbkc", "t"),
    Stock(NORTON_SOUND, "norton|nsrkc", "1000 lb"),
    Stock("Bristol Bay red king crab", "bristol|bbrkc", "t"),
    Stock(_EAST, "eag|eastern aleutian", "t"),
    Stock(_WEST, "wag|western aleutian", "t"),
    Stock(ALEUTIAN, "aleutian.* golden|aigkc", "t"),
    Stock("Eastern Bering Sea snow crab", "snow(?:crab)?|opilio", "1000 t"),
    Stock("Eastern Bering Sea Tanner crab", "tanner(?:crab)?|bairdi", "1000 t"),
)


def recognize(text: str) -> Stock | None:
    words = re.sub(r"[^a-z]+", " ", text[:300].lower())
    return next((stock for stock in STOCKS if re.search(rf"\b(?:{stock.mark})\b", words)), None)


def stock_name(stated: str, hints: str) -> str:
    """The stock that a file states, or failing that, the one that its folder's name suggests."""
    stock, hinted = recognize(stated), recognize(hints)
    # The files of the two Aleutian stocks state the same name.
    if hinted and (
        not stated or (stock and stock.name == ALEUTIAN and hinted.name in (_EAST, _WEST))
    ):
        return hinted.name
    return stock.name if stock else stated[:100].replace("_", " ") or UNNAMED
