"""How rows of the control file become parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assess.modelling import Parameter
from assess.models.gmacs.inputs.rows import Row, Variation, Varying
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import Name, Names, slug

DEVIATION_LIMIT = 12  # Built into Gmacs.

Path = tuple[str | int, ...]  # The attributes and places that lead from a Control to a Row.


@dataclass(frozen=True, eq=False)
class Entry:
    """A parameter or a vector of them. Its values are on the natural scale."""

    parameter: Parameter
    phase: int
    stored_as_log: bool = False  # In a par or a pin.
    row: Row | None = None  # With its prior, where the control file has one for it.
    path: Path = ()
    prior_is_on_log: bool = False
    in_output_table: bool = True

    @property
    def start(self) -> float:
        """Of each of its elements, where there is no pin."""
        return float(np.asarray(self.parameter.start))


@dataclass(frozen=True)
class Timed:
    """The names of a parameter and of those that change it in time."""

    base: str
    blocks: tuple[str, ...]
    variation: Variation
    deviations: str = ""
    coefficients: tuple[str, ...] = ()  # Of its environmental link.


class EntryList:
    """A run's entries as they are collected. The order of the calls is the order of gmacs.par."""

    def __init__(self, inputs: RunInputs, names: Names) -> None:
        self.inputs, self.names = inputs, names
        self.entries: list[Entry] = []
        self.deviations: list[Entry] = []  # The par lists these last.
        self.deviation_sds: dict[str, float] = {}
        self.timed: dict[str, Timed] = {}  # By the name of the base.
        self._ids_in_use: set[str] = set()

    def is_estimated(self, phase: int) -> bool:
        return 0 < phase <= self.inputs.switches.last_phase

    def spans(self, block_group: int) -> list[tuple[int, int]]:
        return self.inputs.control.block_groups.spans(block_group, self.inputs.data.last_year)

    def add_row(
        self,
        name: Name,
        row: Row,
        path: Path,
        role: str = "",
        *,
        as_log: bool = False,
        prior_is_on_log: bool = False,
    ) -> str:
        """Returns the parameter's id."""
        parameter = Parameter(
            name=self._new_id(name.id),
            label=name.label,
            start=start_within_bounds(row.start, row.lower, row.upper, as_log=as_log),
            lower=row.lower,
            upper=row.upper,
            fixed=not self.is_estimated(row.phase),
            role=role,
            # A catchability may be tiny because of its index's unit.
            logarithmic=as_log or (role == "catchability" and row.lower >= 0),
        )
        self.entries.append(Entry(parameter, row.phase, as_log, row, path, prior_is_on_log))
        return parameter.name

    def add_group(
        self,
        names: Sequence[Name],
        group: Sequence[Varying],
        paths: Sequence[Path],
        role: str = "",
        *,
        as_log: bool = False,
    ) -> list[Timed]:
        """First each parameter's own row, and then the blocks of each in turn."""
        members = list(zip(names, group, paths, strict=True))
        bases = [
            self.add_row(name, varying.base, (*path, "base"), role, as_log=as_log)
            for name, varying, path in members
        ]
        timed = []
        for base, (name, varying, path) in zip(bases, members, strict=True):
            blocks = []
            for place, (first_year, _) in enumerate(self.spans(varying.variation.block_group)):
                block_name, row = _in_block(name, first_year), varying.blocks[place]
                block_path = (*path, "blocks", place)
                blocks.append(self.add_row(block_name, row, block_path, role, as_log=as_log))
            timed.append(self.add_yearly(name, base, blocks, varying, path))
        return timed

    def add_yearly(
        self, name: Name, base: str, blocks: Sequence[str], varying: Varying, path: Path
    ) -> Timed:
        """Add what follows a parameter's blocks: its link's coefficients, and its deviations."""
        is_core = path[0] == "core"  # Whose coefficients are written as exp(coefficient).
        what = "factor per unit of" if is_core else "effect of"
        coefficients = []
        for place, row in enumerate(varying.coefficients):
            term = f" {place + 1}" if len(varying.coefficients) > 1 else ""
            own = Name(slug(f"{name.id} covariate{term}"), f"{name.label}, {what} covariate{term}")
            own_path = (*path, "coefficients", place)
            coefficients.append(
                self.add_row(own, row, own_path, as_log=is_core, prior_is_on_log=is_core)
            )
        deviations = self._add_deviations(name, varying.variation)
        timed = Timed(base, tuple(blocks), varying.variation, deviations, tuple(coefficients))
        self.timed[base] = timed
        return timed

    def _add_deviations(self, name: Name, variation: Variation) -> str:
        """Returns the id of the parameter's yearly deviations, or "" if it has none."""
        if not variation.deviation_type:
            return ""
        spans = self.spans(variation.deviation_group)
        years = [year for first, last in spans for year in range(first, last + 1)]
        if not years:
            return ""
        phase = self.inputs.control.general.deviation_phase
        parameter = Parameter(
            name=f"{slug(name.id)}_deviation",
            label=f"{name.label}, deviation",
            start=0.0,
            lower=-DEVIATION_LIMIT,
            upper=DEVIATION_LIMIT,
            fixed=phase <= 0,  # Gmacs's limit on phases does not reach these.
            years=years,
        )
        self.deviations.append(Entry(parameter, phase))
        self.deviation_sds[parameter.name] = variation.deviation_sd
        return parameter.name

    def _new_id(self, wanted: str) -> str:
        id, copy = wanted, 1
        while id in self._ids_in_use:
            copy += 1
            id = f"{wanted}_{copy}"
        self._ids_in_use.add(id)
        return id


def _in_block(name: Name, first_year: int) -> Name:
    stem, bracket, element = name.id.partition("[")
    return Name(f"{stem}_{first_year}{bracket}{element}", f"{name.label}, from {first_year}")


def start_within_bounds(start: float, lower: float, upper: float, *, as_log: bool = False) -> float:
    """Gmacs moves a start on or outside a bound to the middle, even that of a fixed parameter."""
    if lower < start < upper:
        return float(start)
    if as_log:
        return float(np.sqrt(max(lower * upper, 0)))
    return float(lower + upper) / 2
