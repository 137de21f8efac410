"""A state harvest strategy: what it measures of a stock, and the harvest that it then allows."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from assess.data.record import Record

Certainty = Literal["regulation", "assessment", "unconfirmed"]
CERTAINTY_WORDS = {
    "regulation": "Taken from the regulation's own text.",
    "assessment": "Not checked against the regulation.",
    "unconfirmed": "Not confirmed.",
}

TINY = 1e-300  # In place of a mean weight of no crab.

Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1)]
Readings = Mapping[str, np.ndarray]  # Each measure's values, by its name.


def _in_order(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(later[0] < earlier[0] for earlier, later in pairwise(points)):
        raise ValueError("the first numbers of its pairs must not fall")
    return points


Points = Annotated[tuple[tuple[Amount, Amount], ...], AfterValidator(_in_order)]


class Measure(Record):
    """A total over some of the crab at the start of a year. Numbers are in millions."""

    label: str
    sex: Literal["males", "females", "both"] = "males"
    crab: Literal["all", "mature", "legal"] = "all"  # As the model has them.
    from_mm: Amount = 0
    by: Literal["number", "weight"] = "number"
    old_shell: Share = 1  # What an old-shell crab counts for.
    # The females that a male mates, from each size up. Females without a mate do not count.
    mates: Points = ()
    # With these years it is a ratio to their mean. The last may be left to be the latest.
    relative_from: int | None = None
    relative_to: int | None = None

    @model_validator(mode="after")
    def _has_its_years(self) -> Self:
        first, last = self.relative_from, self.relative_to
        if last is not None and (first is None or first > last):
            raise ValueError("relative_to needs a relative_from that is no later")
        return self

    @property
    def is_ratio(self) -> bool:
        return self.relative_from is not None


@dataclass(frozen=True)
class Harvest:
    """What a rule makes of each survey. Amounts are in the unit of the measure `share_of`."""

    rate: np.ndarray
    wanted: np.ndarray  # Before the cap and the minimum.
    allowed: np.ndarray  # After the cap.
    catch: np.ndarray  # After the minimum too.


class StateStrategy(Record):
    """The harvest is a rate times one measure. The maps are by the names of measures."""

    name: str
    stocks: tuple[str, ...] = ()  # Those whose runs take it unless another is chosen.
    source: str
    certainty: Certainty
    note: str = ""
    unit: Literal["t", "million lb"] = "t"  # Of every weight in it.
    share_of: str
    mean_weight_of: str | None = None  # Whose mean weight turns numbers into weight.
    base_rate: Share = 0
    minimum_tac: Amount = 0  # The fishery stays closed for less.
    closed_below: dict[str, Amount] = Field(default_factory=dict)
    # Lines through points, level beyond their ends. Their product is added to the base rate.
    rate: dict[str, Annotated[Points, Field(min_length=1)]] = Field(default_factory=dict)
    cap: dict[str, Share] = Field(default_factory=dict)
    measures: dict[str, Measure]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        amounts = [self.share_of, *self.cap, *filter(None, [self.mean_weight_of])]
        for name in [*amounts, *self.closed_below, *self.rate]:
            if name not in self.measures:
                raise ValueError(f"'{name}' is none of its measures ({', '.join(self.measures)})")
        for name in amounts:
            if self.measures[name].is_ratio:
                raise ValueError(f"'{name}' is a ratio, where an amount of crab is needed")
            if self.measures[name].by == "number" and not self.mean_weight_of:
                raise ValueError(f"'{name}' is a number, so mean_weight_of must name a measure")
        steepest = [max(height for _, height in points) for points in self.rate.values()]
        if self.base_rate + (np.prod(steepest) if steepest else 0) > 1:
            raise ValueError("its rate can be above 1; write 15% as 0.15")
        return self

    @property
    def provenance(self) -> str:
        return f"Source: {self.source.rstrip('.')}. {CERTAINTY_WORDS[self.certainty]}"

    def is_closed(self, readings: Readings) -> np.ndarray:
        below = [readings[name] < level for name, level in self.closed_below.items()]
        return np.any(below, axis=0)

    def harvest_rate(self, readings: Readings) -> np.ndarray:
        lines = [np.interp(readings[name], *np.transpose(at)) for name, at in self.rate.items()]
        rate = self.base_rate + (np.prod(lines, axis=0) if lines else 0.0)
        return np.where(self.is_closed(readings), 0.0, rate)

    def weight_of_one(self, measure: str, mean_weight: np.ndarray) -> np.ndarray | float:
        """What turns a measure into weight. `mean_weight` is that of a million crab."""
        return mean_weight if self.measures[measure].by == "number" else 1.0

    def harvest(self, readings: Readings, mean_weight: np.ndarray) -> Harvest:
        rate = self.harvest_rate(readings)
        allowed = wanted = rate * readings[self.share_of]
        weight = self.weight_of_one(self.share_of, mean_weight)
        for name, share in self.cap.items():
            cap = share * readings[name]
            if self.measures[name].by != self.measures[self.share_of].by:
                cap = cap * self.weight_of_one(name, mean_weight) / np.maximum(weight, TINY)
            allowed = np.minimum(allowed, cap)
        catch = np.where(allowed * weight >= self.minimum_tac, allowed, 0.0)
        return Harvest(np.broadcast_to(rate, wanted.shape), wanted, allowed, catch)

    def deciding_part(self, readings: Readings, harvest: Harvest) -> np.ndarray:
        """Which part set each harvest: threshold, minimum, cap or rate."""
        parts = {
            "threshold": np.broadcast_to(self.is_closed(readings), harvest.catch.shape),
            "minimum": harvest.catch < harvest.allowed,
            "cap": harvest.allowed < harvest.wanted,
        }
        return np.select(list(parts.values()), list(parts), "rate").astype(object)
