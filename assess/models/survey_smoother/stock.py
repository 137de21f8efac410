"""From the smoothed states to biomass, B_MSY and the limits, with their uncertainty."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from assess.data.errors import Unavailable
from assess.data.years import periods_of, years_text
from assess.modelling import Problem
from assess.modelling.average_catch import LEAST_BUFFER
from assess.models.survey_smoother.rule import SurveyRule
from assess.results.records import ReferencePoints
from assess.results.tables import lognormal_interval, make_table
from assess.settings import Settings


class Stock:
    """A smoothed stock. `covariance` is that of the states, or None for no standard errors."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        states: np.ndarray,
        covariance: np.ndarray | None,
        natural_mortality: float,
    ) -> None:
        self.settings, self.covariance = settings, covariance
        self.given = {name: np.asarray(value) for name, value in problem.inputs.items()}
        self.basis = problem.management.basis
        self.years = np.arange(problem.first_year, problem.last_year + 1)
        self.natural_mortality = natural_mortality
        self.at_survey = np.exp(states)
        # `slope` is the derivative of each year's MMB in that year's state.
        self.mmb = self.slope = self.at_survey
        if settings.biomass_timing == "mating":
            self.mmb, self.slope = self._at_mating(), self.at_survey * self._survival_to_mating
        self.biomass = float(self.mmb[-1])  # B of the control rule.
        if settings.biomass_timing == "decayed":
            self.biomass *= self._survival_to_mating

    def _survival(self, months: float) -> float:
        return float(np.exp(-self.natural_mortality * months / 12))

    @property
    def _survival_to_mating(self) -> float:
        return self._survival(self.settings.months_to_mating)

    def _at_mating(self) -> np.ndarray:
        to_fishery = min(self.settings.months_to_fishery, self.settings.months_to_mating)
        after_fishery = self.at_survey * self._survival(to_fishery) - self.given["removals"]
        if (after_fishery <= 0).any():
            raise Unavailable(
                f"The catch exceeds the smoothed biomass in "
                f"{years_text(self.years[after_fishery <= 0])}, so none is left at mating. "
                "Check that both are in tonnes, or take biomass at the survey."
            )
        return after_fishery * self._survival(self.settings.months_to_mating - to_fishery)

    @cached_property
    def rule(self) -> SurveyRule:
        return SurveyRule(
            b_msy=float(self.mmb[self.given["is_in_b_msy"]].mean()),
            f_msy=self.settings.f_msy or self.settings.gamma * self.natural_mortality,
            natural_mortality=self.natural_mortality,
            catch_equation=self.settings.catch_equation,
            bycatch=float(self.given["mean_bycatch"]),
        )

    def reference_points(self) -> ReferencePoints:
        points = ReferencePoints(
            year=int(self.years[-1]),
            natural_mortality=self.natural_mortality,
            buffer=self.settings.buffer,
            basis=self.basis,
        )
        if self.settings.tier == 5:
            return points.model_copy(update=self._tier5())
        errors = {} if self.covariance is None else self._uncertainty(self.covariance)
        return points.model_copy(update=self._tier4() | errors)

    def _tier5(self) -> dict[str, object]:
        retained, bycatch = float(self.given["mean_retained"]), float(self.given["mean_bycatch"])
        ofl = retained + bycatch
        return {
            "tier": "5",
            "ofl": ofl,
            "ofl_retained": retained,
            "ofl_bycatch": bycatch or None,
            "max_abc": (1 - LEAST_BUFFER) * ofl,
            "abc": (1 - max(self.settings.buffer, LEAST_BUFFER)) * ofl,
            "note": "Tier 5 has no B_MSY and no MSST, and its OFL does not use the survey.",
        }

    def _tier4(self) -> dict[str, object]:
        rule, level = self.rule, self.rule.level(self.biomass)
        periods = periods_of(self.years[self.given["is_in_b_msy"]])
        values: dict[str, object] = {
            "tier": f"4{level}",
            "projected_mmb": self.biomass,
            "b_msy": rule.b_msy,
            "gamma": rule.f_msy / self.natural_mortality,
            "f_msy": rule.f_msy,
            "f_ofl": rule.f_ofl(self.biomass),
            "ofl": rule.ofl(self.biomass),
            "p_star": self.settings.p_star,
        }
        if len(periods) == 1:
            values["b_msy_years"] = periods[0]
        else:
            values["b_msy_periods"] = tuple(periods)
        if level == "c" and rule.bycatch:
            note = "There is no directed fishing, so the OFL is the mean dead bycatch."
            values |= {"ofl_retained": 0.0, "ofl_bycatch": rule.bycatch, "note": note}
        elif level == "c":
            values["note"] = "There is no directed fishing. An OFL for bycatch is not computed."
        return values

    def _uncertainty(self, covariance: np.ndarray) -> dict[str, object]:
        """A quantile of the OFL is that of B, put through the whole rule with B_MSY held."""
        rule = self.rule

        def sd(gradient: np.ndarray) -> float:
            return float(np.sqrt(max(gradient @ covariance @ gradient, 0.0)))

        log_mmb = np.diag(self.slope / self.mmb)  # A row is the gradient of a year's ln MMB.
        b_msy = self.slope * self.given["is_in_b_msy"] / self.given["is_in_b_msy"].sum()
        log_sd = sd(log_mmb[-1])
        levels = [0.025, 0.975, self.settings.p_star]
        lower, upper, at_p_star = (self.biomass * np.exp(log_sd * ndtri(levels))).tolist()
        f_slope, ofl_slope = rule.slopes(self.biomass)
        max_abc = min(rule.ofl(at_p_star), rule.ofl(self.biomass))
        return {
            "b_msy_se": sd(b_msy),
            "projected_mmb_se": self.biomass * log_sd,
            "projected_mmb_lower": lower,
            "projected_mmb_upper": upper,
            "f_ofl_se": abs(f_slope) * log_sd,
            "ofl_se": abs(ofl_slope) * log_sd,
            "ofl_lower": rule.ofl(lower),
            "ofl_upper": rule.ofl(upper),
            "max_abc": max_abc,
            "abc": min(max_abc, (1 - self.settings.buffer) * rule.ofl(self.biomass)),
            "projected_status_log_se": sd(log_mmb[-1] - b_msy / rule.b_msy),
            "current_status_log_se": sd(log_mmb[-2] - b_msy / rule.b_msy),
        }

    def series(self) -> pd.DataFrame:
        blocks = [self._block("mmb", self.mmb, self.slope)]
        if self.settings.biomass_timing == "mating":
            blocks.append(self._block("survey_biomass", self.at_survey, self.at_survey))
        years, retained = self.given["retained_years"], self.given["retained"]
        blocks.append({"quantity": "retained_catch", "year": years, "value": retained})
        return make_table("series", blocks)

    def _block(self, quantity: str, values: np.ndarray, slope: np.ndarray) -> dict[str, object]:
        block: dict[str, object] = {"quantity": quantity, "year": self.years, "value": values}
        if self.covariance is None:
            return block
        se = slope * np.sqrt(np.diag(self.covariance))
        lower, upper = lognormal_interval(values, se)
        return block | {"se": se, "lower": lower, "upper": upper}
