"""How runs are shown: each one's colour, and the reader's unit, theme and type size."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from assess.data.units import TONNES_PER_UNIT
from assess.results.run import Run

# After Okabe and Ito's palette for colour-blind readers. Black is kept for observations.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#8A7F2E")
DASHES = ("solid", "dash", "dashdot", "longdash")
WHAT_IF_COLOUR = "#A020F0"
FILE_UNIT = "the file's unit"

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Style:
    colour: str
    dash: str = "solid"
    weight: float = 1.0

    @classmethod
    def numbered(cls, place: int) -> "Style":
        turn, hue = divmod(place, len(COLOURS))
        return cls(COLOURS[hue], DASHES[turn % len(DASHES)])

    def tint(self, opacity: float) -> str:
        red, green, blue = bytes.fromhex(self.colour[1:])
        return f"rgba({red},{green},{blue},{opacity})"


WHAT_IF_STYLE = Style(WHAT_IF_COLOUR, weight=1.4)


@dataclass(frozen=True, eq=False)
class Shown:
    """A run on show."""

    run: Run
    label: str
    style: Style
    key: str = ""  # In the scenario list.
    stamp: str = ""  # Changes whenever the run's content does.


@dataclass(frozen=True)
class Display:
    unit: str = "t"
    dark: bool = False
    large: bool = False  # Presenter mode.
    big_screen: bool = False

    @property
    def ink(self) -> str:
        return "#F2F4F7" if self.dark else "#14181F"

    @property
    def muted(self) -> str:
        return "#A9B2BF" if self.dark else "#566070"

    @property
    def grid(self) -> str:
        return "#343C49" if self.dark else "#E2E6EC"

    @property
    def paper(self) -> str:
        return "#1B212B" if self.dark else "#FFFFFF"

    @property
    def zoom(self) -> float:
        """Multiplies type, lines and markers."""
        return (1.6 if self.large else 1.0) * (1.25 if self.big_screen else 1.0)

    def weight_unit(self, run: Run) -> str:
        return FILE_UNIT if run.conventions.tonnes_per_unit is None else self.unit

    def weight(self, run: Run, value: Any) -> Any:
        """A run's biomass or catch in `weight_unit`. None becomes NaN."""
        tonnes = run.conventions.tonnes_per_unit
        return self.from_tonnes(value) * (TONNES_PER_UNIT[self.unit] if tonnes is None else tonnes)

    def from_tonnes(self, value: Any) -> Any:
        return np.nan if value is None else value / TONNES_PER_UNIT[self.unit]

    def measure(self, run: Run, quantity: str) -> tuple[str, float]:
        """The unit in which a series or a derived value is shown, and the factor to it."""
        about = run.quantities.get(quantity)
        if about is None or not about.is_biomass:
            return about.unit if about else "", 1.0
        return self.weight_unit(run), self.weight(run, 1.0)

    def source_measure(self, run: Run, source: str) -> tuple[str, float]:
        unit = run.sources[source].unit
        return (self.unit, self.from_tonnes(1.0)) if unit == "t" else (unit, 1.0)

    def by_unit(self, shown: Iterable[Shown]) -> dict[str, list[Shown]]:
        """Runs whose unit is not confirmed never share an axis with the others."""
        return grouped(shown, lambda item: [self.weight_unit(item.run)])


def grouped(
    shown: Iterable[Shown], keys_of: Callable[[Shown], Iterable[Key]]
) -> dict[Key, list[Shown]]:
    """The runs that have each key, the keys in the order in which they are met."""
    groups: dict[Key, list[Shown]] = {}
    for item in shown:
        for key in dict.fromkeys(keys_of(item)):
            groups.setdefault(key, []).append(item)
    return groups


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def unit_title(unit: str) -> str:
    """A unit as the title of an axis."""
    return "Tonnes" if unit == "t" else unit[:1].upper() + unit[1:]
