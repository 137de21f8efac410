"""The scenarios that a run can be combined with, as another area of its stock."""

from dataclasses import dataclass, field
from difflib import get_close_matches

from assess.fitting.batch import Batch
from assess.fitting.tasks import Fit
from assess.harvest.forward.areas import CombinedAreas, combine
from assess.results.run import Run
from assess.scenarios.library import Entry, Library


@dataclass(frozen=True)
class OtherArea:
    """A scenario of the library, as an argument that a job can be looked up by."""

    key: str
    fit_key: str  # Changes with what the scenario is.
    fit: Fit = field(repr=False)

    def __str__(self) -> str:
        return self.key


def other_areas(library: Library, run: Run, key: str) -> tuple[dict[str, Entry], str]:
    """The scenarios of other stocks by key, and the likeliest partner's key or "".

    That is of the other side of the same stock, from the same group, with the most alike name.
    """
    entries = library.entries()
    others = {
        name: entry
        for name, entry in entries.items()
        if entry.stock != run.stock and entry.kind != "published"
    }
    own = entries.get(key)
    partners = {
        entry.name: name
        for name, entry in others.items()
        if _without_side(entry.stock) == _without_side(run.stock)
        and (own is None or (entry.kind == "bundled") == (own.kind == "bundled"))
    }
    nearest = get_close_matches(own.name if own else run.name, partners, n=1, cutoff=0)
    return others, partners[nearest[0]] if nearest else ""


def _without_side(stock: str) -> str:
    return stock.removeprefix("Eastern ").removeprefix("Western ")


def combine_with(run: Run, other: OtherArea, batch: Batch) -> CombinedAreas:
    """Fit the other area, and put the two under one rule."""
    return combine([run, *batch.results([other.fit])], batch)
