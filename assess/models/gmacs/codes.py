"""The codes of Gmacs, which its files give as numbers or as words."""

from enum import IntEnum
from typing import Self, TypeVar

YEARS = (1800, 2300)
MOST_SERIES = 500
MOST_FLEETS = 200
MOST_CLASSES = 1000

_SYNONYMS = {
    "both": "all", "undetermined": "all", "undet": "all", "combined": "all", "total": "all",
    "aggregate": "all", "mass": "biomass", "biommass": "biomass", "abundance": "numbers",
    "number": "numbers", "imature": "immature",
    "discard": "discarded", "discards": "discarded", "males": "male", "females": "female",
}  # fmt: skip


class Code(IntEnum):
    @classmethod
    def read(cls, word: str | float) -> Self:
        """The code that a number or a word stands for. Raises ValueError if there is none."""
        plain = str(word).lower().removesuffix("shell").rstrip("_")
        member = cls.__members__.get(_SYNONYMS.get(plain, plain).upper())
        if member is not None:
            return member
        try:
            return cls(float(word))  # type: ignore[arg-type]
        except ValueError:
            raise ValueError(f"'{str(word)[:30]}' is no code of {cls.__name__.lower()}") from None

    @property
    def word(self) -> str:
        """For labels: "male", or "" where the code singles nothing out."""
        return self.name.lower() if self else ""


AnyCode = TypeVar("AnyCode", bound=Code)


class Sex(Code):
    ALL = 0
    MALE = 1
    FEMALE = 2


class Catch(Code):
    ALL = 0
    RETAINED = 1
    DISCARDED = 2


class Units(Code):
    BIOMASS = 1
    NUMBERS = 2

    @property
    def unconverted(self) -> str:
        """The unit of a series that is shown as it was given, in an output and in its refit."""
        return f"{self.word}, as in the data file"


class Shell(Code):
    ALL = 0
    NEW = 1
    OLD = 2


class Maturity(Code):
    """Comments in data files often state the reverse."""

    ALL = 0
    MATURE = 1
    IMMATURE = 2
