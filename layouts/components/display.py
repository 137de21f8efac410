"""How runs are shown: each one's color, and the reader's unit, theme and type size."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TypeVar, overload

import numpy as np
import pandas as pd

from assess.data.units import TONNES_PER_UNIT
from assess.results.run import Run
from layouts.components.formats import capitalized

# After Okabe and Ito's palette for color-blind readers, darkened to a contrast of 3 to 1 on both
# themes' paper. Black is kept for observations.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#3A9BD9", "#C28500", "#857066")
POSITIVE, NEGATIVE = COLOURS[:2]  # Of residuals and changes: blue and orange.
WHAT_IF_COLOUR = "#A020F0"
FILE_UNIT = "unit not confirmed"

Key = TypeVar("Key", bound=Hashable)
Column = TypeVar("Column", np.ndarray, pd.Series, pd.DataFrame)


@dataclass(frozen=True)
class Style:
    colour: str
    dash: str = "solid"
    weight: float = 1.0

    @classmethod
    def numbered(cls, place: int) -> "Style":
        """A style for each place in a list, no two alike however long the list is.

        The colors repeat: solid at first, then dashed, then with one more dot between the dashes.
        """
        repeat, hue = divmod(place, len(COLOURS))
        if repeat == 0:
            return cls(COLOURS[hue])
        dots = ["2px,3px"] * (repeat - 1)
        return cls(COLOURS[hue], ",".join(["9px,3px", *dots]))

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

    @property
    def identity(self) -> str:
        """What ties its lines and rows together on a page. A what-if has no key."""
        return self.key or self.label

    @property
    def has_output(self) -> bool:
        """Whether it came as an analyst's output. `run` is that output, or its refit."""
        return self.key.startswith("import/")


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
    def alarm(self) -> str:
        return "#FFA69E" if self.dark else "#A4160D"

    @property
    def text_scale(self) -> float:
        """Of type against the chart. Presenting makes the smallest type 18 pixels or more."""
        return 1.43 if self.large else 1.0

    @property
    def zoom(self) -> float:
        """Multiplies type, lines and markers. On a big screen the charts grow too."""
        return 1.25 * self.text_scale if self.big_screen else self.text_scale

    def weight_unit(self, run: Run) -> str:
        return FILE_UNIT if run.conventions.tonnes_per_unit is None else self.unit

    @overload
    def weight(self, run: Run, value: float | None) -> float: ...
    @overload
    def weight(self, run: Run, value: Column) -> Column: ...
    def weight(self, run: Run, value: Column | float | None) -> Column | float:
        """A run's biomass or catch in `weight_unit`. None becomes NaN."""
        tonnes = run.conventions.tonnes_per_unit
        return self.from_tonnes(value) * (TONNES_PER_UNIT[self.unit] if tonnes is None else tonnes)

    @overload
    def from_tonnes(self, value: float | None) -> float: ...
    @overload
    def from_tonnes(self, value: Column) -> Column: ...
    def from_tonnes(self, value: Column | float | None) -> Column | float:
        return np.nan if value is None else value / TONNES_PER_UNIT[self.unit]

    def measure(self, run: Run, quantity: str) -> tuple[str, float]:
        """The unit in which a series or a derived value is shown, and the factor to it."""
        about = run.quantities.get(quantity)
        if about is None or not about.is_biomass:
            return about.unit if about else "", 1.0
        return self.weight_unit(run), self.weight(run, 1.0)

    def source_measure(self, run: Run, source: str) -> tuple[str, float]:
        unit = run.sources[source].unit
        if unit == "t":
            return self.unit, self.from_tonnes(1.0)
        return unit, 1.0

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
    return "Tonnes" if unit == "t" else capitalized(unit)
