"""Reference points of a fitted model: its own equations, run a year ahead under the rule."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from assess.modelling.graph import PROJECTED
from assess.fitting.objective import Surface
from assess.modelling.control_rule import ALPHA, RuleSolution, maximum_abc, solve_rule
from assess.results.records import ReferencePoints, Tier3
from assess.results.tables import make_table

SPAWNING_SHARE = 0.35
MAX_F35 = 20.0
CATCH_OPTIONS = np.arange(9) / 4  # As multiples of F_MSY.


class Projection:
    """Tier 4 at one vector of parameters."""

    def __init__(self, surface: Surface, parameters: np.ndarray) -> None:
        self.surface, self.parameters, self.settings = surface, parameters, surface.settings
        self._outcome = surface.graph.outcome
        self._row = {
            name: self._outcome.places[name].start for name in (*PROJECTED, "natural_mortality")
        }
        unfished = self.outcome(0.0)
        first, last = surface.problem.management.b_msy_years
        chosen = self.settings.b_msy_years or (first, last)
        self.b_msy_years = (chosen[0], min(chosen[1], last))
        self._b_msy_rows = self._rows("mmb", *self.b_msy_years)
        self.b_msy = float(unfished[self._b_msy_rows].mean())
        self.natural_mortality = float(unfished[self._row["natural_mortality"]])
        self.f_msy = self.settings.f_msy or self.settings.gamma * self.natural_mortality

    def outcome(self, f: float) -> np.ndarray:
        return self._outcome.flat(np.append(self.parameters, f), self.surface.given)

    def ahead(self, f: float) -> dict[str, float]:
        """MMB and the catches of the coming year, with their `total`."""
        outcome = self.outcome(f)
        values = {name: float(outcome[self._row[name]]) for name in PROJECTED}
        return values | {"total": values["retained"] + values["discards"] + values["bycatch"]}

    def _rows(self, quantity: str, first: int, last: int) -> list[int]:
        return [
            self._outcome.places["series", place].start + offset
            for place, series in enumerate(self.surface.graph.report.series)
            if series.quantity == quantity
            for offset, year in enumerate(series.years)
            if first <= year <= last
        ]

    @cached_property
    def completed_row(self) -> int:
        """Where `outcome` holds the MMB of the last year before that of the OFL."""
        return self._rows("mmb", 0, self.surface.graph.report.outlook.year - 1)[-1]

    def _solve(self, f_msy: float, b_msy: float) -> RuleSolution:
        return solve_rule(f_msy, lambda f: self.outcome(f)[self._row["mmb"]] / b_msy)

    @cached_property
    def rule(self) -> RuleSolution:
        return self._solve(self.f_msy, self.b_msy)

    def sensitivity(self, spread: np.ndarray) -> np.ndarray:
        """How `outcome` at F_OFL moves along each column of `spread`, and last with F itself."""
        directions = np.zeros((spread.shape[0] + 1, spread.shape[1] + 1))
        directions[:-1, :-1], directions[-1, -1] = spread, 1
        point = np.append(self.parameters, self.rule.f_ofl)
        return self._outcome.jacobian(directions, point, self.surface.given)

    def reference_points(self, sensitivity: np.ndarray | None = None) -> ReferencePoints:
        settings, management = self.settings, self.surface.problem.management
        ahead = self.ahead(self.rule.f_ofl)
        errors: dict[str, Any] = {}
        if sensitivity is not None:
            errors = self._standard_errors(sensitivity, ahead)
        basis = ahead[management.abc_from]
        basis_se = errors.pop("basis_se", None)
        max_abc = abc = None
        if basis_se is not None:
            max_abc = maximum_abc(basis, basis_se, settings.p_star)
            buffered = (1 - settings.buffer) * (max_abc if management.buffer_on_maximum else basis)
            abc = min(max_abc, buffered)
        return ReferencePoints(
            year=self.surface.graph.report.outlook.year,
            b_msy=self.b_msy,
            b_msy_years=self.b_msy_years,
            projected_mmb=ahead["mmb"],
            natural_mortality=self.natural_mortality,
            gamma=self.f_msy / self.natural_mortality,
            f_msy=self.f_msy,
            f_ofl=self.rule.f_ofl,
            tier=f"4{self.rule.level}",
            ofl=ahead["total"],
            ofl_retained=ahead["retained"],
            ofl_discards=ahead["discards"],
            ofl_bycatch=ahead["bycatch"],
            p_star=settings.p_star,
            buffer=settings.buffer,
            max_abc=max_abc,
            abc=abc,
            abc_from=management.abc_from,
            tier3=None if sensitivity is None else self.tier3(),
            basis=management.basis,
            note=" ".join(filter(None, [management.note, self.rule.note])),
            **errors,
        )

    def _standard_errors(
        self, sensitivity: np.ndarray, ahead: dict[str, float]
    ) -> dict[str, float]:
        """The delta method, with F_OFL moving as the rule makes it (the implicit function)."""
        direct, per_f = sensitivity[:, :-1], sensitivity[:, -1]
        row, status = self._row, ahead["mmb"] / self.b_msy
        b_msy = direct[self._b_msy_rows].mean(axis=0)
        gamma = 0.0 if self.settings.f_msy else self.settings.gamma
        f_ofl = gamma * direct[row["natural_mortality"]] * self.rule.f_ofl / self.f_msy
        if self.rule.level == "b":
            slope = self.f_msy / (1 - ALPHA) / self.b_msy
            f_ofl += slope * (direct[row["mmb"]] - status * b_msy)
            f_ofl /= 1 - slope * per_f[row["mmb"]]
        moved = {name: direct[row[name]] + per_f[row[name]] * f_ofl for name in PROJECTED}
        moved["total"] = moved["retained"] + moved["discards"] + moved["bycatch"]
        current = self.completed_row
        changes = {
            "b_msy_se": b_msy,
            "projected_mmb_se": moved["mmb"],
            "f_ofl_se": f_ofl,
            "ofl_se": moved["total"],
            "ofl_retained_se": moved["retained"],
            "basis_se": moved[self.surface.problem.management.abc_from],
            "projected_status_log_se": moved["mmb"] / ahead["mmb"] - b_msy / self.b_msy,
            "current_status_log_se": direct[current] / self.outcome(0.0)[current]
            - b_msy / self.b_msy,
        }
        return {name: float(np.linalg.norm(change)) for name, change in changes.items()}

    def mmb_per_recruit(self, f: float) -> float:
        """In equilibrium, in tonnes per million recruits."""
        year = self.surface.graph.per_recruit(f, self.parameters, self.surface.given)
        transition = year["transition"]
        numbers = np.linalg.solve(np.eye(len(transition)) - transition, year["entry"])
        return float((year["mmb"] @ numbers).item())

    def tier3(self) -> Tier3 | None:
        """None where no F brings MMB per recruit down to 35%, as when few mature crab are legal."""
        target = SPAWNING_SHARE * self.mmb_per_recruit(0.0)
        rows = self._rows("recruitment", *self.b_msy_years)
        if not (rows and self.mmb_per_recruit(MAX_F35) < target):
            return None
        f35 = float(brentq(lambda f: self.mmb_per_recruit(f) - target, 0.0, MAX_F35, xtol=1e-10))
        b35 = target * float(self.outcome(0.0)[rows].mean())
        rule = self._solve(f35, b35)
        ahead = self.ahead(rule.f_ofl)
        return Tier3(
            f35=f35,
            b35=b35,
            projected_mmb=ahead["mmb"],
            level=rule.level,
            f_ofl=rule.f_ofl,
            ofl=ahead["total"],
        )

    def catch_options(self) -> pd.DataFrame:
        rates = sorted({*(CATCH_OPTIONS * self.f_msy), self.rule.f_ofl})
        years = [self.ahead(f) for f in rates]
        columns = {"catch": "total", "retained": "retained", "projected_mmb": "mmb"}
        block = {column: [year[name] for year in years] for column, name in columns.items()}
        return make_table("catch_options", [{"f": rates, **block}])
