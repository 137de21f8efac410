"""The agenda: pinned views, in the order in which they are to be shown."""

from pydantic import FiniteFloat

from assess.workspace.documents import Text
from assess.workspace.store import Item, Store


class Pin(Item):
    caption: Text = ""
    view: Text  # The query string of the view's URL.
    rank: FiniteFloat  # Pins are shown in its order. A move changes one pin's, and so one file.


class Agenda(Store[Pin]):
    model = Pin
    noun = "pin"
    folder_name = "agenda"

    def add(self, view: str, caption: str = "") -> Pin:
        """Pin a view at the end."""
        with self._writing():
            rank = max((pin.rank for pin in self._items()), default=0) + 1
            return self._write(self._make(id=self._new_id(), caption=caption, view=view, rank=rank))

    def move(self, id: str, index: int) -> Pin:
        """Give a pin the place `index`, counted from 0. Past either end means at that end."""
        with self._writing():
            pin = self.get(id)
            others = [other for other in self._items() if other.id != id]
            if not others:
                return pin
            index = min(max(index, 0), len(others))
            ranks = [other.rank for other in others]
            rank = _rank_at(index, ranks)
            if rank in ranks:  # No number is left between its neighbors.
                spaced = self._spread_ranks()
                rank = _rank_at(index, [spaced[other.id] for other in others])
            return self._write(_ranked(pin, rank))

    def recaption(self, id: str, caption: str) -> Pin:
        return self._update(id, caption=caption)

    def list(self) -> list[Pin]:
        return self._items()

    def _spread_ranks(self) -> dict[str, float]:
        """Give the pins whole ranks again, to make room between them. Returns the ranks by id."""
        pins = self._items()
        highest = pins[-1].rank // 1
        ranks = {pin.id: highest + place for place, pin in enumerate(pins, 1)}
        for pin in reversed(pins):  # Last first, so that the order holds if this is interrupted.
            self._write(_ranked(pin, ranks[pin.id]))
        return ranks

    def _sort_key(self, item: Pin) -> float:
        return item.rank


def _ranked(pin: Pin, rank: float) -> Pin:
    return pin.model_copy(update={"rank": rank})


def _rank_at(index: int, ranks: list[float]) -> float:
    """The rank midway between those on either side of the place `index`."""
    padded = [ranks[0] - 2, *ranks, ranks[-1] + 2]
    return (padded[index] + padded[index + 1]) / 2
