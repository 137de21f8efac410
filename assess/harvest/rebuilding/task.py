"""The simulation as a cached task."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assess.data.errors import InputError, Unavailable
from assess.fitting.batch import Batch
from assess.fitting.cache import Cache, cache_key
from assess.fitting.tasks import Task
from assess.harvest.rebuilding.dynamics import simulate
from assess.harvest.rebuilding.results import Rebuilding
from assess.harvest.rebuilding.settings import RebuildingSettings, recruitment_of, starting_stock
from assess.harvest.strategy import strategy_notes
from assess.results.codec import pack, unpack
from assess.results.records import Biology, Note
from assess.results.run import Run
from assess.settings.controls import apply_changes

MAX_CELLS = 2_000_000  # Classes times replicates: a few arrays of this size are all the memory.
AFTER_SIMULATION = {"option", "generation_time"}  # These only choose what is read from it.

GivenSettings = RebuildingSettings | Mapping[str, object] | None


@dataclass(frozen=True, eq=False)
class Simulation(Task[Rebuilding | str]):
    """All four options from one stock. If it breaks down, the reason stands in for the result."""

    biology: Biology
    history: Mapping[int, float]
    settings: RebuildingSettings
    notes: tuple[Note, ...] = ()

    @cached_property
    def key(self) -> str:
        settings = self.settings.model_dump_json(exclude=AFTER_SIMULATION)
        return cache_key("rebuilding", self.biology.model_dump_json(), self.history, settings)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        with np.errstate(all="ignore"):
            summaries = simulate(self.biology, self.history, self.settings)
        if not all(np.isfinite(values).all() for values in summaries.values()):
            raise InputError("The simulated stock overflowed: check the recruitment settings.")
        return pack({}, summaries)

    def decode(self, content: bytes) -> Rebuilding:
        return Rebuilding(self.settings, self.biology.year, unpack(content)[1], self.notes)

    def failure(self, message: str) -> str:
        return message


def read_settings(settings: GivenSettings, named: Mapping[str, object]) -> RebuildingSettings:
    if not isinstance(settings, RebuildingSettings):
        return apply_changes(RebuildingSettings(), {**(settings or {}), **named})
    return apply_changes(settings, named)


def simulation_of(run: Run, settings: RebuildingSettings) -> Simulation:
    filled = settings.for_run(run)
    biology = starting_stock(run, filled["start"])
    if filled.replicates > (most := MAX_CELLS // len(biology.numbers)):
        raise InputError(
            f"Setting 'replicates' cannot be '{filled.replicates}': "
            f"with {len(biology.numbers)} classes of crab it must be at most {most}."
        )
    notes = (*strategy_notes(run), *_notes(run, filled, biology))
    return Simulation(biology, recruitment_of(run), filled, notes)


def _notes(run: Run, settings: RebuildingSettings, biology: Biology) -> list[Note]:
    year = run.conventions.year_label(biology.year)
    origin = "the report prints it" if settings.start == "published" else "fitted here"
    caught = settings.first_catch_million_crab
    catch = f"a catch of {caught:g} million crab" if caught else "no catch"
    texts = [
        "The simulation is reconstructed from the report's description, which has no equations.",
        f"It starts from the stock of {year} as {origin}, taken as known exactly, with "
        f"{catch} that year.",
        f"Rebuilt means an estimated MMB ({run.conventions.mmb_date}) of at least "
        f"{settings['target_million_lb']:.3g} million lb two years running. The fan is true MMB.",
    ]
    if settings.recruitment == "cyclic":
        texts.append("The shape of the recruitment cycle is the least certain part of it.")
    return [Note(text=text) for text in texts]


def rebuild(
    run: Run, settings: GivenSettings = None, batch: Batch | None = None, **named: object
) -> Rebuilding:
    """Simulate the four options from a fit. Settings may be given as text."""
    (result,) = (batch or Batch()).results([simulation_of(run, read_settings(settings, named))])
    if isinstance(result, str):
        raise Unavailable(result)
    return result
