"""Ids and labels for a run's fleets and series, which Gmacs only numbers."""

import re
from collections import Counter
from dataclasses import dataclass

from assess.models.gmacs.codes import Catch
from assess.models.gmacs.inputs.run import RunInputs

SEXES = ("male", "female")
MATURITIES = ("mature", "immature")
SHELLS = ("new shell", "old shell")

# St Matthew's fleets keep the bundled models' names, so that its runs overlay those.
# By whether the fleet has catches: a pattern of its name, and what it is then called.
_ST_MATTHEW_FLEETS = {
    True: {
        "trawl": ("trawl_bycatch", "Groundfish trawl"),
        "fixed": ("fixed_gear_bycatch", "Fixed gear"),
    },
    False: {
        "nmfs|^trawl": ("trawl", "NMFS trawl survey"),
        "adf|^pot": ("pot", "ADF&G pot survey"),
    },
}
_ST_MATTHEW_CATCHES = {
    Catch.ALL: ("total", "Total pot catch"),
    Catch.RETAINED: ("retained", "Retained catch"),
    Catch.DISCARDED: ("discard", "Pot discards"),
}
CATCHES = {Catch.ALL: "total catch", Catch.RETAINED: "retained catch", Catch.DISCARDED: "discards"}
_SAMPLES = {Catch.ALL: "total", Catch.RETAINED: "retained", Catch.DISCARDED: "discarded"}


@dataclass(frozen=True)
class Name:
    id: str
    label: str


_ST_MATTHEW_FISHERY = Name("fishery", "Directed pot")


def slug(label: str) -> str:
    return re.sub(r"\W+", "_", label.lower()).strip("_")


def is_three_stage(inputs: RunInputs) -> bool:
    """Whether the run has St Matthew's shape, whose names and years follow the bundled models'."""
    data = inputs.data
    shape = data.sexes, data.maturities, data.shells, data.classes, len(inputs.reference.directed)
    return shape == (1, 1, 1, 3, 1)


class Names:
    """Fleets count from 0 here. Series are named as in an imported run, so that they overlay."""

    def __init__(self, inputs: RunInputs) -> None:
        data = inputs.data
        self.three_stage = is_three_stage(inputs)
        self._two_sexes = data.sexes == 2
        self._directed = inputs.reference.directed
        self._fisheries = {fleet - 1 for rows in data.catches for fleet in rows["fleet"].tolist()}
        self.fleets = distinct([self._fleet(*fleet) for fleet in enumerate(data.fleets)])

    def _fleet(self, place: int, name: str) -> Name:
        label = name.replace("_", " ")[:60]
        if not self.three_stage:
            return Name(slug(label) or f"fleet{place + 1}", label)
        known = st_matthew_fleet(name, place in self._directed, place in self._fisheries)
        return known or Name(f"fleet{place + 1}", label)

    def sex(self, sex: int) -> str:
        """The word for a sex, counted from 0, or nothing in a model of one sex."""
        return SEXES[sex] if self._two_sexes else ""

    def _series(self, fleet: int, what: str, detail: str) -> Name:
        label = f"{self.fleets[fleet].label} {what}"
        if detail:
            label += f" ({detail})"
        return Name(slug(label), label)

    def catch(self, fleet: int, part: Catch, detail: str) -> Name:
        if not self.three_stage:
            return self._series(fleet, CATCHES[part], detail)
        return st_matthew_catch(self.fleets[fleet], part)

    def index(self, fleet: int, detail: str) -> Name:
        if not self.three_stage:
            return self._series(fleet, "index", detail)
        return st_matthew_index(self.fleets[fleet])

    def composition(self, fleet: int, part: Catch, detail: str) -> Name:
        if not self.three_stage:
            what = f"{_SAMPLES[part]} sizes" if fleet in self._fisheries else "sizes"
            return self._series(fleet, what, detail)
        return st_matthew_composition(self.fleets[fleet])


def st_matthew_fleet(name: str, is_directed: bool, has_catches: bool) -> Name | None:
    """What the bundled models call a fleet of a run's, if they have it."""
    if is_directed:
        return _ST_MATTHEW_FISHERY
    for pattern, known in _ST_MATTHEW_FLEETS[has_catches].items():
        if re.search(pattern, name.lower()):
            return Name(*known)
    return None


def st_matthew_catch(fleet: Name, part: Catch) -> Name:
    if fleet == _ST_MATTHEW_FISHERY:
        stem, label = _ST_MATTHEW_CATCHES[part]
        return Name(f"{stem}_catch", label)
    return Name(f"{fleet.id.replace('_bycatch', '')}_catch", f"{fleet.label} bycatch")


def st_matthew_index(fleet: Name) -> Name:
    return Name(f"{fleet.id}_index", _st_matthew_label(fleet))


def st_matthew_composition(fleet: Name) -> Name:
    return Name(f"{fleet.id}_composition", f"{_st_matthew_label(fleet)} stages")


def _st_matthew_label(fleet: Name) -> str:
    return "Pot fishery" if fleet == _ST_MATTHEW_FISHERY else fleet.label


def from_year(name: Name, year: int) -> Name:
    """Tell a series from another of its name by its first year."""
    subject, bracket, detail = name.label.partition(" (")
    label = f"{subject} from {year}{bracket}{detail}"
    return Name(slug(label), label)


def distinct(names: list[Name]) -> list[Name]:
    """Number the second and later of equal ids."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name.id] += 1
        if (copy := seen[name.id]) > 1:
            id = re.sub(r"(_index|_catch|_composition)?$", rf"_{copy}\1", name.id, count=1)
            name = Name(id, f"{name.label}, no. {copy}")
        numbered.append(name)
    return numbered


def words(*parts: str, separator: str = " ") -> str:
    return separator.join(filter(None, parts))


def size_labels(inputs: RunInputs) -> list[str]:
    """A size class goes by its midpoint, and a stage by its range."""
    if not is_three_stage(inputs):
        return [f"{size:g}" for size in inputs.data.midpoints]
    return stage_labels(*inputs.data.size_breaks[:3])


def stage_labels(first: float, second: float, third: float) -> list[str]:
    """Of three stages that begin at these sizes."""
    return [f"{first:g}-{second - 1:g} mm", f"{second:g}-{third - 1:g} mm", f"{third:g}+ mm"]
