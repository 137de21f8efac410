"""B_MSY, F_MSY and the control rule, solved by the same steps as Gmacs takes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assess.modelling.compiled import Compiled
from assess.models.gmacs.coming_year import CompiledYear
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
    model: CompiledYear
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

    def year_matrices(
        self, main_f: float, recruit_sizes: Sequence[np.ndarray]
    ) -> dict[Hashable, np.ndarray]:
        """`ComingYear.matrices` at an F of the main fleet, and for one recruit of each sex."""
        point = self.point(main_f / self._main_share)
        for sex, sizes in enumerate(recruit_sizes):
            point[self.places["recruits", sex]] = sizes.ravel()
        return self.model.matrices(point)

    @cached_property
    def _main_share(self) -> float:
        return self.catches(1.0)["f", self.main_fleet]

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
            above = self.spawning_ratio((multiple + DIFFERENCE) * recent)
            below = self.spawning_ratio((multiple - DIFFERENCE) * recent)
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
        if not (self.structure.directed and self.has_mature_biomass):
            return False
        return self.rule.tier == 4 or self.f_of_target > 0

    @property
    def has_mature_biomass(self) -> bool:
        return (self._average("mean_mmb") if self.rule.tier == 4 else self.unfished_mmb) != 0

    @cached_property
    def f_msy(self) -> float:
        if self.rule.f_msy:
            return self.rule.f_msy
        if self.rule.tier == 3:
            return self.f_of_target
        return self.rule.gamma * self.natural_mortality

    def _sloped_share(self, f: float) -> float:
        return (self.projected_mmb(f) / self.b_msy - self.rule.alpha) / (1 - self.rule.alpha)

    @cached_property
    def level(self) -> str:
        if self.projected_mmb(self.f_msy) > self.b_msy:
            return "a"
        return "c" if self.projected_mmb(0.0) < self.rule.beta * self.b_msy else "b"

    @cached_property
    def f_ofl(self) -> float:
        if self.level == "a":
            return self.f_msy
        if self.level == "c":
            return 0.0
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

    def _gradient(self, function: Compiled, f: float) -> tuple[np.ndarray, float]:
        """The derivatives of an MMB by the averages, and by F."""
        derivatives = function.gradients_of(np.ones((1, 1)), self.point(f))[0]
        return derivatives[:-1], derivatives[-1]

    def _unit_vector(self, name: Hashable) -> np.ndarray:
        vector = np.zeros(len(self.averages))
        vector[self.places[name].start] = 1
        return vector

    def gradients(self) -> dict[Hashable, np.ndarray]:
        """The derivatives of each result by the averages, which are named d_ below.

        An F is the root of an equation, so its derivative is that which keeps the equation true.
        """
        d_b_msy, d_f_msy = self._proxy_gradients()
        d_mmb, mmb_per_f = self._gradient(self.model.projected, self.f_ofl)
        d_f_ofl = d_f_msy * self.f_ofl / self.f_msy
        if self.level == "b":
            f_per_mmb = self.f_msy / (1 - self.rule.alpha) / self.b_msy
            status = self.projected_mmb(self.f_ofl) / self.b_msy
            d_f_ofl += f_per_mmb * (d_mmb - status * d_b_msy)
            d_f_ofl /= 1 - f_per_mmb * mmb_per_f

        found: dict[Hashable, np.ndarray] = {"b_msy": d_b_msy, "mmb": d_mmb + mmb_per_f * d_f_ofl}
        names = list(self.model.catches.places)
        rows = self.model.catches.gradients_of(np.eye(len(names)), self.point(self.f_ofl))
        for name, derivatives in zip(names, rows, strict=True):
            d_catch, catch_per_f = derivatives[:-1], derivatives[-1]
            found[name] = d_catch + catch_per_f * d_f_ofl
        return found

    def _proxy_gradients(self) -> tuple[np.ndarray, np.ndarray]:
        """Of B_MSY and of F_MSY."""
        if self.rule.tier == 4:
            d_b_msy = self._unit_vector("mean_mmb")
            d_f_msy = self.rule.gamma * self._unit_vector("first_mortality")
        else:
            d_unfished, _ = self._gradient(self.model.unfished, 0.0)
            d_fished, fished_per_f = self._gradient(self.model.equilibrium, self.f_of_target)
            d_b_msy = self.spawning_ratio(self.f_of_target) * d_unfished
            d_f_msy = (d_b_msy - d_fished) / fished_per_f
        if self.rule.f_msy:  # A what-if has set it.
            d_f_msy = np.zeros_like(d_f_msy)
        return d_b_msy, d_f_msy
