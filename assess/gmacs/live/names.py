"""Ids and labels for a run's fleets and series: the bundled models' own, where they are known."""

import re

from assess.gmacs.inputs.datafile import DataFile
from assess.gmacs.live.data import index_series
from assess.models.gmacs.codes import Catch

Named = tuple[str, str]  # An id and a label.

# By whether the fleet has catches: a pattern of its name, and what it is then called.
_KNOWN = {
    True: {
        "trawl": ("trawl_bycatch", "Groundfish trawl"),
        "fixed": ("fixed_gear_bycatch", "Fixed gear"),
    },
    False: {
        "nmfs|^trawl": ("trawl", "NMFS trawl survey"),
        "adf|^pot": ("pot", "ADF&G pot survey"),
    },
}
_DIRECTED_CATCHES = {
    Catch.ALL: ("total", "Total pot catch"),
    Catch.RETAINED: ("retained", "Retained catch"),
    Catch.DISCARDED: ("discard", "Pot discards"),
}


class Names:
    """Fleets count from 0 here."""

    def __init__(self, data: DataFile, directed: int) -> None:
        self.directed = directed
        self.series = {
            "index": index_series(data),
            "composition": [composition.samples for composition in data.compositions],
            "catch": list(data.catches),
        }
        self.fisheries = {int(rows["fleet"].iloc[0]) - 1 for rows in data.catches}
        self.fleets = _distinct([self._fleet(*fleet) for fleet in enumerate(data.fleets)])
        self.sources: dict[str, list[Named]] = {}
        for kind, series in self.series.items():
            heads = [rows.iloc[0] for rows in series]
            stems = [self._source(kind, int(row["fleet"]) - 1, row.get("type")) for row in heads]
            self.sources[kind] = [(f"{stem}_{kind}", label) for stem, label in _distinct(stems)]

    def _fleet(self, place: int, name: str) -> Named:
        if place == self.directed:
            return "fishery", "Directed pot"
        known = _KNOWN[place in self.fisheries].items()
        own = f"fleet{place + 1}", name.replace("_", " ")[:60]
        return next((named for mark, named in known if re.search(mark, name.lower())), own)

    def _source(self, kind: str, fleet: int, part: float) -> Named:
        name, label = self.fleets[fleet]
        if kind == "catch":
            bycatch = name.replace("_bycatch", ""), f"{label} bycatch"
            return _DIRECTED_CATCHES[Catch(int(part))] if fleet == self.directed else bycatch
        label = "Pot fishery" if fleet == self.directed else label
        return name, f"{label} stages" if kind == "composition" else label


def _distinct(named: list[Named]) -> list[Named]:
    ids = [name for name, _ in named]
    copies = [ids[: place + 1].count(name) for place, name in enumerate(ids)]
    return [
        (name, label) if copy == 1 else (f"{name}_{copy}", f"{label}, no. {copy}")
        for (name, label), copy in zip(named, copies, strict=True)
    ]
