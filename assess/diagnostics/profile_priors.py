"""A profiled parameter's own prior, which Gmacs drops once the parameter is fixed."""

from dataclasses import dataclass
from functools import cached_property

from assess.fitting.cache import Cache, cache_key
from assess.fitting.solution import objective_of
from assess.fitting.tasks import Estimates, Task, scenario_key
from assess.modelling.scenario import Scenario
from assess.results.codec import pack, unpack


@dataclass(frozen=True)
class PriorValues:
    totals: dict[float, float]
    dropped: dict[float, float]  # What a fit leaves out of those when the parameter is fixed.


@dataclass(frozen=True, eq=False)
class PriorAlong(Task[PriorValues | None]):
    """The priors as one parameter alone moves: its own prior, and a constant for the others."""

    scenario: Scenario
    start: Estimates
    parameter: str
    values: tuple[float, ...]

    @cached_property
    def key(self) -> str:
        about = self.start, self.parameter, self.values
        return cache_key("prior", scenario_key(self.scenario), about)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        objective = objective_of(self.scenario, cache)
        held = self.scenario.with_settings({f"fix.{self.parameter}": self.values[0]})
        when_held = objective_of(held, cache).evaluator
        parameters, totals, dropped = objective.starting_from(dict(self.start)), [], []
        for value in self.values:
            parameters[objective.place[self.parameter]] = value
            totals.append(objective.evaluator.fits(parameters).priors)
            dropped.append(totals[-1] - when_held.fits(parameters).priors)
        return pack({"totals": totals, "dropped": dropped}, {})

    def decode(self, content: bytes) -> PriorValues:
        header = unpack(content)[0]
        totals, dropped = (dict(zip(self.values, header[key], strict=True)) for key in header)
        return PriorValues(totals, dropped)

    def failure(self, message: str) -> None:
        return None
