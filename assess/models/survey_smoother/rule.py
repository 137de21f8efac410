"""Tier 4 from a survey. Nothing is iterated: B does not depend on the OFL."""

from dataclasses import dataclass

import numpy as np

from assess.modelling.control_rule import BETA, rule_share
from assess.results.run import Run

DIFFERENCE_STEP = 1e-6


@dataclass(frozen=True)
class SurveyRule:
    b_msy: float
    f_msy: float
    natural_mortality: float
    catch_equation: str
    bycatch: float  # The OFL when there is no directed fishing.

    def level(self, biomass: float) -> str:
        if biomass > self.b_msy:
            return "a"
        return "b" if biomass / self.b_msy > BETA else "c"

    def f_ofl(self, biomass: float) -> float:
        return self.f_msy * rule_share(biomass / self.b_msy)

    def ofl(self, biomass: float) -> float:
        f = self.f_ofl(biomass)
        return self.catch(biomass, f) if f else self.bycatch

    def catch(self, biomass: float, f: float) -> float:
        if self.catch_equation == "linear":
            return f * biomass
        if self.catch_equation == "exponential":
            return float(biomass * (1 - np.exp(-f)))
        total_mortality = f + self.natural_mortality
        return float(biomass * (1 - np.exp(-total_mortality)) * f / total_mortality)

    def slopes(self, biomass: float) -> tuple[float, float]:
        """Of F_OFL and of the OFL in ln B, on the part of the rule where B lies."""
        step = -DIFFERENCE_STEP if self.level(biomass) == "c" else DIFFERENCE_STEP
        nearby = biomass * np.exp(step)
        return (
            (self.f_ofl(nearby) - self.f_ofl(biomass)) / step,
            (self.ofl(nearby) - self.ofl(biomass)) / step,
        )


def ofls_at(run: Run, deviates: np.ndarray) -> np.ndarray:
    """A smoother's Tier 4 OFL, were ln B so many standard errors from its estimate."""
    points, rule = run.reference_points, _rule_of(run)
    assert points and points.projected_mmb and points.projected_mmb_se
    log_sd = points.projected_mmb_se / points.projected_mmb
    return np.array([rule.ofl(each) for each in points.projected_mmb * np.exp(log_sd * deviates)])


def _rule_of(run: Run) -> SurveyRule:
    scenario, points = run.scenario, run.reference_points
    assert scenario and points and points.b_msy and points.f_msy and points.natural_mortality
    return SurveyRule(
        points.b_msy,
        points.f_msy,
        points.natural_mortality,
        scenario.settings.catch_equation,
        float(np.asarray(scenario.problem.inputs["mean_bycatch"])),
    )
