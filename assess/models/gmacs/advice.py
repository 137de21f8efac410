"""The solved control rule as reference points in tonnes, with standard errors."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from assess.modelling.control_rule import maximum_abc
from assess.modelling.projection import CATCH_OPTIONS
from assess.models.gmacs.reference_points import Limits
from assess.results.records import Quantity, ReferencePoints, Tier3
from assess.results.tables import make_table
from assess.settings import Settings, common_setting


@dataclass(frozen=True, eq=False)
class Advice:
    limits: Limits
    settings: Settings
    tonnes: float  # In the file's unit of biomass.
    # How each result moves along each column of the fit's spread. None without standard errors.
    changes: Mapping[Hashable, np.ndarray] | None

    @cached_property
    def _catches(self) -> dict[Hashable, float]:
        return self.limits.catches(self.limits.f_ofl)

    def _se(self, name: Hashable, scale: float = 1.0) -> float | None:
        return None if self.changes is None else scale * float(np.linalg.norm(self.changes[name]))

    def reference_points(self, b_msy_years: tuple[int, int]) -> ReferencePoints:
        limits, settings, tonnes = self.limits, self.settings, self.tonnes
        structure = limits.structure
        year = structure.years[-1]
        if not limits.has_solution:
            return ReferencePoints(year=year, basis="not available", note=_why_no_solution(limits))
        catches, main = self._catches, limits.main_fleet
        ofl, ofl_se = tonnes * catches["total"], self._se("total", tonnes)
        directed = tonnes * sum(catches["catch", fleet] for fleet in structure.directed)
        abc = (1 - settings.buffer) * ofl
        max_abc = None if ofl_se is None else maximum_abc(ofl, ofl_se, settings.p_star)
        # Gmacs knows no P*, so it caps the ABC only where a what-if sets one.
        if max_abc is not None and settings.p_star != common_setting("p_star").default:
            abc = min(abc, max_abc)
        mmb = limits.projected_mmb(limits.f_ofl)
        f_msy = limits.catches(limits.f_msy)["f", main]
        directed_fleet = ""
        if len(structure.directed) > 1:
            directed_fleet = structure.names.fleets[main].label
        projected_log_se = current_log_se = None
        if changes := self.changes:
            log_b_msy = changes["b_msy"] / limits.b_msy
            projected_log_se = float(np.linalg.norm(changes["mmb"] / mmb - log_b_msy))
            current_log_se = float(np.linalg.norm(changes["log_completed_mmb"] - log_b_msy))
        return ReferencePoints(
            year=year,
            b_msy=tonnes * limits.b_msy,
            b_msy_se=self._se("b_msy", tonnes),
            b_msy_years=b_msy_years,
            projected_mmb=tonnes * mmb,
            projected_mmb_se=self._se("mmb", tonnes),
            natural_mortality=limits.natural_mortality,
            gamma=limits.f_msy / limits.natural_mortality if settings.tier == 4 else None,
            f_msy=f_msy,
            f_ofl=catches["f", main],
            f_ofl_se=self._se(("f", main)),
            directed_fleet=directed_fleet,
            tier=f"{settings.tier}{limits.level}",
            ofl=ofl,
            ofl_se=ofl_se,
            ofl_retained=tonnes * catches["retained"],
            ofl_retained_se=self._se("retained", tonnes),
            ofl_discards=max(directed - tonnes * catches["retained"], 0.0),
            ofl_bycatch=ofl - directed,
            p_star=settings.p_star,
            buffer=settings.buffer,
            max_abc=max_abc,
            abc=abc,
            projected_status_log_se=projected_log_se,
            current_status_log_se=current_log_se,
            basis="refitted",
        )

    def by_fleet(self) -> tuple[pd.DataFrame, dict[str, Quantity]]:
        """The table of derived values, named as in an imported run, and their descriptions."""
        limits, tonnes = self.limits, self.tonnes
        if not limits.has_solution:
            return make_table("derived"), {}
        about = {"unfished_mmb": Quantity(label="Unfished MMB", is_biomass=True)}
        values: dict[str, tuple[float, float | None]] = {
            "unfished_mmb": (tonnes * limits.unfished_mmb, None)
        }
        at_f_msy = limits.catches(limits.f_msy)
        for fleet in limits.structure.slots:
            label, number = limits.structure.names.fleets[fleet].label, fleet + 1
            rate, catch = ("f", fleet), ("catch", fleet)
            values[f"f_msy_fleet_{number}"] = at_f_msy[rate], None
            values[f"f_ofl_fleet_{number}"] = self._catches[rate], self._se(rate)
            values[f"ofl_fleet_{number}"] = tonnes * self._catches[catch], self._se(catch, tonnes)
            about[f"f_msy_fleet_{number}"] = Quantity(label=f"F_MSY of {label}", unit="per year")
            about[f"f_ofl_fleet_{number}"] = Quantity(label=f"F_OFL of {label}", unit="per year")
            about[f"ofl_fleet_{number}"] = Quantity(label=f"OFL of {label}", is_biomass=True)
        estimates, errors = np.array(list(values.values()), float).T
        columns = {"name": list(values), "value": estimates, "se": errors}
        return make_table("derived", [columns]), about

    def catch_options(self) -> pd.DataFrame:
        limits, tonnes = self.limits, self.tonnes
        if not limits.has_solution:
            return make_table("catch_options")
        rates = sorted({*(CATCH_OPTIONS * limits.f_msy), limits.f_ofl})
        catches = [limits.catches(f) for f in rates]
        columns = {
            "f": [each["f", limits.main_fleet] for each in catches],
            "catch": [tonnes * each["total"] for each in catches],
            "retained": [tonnes * each["retained"] for each in catches],
            "projected_mmb": [tonnes * limits.projected_mmb(f) for f in rates],
        }
        return make_table("catch_options", [columns])


def _why_no_solution(limits: Limits) -> str:
    if not limits.structure.directed:
        return "There are no reference points: no directed fleet has a catch."
    if not limits.has_mature_biomass:
        return "There are no reference points: the model has no mature biomass."
    return (
        "Gmacs's Tier 3 has no solution, because the directed F does not move its equilibrium. "
        f"That has only the fleets that fished in {limits.structure.inputs.reference.growth_year}."
    )


def tier3(limits: Limits, tonnes: float) -> Tier3 | None:
    if not limits.has_solution or limits.rule.spawning_ratio != 0.35 or limits.misses_its_target:
        return None
    catches = limits.catches(limits.f_ofl)
    return Tier3(
        f35=limits.catches(limits.f_of_target)["f", limits.main_fleet],
        b35=tonnes * limits.b_msy,
        projected_mmb=tonnes * limits.projected_mmb(limits.f_ofl),
        level=limits.level,
        f_ofl=catches["f", limits.main_fleet],
        ofl=tonnes * catches["total"],
    )
