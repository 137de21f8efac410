"""B_MSY, F_MSY and the control rule, solved by the same steps as Gmacs takes."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assess.modelling.compiled import Compiled
from assess.models.gmacs.coming_year import ForwardModel
from assess.models.gmacs.structure import Structure

STEPS = 10  # Of each of Gmacs's two iterations.
DIFFERENCE = 0.001  # Of its Newton steps, as a multiple of recent F.
LEAST_MULTIPLE = 0.01
LEAST_SHARE_OF_F_MSY = 1e-5
SETTLED = 1e-11
# An answer that misses its own equation by more than this share is reported.
NOTICEABLE_MISS = 0.005


@dataclass(frozen=True)
class HarvestRule:
    tier: int
    spawning_ratio: float
    gamma: float
    alpha: float
    beta: float
    f_msy: float | None = None  # Replaces the tier's own in the control rule.


@dataclass(frozen=True, eq=False)
class Limits:
    """The rule applied to one set of averages. F is that of the directed fleets together."""

    structure: Structure
    model: ForwardModel
    places: dict[Hashable, slice]  # Of each average in `averages`.
    averages: np.ndarray
    rule: HarvestRule

    def point(self, f: float) -> np.ndarray:
        return np.append(self.averages, f)

    def _average(self, name: Hashable) -> float:
        return float(self.averages[self.places[name].start])

    def _mmb(self, function: Compiled, f: float) -> float:
        return float(function.flat(self.point(f))[0])

    def projected_mmb(self, f: float) -> float:
        return self._mmb(self.model.projected, f)

    def catches(self, f: float) -> dict[Hashable, float]:
        return {name: value.item() for name, value in self.model.catches(self.point(f)).items()}

    @cached_property
    def recent_f(self) -> dict[int, float]:
        return {fleet: self._average(("recent_f", fleet)) for fleet in self.structure.directed}

    @property
    def main_fleet(self) -> int:
        return max(self.recent_f, key=self.recent_f.__getitem__)

    @property
    def natural_mortality(self) -> float:
        return self._average("first_mortality")

    @cached_property
    def unfished_mmb(self) -> float:
        return self._mmb(self.model.unfished, 0.0)

    def spawning_ratio(self, f: float) -> float:
        return self._mmb(self.model.equilibrium, f) / self.unfished_mmb

    @cached_property
    def f_of_target(self) -> float:
        """Tier 3's F. NaN if the directed F does not move the equilibrium."""
        recent, multiple = sum(self.recent_f.values()), 1.0
        for _ in range(STEPS):
            above, below = (
                self.spawning_ratio((multiple + d) * recent) for d in (DIFFERENCE, -DIFFERENCE)
            )
            if not abs(above - below) > 0:
                return np.nan
            miss = self.spawning_ratio(multiple * recent) - self.rule.spawning_ratio
            step = -miss * 2 * DIFFERENCE / (above - below)
            multiple = max(multiple + step, LEAST_MULTIPLE, multiple / 10)
            if abs(step) < SETTLED * multiple:
                break
        return multiple * recent

    @cached_property
    def b_msy(self) -> float:
        if self.rule.tier == 4:
            return self._average("mean_mmb")
        return self._mmb(self.model.equilibrium, self.f_of_target) if self.has_solution else np.nan

    @property
    def has_solution(self) -> bool:
        return bool(self.structure.directed) and (self.rule.tier == 4 or self.f_of_target > 0)

    @cached_property
    def f_msy(self) -> float:
        own = self.f_of_target if self.rule.tier == 3 else self.rule.gamma * self.natural_mortality
        return self.rule.f_msy or own

    def _sloped_share(self, f: float) -> float:
        return (self.projected_mmb(f) / self.b_msy - self.rule.alpha) / (1 - self.rule.alpha)

    @cached_property
    def level(self) -> str:
        if self.projected_mmb(self.f_msy) > self.b_msy:
            return "a"
        return "c" if self.projected_mmb(0.0) < self.rule.beta * self.b_msy else "b"

    @cached_property
    def f_ofl(self) -> float:
        if self.level != "b":
            return self.f_msy if self.level == "a" else 0.0
        share = 0.0
        for _ in range(STEPS):
            share = max(self._sloped_share(share * self.f_msy), share / 10, LEAST_SHARE_OF_F_MSY)
        return share * self.f_msy

    @property
    def misses_its_target(self) -> bool:
        reached = self.spawning_ratio(self.f_of_target)
        return abs(reached / self.rule.spawning_ratio - 1) > NOTICEABLE_MISS

    def unsettled(self) -> list[str]:
        """What Gmacs's fixed number of steps has left short of its solution."""
        found = []
        if self.rule.tier == 3 and self.misses_its_target:
            target, reached = self.rule.spawning_ratio, self.spawning_ratio(self.f_of_target)
            found.append(
                f"No F was found that leaves {target:.0%} of the unfished MMB: as in Gmacs, F_MSY "
                f"and B_MSY are those of {reached:.1%}."
            )
        if self.level == "b":
            asked = self._sloped_share(self.f_ofl) * self.f_msy
            if abs(asked / self.f_ofl - 1) > NOTICEABLE_MISS:
                found.append(
                    f"Gmacs's ten steps of the control rule have not settled: at its F_OFL of "
                    f"{self.f_ofl:.3g} the rule asks for {asked:.3g}."
                )
        return found

    def _gradient(self, function: Compiled, f: float) -> np.ndarray:
        return function.gradients_of(np.ones((1, 1)), self.point(f))[0]

    def _unit_vector(self, name: Hashable) -> np.ndarray:
        vector = np.zeros(len(self.averages))
        vector[self.places[name].start] = 1
        return vector

    def gradients(self) -> dict[Hashable, np.ndarray]:
        """Of each result in the averages. An F is differentiated at its solution."""
        if self.rule.tier == 4:
            b_msy = self._unit_vector("mean_mmb")
            f_msy = self.rule.gamma * self._unit_vector("first_mortality")
        else:
            b_msy = (
                self.spawning_ratio(self.f_of_target)
                * self._gradient(self.model.unfished, 0.0)[:-1]
            )
            fished = self._gradient(self.model.equilibrium, self.f_of_target)
            f_msy = (b_msy - fished[:-1]) / fished[-1]
        if self.rule.f_msy:
            f_msy = np.zeros_like(f_msy)
        f_ofl = f_msy * self.f_ofl / self.f_msy
        mmb = self._gradient(self.model.projected, self.f_ofl)
        if self.level == "b":
            slope = self.f_msy / (1 - self.rule.alpha) / self.b_msy
            status = self.projected_mmb(self.f_ofl) / self.b_msy
            f_ofl = (f_ofl + slope * (mmb[:-1] - status * b_msy)) / (1 - slope * mmb[-1])
        names = list(self.model.catches.places)
        rows = self.model.catches.gradients_of(np.eye(len(names)), self.point(self.f_ofl))
        moved = dict(zip([*names, "mmb"], [*rows, mmb], strict=True))
        return {"b_msy": b_msy} | {name: row[:-1] + row[-1] * f_ofl for name, row in moved.items()}
