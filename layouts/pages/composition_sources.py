"""Which of the scenarios' compositions a page draws, and the control that chooses among them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd
from dash.development.base_component import Component

from assess.results.run import Run
from layouts.components.blocks import Block
from layouts.components.display import Shown, grouped
from layouts.components.overlay import Overlay
from layouts.components.widgets import option_select
from layouts.pages.page import Page, lacking

MOST_CELLS_AT_ONCE = 2500
MOST_SOURCES_AT_ONCE = 4


@dataclass(frozen=True)
class Composition:
    """A source, and the scenarios in which it has the same number of cells."""

    source: str
    label: str
    overlay: Overlay

    def tables(self, table_of: Callable[[Run], pd.DataFrame]) -> dict[Shown, pd.DataFrame]:
        """This source's rows of a table, for each scenario that has any."""
        found = {}
        for item in self.overlay.items:
            table = table_of(item.run)
            if len(rows := table[table["source"].to_numpy() == self.source]):
                found[item] = rows
        return found


@dataclass(frozen=True)
class Compositions:
    drawn: list[Composition]
    picker: list[Component]  # Empty if all are drawn.
    absent: list[Block]  # A line for the runs without any.


def compositions_of(page: Page, *, several: bool = False) -> Compositions:
    """The chosen source; in a report all; and with `several`, all if they are few and small."""
    groups = grouped(page.shown, _sources_and_cells)
    every = {
        f"{source}:{cells}": Composition(
            source, items[0].run.sources[source].label, page.overlay.only(items)
        )
        for (source, cells), items in groups.items()
    }
    absent = lacking(page.shown, [item for own in groups.values() for item in own], "compositions")
    cell_count = sum(len(item.run.composition_fits) for item in page.shown)
    are_few = len(every) <= MOST_SOURCES_AT_ONCE and cell_count <= MOST_CELLS_AT_ONCE
    if len(every) < 2 or not page.interactive:
        return Compositions(list(every.values()), [], absent)
    of_the_focus = [name for name, own in every.items() if own.overlay.focus is page.overlay.focus]
    chosen = page.choice("source", [*of_the_focus, *every])
    if several and are_few:
        others = [own for name, own in every.items() if name != chosen]
        return Compositions([every[chosen], *others], [], absent)
    labels = {name: own.label for name, own in every.items()}
    return Compositions([every[chosen]], [option_select("Data", "source", labels, chosen)], absent)


def _sources_and_cells(item: Shown) -> list[tuple[str, int]]:
    table = item.run.composition_fits
    cells = dict.fromkeys(zip(*(table[c].tolist() for c in ("source", "part", "bin")), strict=True))
    return list(Counter(source for source, _, _ in cells).items())
