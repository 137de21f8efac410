"""The smoother as the fitting sees it. Its parameters are ln sigma, and a fixed M."""

from collections.abc import Hashable

import numpy as np

from assess.modelling import Problem
from assess.modelling.equations import QUANTITIES
from assess.modelling.evaluator import Fits, Headline, Reported, SourceData, SourceFit, Term
from assess.models.survey_smoother import kalman
from assess.models.survey_smoother.inputs import LOG_SIGMA_LIMITS, SOURCE
from assess.models.survey_smoother.stock import Stock
from assess.results.records import Note, Quantity
from assess.results.tables import make_table
from assess.settings import Settings

DIFFERENCE_STEP = 1e-5  # A difference of exact slopes gives the curvature to about ten digits.

_QUANTITIES = {
    "mmb": QUANTITIES["mmb"],
    "retained_catch": QUANTITIES["retained_catch"],
    "survey_biomass": Quantity(label="Smoothed biomass at the survey", is_biomass=True),
    "sigma": Quantity(label="SD of the yearly step in ln biomass"),
}
_RESIDUALS = Note(
    text="The fitted line is smoothed with all surveys. A residual is a survey's distance from "
    "what the earlier ones predicted, so the first has none."
)
_FLAT = Note(
    text="Sigma went to 0: the surveys differ by no more than their CVs allow. Biomass is their "
    "weighted mean in every year, so its ratio to B_MSY says nothing of a trend.",
    level="warning",
)


class SmootherEvaluator:
    """The Kalman filter is the whole model, so this needs no equations in CasADi."""

    def __init__(
        self, _equations: None, problem: Problem, settings: Settings, data: SourceData
    ) -> None:
        self.problem, self.settings, self.data = problem, settings, data[SOURCE]
        self.rows = problem.sources[0].years - problem.first_year  # Of the surveys in the span.
        self.survey = kalman.Survey(
            log_biomass=self._by_year(self.data["log_observed"]),
            variance=self._by_year(self.data["variance"]),
            used=self._by_year(self.data["multiplier"]) > 0,
        )
        self.prior_mean, self.prior_sd = np.asarray(problem.inputs["prior"]).tolist()

    def _by_year(self, by_survey: np.ndarray) -> np.ndarray:
        values = np.zeros(self.problem.last_year - self.problem.first_year + 1)
        values[self.rows] = by_survey
        return values

    @property
    def key(self) -> Hashable:
        arrays = (self.rows, *self.data.values())
        return *(array.tobytes() for array in arrays), self.prior_mean, self.prior_sd

    def _prior(self, log_sigma: float) -> tuple[float, float]:
        """Its term in the objective, without the constant, and the slope of that."""
        distance = (log_sigma - self.prior_mean) / self.prior_sd
        return 0.5 * distance**2, distance / self.prior_sd

    def objective(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        nll, slope = kalman.nll_and_slope(self.survey, parameters[0])
        prior, prior_slope = self._prior(parameters[0])
        return float(nll + prior), np.array([slope + prior_slope, 0.0])

    def gradients(self, points: np.ndarray) -> np.ndarray:
        return np.array([self.objective(point)[1] for point in points])

    def hessian_times(self, parameters: np.ndarray, directions: np.ndarray) -> np.ndarray:
        step = np.array([DIFFERENCE_STEP, 0.0])
        above, below = self.gradients(np.array([parameters + step, parameters - step]))
        return np.diag((above - below) / (2 * DIFFERENCE_STEP)) @ directions

    def fits(self, parameters: np.ndarray) -> Fits:
        log_sigma, rows = parameters[0], self.rows
        forward = kalman.filtered(self.survey, log_sigma)
        states = kalman.smoothed(self.survey, log_sigma)
        # A survey that was left out is independent of the smoothed state.
        variance = np.diag(states.covariance)[rows] + self.data["variance"]
        left_out = (self.data["log_observed"] - states.mean[rows]) / np.sqrt(variance)
        residual = np.where(self.survey.used[rows], forward.residual.real[rows], left_out)
        residual[rows == self.survey.first] = np.nan
        fit = SourceFit(
            predicted=np.exp(states.mean[rows, None]),
            nll=forward.nll.real[rows, None],
            total=float(forward.nll.real.sum()),
            sigma=np.sqrt(self.data["variance"]),
            residual=residual,
            sample_size=np.empty(0),
        )
        prior = Term("prior_log_sigma", "Prior on ln sigma", "prior", self._prior(log_sigma)[0])
        return Fits({SOURCE: fit}, [prior] if np.isfinite(self.prior_sd) else [])

    def _stock(self, parameters: np.ndarray, spread: np.ndarray | None) -> Stock:
        log_sigma, natural_mortality = parameters.tolist()
        states, covariance = kalman.smoothed(self.survey, log_sigma), None
        if spread is not None:
            # The variance of ln sigma is 0 where that is fixed, or on its bound.
            variance = spread[0] @ spread[0]
            covariance = states.covariance + variance * np.outer(states.slope, states.slope)
        return Stock(self.problem, self.settings, states.mean, covariance, natural_mortality)

    def headline(self, parameters: np.ndarray) -> Headline:
        stock = self._stock(parameters, None)
        points = stock.reference_points()
        return Headline(
            b_msy=stock.rule.b_msy,
            ofl=points.ofl or 0.0,
            ofl_retained=np.nan if points.ofl_retained is None else points.ofl_retained,
            projected_mmb=stock.biomass,
            completed_mmb=float(stock.mmb[-2]),
            mmb=dict(zip(stock.years.tolist(), stock.mmb.tolist(), strict=True)),
        )

    def report(
        self, parameters: np.ndarray, spread: np.ndarray | None, without_data: np.ndarray
    ) -> Reported:
        stock, sigma = self._stock(parameters, spread), np.exp(parameters[0])
        sigma_se = np.nan if spread is None else sigma * np.linalg.norm(spread[0])
        derived = make_table("derived", [{"name": "sigma", "value": sigma, "se": sigma_se}])
        notes = [_FLAT, _RESIDUALS] if parameters[0] <= LOG_SIGMA_LIMITS[0] else [_RESIDUALS]
        tables = {"series": stock.series(), "derived": derived}
        return Reported(stock.reference_points(), dict(_QUANTITIES), tables, notes=notes)
